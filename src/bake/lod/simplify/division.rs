//! Divides the full mesh into the body, whose outline simplifying keeps, and what is kept *apart* from it.
//!
//! Cards and veils have no outline to keep, but a coverage. Scenery must not set the animal's detail, and what a clip hides
//! must not be joined to what stays.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::colours::coverage_within;
use crate::animation::Rig;
use crate::bake::geometry::{DisjointSets, area_normal, corners, scatter};
use crate::baked::BakedImage;
use crate::baked::regroom::Mesh;
use crate::model::{AlphaMode, Material, Role};

/// A connected piece that covers less than this on average is sheer all over.
const SHEER_PIECE: f32 = 0.9;
/// Of any other piece, only triangles that cover less than this are. The rest are drawn solid from afar.
const SHEER_TRIANGLE: f32 = 0.7;
/// If less than this share of the animal is solid and always there, as in a ghost, the rest is the body too.
const LEAST_BODY: f32 = 0.05;
/// How many places on a triangle are sampled, to find its coverage.
const COVERAGE_SAMPLES: usize = 9;

/// Triangles that are simplified together.
pub(super) struct Group {
    /// Indices into the full mesh's.
    pub triangles: Vec<usize>,
    /// For each of the full mesh's triangles, whether it has holes or lets light through.
    pub is_sheer: Vec<bool>,
    pub is_apart: bool,
    /// Whether separate pieces may be merged, which they may not be if a clip hides some.
    pub may_merge: bool,
}

impl Group {
    pub fn has_sheer(&self) -> bool {
        self.triangles.iter().any(|&triangle| self.is_sheer[triangle])
    }
}

/// Returns the body, and what is apart from it, which may be nothing.
pub(super) fn divide(
    mesh: &Mesh,
    materials: &[Material],
    images: &[Arc<BakedImage>],
    rig: &Rig,
) -> [Group; 2] {
    let welded = mesh.welded_triangles();
    let area = |triangle: usize| {
        area_normal(corners(&mesh.points, welded[triangle]).map(|point| point.position)).length()
    };
    let is_sheer = find_sheer(mesh, materials, images, &welded, area);
    let is_scenery = |triangle: usize| materials[mesh.material_of(triangle)].role == Role::Scenery;
    let is_switched = |triangle: usize| {
        rig.bindings[usize::from(mesh.points[welded[triangle][0] as usize].influences.bindings[0])]
            .switch
            .is_some()
    };
    let is_solid = |triangle: usize| !is_scenery(triangle) && !is_sheer[triangle] && !is_switched(triangle);

    let all = 0..welded.len();
    let area_where = |holds: &dyn Fn(usize) -> bool| {
        all.clone().filter(|&triangle| holds(triangle)).map(area).sum::<f32>()
    };
    let has_solid_body = area_where(&is_solid) > LEAST_BODY * area_where(&|triangle| !is_scenery(triangle));
    let (body, apart): (Vec<_>, Vec<_>) =
        all.partition(|&triangle| if has_solid_body { is_solid(triangle) } else { !is_scenery(triangle) });
    let may_merge = !body.iter().any(|&triangle| is_switched(triangle));
    [
        Group { triangles: body, is_sheer: is_sheer.clone(), is_apart: false, may_merge },
        Group { triangles: apart, is_sheer, is_apart: true, may_merge: false },
    ]
}

fn find_sheer(
    mesh: &Mesh,
    materials: &[Material],
    images: &[Arc<BakedImage>],
    welded: &[[u32; 3]],
    area: impl Fn(usize) -> f32,
) -> Vec<bool> {
    let share = (COVERAGE_SAMPLES as f32).recip();
    let coverage = |triangle: usize| {
        let at = |weights: Vec3| coverage_within(mesh, materials, images, triangle, weights, share);
        (triangle, share * scatter(COVERAGE_SAMPLES).map(at).sum::<f32>())
    };
    let has_alpha = |&triangle: &usize| materials[mesh.material_of(triangle)].alpha != AlphaMode::Opaque;
    let coverages: Vec<_> = (0..welded.len()).filter(has_alpha).map(coverage).collect();

    let mut pieces = DisjointSets::new(mesh.points.len());
    for [a, b, c] in coverages.iter().map(|&(triangle, _)| welded[triangle]) {
        pieces.join(a, b);
        pieces.join(a, c);
    }
    // For each piece, the area that it covers, and its whole area.
    let mut sums = vec![Vec2::ZERO; mesh.points.len()];
    for &(triangle, coverage) in &coverages {
        sums[pieces.find(welded[triangle][0]) as usize] += Vec2::new(coverage, 1.0) * area(triangle);
    }
    let mut is_sheer = vec![false; welded.len()];
    for (triangle, coverage) in coverages {
        let piece = sums[pieces.find(welded[triangle][0]) as usize];
        is_sheer[triangle] = piece.x < SHEER_PIECE * piece.y || coverage < SHEER_TRIANGLE;
    }
    is_sheer
}
