//! The images that coats are drawn with. They are made with the model, on whichever thread bakes or
//! reads it, since making them takes longer than a frame.

use std::collections::HashMap;
use std::sync::Arc;

use super::{BakedMaterial, BakedModel, Strands, images};
use crate::Result;
use crate::model::{CoatMap, Image, Map, MapSource};

/// For each material, what its coat has.
#[derive(Debug)]
pub(crate) struct CoatImages {
    pub strands: Vec<Option<Arc<Strands>>>,
    /// No larger than every device can sample. Materials with one mask share it.
    pub masks: Vec<Option<Arc<Image>>>,
}

/// The distinct images of all the coats.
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
    /// Strands that `old` has already are shared with it.
    pub fn new(materials: &[BakedMaterial], old: Option<&BakedModel>) -> Result<Self> {
        let worn = old.into_iter().flat_map(|old| old.0.materials.iter().zip(&old.1.strands));
        let made =
            worn.filter_map(|(material, strands)| material.coat.as_ref().zip(strands.clone())).collect();
        let mut reduced = HashMap::new();
        let mask = |material: &BakedMaterial| match material.coat.as_ref()?.mask_map.as_ref()? {
            MapSource::Image(Map { image, .. }) => Some(
                reduced.entry(Arc::as_ptr(image)).or_insert_with(|| images::reduced(image.clone())).clone(),
            ),
            MapSource::VertexColour(_) => None,
        };
        Ok(Self {
            strands: Strands::of_materials(materials, made)?,
            masks: materials.iter().map(mask).collect(),
        })
    }
}
