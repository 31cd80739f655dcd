//! What surrounds the animals in a staged picture: a sky, a meadow, and their shadows on it.

pub mod cascades;

use std::f32::consts::PI;

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, Vec2, Vec3, Vec3Swizzles};
use half::f16;
use pelage::host::{Buffer, Device, Image, Offscreen, Owned};

use self::cascades::SunView;
use crate::render::pipeline::{Area, Program, Recipe, sampler, shader};
use crate::scene::Ground;
use crate::scene::camera::{Camera, FIELD_OF_VIEW};
use crate::scene::sky::Sky;

/// Blades along the side of one grid of grass, and the number of grids.
const GRASS_SIDE: u32 = 176;
const GRASS_GRIDS: u32 = 4;

/// Mirrors `Stage` in stage.glsl, which says what each field is.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Uniforms {
    clip_from_stage: Mat4,
    ray_from_clip: Mat4,
    cascade_from_stage: [Mat4; cascades::MOST],
    eye: Vec3,
    pixel_angle: f32,
    to_sun: Vec3,
    cascades: u32,
    sunlight: Vec3,
    haze_distance: f32,
    skylight: Vec3,
    painted_sky: f32,
    forward: Vec2,
    wind: Vec2,
    seconds: f32,
    padding: [f32; 3],
}

/// All that changes the stage from frame to frame.
pub struct StageView<'a> {
    pub camera: &'a Camera,
    pub clip_from_view: Mat4,
    /// Of the whole picture, in pixels.
    pub height: u32,
    pub cascades: &'a [SunView],
    pub ground: &'a Ground,
    pub sky: &'a Sky,
    /// As `Wind::force`.
    pub wind: Vec3,
    pub seconds: f64,
}

pub struct Stage {
    backdrop: Owned<vk::Pipeline>,
    grass: Owned<vk::Pipeline>,
    program: Program,
    uniforms: Buffer,
    sky_map: Option<Image>,
    sky_sampler: Owned<vk::Sampler>,
    _shadow_sampler: Owned<vk::Sampler>,
    pub shadow_map: Offscreen,
}

impl Stage {
    /// A stage that draws into `target`.
    pub fn new(device: &Device, target: &Offscreen, sky: &Sky) -> Result<Self> {
        let image = vk::DescriptorType::COMBINED_IMAGE_SAMPLER;
        let program = Program::new(device, "stage", &[vk::DescriptorType::UNIFORM_BUFFER, image, image])?;
        let usage = vk::BufferUsageFlags::UNIFORM_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
        let uniforms = Buffer::new(device, "stage uniforms", size_of::<Uniforms>(), usage)?;
        let shadow_map = Offscreen::depth(device, "shadow map", [2 * cascades::SIDE; 2])?;
        let sky_sampler =
            sampler(device, "sky", |info| info.address_mode_u = vk::SamplerAddressMode::REPEAT)?;
        let shadow_sampler = sampler(device, "shadow map", |info| {
            *info = info.compare_enable(true).compare_op(vk::CompareOp::LESS)
        })?;
        let recipe = |vertex, fragment| Recipe {
            vertex,
            fragment,
            render_pass: target.render_pass(),
            samples: target.samples(),
            depth: true,
            ..Recipe::default()
        };
        // SAFETY: the shaders have these bindings, and the stage owns all that they point to.
        let mut stage = unsafe {
            program.set_uniforms(0, &uniforms)?;
            program.set_image(2, shadow_map.view(), *shadow_sampler)?;
            Self {
                backdrop: program
                    .pipeline("sky and ground", &recipe(shader!("screen.vert"), shader!("backdrop.frag")))?,
                grass: program.pipeline("grass", &recipe(shader!("grass.vert"), shader!("grass.frag")))?,
                program,
                uniforms,
                sky_map: None,
                sky_sampler,
                _shadow_sampler: shadow_sampler,
                shadow_map,
            }
        };
        stage.set_sky(sky)?;
        Ok(stage)
    }

    pub fn set_sky(&mut self, sky: &Sky) -> Result<()> {
        let to_halves =
            |&[r, g, b]: &[f32; 3]| [r, g, b, 1.0].map(|value| f16::from_f32(value).min(f16::MAX));
        let texels: Vec<_> = sky.texels.iter().map(to_halves).collect();
        let format = vk::Format::R16G16B16A16_SFLOAT;
        let map = Image::with_texels(
            self.program.device(),
            "sky",
            sky.size,
            format,
            bytemuck::cast_slice(&texels),
        )?;
        // SAFETY: the stage keeps the image and the sampler.
        unsafe { self.program.set_image(1, map.view(), *self.sky_sampler) }?;
        self.sky_map = Some(map);
        Ok(())
    }

    /// # Safety
    /// `commands` must be recording, outside a render pass.
    pub unsafe fn record_update(&self, commands: vk::CommandBuffer, view: &StageView) {
        use vk::{AccessFlags as Access, PipelineStageFlags as Step};
        let (raw, none) = (self.program.device().raw(), vk::DependencyFlags::empty());
        let shading = Step::VERTEX_SHADER | Step::FRAGMENT_SHADER;
        let written = vk::MemoryBarrier::default()
            .src_access_mask(Access::TRANSFER_WRITE)
            .dst_access_mask(Access::UNIFORM_READ);
        // SAFETY: the caller vouches for `commands`, and the buffer is the size of the uniforms.
        unsafe {
            raw.cmd_pipeline_barrier(commands, shading, Step::TRANSFER, none, &[], &[], &[]);
            raw.cmd_update_buffer(commands, self.uniforms.raw(), 0, bytemuck::bytes_of(&view.uniforms()));
            raw.cmd_pipeline_barrier(commands, Step::TRANSFER, shading, none, &[written], &[], &[]);
        }
    }

    /// # Safety
    /// `commands` must be in the target's pass, after an update and after the shadow map was drawn.
    pub unsafe fn record_draws(&self, commands: vk::CommandBuffer, size: [u32; 2]) {
        let device = self.program.device();
        // SAFETY: the caller vouches for `commands`, and neither pipeline reads a vertex buffer.
        unsafe {
            device.labelled(commands, c"stage", || {
                self.program.bind(commands, *self.backdrop, Area::whole(size), &[]);
                device.raw().cmd_draw(commands, 3, 1, 0, 0);
                self.program.bind(commands, *self.grass, Area::whole(size), bytemuck::bytes_of(&GRASS_SIDE));
                device.raw().cmd_draw(commands, 3 * GRASS_SIDE * GRASS_SIDE, GRASS_GRIDS, 0, 0);
            });
        }
    }
}

impl StageView<'_> {
    fn uniforms(&self) -> Uniforms {
        let Self { camera, ground, sky, .. } = self;
        let world_from_stage =
            Mat4::from_translation(ground.centre) * Mat4::from_scale(Vec3::splat(ground.unit));
        let view_from_world = camera.view_from_world();
        let cascade = |index| {
            self.cascades
                .get(index)
                .map_or(Mat4::ZERO, |view: &SunView| view.clip_from_world() * world_from_stage)
        };
        Uniforms {
            // A projective matrix may be scaled freely, and this keeps w in stage units.
            clip_from_stage: self.clip_from_view * view_from_world * world_from_stage / ground.unit,
            ray_from_clip: Mat4::from_mat3(Mat3::from_mat4(view_from_world).transpose())
                * self.clip_from_view.inverse(),
            cascade_from_stage: std::array::from_fn(cascade),
            eye: (camera.eye - ground.centre) / ground.unit,
            pixel_angle: FIELD_OF_VIEW / self.height as f32,
            to_sun: sky.to_sun,
            cascades: self.cascades.len() as u32,
            sunlight: sky.sunlight / PI,
            // Animals take no haze, so the ground under them must stay nearly clear.
            haze_distance: 45.0 + 5.0 * ground.radius / ground.unit,
            skylight: Vec3::from(sky.ambient.irradiance(Vec3::Y.into())) / PI,
            painted_sky: f32::from(sky.painted),
            forward: camera.heading().xz(),
            wind: self.wind.xz().clamp_length_max(2.0),
            seconds: (self.seconds % 3600.0) as f32,
            padding: [0.0; 3],
        }
    }
}
