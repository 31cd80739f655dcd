//! Moves every part from its own mesh space into one bind pose, which has the proportions of unit space.
//!
//! A file's mesh space is arbitrary: quantised to thousands of units, or a hundredth of its armature's size.
//! Multiplying positions by any invertible matrix, and bindings by its inverse, changes no pose, so each skin
//! is given the matrix that puts it where the default pose does.

use glam::{Affine3A, DAffine3, DVec3};

use crate::animation::{Binding, Pose, Rig};
use crate::bake::geometry::DisjointSets;
use crate::baked::Aabb;
use crate::error::{Error, Result};
use crate::model::{Model, Part, Role};

/// Each clip is sampled at this many steps, in search of a part that the default pose hides. More would catch
/// a briefer appearance.
const CLIP_STEPS: usize = 8;
/// A skin may be hidden if the default pose makes it smaller than this. A part that is merely small stays as
/// it is, unless a clip also enlarges it.
const HIDDEN_SIZE: f64 = 0.02;
/// A hidden skin is one whose volume a clip multiplies by more than this.
const HIDDEN_GROWTH: f64 = 100.0;
/// A clip that makes a skin larger than this is no guide to its true size.
const LARGEST_SHOWN: f64 = 100.0;
/// A matrix is too flat to invert if its volume is under this share of the cube of its longest axis, which is
/// about the precision of an `f32`.
const LEAST_VOLUME: f64 = 1e-7;
/// Two bindings are merged if they differ by less than this share of their scale. It matches the distance
/// within which vertices weld.
const SAME_BINDING: f32 = 2e-5;

/// A model's rig, and the way into the bind pose for each of its parts.
pub(crate) struct Rebased {
    /// The rig with only the bindings that vertices use, changed to take the new bind pose.
    pub rig: Rig,
    /// The bounds of the default pose, in model space.
    pub extent: Aabb,
    /// The diagonal of those bounds, or 1 if they are a point.
    pub size: f32,
    /// Each part's matrix into the bind pose.
    pub bind_from_mesh: Vec<Affine3A>,
    /// For each of the model's bindings that is used, its index in `rig`.
    pub bindings: Vec<u16>,
}

/// Parts that share bindings, and so a mesh space.
struct Skin {
    bindings: Vec<usize>,
    /// The binding that has the most weight over all the skin's vertices.
    heaviest: usize,
    /// The bounds of its vertices, in its mesh space.
    extent: Aabb,
    /// The heaviest binding's `model_from_mesh` in the default pose.
    at_rest: DAffine3,
    /// The same matrix in the pose in which the clips make it largest.
    largest: DAffine3,
}

impl Rebased {
    pub fn new(model: &Model) -> Result<Self> {
        // The default pose's bounds define unit space.
        let mut pose = Pose::default();
        let palette: Vec<_> = pose.rest(&model.rig).solve(&model.rig).palette(&model.rig).collect();
        let extent = default_extent(model, &palette)?;
        let size = if extent.diagonal() > 1e-18 { extent.diagonal() } else { 1.0 };
        let unit_from_model = DAffine3::from_scale(DVec3::splat(f64::from(size).recip()))
            * DAffine3::from_translation(-extent.centre().as_dvec3());

        // Give each skin its matrix, and its bindings the inverse. Bindings that come out alike are merged.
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
                (is_invertible(&known).then(|| known.inverse() * own.joint_from_mesh.as_daffine3()))
                    .filter(is_invertible)
            });
            let bind_from_mesh = shared.unwrap_or_else(|| skin.bind_from_mesh(unit_from_model));
            let mesh_from_bind = bind_from_mesh.inverse();
            for &index in &skin.bindings {
                let Binding { joint, joint_from_mesh, switch } = model.rig.bindings[index];
                let joint_from_mesh = (joint_from_mesh.as_daffine3() * mesh_from_bind).as_affine3a();
                let first = &mut first_of_joint[joint as usize];
                let same = first.filter(|&known| {
                    rig.bindings[known].switch == switch
                        && alike(&rig.bindings[known].joint_from_mesh, &joint_from_mesh)
                });
                let next = rig.bindings.len();
                first.get_or_insert(next);
                if same.is_none() {
                    rig.bindings.push(Binding { joint, joint_from_mesh, switch });
                }
                renumbered[index] = same.unwrap_or(next) as u16;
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
    /// Returns the matrix that puts the skin where the default pose does, in unit space. If that cannot be
    /// inverted, the skin is only centred and scaled.
    fn bind_from_mesh(&self, unit_from_model: DAffine3) -> DAffine3 {
        // A part that is hidden by scaling it to nothing is bound at the size at which it is seen.
        let across = |matrix: DAffine3| {
            (unit_from_model * matrix).transform_vector3(self.extent.sides().into()).length()
        };
        let hidden = (across(self.at_rest) < HIDDEN_SIZE || !is_invertible(&self.at_rest))
            && volume(&self.largest) > HIDDEN_GROWTH * volume(&self.at_rest)
            && across(self.largest) < LARGEST_SHOWN;
        let placed = unit_from_model * if hidden { self.largest } else { self.at_rest };
        if is_invertible(&placed) {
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
fn is_invertible(matrix: &DAffine3) -> bool {
    let longest = (0..3).map(|axis| matrix.matrix3.col(axis).length()).fold(0.0, f64::max);
    matrix.is_finite() && volume(matrix) > LEAST_VOLUME * longest.powi(3)
}

/// Whether two bindings put everything in unit space in the same place, to within rounding.
fn alike(a: &Affine3A, b: &Affine3A) -> bool {
    a.abs_diff_eq(*b, SAME_BINDING * a.matrix3.x_axis.length())
}

/// Yields the vertices that a part's triangles use, in order.
pub(super) fn used_vertices(part: &Part) -> impl Iterator<Item = usize> + use<> {
    let mut used = vec![false; part.positions.len()];
    for &index in part.indices.iter() {
        used[index as usize] = true;
    }
    (0..used.len()).filter(move |&vertex| used[vertex])
}

/// Returns the animal's bounds in the default pose, whose `palette` is given.
fn default_extent(model: &Model, palette: &[Affine3A]) -> Result<Aabb> {
    let mut extent = Aabb::EMPTY;
    for part in &model.parts {
        for posed in used_vertices(part).map(part.default_pose(&model.rig, palette)) {
            if !posed.is_finite() || posed.abs().max_element() > 1e18 {
                return Err(overflow());
            }
            if model.materials[part.material as usize].role != Role::Scenery {
                extent = extent.with(posed);
            }
        }
    }
    Ok(extent)
}

/// Groups the parts into skins. It returns the skins, and the index of each part's.
fn skins(model: &Model, palette: &[Affine3A]) -> (Vec<Skin>, Vec<usize>) {
    let anchor = |part: &Part| u32::from(part.bindings[part.indices[0] as usize][0]);
    let mut sets = DisjointSets::new(palette.len());
    let mut total_weights = vec![0.0; palette.len()];
    for part in &model.parts {
        for vertex in used_vertices(part) {
            for (binding, weight) in part.bindings[vertex].into_iter().zip(part.weights[vertex]) {
                sets.join(anchor(part), binding.into());
                total_weights[usize::from(binding)] += f64::from(weight);
            }
        }
    }
    let mut skins = Vec::<Skin>::new();
    let mut skin_of_root = vec![None; palette.len()];
    for binding in (0..palette.len()).filter(|&binding| total_weights[binding] > 0.0) {
        let index = *skin_of_root[sets.find(binding as u32) as usize].get_or_insert(skins.len());
        let matrix = palette[binding].as_daffine3();
        if index == skins.len() {
            let extent = Aabb::EMPTY;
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
        if total_weights[binding] > total_weights[skin.heaviest] {
            skin.heaviest = binding;
            skin.at_rest = matrix;
            skin.largest = matrix;
        }
    }
    let mut skin_of_part = Vec::new();
    for part in &model.parts {
        let index = skin_of_root[sets.find(anchor(part)) as usize].unwrap_or(0);
        let positions = used_vertices(part).map(|vertex| part.positions[vertex]);
        skins[index].extent = positions.fold(skins[index].extent, Aabb::with);
        skin_of_part.push(index);
    }
    (skins, skin_of_part)
}

/// Sets each skin's `largest`, by sampling the clips.
fn find_largest(rig: &Rig, skins: &mut [Skin]) {
    let mut pose = Pose::default();
    for clip in &rig.clips {
        for step in 0..=CLIP_STEPS {
            pose.sample(rig, clip, clip.seconds * step as f32 / CLIP_STEPS as f32).solve(rig);
            for skin in skins.iter_mut() {
                let Binding { joint, joint_from_mesh, .. } = rig.bindings[skin.heaviest];
                let matrix = (pose.model_from_joint[joint as usize] * joint_from_mesh).as_daffine3();
                if volume(&matrix) > volume(&skin.largest) {
                    skin.largest = matrix;
                }
            }
        }
    }
}
