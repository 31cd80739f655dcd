//! How far the animals of one model may differ from each other.

use glam::{Vec3, Vec4};

use super::{Baked, srgb};
use crate::model::Coat;

/// The ranges are the `vary_` settings: the widest among a model's coats, since an animal varies as a whole.
#[derive(Debug)]
pub(crate) struct Variation {
    pub brightness: f32,
    pub warmth: f32,
    pub markings: f32,
    pub length: f32,
    pub variant_count: u8,
    /// The linear colour that markings fade to: the model's own, and then each variant's. It is empty if they do not vary.
    pub mean_colours: Vec<Vec3>,
}

impl Variation {
    pub fn of(baked: &Baked) -> Self {
        let coats = || baked.materials.iter().filter_map(|material| material.coat.as_ref());
        let widest = |range: fn(&Coat) -> f32| coats().map(range).fold(0.0, f32::max);
        let markings = widest(|coat| coat.vary_markings);
        let variants = [None].into_iter().chain((0..baked.variant_names.len()).map(Some));
        Self {
            brightness: widest(|coat| coat.vary_brightness),
            warmth: widest(|coat| coat.vary_warmth),
            markings,
            length: widest(|coat| coat.vary_length),
            variant_count: baked.variant_names.len() as u8,
            mean_colours: variants
                .filter(|_| markings > 0.0)
                .map(|variant| mean_coat_colour(baked, variant))
                .collect(),
        }
    }
}

/// The mean linear colour of what has fur, by the area that shows. It is black if nothing has.
fn mean_coat_colour(baked: &Baked, variant: Option<usize>) -> Vec3 {
    // An untextured LOD has the maps in its vertices. Failing that, the mean of a whole map must do.
    let lod = baked.lods.iter().find(|lod| !lod.textured).unwrap_or(&baked.lods[0]);
    let mut sum = Vec4::ZERO;
    for part in &lod.parts {
        let map =
            baked.materials[part.material as usize].surface.colour_in(variant).map.filter(|_| lod.textured);
        let texel = map.map_or(Vec4::ONE, |map| srgb::decode(baked.images[map.image as usize].mean()));
        for triangle in lod.indices[part.indices.start as usize..][..part.furred as usize].as_chunks::<3>().0
        {
            let [a, b, c] = triangle.map(|index| Vec3::from(lod.skin[index as usize].position));
            let area = (b - a).cross(c - a).length();
            for index in triangle.map(|index| index as usize) {
                let vertex = &lod.surface[index];
                let colour = variant.map_or(vertex.colour, |variant| lod.variant_colours[variant][index]);
                sum += (texel * srgb::decode(colour)).with_w(1.0) * area * f32::from(vertex.openness);
            }
        }
    }
    Some(sum.truncate() / sum.w).filter(|mean| mean.is_finite()).unwrap_or_default()
}
