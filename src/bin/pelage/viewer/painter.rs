//! Draws egui's triangles. The panels show no images, so the glyph atlas is the only texture.

use anyhow::Result;
use ash::vk;
use egui::epaint::{ImageData, Mesh, Primitive};
use egui::{ClippedPrimitive, Color32, Rect, TextureId, TexturesDelta};
use pelage::host::{Buffer, Device, Image, Owned, Recording};

use super::rotation::Turn;
use crate::render::pipeline::{Area, Program, Recipe, sampler, shader};

/// The widest atlas that every device can sample.
pub const MAX_ATLAS_SIDE: usize = 4096;

/// The glyph atlas, kept on the CPU because it outlives the device when the program is suspended.
#[derive(Default)]
pub struct Atlas {
    size: [usize; 2],
    texels: Vec<Color32>,
    edition: u64,
}

impl Atlas {
    pub fn apply(&mut self, mut changes: TexturesDelta) {
        for change in changes.set.remove(&TextureId::default()).into_iter().flatten() {
            let (ImageData::Color(image), [width, height]) = (&change.image, change.image.resolution());
            if change.is_whole() {
                (self.size, self.texels) = ([width, height], vec![Color32::TRANSPARENT; width * height]);
            }
            let [x, y] = change.pos.unwrap_or_default();
            for (row, texels) in image.pixels().chunks(width.max(1)).enumerate() {
                self.texels[(y + row) * self.size[0] + x..][..width].copy_from_slice(texels);
            }
            self.edition += 1;
        }
        changes.clear();
    }
}

/// One frame of the panels.
pub struct Panels {
    pub primitives: Vec<ClippedPrimitive>,
    pub pixels_per_point: f32,
}

impl Panels {
    fn meshes(&self) -> impl Iterator<Item = (Rect, &Mesh)> {
        self.primitives.iter().filter_map(|clipped| match &clipped.primitive {
            Primitive::Mesh(mesh) => Some((clipped.clip_rect, mesh)),
            _ => None,
        })
    }

    /// The pixels that a rectangle of points covers.
    pub fn area(&self, rect: Rect) -> Area {
        let [low, high] =
            [rect.min, rect.max].map(|at| [at.x, at.y].map(|n| (n * self.pixels_per_point).round() as u32));
        Area { corner: low, size: [0, 1].map(|axis| high[axis].saturating_sub(low[axis])) }
    }
}

pub struct Painter {
    pipeline: Owned<vk::Pipeline>,
    program: Program,
    sampler: Owned<vk::Sampler>,
    /// With the edition of the atlas that it holds.
    glyphs: Option<(Image, u64)>,
    /// For each frame in flight: the vertices and then the indices of each mesh in turn.
    buffers: Vec<Option<Buffer>>,
}

impl Painter {
    /// # Safety
    /// `render_pass` must be alive, with one sample and one colour attachment.
    pub unsafe fn new(device: &Device, render_pass: vk::RenderPass) -> Result<Self> {
        let program = Program::new(device, "panels", &[vk::DescriptorType::COMBINED_IMAGE_SAMPLER])?;
        let recipe = Recipe {
            vertex: shader!("panel.vert"),
            fragment: shader!("panel.frag"),
            render_pass,
            samples: vk::SampleCountFlags::TYPE_1,
            blend: true,
            attributes: &[
                (vk::Format::R32G32_SFLOAT, 8),
                (vk::Format::R32G32_SFLOAT, 8),
                (vk::Format::R8G8B8A8_UNORM, 4),
            ],
            ..Recipe::default()
        };
        // SAFETY: the caller vouches for the render pass, and the shaders read one image.
        let pipeline = unsafe { program.pipeline("panels", &recipe) }?;
        Ok(Self {
            pipeline,
            program,
            sampler: sampler(device, "glyphs", |_| ())?,
            glyphs: None,
            buffers: Vec::new(),
        })
    }

    /// Copies all that [`Self::draw`] will read to the device.
    pub fn upload(&mut self, frame: &Recording, atlas: &Atlas, panels: &Panels) -> Result<()> {
        let device = self.program.device();
        if self.glyphs.as_ref().is_none_or(|glyphs| glyphs.1 != atlas.edition) {
            let (size, texels) = (atlas.size.map(|side| side as u32), bytemuck::cast_slice(&atlas.texels));
            let image = Image::with_texels(device, "glyphs", size, vk::Format::R8G8B8A8_UNORM, texels)?;
            // SAFETY: the painter keeps the image and the sampler.
            unsafe { self.program.set_image(0, image.view(), *self.sampler) }?;
            self.glyphs = Some((image, atlas.edition));
        }

        let pieces = || panels.meshes().flat_map(|(_, mesh)| bytes_of(mesh));
        let needed: usize = pieces().map(<[u8]>::len).sum();
        self.buffers.resize_with(self.buffers.len().max(frame.slot() + 1), || None);
        let slot = &mut self.buffers[frame.slot()];
        let usage = vk::BufferUsageFlags::VERTEX_BUFFER | vk::BufferUsageFlags::INDEX_BUFFER;
        let buffer = match slot.take().map(|mut buffer| (buffer.bytes().len(), buffer)) {
            Some((length, buffer)) if length >= needed => buffer,
            _ => Buffer::new(device, "panels", needed.next_power_of_two(), usage)?,
        };
        let mut room = slot.insert(buffer).bytes();
        Ok(pieces().try_for_each(|piece| std::io::Write::write_all(&mut room, piece))?)
    }

    /// # Safety
    /// `commands` must be in the render pass, of the frame in `slot` for which `panels` were uploaded.
    pub unsafe fn draw(&self, commands: vk::CommandBuffer, slot: usize, panels: &Panels, turn: Turn) {
        let Some(buffer) = self.buffers[slot].as_ref().map(Buffer::raw) else { return };
        let ([a, b, c, d], device) = (turn.target_from_upright().to_cols_array(), self.program.device());
        let [width, height] = turn.upright_size().map(|pixels| pixels as f32 / panels.pixels_per_point);
        let constants = [a, b, c, d, width, height];
        // SAFETY: the caller vouches for `commands`, and the offsets follow those of `upload`.
        unsafe {
            device.labelled(commands, c"panels", || {
                self.program.bind(
                    commands,
                    *self.pipeline,
                    Area::whole(turn.extent),
                    bytemuck::bytes_of(&constants),
                );
                let (raw, mut offset) = (device.raw(), 0);
                for (clip, mesh) in panels.meshes() {
                    let [vertices, indices] = bytes_of(mesh).map(|piece| piece.len() as u64);
                    if let Some(area) = turn.place(panels.area(clip)).filter(|_| indices > 0) {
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

fn bytes_of(mesh: &Mesh) -> [&[u8]; 2] {
    [bytemuck::cast_slice(&mesh.vertices), bytemuck::cast_slice(&mesh.indices)]
}
