//! Draws egui's triangles. The panels show no images, so the glyph atlas is the only texture.

use std::io::Write;

use anyhow::Result;
use ash::vk;
use egui::epaint::{ImageData, Mesh, Primitive};
use egui::{ClippedPrimitive, Color32, Rect, TextureId, TexturesDelta};
use pelage::host::{Buffer, Device, Image, Owned, Recording};

use super::rotation::PreRotation;
use crate::render::pipeline::{Area, Attribute, Bindings, PipelineDesc, sampler, shader};

/// The atlas may have this many texels along a side, which Vulkan requires every device to sample.
pub const MAX_ATLAS_SIDE: usize = 4096;

/// The glyph atlas, kept on the CPU because it outlives the device when the bindings is suspended.
#[derive(Default)]
pub struct Atlas {
    size: [usize; 2],
    texels: Vec<Color32>,
    /// This counts the changes, so that a painter can tell when its copy is stale.
    version: u64,
}

impl Atlas {
    /// Applies the changes that one pass of egui made to its font texture.
    pub fn apply(&mut self, mut changes: TexturesDelta) {
        for change in changes.set.remove(&TextureId::default()).into_iter().flatten() {
            let ImageData::Color(image) = &change.image;
            let [width, height] = change.image.resolution();
            if change.is_whole() {
                self.size = [width, height];
                self.texels = vec![Color32::TRANSPARENT; width * height];
            }
            let [x, y] = change.pos.unwrap_or_default();
            for (row, texels) in image.pixels().chunks(width.max(1)).enumerate() {
                self.texels[(y + row) * self.size[0] + x..][..width].copy_from_slice(texels);
            }
            self.version += 1;
        }
        changes.clear();
    }
}

/// The triangles of the panels for one frame, in egui's points.
pub struct UiFrame {
    pub primitives: Vec<ClippedPrimitive>,
    pub pixels_per_point: f32,
}

impl UiFrame {
    /// Returns each mesh, with the rectangle to which it is clipped.
    fn meshes(&self) -> impl Iterator<Item = (Rect, &Mesh)> {
        self.primitives.iter().filter_map(|clipped| match &clipped.primitive {
            Primitive::Mesh(mesh) => Some((clipped.clip_rect, mesh)),
            _ => None,
        })
    }

    /// Returns the pixels that a rectangle of points covers.
    pub fn area(&self, rect: Rect) -> Area {
        let [low, high] =
            [rect.min, rect.max].map(|at| [at.x, at.y].map(|n| (n * self.pixels_per_point).round() as u32));
        Area { corner: low, size: [0, 1].map(|axis| high[axis].saturating_sub(low[axis])) }
    }
}

/// The pipeline and the buffers that draw the panels.
pub struct Painter {
    pipeline: Owned<vk::Pipeline>,
    bindings: Bindings,
    sampler: Owned<vk::Sampler>,
    /// The device's copy of the atlas, and the version that it was made from.
    glyphs: Option<Image>,
    glyphs_version: u64,
    /// Each frame in flight has a buffer, with the vertices and then the indices of each mesh in turn.
    buffers: Vec<Option<Buffer>>,
}

impl Painter {
    /// Creates a painter that draws in `render_pass`.
    ///
    /// # Safety
    /// `render_pass` must be alive, with one sample and one colour attachment.
    pub unsafe fn new(device: &Device, render_pass: vk::RenderPass) -> Result<Self> {
        let bindings = Bindings::new(device, "panels", &[vk::DescriptorType::COMBINED_IMAGE_SAMPLER])?;
        let desc = PipelineDesc {
            vertex: shader!("panel.vert"),
            fragment: shader!("panel.frag"),
            render_pass,
            samples: vk::SampleCountFlags::TYPE_1,
            blend: true,
            // These are the position, the texture coordinates and the colour of egui's vertex.
            attributes: &[
                Attribute { format: vk::Format::R32G32_SFLOAT, bytes: 8 },
                Attribute { format: vk::Format::R32G32_SFLOAT, bytes: 8 },
                Attribute { format: vk::Format::R8G8B8A8_UNORM, bytes: 4 },
            ],
            ..PipelineDesc::default()
        };
        // SAFETY: the caller vouches for the render pass, and the shaders read one image.
        let pipeline = unsafe { bindings.pipeline("panels", &desc) }?;
        Ok(Self {
            pipeline,
            bindings,
            sampler: sampler(device, "glyphs", |_| ())?,
            glyphs: None,
            glyphs_version: 0,
            buffers: Vec::new(),
        })
    }

    /// Copies all that [`Self::draw`] will read to the device.
    pub fn upload(&mut self, frame: &Recording, atlas: &Atlas, panels: &UiFrame) -> Result<()> {
        let device = self.bindings.device();
        if self.glyphs.is_none() || self.glyphs_version != atlas.version {
            let size = atlas.size.map(|side| side as u32);
            let texels = bytemuck::cast_slice(&atlas.texels);
            let image = Image::with_texels(device, "glyphs", size, vk::Format::R8G8B8A8_UNORM, texels)?;
            // SAFETY: the painter keeps the image and the sampler.
            unsafe { self.bindings.set_image(0, image.view(), *self.sampler) }?;
            self.glyphs = Some(image);
            self.glyphs_version = atlas.version;
        }

        let pieces = || panels.meshes().flat_map(|(_, mesh)| bytes_of(mesh));
        let needed: usize = pieces().map(<[u8]>::len).sum();
        self.buffers.resize_with(self.buffers.len().max(frame.slot() + 1), || None);
        let slot = &mut self.buffers[frame.slot()];
        let usage = vk::BufferUsageFlags::VERTEX_BUFFER | vk::BufferUsageFlags::INDEX_BUFFER;
        slot.take_if(|buffer| buffer.bytes().len() < needed);
        let buffer = match slot {
            Some(buffer) => buffer,
            None => slot.insert(Buffer::new(device, "panels", needed.next_power_of_two(), usage)?),
        };
        let mut unwritten = buffer.bytes();
        for piece in pieces() {
            unwritten.write_all(piece)?;
        }
        Ok(())
    }

    /// Draws the panels over whatever the render pass holds.
    ///
    /// # Safety
    /// `commands` must be in the render pass, of the frame in `slot` for which `panels` were uploaded.
    pub unsafe fn draw(
        &self,
        commands: vk::CommandBuffer,
        slot: usize,
        panels: &UiFrame,
        rotation: PreRotation,
    ) {
        let Some(buffer) = self.buffers[slot].as_ref().map(Buffer::raw) else { return };
        let device = self.bindings.device();
        let [a, b, c, d] = rotation.target_from_upright().to_cols_array();
        let [width, height] = rotation.upright_size().map(|pixels| pixels as f32 / panels.pixels_per_point);
        // These mirror `Panel` in panel.vert.
        let constants = [a, b, c, d, width, height];
        // SAFETY: the caller vouches for `commands`, and the offsets follow those of `upload`.
        unsafe {
            device.labelled(commands, c"panels", || {
                self.bindings.bind(
                    commands,
                    *self.pipeline,
                    Area::whole(rotation.extent),
                    bytemuck::bytes_of(&constants),
                );
                let raw = device.raw();
                let mut offset = 0;
                for (clip, mesh) in panels.meshes() {
                    let [vertices, indices] = bytes_of(mesh).map(|piece| piece.len() as u64);
                    if let Some(area) = rotation.to_target(panels.area(clip)).filter(|_| indices > 0) {
                        raw.cmd_set_scissor(commands, 0, &[area.into()]);
                        raw.cmd_bind_vertex_buffers(commands, 0, &[buffer], &[offset]);
                        raw.cmd_bind_index_buffer(commands, buffer, offset + vertices, vk::IndexType::UINT32);
                        raw.cmd_draw_indexed(commands, mesh.indices.len() as u32, 1, 0, 0, 0);
                    }
                    offset += vertices + indices;
                }
            });
        }
    }
}

/// Returns the bytes of a mesh's vertices, and those of its indices.
fn bytes_of(mesh: &Mesh) -> [&[u8]; 2] {
    [bytemuck::cast_slice(&mesh.vertices), bytemuck::cast_slice(&mesh.indices)]
}
