//! The engine's side of clustered lighting: it sorts lamps into clusters, in the buffers that `clustered.glsl` reads. Pelage
//! knows nothing of these.

use std::error::Error;

use ash::vk::{self, BufferUsageFlags as Usage, DescriptorType as Type};
use bytemuck::{Pod, Zeroable};
use glam::{BVec3, Mat4, UVec3, Vec2, Vec3, Vec4};
use pelage::View;
use pelage::host::{Buffer, Device};

use crate::common::vulkan::{DescriptorSet, Resource};

/// These four are as `Grid` in the shader has them.
const TILE_PIXELS: u32 = 16;
const SLICES: u32 = 24;
const FIRST_DEPTH: f32 = 0.5;
const SLICES_PER_DOUBLING: f32 = 3.0;

/// `Lamp` in the shader.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Lamp {
    pub position: Vec3,
    pub range: f32,
    pub intensity: Vec3,
    pub padding: f32,
}

/// `Grid` in the shader.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Grid {
    depth_from_world: Vec4,
    counts: UVec3,
    tile_pixels: u32,
    first_depth: f32,
    slices_per_doubling: f32,
    padding: [f32; 2],
}

/// The clusters of one view, which fills its target, in one frame.
pub struct Clusters {
    pub descriptors: DescriptorSet,
    _buffers: [Buffer; 3],
}

impl Clusters {
    pub fn new(device: &Device, view: &View, lamps: &[Lamp]) -> Result<Self, Box<dyn Error>> {
        let [_, _, width, height] = view.viewport;
        let tiles = Vec2::new(width, height) / TILE_PIXELS as f32;
        let counts = tiles.ceil().as_uvec2().extend(SLICES);
        let clip_from_world =
            Mat4::from_cols_array_2d(&view.clip_from_view) * Mat4::from_cols_array_2d(&view.view_from_world);

        let mut lists = vec![Vec::new(); counts.element_product() as usize];
        for (lamp, index) in lamps.iter().zip(0u32..) {
            let [first, last] =
                cluster_bounds(lamp, clip_from_world, tiles).map(|corner| corner.as_uvec3().min(counts - 1));
            for row in
                (first.z..=last.z).flat_map(|slice| (first.y..=last.y).map(move |y| slice * counts.y + y))
            {
                (first.x..=last.x).for_each(|x| lists[(row * counts.x + x) as usize].push(index));
            }
        }
        let mut words = vec![lists.len() as u32 + 1];
        lists.iter().for_each(|list| words.push(words[words.len() - 1] + list.len() as u32));
        words.extend(lists.concat());

        let grid = Grid {
            depth_from_world: clip_from_world.row(3),
            counts,
            tile_pixels: TILE_PIXELS,
            first_depth: FIRST_DEPTH,
            slices_per_doubling: SLICES_PER_DOUBLING,
            padding: [0.0; 2],
        };
        let filled = |bytes: &[u8], usage| {
            let mut buffer = Buffer::new(device, "clusters", bytes.len(), usage)?;
            buffer.bytes().copy_from_slice(bytes);
            Ok::<_, pelage::Error>(buffer)
        };
        let buffers = [
            filled(bytemuck::bytes_of(&grid), Usage::UNIFORM_BUFFER)?,
            filled(bytemuck::cast_slice(lamps), Usage::STORAGE_BUFFER)?,
            filled(bytemuck::cast_slice(&words), Usage::STORAGE_BUFFER)?,
        ];
        let [grid, lamps, lists] =
            buffers.each_ref().map(|buffer| Resource::Buffer(buffer.raw(), vk::WHOLE_SIZE));
        let bindings =
            [(Type::UNIFORM_BUFFER, grid), (Type::STORAGE_BUFFER, lamps), (Type::STORAGE_BUFFER, lists)];
        // SAFETY: each buffer was made for its type, and is kept beside the set.
        Ok(Self { descriptors: unsafe { DescriptorSet::new(device, &bindings) }?, _buffers: buffers })
    }
}

/// The least and the greatest cluster along each axis, not yet rounded or clamped, that the box round a lamp touches.
fn cluster_bounds(lamp: &Lamp, clip_from_world: Mat4, tiles: Vec2) -> [Vec3; 2] {
    let mut bounds = [Vec3::MAX, Vec3::MIN];
    for corner in 0..8 {
        let signs =
            Vec3::select(BVec3::from([1, 2, 4].map(|bit| corner & bit != 0)), Vec3::ONE, Vec3::NEG_ONE);
        let clip = clip_from_world * (lamp.position + lamp.range * signs).extend(1.0);
        let slice = SLICES_PER_DOUBLING * (clip.w.max(FIRST_DEPTH) / FIRST_DEPTH).log2();
        let tile = (0.5 + 0.5 * Vec2::new(clip.x, clip.y) / clip.w) * tiles;
        // A box that reaches behind the eye may show anywhere on the screen.
        let [least, most] = if clip.w > 0.0 { [tile; 2] } else { [Vec2::ZERO, tiles] };
        bounds = [bounds[0].min(least.extend(slice)), bounds[1].max(most.extend(slice))];
    }
    bounds
}
