//! Checks the pieces of a model one by one, and joins them into a [`Model`]. Import and the builder both go
//! through here.

use std::collections::HashMap;

use glam::{Affine3A, Quat, Vec3, Vec4};

use super::check::{check_channel, check_material, check_part};
use super::{Fault, Image, Limits, Material, Model, Part, Warnings, clean_name, refuse};
use crate::animation::{Binding, Channel, Clip, Joint, Morph, NamedEvent, Pose, Rig, Transform};

/// The most bindings that a rig may have, since a vertex names one in sixteen bits.
const MAX_BINDINGS: usize = 1 << 16;

/// A rest rotation is normalised without a warning if its length is this near to one. It is a judgement,
/// which lets through a quaternion that was typed to two decimal places.
const UNIT_LENGTH_TOLERANCE: f32 = 0.01;

/// An event this little past its clip's end is at the end. It lets through a time that was typed to two decimal places.
const EVENT_TOLERANCE_SECONDS: f32 = 0.005;

/// A channel that has not been checked yet, and where it came from.
pub(crate) struct PlacedChannel {
    pub place: String,
    pub channel: Channel,
}

/// What makes two bindings identical.
#[derive(PartialEq, Eq, Hash)]
struct BindingKey {
    joint: u32,
    matrix_bits: [u32; 12],
    switch: Option<u32>,
}

/// A model in the making. Each piece is checked as it is added, and may refer to earlier ones only.
///
/// A `place` is where the piece came from, for faults and warnings.
pub(crate) struct Assembly<'a> {
    limits: &'a Limits,
    pub warnings: &'a Warnings,
    rig: Rig,
    /// Each joint's depth in the hierarchy, where a root's is one.
    depths: Vec<usize>,
    /// The index of each of the rig's bindings.
    known_bindings: HashMap<BindingKey, u16>,
    parts: Vec<Part>,
    materials: Vec<Material>,
    images: Vec<Image>,
    /// The number of vertices in all parts so far.
    vertices: usize,
    /// The number of triangles in all parts so far.
    triangles: usize,
}

impl<'a> Assembly<'a> {
    pub fn new(limits: &'a Limits, warnings: &'a Warnings) -> Self {
        Self {
            limits,
            warnings,
            rig: Rig::default(),
            depths: Vec::new(),
            known_bindings: HashMap::new(),
            parts: Vec::new(),
            materials: Vec::new(),
            images: Vec::new(),
            vertices: 0,
            triangles: 0,
        }
    }

    pub fn rig(&self) -> &Rig {
        &self.rig
    }

    #[cfg(feature = "import-core")]
    pub fn into_rig(self) -> Rig {
        self.rig
    }

    pub fn material_count(&self) -> usize {
        self.materials.len()
    }

    /// Adds a joint, whose parent must have been added already, and returns its index.
    pub fn add_joint(&mut self, place: &str, joint: Joint) -> Result<u32, Fault> {
        let Joint { name, parent, rest } = joint;
        self.limits.check_joints(self.rig.joints.len() + 1).map_err(|fault| fault.at(place))?;
        let depth = match parent.map(|parent| self.depths.get(parent as usize)) {
            None => 1,
            Some(Some(depth)) => depth + 1,
            Some(None) => refuse!("{place}: its parent is not an earlier joint; add parents first"),
        };
        self.limits.check_nesting(depth).map_err(|fault| fault.at(place))?;
        if !rest.translation.iter().chain(&rest.rotation).chain(&rest.scale).all(|x| x.is_finite()) {
            refuse!("{place}: its transform is not finite");
        }
        let rotation = Vec4::from(rest.rotation);
        if (rotation.length() - 1.0).abs() > UNIT_LENGTH_TOLERANCE {
            self.warnings.add(place, "the rotation is not a unit quaternion, and was normalised");
        }
        let rotation = rotation.try_normalize().unwrap_or(Quat::IDENTITY.into()).into();
        self.depths.push(depth);
        self.rig.joints.push(Joint { name: clean_name(&name), parent, rest: Transform { rotation, ..rest } });
        Ok(self.rig.joints.len() as u32 - 1)
    }

    /// Returns the index of this binding, which is added unless the rig has an identical one.
    pub fn bind(&mut self, joint: u32, joint_from_mesh: Affine3A, switch: Option<u32>) -> Result<u16, Fault> {
        // Adding zero turns -0.0 into 0.0, so that equal matrices have equal bits.
        let key = BindingKey {
            joint,
            matrix_bits: joint_from_mesh.to_cols_array().map(|x| (x + 0.0).to_bits()),
            switch,
        };
        if let Some(&index) = self.known_bindings.get(&key) {
            return Ok(index);
        }
        let Some(Joint { name, .. }) = self.rig.joints.get(joint as usize) else {
            refuse!("it names joint {joint}, and there are {}", self.rig.joints.len());
        };
        if !joint_from_mesh.is_finite() {
            refuse!("the inverse bind matrix of joint \"{name}\" is not finite; bind the skin again");
        }
        if self.rig.bindings.len() == MAX_BINDINGS {
            return Err(Fault::fatal(format_args!(
                "the skins and rigid parts are past the limit of {MAX_BINDINGS} matrices; join the meshes"
            )));
        }
        let index = self.rig.bindings.len() as u16;
        self.rig.bindings.push(Binding { joint, joint_from_mesh, switch });
        self.known_bindings.insert(key, index);
        Ok(index)
    }

    /// Adds a morph, whose weight in the default pose is `rest`, and returns its index.
    pub fn add_morph(&mut self, place: &str, name: &str, rest: f32) -> Result<u32, Fault> {
        self.limits.check_morphs(self.rig.morphs.len() + 1).map_err(|fault| fault.at(place))?;
        if !rest.is_finite() {
            refuse!("{place}: the default morph weight is not finite");
        }
        self.rig.morphs.push(Morph { name: clean_name(name), rest, ..Morph::default() });
        Ok(self.rig.morphs.len() as u32 - 1)
    }

    /// Adds a morph that is a switch, inside the earlier switch `outer` if there is one, and returns its index.
    #[cfg(feature = "import-core")]
    pub fn add_switch(
        &mut self,
        place: &str,
        name: &str,
        is_on: bool,
        outer: Option<u32>,
    ) -> Result<u32, Fault> {
        let index = self.add_morph(place, name, f32::from(is_on))?;
        self.rig.morphs[index as usize].outer_switch = outer;
        Ok(index)
    }

    pub fn add_image(&mut self, place: &str, image: Image) -> Result<u32, Fault> {
        image.check(self.limits).map_err(|fault| fault.at(place))?;
        self.images.push(image);
        Ok(self.images.len() as u32 - 1)
    }

    pub fn add_material(&mut self, place: &str, mut material: Material) -> Result<u32, Fault> {
        check_material(&mut material, self.images.len()).map_err(|fault| fault.at(place))?;
        self.materials.push(material);
        Ok(self.materials.len() as u32 - 1)
    }

    /// Refuses a part of this size if it would take the model past its limits.
    pub fn check_room(&self, vertices: usize, triangles: usize) -> Result<(), Fault> {
        self.limits.check_vertices(self.vertices.saturating_add(vertices))?;
        self.limits.check_triangles(self.triangles.saturating_add(triangles))
    }

    /// Adds a part whose triangles are counter-clockwise in mesh space, and whose material,
    /// bindings and weights came from this assembly and [`Influences`](super::Influences).
    pub fn add_part(&mut self, place: &str, mut part: Part) -> Result<(), Fault> {
        let vertices = part.positions.len();
        let triangles = part.indices.len() / 3;
        self.check_room(vertices, triangles).map_err(|fault| fault.at(place))?;
        let warn = |cause: &str| self.warnings.add(place, cause);
        check_part(&mut part, self.rig.morphs.len(), &warn).map_err(|fault| fault.at(place))?;
        self.vertices += vertices;
        self.triangles += triangles;
        self.parts.push(part);
        Ok(())
    }

    /// Adds a clip that lasts until its last key, or for `min_seconds` if that is longer.
    pub fn add_clip(
        &mut self,
        place: &str,
        name: &str,
        min_seconds: f32,
        channels: Vec<PlacedChannel>,
    ) -> Result<(), Fault> {
        let mut clip = Clip { name: clean_name(name), seconds: min_seconds, ..Clip::default() };
        for PlacedChannel { place, mut channel } in channels {
            let warn = |cause: &str| self.warnings.add(&place, cause);
            check_channel(&mut channel, &self.rig, &warn).map_err(|fault| fault.at(&place))?;
            clip.seconds = channel.times.iter().fold(clip.seconds, |last, &time| last.max(time));
            clip.channels.push(channel);
        }
        self.limits.check_clip(clip.seconds).map_err(|fault| fault.at(place))?;
        self.rig.clips.push(clip);
        Ok(())
    }

    /// Marks a time in one of the clips that have been added.
    pub fn add_event(&mut self, place: &str, clip: usize, seconds: f32, name: &str) -> Result<(), Fault> {
        let count = self.rig.clips.len();
        let Some(clip) = self.rig.clips.get_mut(clip) else {
            return Err(Fault::new(format_args!("there is no clip {clip}: the model has {count}")).at(place));
        };
        if !(0.0..=clip.seconds + EVENT_TOLERANCE_SECONDS).contains(&seconds) {
            let length = clip.seconds;
            return Err(Fault::new(format_args!(
                "an event at {seconds} s is outside its clip of {length} s"
            ))
            .at(place));
        }
        clip.events.push(NamedEvent { seconds: seconds.min(clip.seconds), name: clean_name(name) });
        Ok(())
    }

    /// Checks the model as a whole, in its default pose, and returns it.
    pub fn finish(mut self) -> Result<Model, Fault> {
        if self.parts.is_empty() {
            refuse!("the model has no triangles; export a mesh with it");
        }
        let mut pose = Pose::default();
        pose.rest(&self.rig).show_all(&self.rig).solve(&self.rig);
        let palette: Vec<_> = pose.palette(&self.rig).collect();
        if !pose.model_from_joint.iter().chain(&palette).all(Affine3A::is_finite) {
            refuse!("the default pose is not finite; check the scales of the joints");
        }
        check_extent(&self.parts, &palette, &self.rig)?;
        // Triangles are to be counter-clockwise once they are posed.
        let mirrored: Vec<bool> = palette.iter().map(|matrix| matrix.matrix3.determinant() < 0.0).collect();
        self.parts.iter_mut().for_each(|part| part.flip_mirrored_triangles(&mirrored));
        let Self { rig, parts, materials, images, warnings, .. } = self;
        Ok(Model {
            rig,
            parts,
            materials,
            images,
            variant_names: Vec::new(),
            stated_facing: None,
            warnings: warnings.lines(),
        })
    }
}

/// Refuses a model whose bounds in the default pose are empty or not finite. Every later length is a share of
/// their size.
fn check_extent(parts: &[Part], palette: &[Affine3A], rig: &Rig) -> Result<(), Fault> {
    let mut min = Vec3::INFINITY;
    let mut max = Vec3::NEG_INFINITY;
    for part in parts {
        for posed in (0..part.positions.len()).map(part.default_pose(rig, palette)) {
            if !posed.length_squared().is_finite() {
                refuse!("part \"{}\" is not finite in the default pose; check its scale", part.name);
            }
            min = min.min(posed);
            max = max.max(posed);
        }
    }
    if !min.distance_squared(max).is_normal() {
        refuse!("the model has no measurable size in its default pose; check its positions and scales");
    }
    Ok(())
}
