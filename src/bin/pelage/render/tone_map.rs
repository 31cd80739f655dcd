//! Tone maps a picture of linear light into dithered sRGB, for a window or for a file.

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::Mat2;
use pelage::host::{Device, Offscreen, Owned};

use crate::render::pipeline::{Area, Bindings, PipelineDesc, sampler, shader};

/// Light is multiplied by this before the tone curve. The sky leaves a white coat just under 1, for pictures
/// that are not tone mapped, and the curve has room for more. The value is a judgement between bright
/// midtones and detail in white fur.
const EXPOSURE: f32 = 1.45;

/// Mirrors `ToneMap` in tone_map.frag.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Constants {
    upright_from_target: [f32; 4],
    exposure: f32,
    is_tone_mapped: vk::Bool32,
}

/// How linear light is fitted to a display's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ToneCurve {
    /// Light is multiplied by [`EXPOSURE`], and highlights roll off. Staged pictures use this.
    Neutral,
    /// Light is shown as it is, over grey where the picture is transparent.
    #[cfg(feature = "viewer")]
    Linear,
}

/// A pipeline that draws one picture into a UNORM target, as sRGB.
pub struct ToneMap {
    pipeline: Owned<vk::Pipeline>,
    bindings: Bindings,
    sampler: Owned<vk::Sampler>,
}

impl ToneMap {
    /// Creates the pipeline, for drawing in `render_pass`.
    ///
    /// # Safety
    /// `render_pass` must be alive, with one sample and one colour attachment.
    pub unsafe fn new(device: &Device, render_pass: vk::RenderPass) -> Result<Self> {
        let bindings = Bindings::new(device, "tone map", &[vk::DescriptorType::COMBINED_IMAGE_SAMPLER])?;
        let desc = PipelineDesc {
            vertex: shader!("screen.vert"),
            fragment: shader!("tone_map.frag"),
            render_pass,
            samples: vk::SampleCountFlags::TYPE_1,
            ..PipelineDesc::default()
        };
        // SAFETY: the caller vouches for the render pass, and the shaders read one image.
        let pipeline = unsafe { bindings.pipeline("tone map", &desc) }?;
        Ok(Self { pipeline, bindings, sampler: sampler(device, "tone map", |_| ())? })
    }

    /// Chooses the picture that later draws read.
    ///
    /// # Safety
    /// This must be called again after `picture` is resized or replaced, before the next draw.
    pub unsafe fn set_picture(&self, picture: &Offscreen) -> Result<()> {
        // SAFETY: the caller vouches for the view, and the sampler lives as long as the set.
        unsafe { self.bindings.set_image(0, picture.view(), *self.sampler) }
    }

    /// Draws the picture into `area`. `target_from_upright` rotates it, for a display that is held sideways.
    ///
    /// # Safety
    /// `commands` must be in the render pass, and the picture must have been set and drawn.
    pub unsafe fn draw(
        &self,
        commands: vk::CommandBuffer,
        area: Area,
        target_from_upright: Mat2,
        curve: ToneCurve,
    ) {
        let constants = Constants {
            upright_from_target: target_from_upright.transpose().to_cols_array(),
            exposure: EXPOSURE,
            is_tone_mapped: (curve == ToneCurve::Neutral).into(),
        };
        let device = self.bindings.device();
        // SAFETY: the caller vouches for `commands` and the picture.
        unsafe {
            device.labelled(commands, c"tone map", || {
                self.bindings.bind(commands, *self.pipeline, area, bytemuck::bytes_of(&constants));
                device.raw().cmd_draw(commands, 3, 1, 0, 0);
            });
        }
    }
}

/// A tone map with an 8-bit target of its own, from which the result can be read back.
pub struct ToneMapTarget {
    tone_map: ToneMap,
    target: Offscreen,
}

impl ToneMapTarget {
    /// Creates a target of the same size as `picture`, which it reads.
    pub fn new(device: &Device, picture: &Offscreen) -> Result<Self> {
        let target = Offscreen::colour(device, "tone mapped", picture.size(), vk::Format::R8G8B8A8_UNORM, 1)?
            .sampled_only_by_fragments()?;
        // SAFETY: the target has one sample, and `record` asks that the picture be still alive.
        unsafe {
            let tone_map = ToneMap::new(device, target.render_pass())?;
            tone_map.set_picture(picture)?;
            Ok(Self { tone_map, target })
        }
    }

    /// Records a pass that tone maps the picture into the target.
    ///
    /// # Safety
    /// `commands` must be outside a render pass. The picture must be drawn, and not resized or dropped.
    pub unsafe fn record(&self, commands: vk::CommandBuffer, curve: ToneCurve) {
        // SAFETY: the caller vouches for `commands` and the picture, and the draw is inside the target's pass.
        unsafe {
            self.target.begin(commands, [0.0; 4], 0.0);
            self.tone_map.draw(commands, Area::whole(self.target.size()), Mat2::IDENTITY, curve);
            self.target.end(commands);
        }
    }

    /// Reads the target back, as opaque RGBA in sRGB.
    pub fn read(&self) -> Result<Vec<u8>> {
        Ok(self.target.read()?)
    }
}
