//! Lays out the base colour maps of a material and of its variants as the layers of one image.

use super::BakedMaterial;
use crate::constants::MAX_VARIANTS;

pub(crate) struct ColourLayers {
    /// Each layer's index among the model's images, the material's own first. It is empty if that has no map.
    pub images: Vec<u32>,
    /// The material's own layer, and then each variant's.
    pub by_variant: [u8; 1 + MAX_VARIANTS],
}

impl ColourLayers {
    pub fn of(material: &BakedMaterial) -> Self {
        let mut images = Vec::new();
        let by_variant = std::array::from_fn(|number| {
            let Some(map) = material.surface.colour_in(number.checked_sub(1)).map else { return 0 };
            images.iter().position(|&image| image == map.image).unwrap_or_else(|| {
                images.push(map.image);
                images.len() - 1
            }) as u8
        });
        Self { images, by_variant }
    }
}
