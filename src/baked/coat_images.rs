//! The images that coats are drawn with. They are made with the model, on whichever thread bakes or
//! reads it, since making them takes longer than a frame.

use std::collections::HashMap;
use std::sync::Arc;

use super::images::{halve, mean_of_data};
use super::{BakedMaterial, LONGEST_SIDE};
use crate::Result;
use crate::model::{Coat, CoatMap, Image, Map, MapSource};
use crate::strands::Strands;

/// The images of each material's coat. Both lists have an entry for each material.
#[derive(Debug)]
pub(crate) struct CoatImages {
    /// The coat's strands, or `None` if the material is bare.
    pub strands: Vec<Option<Arc<Strands>>>,
    /// The coat's mask image, if it has one, no larger than every device can sample. Materials with the same
    /// mask share it.
    pub masks: Vec<Option<Arc<Image>>>,
}

/// Lists the distinct images that the coats' maps use, in order of first use.
pub(super) fn maps(materials: &[BakedMaterial]) -> Vec<Arc<Image>> {
    let coats = materials.iter().flat_map(|material| material.surface.coat.iter().chain(&material.coat));
    let mut images = Vec::new();
    for source in coats.flat_map(|coat| CoatMap::ALL.iter().filter_map(|&(map, _)| coat.source(map))) {
        if let MapSource::Image(Map { image, .. }) = source
            && !images.contains(&image)
        {
            images.push(image);
        }
    }
    images
}

impl CoatImages {
    /// Makes the images of the materials' coats. Strands that are in `made` are not made again.
    pub fn new<'a>(materials: &'a [BakedMaterial], made: Vec<(&'a Coat, Arc<Strands>)>) -> Result<Self> {
        let coats: Vec<_> = materials.iter().map(|material| material.coat.as_ref()).collect();
        let mut fitted = HashMap::new();
        let mut masks = Vec::new();
        for coat in &coats {
            masks.push(match coat.and_then(|coat| coat.mask_map.as_ref()) {
                Some(MapSource::Image(Map { image, .. })) => {
                    Some(fitted.entry(Arc::as_ptr(image)).or_insert_with(|| fit_mask(image.clone())).clone())
                }
                Some(MapSource::VertexColour(_)) | None => None,
            });
        }
        Ok(Self { strands: Strands::of_coats(&coats, made)?, masks })
    }

    /// Pairs each coat with its strands. `materials` are those from which these images were made.
    pub(super) fn strands_by_coat<'a>(
        &self,
        materials: &'a [BakedMaterial],
    ) -> Vec<(&'a Coat, Arc<Strands>)> {
        let pairs = materials.iter().zip(&self.strands);
        pairs.filter_map(|(material, strands)| material.coat.as_ref().zip(strands.clone())).collect()
    }
}

/// Halves a mask until every device can sample it.
fn fit_mask(mut mask: Arc<Image>) -> Arc<Image> {
    while mask.width.max(mask.height) > LONGEST_SIDE {
        mask = Arc::new(halve(&mask, mean_of_data));
    }
    mask
}
