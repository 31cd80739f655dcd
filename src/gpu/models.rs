//! The models on the GPU, and those on their way there.

use std::collections::BTreeMap;
use std::ops::Index;
use std::sync::Arc;

use super::model::GpuModel;
use super::retired::Retired;
use super::upload::Upload;
use crate::baked::Baked;

/// What a frame may draw, once it has been given its share of the uploads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UploadReport<'a> {
    /// By model index: whether all of the model is uploaded by this frame or an earlier one.
    pub model_is_ready: &'a [bool],
    /// The models that have another bake from this frame on: each an index, and the new bake.
    pub replaced: &'a [(u32, Arc<Baked>)],
}

/// Models are known by the indices that the caller gives them.
#[derive(Default)]
pub(super) struct Models {
    current: BTreeMap<u32, GpuModel>,
    /// Each takes the place of the current model with its index, once it is uploaded.
    replacements: BTreeMap<u32, GpuModel>,
    /// What the latest [`UploadReport`] borrows.
    is_ready: Vec<bool>,
    replaced: Vec<(u32, Arc<Baked>)>,
}

impl Models {
    /// Adds a model at `index`. If one is there already, that is drawn until this one is uploaded.
    pub fn insert(&mut self, index: u32, model: GpuModel, retired: &mut Retired) {
        let models =
            if self.current.contains_key(&index) { &mut self.replacements } else { &mut self.current };
        if let Some(overtaken) = models.insert(index, model) {
            retired.keep(overtaken);
        }
    }

    pub fn remove(&mut self, index: u32, retired: &mut Retired) {
        retired.keep([self.current.remove(&index), self.replacements.remove(&index)]);
    }

    /// Every model, replacements included.
    pub fn iter(&self) -> impl Iterator<Item = &GpuModel> {
        self.current.values().chain(self.replacements.values())
    }

    /// The upload of every model, which is `None` once it is over.
    pub fn uploads_mut(&mut self) -> impl Iterator<Item = &mut Option<Upload>> {
        self.current.values_mut().chain(self.replacements.values_mut()).map(|model| &mut model.upload)
    }

    /// Swaps in each replacement that is uploaded, and reports what the latest frame may draw.
    pub fn report_uploads(&mut self, retired: &mut Retired) -> UploadReport<'_> {
        self.replaced.clear();
        for (index, model) in self.replacements.extract_if(.., |_, model| model.is_ready()) {
            self.replaced.push((index, model.baked.clone()));
            retired.keep(self.current.insert(index, model));
        }

        self.is_ready.clear();
        for (&index, model) in &self.current {
            self.is_ready.resize(index as usize, false);
            self.is_ready.push(model.is_ready());
        }
        UploadReport { model_is_ready: &self.is_ready, replaced: &self.replaced }
    }
}

impl Index<u32> for Models {
    type Output = GpuModel;

    fn index(&self, index: u32) -> &GpuModel {
        &self.current[&index]
    }
}
