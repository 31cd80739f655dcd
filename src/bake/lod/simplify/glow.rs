//! Carries emission over to the points of a LOD that has no textures.
//!
//! Each piece of the full mesh gives its light to the nearest place on the LOD. Sampling the other way, as colour does,
//! would lose the light of an eye that has been collapsed away.

use glam::{Vec3, Vec4};

use super::colours::Colours;
use crate::bake::geometry::{Bvh, area_normal, corners, lattice};
use crate::bake::images::emission_at;
use crate::baked::regroom::LodMesh;
use crate::model::Material;

/// About how many places on the full mesh are sampled, beside one on each triangle.
const SAMPLES: f32 = 4000.0;
/// The most steps into which a triangle's side is cut.
const MOST_STEPS: usize = 16;
/// Light that is spread over a face has moved, on average, by about this share of the face's side. A larger share keeps
/// finer LODs on glowing animals for longer.
const SPREAD: f32 = 0.15;
/// The most light that a point is given, which keeps sums of it finite.
const BRIGHTEST: f32 = 1e9;

/// Sets an untextured LOD's emissions, if anything glows. Returns how far its light has strayed, as an error in unit space.
pub(super) fn paint(lod: &mut LodMesh, colours: &Colours) -> f32 {
    if lod.textured || !colours.materials.iter().any(Material::glows) {
        return 0.0;
    }
    let Colours { mesh, materials, images, .. } = *colours;
    let positions: Vec<_> = lod.points.iter().map(|point| point.position).collect();
    let bvh =
        Bvh::new(lod.faces.iter().zip(0..).map(|(face, index)| (index, corners(&positions, face.points))));
    let area_of = |triangle: usize| area_normal(colours.positions(triangle)).length();
    let total: f32 = colours.showing().map(area_of).sum();

    // Each sample has its place on the LOD, its light, and its area, of which what is hidden does not count.
    let mut samples = Vec::new();
    for triangle in colours.showing() {
        let steps = ((SAMPLES * area_of(triangle) / total).sqrt() as usize).clamp(1, MOST_STEPS);
        let share = (steps.pow(2) as f32).recip();
        let [a, b, c] = colours.positions(triangle);
        let [u, v, w] = mesh.triangles[triangle]
            .map(|vertex| mesh.light_map_uvs.get(vertex as usize).map(|uvs| uvs[0]).unwrap_or_default());
        let material = mesh.material_of(triangle);
        let may_take =
            |face: u32| !colours.group.is_apart || lod.faces[face as usize].material as usize == material;
        for weights in lattice(steps) {
            let uv = u * weights.x + v * weights.y + w * weights.z;
            let light =
                emission_at(&materials[material], images, uv, (v - u).perp_dot(w - u).abs() / 2.0 * share);
            let area = area_of(triangle) * share * colours.exposure(triangle, weights);
            let nearest = bvh.nearest(a * weights.x + b * weights.y + c * weights.z, 1e9, may_take);
            samples.extend(nearest.map(|nearest| (nearest, light.min(Vec3::splat(BRIGHTEST)), area)));
        }
    }
    let mut sums = vec![Vec4::ZERO; positions.len()];
    for (nearest, light, area) in &samples {
        for (point, weight) in
            lod.faces[nearest.triangle as usize].points.into_iter().zip(nearest.weights.to_array())
        {
            sums[point as usize] += light.extend(1.0) * area * weight.max(0.0);
        }
    }
    lod.emissions = sums.into_iter().map(|sum| sum.truncate() / sum.w.max(1e-20)).collect();

    // Light that is missing from one place is too much in another, so the differences count it twice.
    let mut moved = 0.0;
    let mut all = 0.0;
    for (nearest, light, area) in &samples {
        let points = lod.faces[nearest.triangle as usize].points;
        let [a, b, c] = corners(&lod.emissions, points);
        let drawn = a * nearest.weights.x + b * nearest.weights.y + c * nearest.weights.z;
        let side = (2.0 * area_normal(corners(&positions, points)).length()).sqrt();
        moved += (drawn - light).abs().element_sum() / 2.0 * area * side;
        all += light.element_sum() * area;
    }
    (SPREAD * moved / all.max(1e-20)).min(1.0)
}
