//! From each part's own mesh space to one bind pose with the proportions of unit space.
//!
//! A file's mesh space is arbitrary: quantised to thousands of units, or a hundredth of its
//! armature's size. Multiplying positions by any invertible matrix, and bindings by its inverse,
//! changes no pose, so each skin is given the matrix that stands it where the default pose does.

use glam::{Affine3A, DAffine3, DVec3};

use crate::animation::{Binding, Pose, Rig};
use crate::bake::geometry::Sets;
use crate::baked::Extent;
use crate::error::{Error, Result};
use crate::model::{Model, Part};

/// Poses of each clip in which to look for a part that the default pose hides.
const GLIMPSES: usize = 8;

pub(crate) struct Rebased {
    /// With the bindings that vertices use, and those taking the new bind pose.
    pub rig: Rig,
    pub extent: Extent,
    pub size: f32,
    /// For each part.
    pub bind_from_mesh: Vec<Affine3A>,
    /// For each of the model's bindings that is used, its place in `rig`.
    pub bindings: Vec<u16>,
}

/// Parts that share bindings, and so a mesh space.
struct Skin {
    bindings: Vec<usize>,
    heaviest: usize,
    extent: Extent,
    /// The heaviest binding's matrix in the default pose, and where the clips make it largest.
    at_rest: DAffine3,
    largest: DAffine3,
}

impl Rebased {
    pub fn new(model: &Model) -> Result<Self> {
        let mut pose = Pose::default();
        let palette: Vec<_> = pose.rest(&model.rig).solve(&model.rig).palette(&model.rig).collect();
        let extent = default_extent(model, &palette)?;
        let size = if extent.diagonal() > 1e-18 { extent.diagonal() } else { 1.0 };
        let unit_from_model = DAffine3::from_scale(DVec3::splat(f64::from(size).recip()))
            * DAffine3::from_translation(-extent.centre().as_dvec3());

        let (mut skins, skin_of_part) = skins(model, &palette);
        find_largest(&model.rig, &mut skins);
        let mut rig = Rig { bindings: Vec::new(), ..model.rig.clone() };
        let mut renumbered = vec![0; palette.len()];
        let mut first_of_joint = vec![None::<usize>; rig.joints.len()];
        let mut matrices = Vec::new();
        for skin in &skins {
            // Skins on one skeleton must agree on the bind pose, or their seams would not weld.
            let shared = skin.bindings.iter().find_map(|&index| {
                let own = &model.rig.bindings[index];
                let known = rig.bindings[first_of_joint[own.joint as usize]?].joint_from_mesh.as_daffine3();
                (is_sound(&known).then(|| known.inverse() * own.joint_from_mesh.as_daffine3()))
                    .filter(is_sound)
            });
            let bind_from_mesh = shared.unwrap_or_else(|| skin.stand(unit_from_model));
            let mesh_from_bind = bind_from_mesh.inverse();
            for &index in &skin.bindings {
                let Binding { joint, joint_from_mesh } = model.rig.bindings[index];
                let joint_from_mesh = (joint_from_mesh.as_daffine3() * mesh_from_bind).as_affine3a();
                let first = &mut first_of_joint[joint as usize];
                let same =
                    first.filter(|&known| alike(&rig.bindings[known].joint_from_mesh, &joint_from_mesh));
                first.get_or_insert(rig.bindings.len());
                renumbered[index] = same.unwrap_or_else(|| {
                    rig.bindings.push(Binding { joint, joint_from_mesh });
                    rig.bindings.len() - 1
                }) as u16;
            }
            matrices.push(bind_from_mesh.as_affine3a());
        }
        if !matrices
            .iter()
            .chain(rig.bindings.iter().map(|one| &one.joint_from_mesh))
            .all(Affine3A::is_finite)
        {
            return Err(overflow());
        }
        let bind_from_mesh = skin_of_part.into_iter().map(|skin| matrices[skin]).collect();
        Ok(Self { rig, extent, size, bind_from_mesh, bindings: renumbered })
    }
}

impl Skin {
    fn stand(&self, unit_from_model: DAffine3) -> DAffine3 {
        // A part that is hidden by scaling it to nothing is bound at the size at which it is seen.
        let across = |matrix: DAffine3| {
            (unit_from_model * matrix).transform_vector3(self.extent.sides().into()).length()
        };
        let hidden = (across(self.at_rest) < 0.02 || !is_sound(&self.at_rest))
            && volume(&self.largest) > 100.0 * volume(&self.at_rest)
            && across(self.largest) < 100.0;
        let placed = unit_from_model * if hidden { self.largest } else { self.at_rest };
        if is_sound(&placed) {
            return placed;
        }
        let diagonal = f64::from(self.extent.diagonal());
        DAffine3::from_scale(DVec3::splat(if diagonal > 0.0 { diagonal.recip() } else { 1.0 }))
            * DAffine3::from_translation(-self.extent.centre().as_dvec3())
    }
}

fn overflow() -> Error {
    Error::Data("the default pose overflows: check the scales and translations of the model's nodes".into())
}

fn volume(matrix: &DAffine3) -> f64 {
    matrix.matrix3.determinant().abs()
}

/// Whether a matrix can be inverted without losing most of a float's digits.
fn is_sound(matrix: &DAffine3) -> bool {
    let longest = (0..3).map(|axis| matrix.matrix3.col(axis).length()).fold(0.0, f64::max);
    matrix.is_finite() && volume(matrix) > 1e-7 * longest.powi(3)
}

/// Whether two bindings put everything in unit space in the same place, to within rounding.
fn alike(a: &Affine3A, b: &Affine3A) -> bool {
    a.abs_diff_eq(*b, 2e-5 * a.matrix3.x_axis.length())
}

/// The vertices that a part's triangles use, in order.
pub(super) fn used_vertices(part: &Part) -> impl Iterator<Item = usize> + use<> {
    let mut used = vec![false; part.positions.len()];
    part.indices.iter().for_each(|&index| used[index as usize] = true);
    (0..used.len()).filter(move |&vertex| used[vertex])
}

fn default_extent(model: &Model, palette: &[Affine3A]) -> Result<Extent> {
    let mut extent = Extent::EMPTY;
    for part in &model.parts {
        for posed in used_vertices(part).map(part.default_pose(&model.rig, palette)) {
            if !posed.is_finite() || posed.abs().max_element() > 1e18 {
                return Err(overflow());
            }
            extent = extent.with(posed);
        }
    }
    Ok(extent)
}

/// The skins, and which each part has.
fn skins(model: &Model, palette: &[Affine3A]) -> (Vec<Skin>, Vec<usize>) {
    let anchor = |part: &Part| u32::from(part.bindings[part.indices[0] as usize][0]);
    let (mut sets, mut loads) = (Sets::new(palette.len()), vec![0.0; palette.len()]);
    for part in &model.parts {
        for vertex in used_vertices(part) {
            for (binding, weight) in part.bindings[vertex].into_iter().zip(part.weights[vertex]) {
                sets.join(anchor(part), binding.into());
                loads[usize::from(binding)] += f64::from(weight);
            }
        }
    }
    let (mut skins, mut skin_of_root) = (Vec::<Skin>::new(), vec![None; palette.len()]);
    for binding in (0..palette.len()).filter(|&binding| loads[binding] > 0.0) {
        let index = *skin_of_root[sets.find(binding as u32) as usize].get_or_insert(skins.len());
        let matrix = palette[binding].as_daffine3();
        if index == skins.len() {
            let extent = Extent::EMPTY;
            skins.push(Skin {
                bindings: Vec::new(),
                heaviest: binding,
                extent,
                at_rest: matrix,
                largest: matrix,
            });
        }
        let skin = &mut skins[index];
        skin.bindings.push(binding);
        if loads[binding] > loads[skin.heaviest] {
            (skin.heaviest, skin.at_rest, skin.largest) = (binding, matrix, matrix);
        }
    }
    let of_part = model.parts.iter().map(|part| {
        let index = skin_of_root[sets.find(anchor(part)) as usize].unwrap_or(0);
        let positions = used_vertices(part).map(|vertex| part.positions[vertex]);
        skins[index].extent = positions.fold(skins[index].extent, Extent::with);
        index
    });
    let of_part = of_part.collect();
    (skins, of_part)
}

fn find_largest(rig: &Rig, skins: &mut [Skin]) {
    let mut pose = Pose::default();
    for clip in &rig.clips {
        for glimpse in 0..=GLIMPSES {
            pose.sample(rig, clip, clip.seconds * glimpse as f32 / GLIMPSES as f32).solve(rig);
            for skin in skins.iter_mut() {
                let Binding { joint, joint_from_mesh } = rig.bindings[skin.heaviest];
                let matrix = (pose.model_from_joint[joint as usize] * joint_from_mesh).as_daffine3();
                if volume(&matrix) > volume(&skin.largest) {
                    skin.largest = matrix;
                }
            }
        }
    }
}
