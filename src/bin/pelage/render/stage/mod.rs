//! Draws the stage, which is all that surrounds the animals: a sky, a meadow, and the animals' shadows on it.
//!
//! Its shaders work in *stage space*, which has the ground at y = 0 and an animal's size as its unit, so that
//! the meadow suits a model of any scale.

pub mod cascades;

use std::f32::consts::PI;

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, Vec2, Vec3, Vec3Swizzles};
use half::f16;
use pelage::Fog;
use pelage::host::{Buffer, Device, Image, Offscreen, Owned, Recording};

use self::cascades::SunView;
use crate::render::MAX_FRAMES_IN_FLIGHT;
use crate::render::pipeline::{Area, Bindings, PipelineDesc, sampler, shader};
use crate::scene::camera::{Camera, FIELD_OF_VIEW};
use crate::scene::layout::Ground;
use crate::scene::sky::Sky;

/// Grass grows on this many grids, each twice as coarse and as wide as the last, with this many blades along
/// each side. Together they trade the depth of the meadow against about 124,000 triangles a frame.
const GRASS_GRIDS: u32 = 4;
const GRASS_SIDE: u32 = 176;

/// Haze hides all but 1/e of the ground at this many animal sizes, plus this many times the herd's radius.
const BASE_HAZE_DISTANCE: f32 = 45.0;
const HAZE_DISTANCE_PER_RADIUS: f32 = 2.5;

/// Grass feels no stronger a wind than this, which would lay it flat.
const MAX_GRASS_WIND: f32 = 2.0;

/// The grass's time wraps after this many seconds, before single precision makes its sway jerky.
const TIME_WRAP_SECONDS: f64 = 3600.0;

// The binding numbers of stage.glsl.
const UNIFORMS_BINDING: u32 = 0;
const SKY_BINDING: u32 = 1;
const SHADOW_BINDING: u32 = 2;

/// Mirrors `Stage` in stage.glsl, which says what each field is.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Uniforms {
    clip_from_stage: Mat4,
    ray_from_clip: Mat4,
    cascade_from_stage: [Mat4; cascades::MAX_CASCADES],
    eye: Vec3,
    pixel_angle: f32,
    to_sun: Vec3,
    cascades: u32,
    sunlight: Vec3,
    haze_distance: f32,
    skylight: Vec3,
    is_procedural_sky: vk::Bool32,
    forward: Vec2,
    wind: Vec2,
    seconds: f32,
    padding: [f32; 3],
}

/// The bytes from one frame's uniforms to the next's. No device needs them aligned to more than 256.
const UNIFORMS_STRIDE: usize = size_of::<Uniforms>().next_multiple_of(256);

/// Everything about the stage that may change from frame to frame.
pub struct StageView<'a> {
    pub camera: &'a Camera,
    pub clip_from_view: Mat4,
    /// The height in pixels of the whole picture, with all of its tiles.
    pub height: u32,
    pub cascades: &'a [SunView],
    pub ground: &'a Ground,
    pub sky: &'a Sky,
    /// The wind in world space, with the meaning of `Wind::force`.
    pub wind: Vec3,
    /// The scene's time, by which the grass sways.
    pub seconds: f64,
}

/// The stage's pipelines and images, and the shadow map that it shares with the animals.
pub struct Stage {
    backdrop: Owned<vk::Pipeline>,
    grass: Owned<vk::Pipeline>,
    bindings: Bindings,
    uniforms: Buffer,
    sky_map: Option<Image>,
    sky_sampler: Owned<vk::Sampler>,
    _shadow_sampler: Owned<vk::Sampler>,
    pub shadow_map: Offscreen,
}

impl Stage {
    /// Creates a stage that draws into `target`.
    pub fn new(device: &Device, target: &Offscreen, sky: &Sky) -> Result<Self> {
        let image = vk::DescriptorType::COMBINED_IMAGE_SAMPLER;
        let bindings =
            Bindings::new(device, "stage", &[vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC, image, image])?;
        let usage = vk::BufferUsageFlags::UNIFORM_BUFFER;
        let uniforms = Buffer::new(device, "stage uniforms", MAX_FRAMES_IN_FLIGHT * UNIFORMS_STRIDE, usage)?;
        let shadow_map =
            Offscreen::depth(device, "shadow map", [2 * cascades::SIDE; 2])?.sampled_only_by_fragments()?;
        let sky_sampler =
            sampler(device, "sky", |info| info.address_mode_u = vk::SamplerAddressMode::REPEAT)?;
        let shadow_sampler = sampler(device, "shadow map", |info| {
            *info = info.compare_enable(true).compare_op(vk::CompareOp::LESS)
        })?;
        let desc = |vertex, fragment| PipelineDesc {
            vertex,
            fragment,
            render_pass: target.render_pass(),
            samples: target.samples(),
            depth_test: true,
            ..PipelineDesc::default()
        };
        // SAFETY: the shaders have these bindings, and the stage owns all that they point to.
        let mut stage = unsafe {
            bindings.set_uniforms(UNIFORMS_BINDING, &uniforms, size_of::<Uniforms>())?;
            bindings.set_image(SHADOW_BINDING, shadow_map.view(), *shadow_sampler)?;
            Self {
                backdrop: bindings
                    .pipeline("sky and ground", &desc(shader!("screen.vert"), shader!("backdrop.frag")))?,
                grass: bindings.pipeline("grass", &desc(shader!("grass.vert"), shader!("grass.frag")))?,
                bindings,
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

    /// Uploads a sky's panorama, in place of the last one.
    pub fn set_sky(&mut self, sky: &Sky) -> Result<()> {
        let to_halves =
            |&[r, g, b]: &[f32; 3]| [r, g, b, 1.0].map(|value| f16::from_f32(value).min(f16::MAX));
        let texels: Vec<_> = sky.texels.iter().map(to_halves).collect();
        let format = vk::Format::R16G16B16A16_SFLOAT;
        let map = Image::with_texels(
            self.bindings.device(),
            "sky",
            sky.size,
            format,
            bytemuck::cast_slice(&texels),
        )?;
        // SAFETY: the stage keeps the image and the sampler.
        unsafe { self.bindings.set_image(SKY_BINDING, map.view(), *self.sky_sampler) }?;
        self.sky_map = Some(map);
        Ok(())
    }

    /// Writes the stage's uniforms for a frame. Each frame in flight has its own, so that none waits for another.
    pub fn update(&mut self, frame: &Recording, view: &StageView) {
        let place = &mut self.uniforms.bytes()[frame.slot() * UNIFORMS_STRIDE..][..size_of::<Uniforms>()];
        place.copy_from_slice(bytemuck::bytes_of(&view.uniforms()));
    }

    /// Draws the sky, the ground and the grass into a target of `size` pixels.
    ///
    /// # Safety
    /// `frame` must be in the target's pass, after its update and after the shadow map was drawn.
    pub unsafe fn record_draws(&self, frame: &Recording, size: [u32; 2]) {
        let device = self.bindings.device();
        let commands = frame.commands();
        let offsets = [(frame.slot() * UNIFORMS_STRIDE) as u32];
        // SAFETY: the caller vouches for the frame, whose update found its uniforms inside the buffer. Neither
        // pipeline reads a vertex buffer.
        unsafe {
            device.labelled(commands, c"stage", || {
                self.bindings.bind_at(commands, *self.backdrop, Area::whole(size), &[], &offsets);
                device.raw().cmd_draw(commands, 3, 1, 0, 0);
                self.bindings.bind_at(
                    commands,
                    *self.grass,
                    Area::whole(size),
                    bytemuck::bytes_of(&GRASS_SIDE),
                    &offsets,
                );
                device.raw().cmd_draw(commands, 3 * GRASS_SIDE * GRASS_SIDE, GRASS_GRIDS, 0, 0);
            });
        }
    }
}

/// Returns the distance, in animal sizes, at which haze hides all but 1/e of what is there.
fn haze_distance(ground: &Ground) -> f32 {
    BASE_HAZE_DISTANCE + HAZE_DISTANCE_PER_RADIUS * ground.radius / ground.animal_size
}

/// Returns the stage's haze as the animals take it. The ground fades into the sky behind each point, and they into the
/// horizon ahead.
pub fn haze(camera: &Camera, ground: &Ground, sky: &Sky) -> Fog {
    /// It begins this many animal sizes from the eye, which keeps a black coat black in a close-up.
    const START: f32 = 2.0;
    let mut fog =
        Fog::new(sky.horizon(camera.heading()).into(), (haze_distance(ground) * ground.animal_size).recip());
    fog.start = START * ground.animal_size;
    fog
}

impl StageView<'_> {
    fn uniforms(&self) -> Uniforms {
        let Self { camera, ground, sky, .. } = self;
        let world_from_stage =
            Mat4::from_translation(ground.centre) * Mat4::from_scale(Vec3::splat(ground.animal_size));
        let view_from_world = camera.view_from_world();
        let cascade = |index| {
            self.cascades
                .get(index)
                .map_or(Mat4::ZERO, |view: &SunView| view.clip_from_world() * world_from_stage)
        };
        Uniforms {
            // A projective matrix may be scaled freely, and this keeps w in stage units.
            clip_from_stage: self.clip_from_view * view_from_world * world_from_stage / ground.animal_size,
            ray_from_clip: Mat4::from_mat3(Mat3::from_mat4(view_from_world).transpose())
                * self.clip_from_view.inverse(),
            cascade_from_stage: std::array::from_fn(cascade),
            eye: (camera.eye - ground.centre) / ground.animal_size,
            pixel_angle: FIELD_OF_VIEW / self.height as f32,
            to_sun: sky.to_sun,
            cascades: self.cascades.len() as u32,
            sunlight: sky.sunlight / PI,
            haze_distance: haze_distance(ground),
            skylight: Vec3::from(sky.ambient.irradiance(Vec3::Y.into())) / PI,
            is_procedural_sky: sky.is_procedural.into(),
            forward: camera.heading().xz(),
            wind: self.wind.xz().clamp_length_max(MAX_GRASS_WIND),
            seconds: (self.seconds % TIME_WRAP_SECONDS) as f32,
            padding: [0.0; 3],
        }
    }
}
