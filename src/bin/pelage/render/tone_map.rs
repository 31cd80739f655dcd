//! Develops linear light into a picture for a display.

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::Mat2;
use pelage::host::{Device, Offscreen, Owned};

use crate::render::pipeline::{Area, Program, Recipe, sampler, shader};

/// The light leaves a white coat just under one, for pictures that are not tone mapped. Those that
/// are have room for more.
const EXPOSURE: f32 = 1.45;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Constants {
    upright_from_target: [f32; 4],
    exposure: f32,
}

/// Draws one picture into a UNORM target, as sRGB.
pub struct ToneMap {
    pipeline: Owned<vk::Pipeline>,
    program: Program,
    sampler: Owned<vk::Sampler>,
}

impl ToneMap {
    /// # Safety
    /// `render_pass` must be alive, with one sample and one colour attachment.
    pub unsafe fn new(device: &Device, render_pass: vk::RenderPass) -> Result<Self> {
        let program = Program::new(device, "tone map", &[vk::DescriptorType::COMBINED_IMAGE_SAMPLER])?;
        let recipe = Recipe {
            vertex: shader!("screen.vert"),
            fragment: shader!("tone_map.frag"),
            render_pass,
            samples: vk::SampleCountFlags::TYPE_1,
            ..Recipe::default()
        };
        // SAFETY: the caller vouches for the render pass, and the shaders read one image.
        let pipeline = unsafe { program.pipeline("tone map", &recipe) }?;
        Ok(Self { pipeline, program, sampler: sampler(device, "tone map", |_| ())? })
    }

    /// # Safety
    /// This must be called again after `picture` is resized or replaced, before the next draw.
    pub unsafe fn set_picture(&self, picture: &Offscreen) -> Result<()> {
        // SAFETY: the caller vouches for the view, and the sampler lives as long as the set.
        unsafe { self.program.set_image(0, picture.view(), *self.sampler) }
    }

    /// A picture that is not `staged` is shown as it is, over grey.
    ///
    /// # Safety
    /// `commands` must be in the render pass, and the picture must have been set and drawn.
    pub unsafe fn draw(
        &self,
        commands: vk::CommandBuffer,
        area: Area,
        target_from_upright: Mat2,
        staged: bool,
    ) {
        let constants = Constants {
            upright_from_target: target_from_upright.transpose().to_cols_array(),
            exposure: if staged { EXPOSURE } else { 0.0 },
        };
        let device = self.program.device();
        // SAFETY: the caller vouches for `commands` and the picture.
        unsafe {
            device.labelled(commands, c"tone map", || {
                self.program.bind(commands, *self.pipeline, area, bytemuck::bytes_of(&constants));
                device.raw().cmd_draw(commands, 3, 1, 0, 0);
            });
        }
    }
}

/// Tone maps a picture into a target of its own, for reading back.
pub struct Developer {
    tone_map: ToneMap,
    print: Offscreen,
}

impl Developer {
    pub fn new(device: &Device, picture: &Offscreen) -> Result<Self> {
        let print = Offscreen::colour(device, "tone mapped", picture.size(), vk::Format::R8G8B8A8_UNORM, 1)?;
        // SAFETY: the print has one sample, and `record` asks that the picture be still alive.
        unsafe {
            let tone_map = ToneMap::new(device, print.render_pass())?;
            tone_map.set_picture(picture)?;
            Ok(Self { tone_map, print })
        }
    }

    /// # Safety
    /// `commands` must be outside a render pass. The picture must be drawn, and not resized or dropped.
    pub unsafe fn record(&self, commands: vk::CommandBuffer, staged: bool) {
        // SAFETY: as the caller promises.
        unsafe {
            self.print.begin(commands, [0.0; 4], 0.0);
            self.tone_map.draw(commands, Area::whole(self.print.size()), Mat2::IDENTITY, staged);
            self.print.end(commands);
        }
    }

    /// Opaque RGBA, in sRGB.
    pub fn read(&self) -> Result<Vec<u8>> {
        Ok(self.print.read()?)
    }
}
