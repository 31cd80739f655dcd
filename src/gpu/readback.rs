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

/// A switch takes all that it hides to one point, give or take this much rounding in unit space.
const COLLAPSED: f32 = 1e-5;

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
    /// Each triangle's vertices, counter-clockwise from outside. Triangles that a clip hides are left out.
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
            triangles: shown_triangles(&self.baked, &vertices),
        }
    }
}

/// Returns the full mesh's triangles, less those that are switched off, and with those that are mirrored wound back.
fn shown_triangles(baked: &Baked, vertices: &[SkinnedVertex]) -> Vec<[u32; 3]> {
    let lod = &baked.lods[0];
    let mut triangles = Vec::new();
    for part in &lod.parts {
        for &[a, b, c] in lod.indices[part.indices.start as usize..part.indices.end as usize].as_chunks().0 {
            let corners = [a, b, c].map(|index| &vertices[index as usize]);
            let [first, second] = [1, 2].map(|corner| corners[corner].position - corners[0].position);
            let has_switch =
                baked.rig.bindings[usize::from(lod.skin[a as usize].bindings[0])].switch.is_some();
            if has_switch && first.length().max(second.length()) < COLLAPSED {
                continue;
            }
            let outwards: Vec3 = corners.iter().map(|corner| Vec3::from(corner.normal.map(f32::from))).sum();
            triangles.push(if part.mirrors && first.cross(second).dot(outwards) < 0.0 {
                [a, c, b]
            } else {
                [a, b, c]
            });
        }
    }
    triangles
}
