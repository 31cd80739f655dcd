//! Decodes a primitive that is compressed with `KHR_draco_mesh_compression`.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};

use super::accessor::{Accessor, Component, Layout};
use super::document::Document;
use crate::import::catch_panic;
use crate::import::json::{At, Json};
use crate::model::{Fault, refuse};

/// An estimate of the bytes that the decoder keeps for each face while it rebuilds the connectivity.
const BYTES_PER_FACE: usize = 96;

/// The least that a decoded point is taken to need, in bytes: a position, and an index to it.
const BYTES_PER_POINT: usize = size_of::<[f32; 3]>() + size_of::<u32>();

/// One primitive, decompressed.
pub(super) struct Draco<'a> {
    mesh: Mesh,
    /// The extension's map from the name of an attribute to its id in `mesh`.
    attributes: Json<'a>,
}

impl<'a> Draco<'a> {
    /// Decodes the data that the primitive's `extension` points to.
    pub fn decode(document: &Document, extension: &Json<'a>) -> Result<Self, Fault> {
        let bytes = document.view_of(extension)?.bytes;
        let budget = document.budget;
        budget.charge_for(bytes.len(), 1).at(extension)?;

        // The decoder may allocate no more than the budget has left. What it does take is charged afterwards.
        let limits = DecodeLimits::default()
            .with_max_points((budget.limits.vertices as u64).min(budget.left() / BYTES_PER_POINT as u64))
            .with_max_faces((budget.limits.triangles as u64).min(budget.left() / BYTES_PER_FACE as u64))
            .with_max_decoded_bytes(budget.left());
        let mesh = catch_panic(|| {
            let mut mesh = Mesh::new();
            match MeshDecoder::new().decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh) {
                Ok(()) => Ok(mesh),
                Err(error) => refuse!("the Draco data cannot be decoded: {error}; compress the file again"),
            }
        })
        .at(extension)?;
        budget.charge_for(mesh.num_faces(), BYTES_PER_FACE).at(extension)?;
        for attribute in (0..mesh.num_attributes()).map(|id| mesh.attribute(id)) {
            budget.charge_for(attribute.buffer().data().len(), 1).at(extension)?;
        }
        Ok(Self { mesh, attributes: extension.get("attributes") })
    }

    /// Returns three vertex indices for each triangle.
    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// Returns the attribute called `name`, or `None` if it is stored outside the compressed data. `layout`
    /// is what its accessor declares.
    pub fn attribute(
        &self,
        document: &Document,
        name: &str,
        mut layout: Layout,
    ) -> Result<Option<Accessor<'static>>, Fault> {
        let Some(id) = self.attributes.get(name).present() else { return Ok(None) };
        let Some(attribute) =
            u32::try_from(id.whole()?).ok().and_then(|id| self.mesh.attribute_by_unique_id(id))
        else {
            return Err(id.fault("the Draco data has no such attribute; compress the file again"));
        };
        if matches!(attribute.data_type(), DataType::Float32 | DataType::Float64) {
            layout.component = Component::F32;
        }
        let count = self.mesh.num_points();
        document.budget.charge_for(count, layout.width * size_of::<f32>()).at(&id)?;
        Ok(Some(Accessor::from_floats(layout, &attribute.read_f32s(count, layout.width))))
    }
}
