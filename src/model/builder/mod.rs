//! Builds a [`Model`] from a program's own arrays.

mod clip;
mod material;
mod part;
#[cfg(test)]
mod tests;

pub use clip::ClipBuilder;
pub use material::MaterialBuilder;
pub use part::PartBuilder;

use glam::{Affine3A, Mat4};

use super::{Assembly, Fault, Image, Influences, Limits, Material, Model, Part, PlacedChannel};
use super::{Warnings, refuse};
use crate::animation::{Joint, Morph, Pose, Transform};
use crate::{Error, Result};
use part::Attachment;

/// Makes a [`Model`] from arrays, with the checks and repairs that an imported file gets.
///
/// Joints, morphs, images, materials and clips are each numbered from zero in the order in which
/// they are added. Nothing is checked until [`build`](Self::build).
///
/// ```
/// use pelage::{ClipBuilder, Interpolation, MaterialBuilder, ModelBuilder, PartBuilder, Transform};
///
/// let mut model = ModelBuilder::new();
/// let base = model.add_joint("base", None, Transform::IDENTITY);
/// let tip = model.add_joint("tip", Some(base), Transform::at([0.0, 1.0, 0.0]));
/// let red = model.add_material(MaterialBuilder::new("coat").colour([0.8, 0.2, 0.1, 1.0]));
/// model.add_part(
///     PartBuilder::new("tail", &[[-0.2, 0.0, 0.0], [0.2, 0.0, 0.0], [0.0, 2.0, 0.0]], &[[0, 1, 2]])
///         .skin(&[[0, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0]], &[[1.0, 0.0, 0.0, 0.0]; 3])
///         .material(red),
/// );
/// let (straight, bent) = ([0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 0.6, 0.8]);
/// model.add_clip(ClipBuilder::new("wag").rotation(tip, Interpolation::Linear, &[0.0, 1.0], &[straight, bent]));
/// let model = model.build()?;
/// # Ok::<(), pelage::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ModelBuilder {
    limits: Limits,
    joints: Vec<Joint>,
    morphs: Vec<Morph>,
    images: Vec<Image>,
    materials: Vec<Material>,
    parts: Vec<PartBuilder>,
    clips: Vec<ClipBuilder>,
    /// Each one's clip, time and name.
    events: Vec<(usize, f32, String)>,
}

impl ModelBuilder {
    /// Starts an empty model, with the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the limits.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Adds a joint, at `rest` relative to an earlier one, and returns its index.
    pub fn add_joint(&mut self, name: &str, parent: Option<usize>, rest: Transform) -> usize {
        push(&mut self.joints, Joint { name: name.to_owned(), parent: parent.map(saturate_index), rest })
    }

    /// Adds a morph weight, which is `rest` in the default pose, and returns its index.
    pub fn add_morph(&mut self, name: &str, rest: f32) -> usize {
        push(&mut self.morphs, Morph { name: name.to_owned(), rest, ..Morph::default() })
    }

    /// Adds RGBA texels with straight alpha, the top row first, and returns the image's index.
    pub fn add_image(&mut self, width: u32, height: u32, texels: &[[u8; 4]]) -> usize {
        push(&mut self.images, Image { width, height, texels: texels.to_vec() })
    }

    /// Adds a material and returns its index.
    pub fn add_material(&mut self, material: MaterialBuilder) -> usize {
        push(&mut self.materials, material.finish())
    }

    /// Adds a part.
    pub fn add_part(&mut self, part: PartBuilder) {
        self.parts.push(part);
    }

    /// Adds a clip and returns its index.
    pub fn add_clip(&mut self, clip: ClipBuilder) -> usize {
        push(&mut self.clips, clip)
    }

    /// Marks a time in a clip, such as a footfall, for [`Renderer::add_named_events`](crate::Renderer::add_named_events). Any
    /// number of events may share a name.
    pub fn add_event(&mut self, clip: usize, seconds: f32, name: &str) {
        self.events.push((clip, seconds, name.to_owned()));
    }

    /// Checks everything, and makes the model. If any part is neither skinned nor rigid, a last
    /// joint is added to carry it.
    ///
    /// # Errors
    /// [`Error::Argument`], naming the piece, if an index is out of range, an array has the wrong
    /// length, a number is not finite, a limit is passed, or there are no triangles.
    pub fn build(self) -> Result<Model> {
        self.assemble().map_err(|fault| Error::Argument(fault.to_string()))
    }

    fn assemble(self) -> Result<Model, Fault> {
        let warnings = Warnings::default();
        let mut assembly = Assembly::new(&self.limits, &warnings);
        for joint in self.joints {
            assembly.add_joint(&format!("joint \"{}\"", joint.name), joint)?;
        }
        for Morph { name, rest, .. } in self.morphs {
            assembly.add_morph(&format!("morph \"{name}\""), &name, rest)?;
        }
        for (index, image) in self.images.into_iter().enumerate() {
            assembly.add_image(&format!("image {index}"), image)?;
        }
        for material in self.materials {
            assembly.add_material(&format!("material \"{}\"", material.name), material)?;
        }
        for ClipBuilder { name, channels } in self.clips {
            let place = format!("clip \"{name}\"");
            let placed = channels.into_iter().enumerate().map(|(index, channel)| PlacedChannel {
                place: format!("{place}, channel {index}"),
                channel,
            });
            assembly.add_clip(&place, &name, 0.0, placed.collect())?;
        }
        for (clip, seconds, name) in self.events {
            assembly.add_event(&format!("event \"{name}\""), clip, seconds, &name)?;
        }
        add_parts(&mut assembly, self.parts)?;
        assembly.finish()
    }
}

/// Adds the parts, after everything that they refer to, and binds their vertices to the rig.
fn add_parts(assembly: &mut Assembly, parts: Vec<PartBuilder>) -> Result<(), Fault> {
    // A skin with no inverse bind matrices of its own was bound in the default pose.
    let mut pose = Pose::default();
    pose.rest(assembly.rig()).solve(assembly.rig());
    let rest_binds: Vec<_> = pose.model_from_joint.iter().map(Affine3A::inverse).collect();

    // The default joint and material come after the caller's own, so that the caller's indices hold.
    let joint_count = rest_binds.len() as u32;
    let material_count = assembly.material_count() as u32;
    if parts.iter().any(|part| matches!(part.attachment, Attachment::Fixed)) {
        let origin = Joint { name: "origin".to_owned(), parent: None, rest: Transform::IDENTITY };
        assembly.add_joint("the origin", origin)?;
    }
    if parts.iter().any(|part| part.material.is_none()) {
        assembly.add_material("the default material", Material::default())?;
    }

    for PartBuilder { mut part, material, attachment, inverse_binds } in parts {
        let place = format!("part \"{}\"", part.name);
        part.material = match material {
            Some(index) if index >= material_count => {
                refuse!("{place}: it names material {index}, and there are {material_count}")
            }
            index => index.unwrap_or(material_count),
        };
        let at_place = |fault: Fault| fault.at(&place);
        match attachment {
            Attachment::Fixed => {
                part.is_off_the_skeleton = true;
                part.bind_rigidly(assembly.bind(joint_count, Affine3A::IDENTITY, None).map_err(at_place)?)
            }
            Attachment::Rigid(joint) if joint >= joint_count => {
                refuse!("{place}: it names joint {joint}, and there are {joint_count}")
            }
            Attachment::Rigid(joint) => {
                part.bind_rigidly(assembly.bind(joint, Affine3A::IDENTITY, None).map_err(at_place)?)
            }
            Attachment::Skinned { joints, weights } => {
                let to_affine = |matrix| Affine3A::from_mat4(Mat4::from_cols_array_2d(matrix));
                let own_binds: Option<Vec<_>> =
                    inverse_binds.as_ref().map(|list| list.iter().map(to_affine).collect());
                let binds = own_binds.as_deref().unwrap_or(&rest_binds);
                let influences = skin(assembly, &mut part, &joints, &weights, binds).map_err(at_place)?;
                influences.report(&place, assembly.warnings);
            }
        }
        assembly.add_part(&place, part)?;
    }
    Ok(())
}

/// Fills in a part's bindings and weights, and returns the record of what had to be repaired.
fn skin(
    assembly: &mut Assembly,
    part: &mut Part,
    joints: &[[u16; 4]],
    weights: &[[f32; 4]],
    inverse_binds: &[Affine3A],
) -> Result<Influences, Fault> {
    let count = part.positions.len();
    if joints.len() != count || weights.len() != count {
        refuse!(
            "it has {} sets of joints and {} of weights for {count} vertices",
            joints.len(),
            weights.len()
        );
    }
    let mut influences = Influences::default();
    for (joints, weights) in joints.iter().zip(weights) {
        influences.push(
            part,
            joints.map(u32::from).into_iter().zip(*weights),
            |joint| match inverse_binds.get(joint as usize) {
                Some(&joint_from_mesh) => assembly.bind(joint, joint_from_mesh, None),
                None => refuse!("it names joint {joint}, and its skin has {}", inverse_binds.len()),
            },
        )?;
    }
    Ok(influences)
}

/// Appends `item`, and returns its index.
fn push<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

/// Narrows an index to 32 bits. One that is too large stays out of range, and so is refused later.
fn saturate_index(index: usize) -> u32 {
    u32::try_from(index).unwrap_or(u32::MAX)
}
