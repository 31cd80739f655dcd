//! `KHR_draco_mesh_compression`.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};

use super::accessor::{Accessor, Component, Layout};
use super::document::Document;
use crate::import::contain;
use crate::import::json::{At, Json};
use crate::model::{Fault, refuse};

/// One primitive, decompressed.
pub(super) struct Draco<'a> {
    mesh: Mesh,
    attributes: Json<'a>,
}

impl<'a> Draco<'a> {
    pub fn decode(document: &Document, packing: &Json<'a>) -> Result<Self, Fault> {
        let (bytes, _) = document.view(&packing.get("bufferView"))?;
        let budget = document.budget;
        budget.charge_for(bytes.len(), 1).at(packing)?;

        // The decoder keeps about this much for each face while it rebuilds the connectivity.
        const BYTES_PER_FACE: usize = 96;
        let limits = DecodeLimits::default()
            .with_max_points((budget.limits.vertices as u64).min(budget.left() / 16))
            .with_max_faces((budget.limits.triangles as u64).min(budget.left() / BYTES_PER_FACE as u64))
            .with_max_decoded_bytes(budget.left());
        let mesh = contain(|| {
            let mut mesh = Mesh::new();
            match MeshDecoder::new().decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh) {
                Ok(()) => Ok(mesh),
                Err(error) => refuse!("the Draco data cannot be decoded: {error}; compress the file again"),
            }
        })
        .at(packing)?;
        budget.charge_for(mesh.num_faces(), BYTES_PER_FACE).at(packing)?;
        for attribute in (0..mesh.num_attributes()).map(|id| mesh.attribute(id)) {
            budget.charge_for(attribute.buffer().data().len(), 1).at(packing)?;
        }
        Ok(Self { mesh, attributes: packing.get("attributes") })
    }

    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// The attribute called `name`, or `None` if it is stored outside the compressed data.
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
        Ok(Some(Accessor::decoded(layout, &attribute.read_f32s(count, layout.width))))
    }
}
