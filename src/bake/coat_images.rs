//! The images that coats are drawn with. They are made with the model, on whichever thread bakes or
//! reads it, since making them takes longer than a frame.

use std::sync::Arc;

use super::{BakedMaterial, BakedModel, Strands, images};
use crate::Result;
use crate::model::{Image, MapSource};

/// For each material, what its coat has.
#[derive(Debug)]
pub(crate) struct CoatImages {
    pub strands: Vec<Option<Arc<Strands>>>,
    /// No larger than every device can sample.
    pub masks: Vec<Option<Arc<Image>>>,
}

impl CoatImages {
    /// Strands that `old` has already are shared with it.
    pub fn new(materials: &[BakedMaterial], old: Option<&BakedModel>) -> Result<Self> {
        let worn = old.into_iter().flat_map(|old| old.0.materials.iter().zip(&old.1.strands));
        let made =
            worn.filter_map(|(material, strands)| material.coat.as_ref().zip(strands.clone())).collect();
        let mask = |material: &BakedMaterial| match material.coat.as_ref()?.mask_map.as_ref()? {
            MapSource::Image(map) => Some(images::reduced(map.image.clone())),
            MapSource::VertexColour(_) => None,
        };
        Ok(Self {
            strands: Strands::of_materials(materials, made)?,
            masks: materials.iter().map(mask).collect(),
        })
    }
}
