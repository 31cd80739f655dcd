//! The public handle to a baked model.

use std::sync::Arc;

use super::{Baked, CoatImages};
use crate::error::Result;

/// A model that is ready to draw. Cloning is cheap, and it may be made on any thread.
#[derive(Clone, Debug)]
pub struct BakedModel(pub(crate) Arc<Baked>, pub(crate) Arc<CoatImages>);

impl BakedModel {
    /// Wraps validated data, and makes its coats' images. Strands that `old` has already are shared with it.
    pub(crate) fn new(baked: Baked, old: Option<&Self>) -> Result<Self> {
        let old_strands = old.map_or_else(Vec::new, |old| old.1.strands_by_coat(&old.0.materials));
        let images = CoatImages::new(&baked.materials, old_strands)?;
        Ok(Self(Arc::new(baked), Arc::new(images)))
    }
}
