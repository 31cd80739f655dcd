//! Reading a posed mesh back to the host.

use std::sync::Arc;

use ash::vk;
use glam::Vec3;

use super::allocator::MemoryUse;
use super::device::Gpu;
use super::memory::Buffer;
use crate::arena::AnimalId;
use crate::baked::Baked;
use crate::error::Result;
use crate::plan::{Readback, SkinnedVertex};

/// An animal's bare, full mesh as the GPU posed it, in model space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PosedMesh {
    /// The animal that was posed.
    pub animal: AnimalId,
    /// Each vertex's position, in the model's units.
    pub positions: Vec<[f32; 3]>,
    /// Each vertex's unit normal. Under a coat, it is the direction in which the fur grows.
    pub normals: Vec<[f32; 3]>,
    /// Each vertex's unit tangent. Under a coat, it is the direction in which the fur is combed.
    pub tangents: Vec<[f32; 3]>,
    /// Each triangle's vertices, counter-clockwise from outside.
    pub triangles: Vec<[u32; 3]>,
}

/// A mesh that a frame is to write.
pub(super) struct PendingMesh {
    pub buffer: Buffer,
    pub request: Readback,
    baked: Arc<Baked>,
}

impl PendingMesh {
    pub fn new(gpu: &Arc<Gpu>, request: Readback, baked: &Arc<Baked>) -> Result<Self> {
        let length = baked.lods[0].skin.len() * size_of::<SkinnedVertex>();
        let buffer = Buffer::new(
            gpu,
            "a posed mesh",
            length,
            vk::BufferUsageFlags::STORAGE_BUFFER,
            MemoryUse::Readback,
        )?;
        Ok(Self { buffer, request, baked: baked.clone() })
    }

    pub fn vertex_count(&self) -> u32 {
        self.baked.lods[0].skin.len() as u32
    }

    /// Decodes what the GPU wrote. Its frame must be complete.
    pub fn read(mut self) -> PosedMesh {
        let vertices: Vec<SkinnedVertex> = bytemuck::pod_collect_to_vec(self.buffer.bytes());
        let direction = |packed: [i16; 3]| Vec3::from(packed.map(f32::from)).normalize_or_zero().to_array();
        PosedMesh {
            animal: self.request.animal,
            positions: vertices
                .iter()
                .map(|vertex| self.request.model_from_unit.transform_point3(vertex.position).into())
                .collect(),
            normals: vertices.iter().map(|vertex| direction(vertex.normal)).collect(),
            tangents: vertices.iter().map(|vertex| direction(vertex.tangent)).collect(),
            triangles: self.baked.lods[0].indices.as_chunks().0.to_vec(),
        }
    }
}
