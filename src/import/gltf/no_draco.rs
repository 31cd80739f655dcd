//! Refuses `KHR_draco_mesh_compression`, in a build without the `draco` feature.

use std::convert::Infallible;
use std::marker::PhantomData;

use super::accessor::{Accessor, Layout};
use super::document::Document;
use crate::import::json::Json;
use crate::model::Fault;

/// A decompressed primitive, of which this build can have none.
pub(super) struct Draco<'a>(Infallible, PhantomData<Json<'a>>);

impl Draco<'_> {
    pub fn decode(_: &Document, extension: &Json) -> Result<Self, Fault> {
        Err(extension.fault(
            "the mesh is compressed with Draco, which this build cannot decode; turn on Pelage's `draco` \
             feature, or export the file uncompressed",
        ))
    }

    pub fn indices(&self) -> Vec<u32> {
        match self.0 {}
    }

    pub fn attribute(&self, _: &Document, _: &str, _: Layout) -> Result<Option<Accessor<'static>>, Fault> {
        match self.0 {}
    }
}
