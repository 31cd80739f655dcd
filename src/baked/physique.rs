//! The few averages over a model's surface that shape and light its impostors, which have no depths.

use glam::Vec3;

use super::{Baked, SurfaceVertex};
use crate::model::Role;

/// No variance counts as less than this share of the greatest, or a flat model's quad could stretch without limit.
const LEAST_VARIANCE: f32 = 1.0 / 16.0;

/// `shaders/include/material.glsl` says what each field means.
pub(crate) struct Physique {
    pub narrowness: Vec3,
    pub mean_coat_depth: f32,
}

impl Physique {
    /// Takes the means by area, leaving out scenery. A coarse LOD gives them well enough.
    pub fn of(baked: &Baked) -> Self {
        let lod = &baked.lods[baked.lods.len() / 2];
        let [mut positions, mut squares] = [Vec3::ZERO; 2];
        let mut depths = 0.0;
        let mut total = f32::MIN_POSITIVE;
        for part in &lod.parts {
            if baked.materials[part.material as usize].surface.role == Role::Scenery {
                continue;
            }
            let depth_at = |vertex: u32| coat_depth(baked, &lod.surface[vertex as usize]);
            for triangle in
                lod.indices[part.indices.start as usize..part.indices.end as usize].as_chunks::<3>().0
            {
                let [a, b, c] = triangle.map(|index| Vec3::from(lod.skin[index as usize].position));
                let area = (b - a).cross(c - a).length();
                let sum = a + b + c;
                positions += area * sum / 3.0;
                squares += area * (a * a + b * b + c * c + sum * sum) / 12.0;
                depths += area * triangle.map(depth_at).iter().sum::<f32>() / 3.0;
                total += area;
            }
        }
        let variances = squares / total - (positions / total).powf(2.0);
        let shares = variances / variances.max_element().max(f32::MIN_POSITIVE);
        Self { narrowness: shares.max(Vec3::splat(LEAST_VARIANCE)).recip(), mean_coat_depth: depths / total }
    }
}

/// How fully the fur at a vertex shades its own roots, from 0 where it is bare to 1. The shaders' `coat_depth` is the same.
fn coat_depth(baked: &Baked, vertex: &SurfaceVertex) -> f32 {
    let share = vertex.length.to_f32() / baked.typical_fur_length.max(f32::MIN_POSITIVE);
    if vertex.density > 0 { share.clamp(0.0, 1.0).sqrt() } else { 0.0 }
}
