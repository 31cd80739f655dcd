//! Readies a model for baking: finds the pose in which it is really seen, tells the animal from what else its file
//! holds, and gives its vertices their default shape.

mod played;
mod roles;
mod scenery;

use glam::Affine3A;

pub(super) use played::played_rig;

use crate::animation::{Pose, Rig};
use crate::baked::regroom::ClipTime;
use crate::model::{Model, Part};

pub(super) struct Prepared {
    /// The model with its [`played_rig`], its materials' roles and its default shape, and with no images.
    pub model: Model,
    /// The rig as it is to be played by a host, whose default pose is the file's own.
    pub own_rig: Rig,
    pub played_pose: Option<ClipTime>,
}

impl Prepared {
    pub fn new(source: &Model) -> Self {
        let mut own_rig = source.rig.clone();
        let mut parts = source.parts.clone();
        let mut warnings = source.warnings.clone();
        parts.iter_mut().for_each(|part| add_default_morphs(part, &own_rig));
        own_rig.morphs.iter_mut().for_each(|morph| morph.in_bind_pose = morph.rest);

        let played_pose = played::find(&own_rig, &parts);
        let rig = played_rig(&own_rig, played_pose).into_owned();
        let palette = shown_palette(&rig);
        if let Some(ClipTime { clip, .. }) = played_pose {
            warnings.push(format!(
                "its default pose has another shape, size or way up than most of its clips, so it is sized and groomed \
                 as it is in {:?}; play a clip on each animal, or export a default pose that is like them",
                rig.clips[clip as usize].name
            ));
            let mirrors = |matrix: &Affine3A| matrix.matrix3.determinant() < 0.0;
            let changed: Vec<_> =
                shown_palette(&own_rig).iter().zip(&palette).map(|(a, b)| mirrors(a) != mirrors(b)).collect();
            parts.iter_mut().for_each(|part| part.flip_mirrored_triangles(&changed));
        }

        let materials = source.materials.clone();
        let mut model = Model {
            rig,
            parts,
            materials,
            images: Vec::new(),
            variant_names: source.variant_names.clone(),
            stated_facing: source.stated_facing,
            warnings,
        };
        let is_scenery = scenery::find(&model, &own_rig, &palette);
        roles::assign(&mut model, &palette, is_scenery);
        Self { model, own_rig, played_pose }
    }
}

/// Returns the palette of a rig's default pose, with every switch on.
fn shown_palette(rig: &Rig) -> Vec<Affine3A> {
    Pose::default().rest(rig).show_all(rig).solve(rig).palette(rig).collect()
}

/// Adds each morph to a part's vertices at its default weight.
fn add_default_morphs(part: &mut Part, rig: &Rig) {
    let weighted = || part.targets.iter().map(|target| (target, rig.morphs[target.morph as usize].rest));
    if weighted().all(|(_, weight)| weight == 0.0) {
        return;
    }
    let old_normals = part.normals.clone();
    for (target, weight) in weighted() {
        part.positions
            .iter_mut()
            .zip(&target.positions)
            .for_each(|(position, delta)| *position += delta * weight);
        part.normals.iter_mut().zip(&target.normals).for_each(|(normal, delta)| *normal += delta * weight);
        part.tangents
            .iter_mut()
            .zip(&target.tangents)
            .for_each(|(tangent, delta)| *tangent += (delta * weight).extend(0.0));
    }
    part.normals.iter_mut().zip(old_normals).for_each(|(normal, old)| *normal = normal.normalize_or(old));
}
