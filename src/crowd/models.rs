//! A model, as the crowd knows it.

use std::sync::Arc;

use glam::Affine3A;

use crate::baked::{Baked, LodPart, Sphere};

/// A time in a clip at which to tell the host.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub clip: u32,
    pub seconds: f32,
    pub tag: u32,
}

/// The vertices that drawing a part shades once.
#[derive(Clone, Copy, Debug)]
pub(super) struct PartLoad {
    pub body: u32,
    pub shell: u32,
}

/// The vertices that drawing a LOD shades.
#[derive(Clone, Debug, Default)]
pub(super) struct LodLoad {
    pub parts: Vec<PartLoad>,
    pub body: u32,
    pub shell: u32,
    pub fins: u32,
}

#[derive(Debug)]
pub(crate) struct CrowdModel {
    pub baked: Arc<Baked>,
    /// Its upload is done, so its animals can be drawn.
    pub ready: bool,
    pub(super) model_from_unit: Affine3A,
    pub(super) loads: Vec<LodLoad>,
    pub(super) marks: Vec<Mark>,
}

impl CrowdModel {
    pub(super) fn new(baked: Arc<Baked>) -> Self {
        let loads = (0..baked.lods.len()).map(|lod| lod_load(&baked, lod)).collect();
        Self { model_from_unit: baked.model_from_unit(), ready: false, loads, marks: Vec::new(), baked }
    }

    /// `unit_from_bind` for each binding of a solved pose.
    pub(super) fn palette(&self, pose: &crate::animation::Pose, palette: &mut Vec<Affine3A>) {
        let unit_from_model = self.baked.unit_from_model();
        palette.clear();
        palette
            .extend(pose.palette(&self.baked.rig).map(|model_from_bind| unit_from_model * model_from_bind));
    }

    /// The furthest that these morph weights can move a vertex.
    pub(super) fn morph_reach(&self, weights: &[f32]) -> f32 {
        weights.iter().zip(&self.baked.morph_reach).map(|(weight, reach)| weight.abs() * reach).sum()
    }

    /// Holds the bare mesh under any palette: a vertex is a weighted mean of points in these spheres.
    pub(super) fn pose_bounds(&self, palette: &[Affine3A], weights: &[f32]) -> Sphere {
        let slack = self.morph_reach(weights);
        let spheres = || {
            palette.iter().zip(&self.baked.binding_bounds).filter_map(|(matrix, sphere)| {
                sphere.map(|sphere| {
                    (matrix.transform_point3(sphere.centre), stretch(matrix) * (sphere.radius + slack))
                })
            })
        };
        let corners = spheres().map(|(centre, radius)| (centre - radius, centre + radius));
        let (low, high) = corners.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let middle = 0.5 * (low + high);
        let radius =
            spheres().fold(0.0, |most: f32, (centre, radius)| most.max(centre.distance(middle) + radius));
        // The stored palette is rounded to half floats.
        Sphere { centre: middle, radius: 1.002 * radius + 0.003 }
    }
}

/// At least the most by which a matrix lengthens a vector, and exactly that if it has no shear:
/// Gershgorin's bound on the largest eigenvalue of its Gram matrix.
#[inline]
pub(super) fn stretch(matrix: &Affine3A) -> f32 {
    let gram = matrix.matrix3.transpose() * matrix.matrix3;
    (gram.x_axis.abs() + gram.y_axis.abs() + gram.z_axis.abs()).max_element().sqrt()
}

fn lod_load(baked: &Baked, lod: usize) -> LodLoad {
    let lod = &baked.lods[lod];
    let distinct = |part: &LodPart, count: usize| {
        let mut used = vec![false; lod.skin.len()];
        let indices = &lod.indices[part.indices.start as usize..][..count];
        indices.iter().filter(|&&index| !std::mem::replace(&mut used[index as usize], true)).count() as u32
    };
    let mut load = LodLoad::default();
    for part in &lod.parts {
        let coat = baked.materials[part.material as usize].coat.as_ref();
        let furred = if coat.is_some() { part.furred } else { 0 };
        // A second face is a second trip through the indices, long after the cache has moved on.
        let body = distinct(part, part.indices.len()) << u32::from(part.two_sided);
        let shell = distinct(part, furred as usize) << u32::from(coat.is_some_and(|coat| coat.both_faces));
        load.parts.push(PartLoad { body, shell });
        load.body += body;
        load.shell += shell;
        load.fins += 4 * (furred / 3).next_multiple_of(crate::constants::QUADS_PER_INSTANCE);
    }
    load
}
