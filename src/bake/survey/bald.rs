//! Bare things that share a material with the coat.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::anatomy::{Anatomy, Region};
use crate::animation::Rig;
use crate::bake::geometry::{corners, quantile};
use crate::bake::images::base_texel;
use crate::bake::names::Words;
use crate::baked::{BakedImage, Extent};
use crate::model::Material;

/// An eye, a tooth or a nose is at most this share of the surface, and this long in unit space.
const LARGEST_SHARE: f32 = 0.012;
const LONGEST: f32 = 0.11;
/// Past this share of the surface, small islands are what the animal is made of.
const LARGEST_TOTAL: f32 = 0.2;

/// For each point, whether it is on a small, separate piece.
pub(super) fn small_islands(anatomy: &Anatomy, islands: &[u32]) -> Vec<bool> {
    let stance = anatomy.stance;
    // For each island: its area, how much of that is on an ear or a tail, and its box.
    let mut measures = vec![(0.0, 0.0, Extent::EMPTY); islands.len()];
    for (point, &island) in islands.iter().enumerate() {
        let (area, furry, extent) = &mut measures[island as usize];
        *area += stance.areas[point];
        *furry +=
            stance.areas[point] * (anatomy.share(point, Region::Ear) + anatomy.share(point, Region::Tail));
        *extent = extent.with(stance.positions()[point]);
    }
    let total: f32 = measures.iter().map(|measure| measure.0).sum();
    let is_small = |&(area, furry, extent): &(f32, f32, Extent)| {
        area < LARGEST_SHARE * total && furry <= area / 2.0 && extent.diagonal() < LONGEST
    };
    let few = measures.iter().filter(|measure| is_small(measure)).map(|measure| measure.0).sum::<f32>()
        < LARGEST_TOTAL * total;
    islands.iter().map(|&island| few && is_small(&measures[island as usize])).collect()
}

/// For each point, whether a joint with the name of something bare carries it.
pub(super) fn bare_joints(anatomy: &Anatomy, rig: &Rig) -> Vec<bool> {
    let areas = &anatomy.stance.areas;
    let carrier =
        |point: usize| anatomy.mesh.points[point].influences.iter().next().filter(|pair| pair.1 > 0.6);
    let mut carried = vec![0.0; rig.bindings.len()];
    for (point, area) in areas.iter().enumerate() {
        if let Some((binding, _)) = carrier(point) {
            carried[binding] += area;
        }
    }
    // Many rigs hang the whole muzzle on a joint called "nose".
    let largest = LARGEST_SHARE / 2.0 * areas.iter().sum::<f32>();
    let is_bare = |(binding, area): (&crate::animation::Binding, f32)| {
        area < largest && Words::of(&rig.joints[binding.joint as usize].name).bare(&["toe"]).is_some()
    };
    let bare: Vec<bool> = rig.bindings.iter().zip(carried).map(is_bare).collect();
    (0..areas.len()).map(|point| carrier(point).is_some_and(|(binding, _)| bare[binding])).collect()
}

/// For each point, whether it is on a small patch of the face that is far darker than the rest.
/// Where eyes and a nose are only painted on, nothing else tells them apart.
pub(super) fn dark_features(
    anatomy: &Anatomy,
    materials: &[Material],
    images: &[Arc<BakedImage>],
) -> Vec<bool> {
    /// Of the face's median luminance.
    const DARKEST: f32 = 0.16;
    /// Past this share of the face, dark patches are a mask or stripes.
    const LARGEST_OF_FACE: f32 = 0.12;
    let Anatomy { mesh, stance, .. } = anatomy;
    let on_face = |point: &u32| {
        let from_snout = stance.positions()[*point as usize].distance(anatomy.snout);
        anatomy.share(*point as usize, Region::Head) > 0.5
            && anatomy.head_length.is_some_and(|length| from_snout < 0.8 * length)
    };
    let luminance = |triangle: usize| {
        let ([a, b, c], material) =
            (corners(&mesh.vertices, mesh.triangles[triangle]), &materials[mesh.material_of(triangle)]);
        let texel = base_texel(
            material,
            images,
            (a.uv + b.uv + c.uv) / 3.0,
            (b.uv - a.uv).perp_dot(c.uv - a.uv).abs() / 8.0,
        );
        // Vertex colours are left out: the fur settings may yet say that they are not colours.
        (texel * Vec4::from(material.base_colour)).truncate().dot(Vec3::new(0.21, 0.72, 0.07))
    };
    let face = (0..stance.triangles.len()).filter(|&triangle| stance.triangles[triangle].iter().all(on_face));
    let face: Vec<_> =
        face.map(|triangle| (triangle, luminance(triangle), stance.area_of(triangle))).collect();
    let limit = DARKEST * quantile(face.iter().map(|&(_, luminance, area)| (luminance, area)), 0.5);
    let dark = || face.iter().filter(|&&(_, luminance, _)| luminance < limit);

    let mut marked = vec![false; mesh.points.len()];
    if dark().map(|one| one.2).sum::<f32>() < LARGEST_OF_FACE * face.iter().map(|one| one.2).sum::<f32>() {
        dark().flat_map(|one| stance.triangles[one.0]).for_each(|point| marked[point as usize] = true);
    }
    marked
}
