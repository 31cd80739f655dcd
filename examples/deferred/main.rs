//! A lit, fogged and shadowed herd in a deferred engine. Bodies and impostors go into the engine's G-buffer, which it lights
//! with all else; and Pelage then blends the near animals' shells over them.
//!
//! ```sh
//! cargo run --features shaderc --example deferred -- assets/demo.glb herd.ppm
//! ```

#[path = "../common/mod.rs"]
mod common;
mod engine;

use std::time::Duration;

use glam::camera::rh::{proj::vulkan::orthographic, view::look_at_mat4};
use glam::{Mat4, Vec3};
use pelage::host::{Device, DeviceOptions, Frames, Offscreen};
use pelage::{
    Cascade, Config, Fog, FrameInput, Light, Pass, PassKind, PassTarget, Renderer, Sh, Shading, ShadowMap,
    Sun, View,
};

use common::Outcome;
use engine::{Engine, FORWARD_SUBPASS, GBUFFER_FORMATS, GBUFFER_SUBPASS, Lighting};

const TO_SUN: Vec3 = Vec3::new(0.64, 0.6, 0.48);
const SUN_ILLUMINANCE: Vec3 = Vec3::new(2.6, 2.3, 1.9);
const SKY: Vec3 = Vec3::new(0.26, 0.3, 0.38);
const FOG_COLOUR: Vec3 = Vec3::new(0.5, 0.56, 0.64);
/// For each metre.
const FOG_DENSITY: f32 = 0.04;

/// The one cascade has this many texels along a side, and reaches this many metres from its centre in every direction.
const SHADOW_SIDE: u32 = 2048;
const SHADOW_REACH: f32 = 14.0;
const SHADOW_CENTRE: Vec3 = Vec3::new(0.0, 0.0, -10.0);

/// The views' indices.
const CAMERA: usize = 0;
const SUN: usize = 1;

fn main() -> Outcome {
    let (baked, picture) = common::arguments()?;
    // A game does this ahead of time with `pelage shading`, and calls `Shading::from_bytes`.
    let shading = Shading::compile("gbuffer.glsl", include_str!("gbuffer.glsl"))?;

    let views = [common::camera(), sun_view()];
    let device = Device::new(&DeviceOptions::default())?;
    let target = Offscreen::colour(&device, "picture", common::SIZE, common::FORMAT, 1)?;
    let shadow_map = Offscreen::depth(&device, "shadow map", [SHADOW_SIDE; 2])?;
    // SAFETY: both targets have one sample, and are dropped after the engine.
    let engine = unsafe { Engine::new(&device, &target, common::FORMAT, &shadow_map, &lighting(&views)) }?;

    let mut config = Config::default();
    config.host_shading = true;
    config.fog = true;
    // SAFETY: the device outlives the renderer; and `frames`, which waits for it, is dropped first.
    let mut renderer = unsafe { Renderer::new(&device.context(), config) }?;
    let mut frames = Frames::new(&device, 1)?;

    // Describe the three passes that Pelage draws in.
    let in_subpass = |kind, subpass| {
        let mut pass = Pass::new(kind, PassTarget::RenderPass { render_pass: *engine.render_pass, subpass });
        pass.reversed_depth = true;
        pass
    };
    let mut gbuffer = in_subpass(PassKind::GBuffer, GBUFFER_SUBPASS);
    gbuffer.more_colours[0] = GBUFFER_FORMATS[1];
    // SAFETY: each is true of its subpass, which outlives the renderer; and the GLSL writes the G-buffer's two attachments.
    let (shadows, gbuffer, forward) = unsafe {
        (
            renderer.add_pass(&shadow_map.pass())?,
            renderer.add_shaded_pass(&gbuffer, &shading, ash::vk::DescriptorSetLayout::null())?,
            renderer.add_pass(&in_subpass(PassKind::Colour, FORWARD_SUBPASS))?,
        )
    };
    common::add_herd(&mut renderer, &baked)?;

    // Pelage lights the shells, so it is given the same light, shadows and fog as the engine has.
    let recording = frames.begin()?;
    let commands = recording.commands();
    let cascades =
        [Cascade::new(clip_from_world(&views[SUN]).to_cols_array_2d(), [0, 0, SHADOW_SIDE, SHADOW_SIDE])];
    let mut input = FrameInput::new(recording.number(), recording.completed(), Duration::ZERO, &views);
    input.light = Light::new(Sh::uniform(SKY.to_array()), Sun::new(TO_SUN.into(), SUN_ILLUMINANCE.into()));
    input.light.shadow_map =
        Some(ShadowMap::new(shadow_map.view(), Offscreen::LAYOUT, shadow_map.size(), &cascades));
    input.fog = Some(Fog::new(FOG_COLOUR.into(), FOG_DENSITY));
    let frame = renderer.prepare(&input)?;

    // SAFETY: `commands` is recording and is submitted next, and each draw is inside the pass that was added for it.
    unsafe {
        frame.record_updates(commands);
        shadow_map.begin(commands, [0.0; 4], 1.0);
        frame.record_draws(commands, SUN, shadows)?;
        shadow_map.end(commands);
        // A target can be read only once its own pass has run.
        target.begin(commands, [0.0; 4], 0.0);
        target.end(commands);
        engine.record(
            commands,
            || frame.record_bodies(commands, CAMERA, gbuffer),
            || frame.record_shells(commands, CAMERA, forward),
        )?;
    }
    recording.submit()?;
    frames.wait()?;
    common::save(&target, picture)
}

fn sun_view() -> View {
    let view_from_world = look_at_mat4(SHADOW_CENTRE + SHADOW_REACH * TO_SUN, SHADOW_CENTRE, Vec3::Y);
    let clip_from_view =
        orthographic(-SHADOW_REACH, SHADOW_REACH, -SHADOW_REACH, SHADOW_REACH, 0.0, 2.0 * SHADOW_REACH);
    let mut view =
        View::new(view_from_world.to_cols_array_2d(), clip_from_view.to_cols_array_2d(), [SHADOW_SIDE; 2]);
    view.depth_only = true;
    view
}

fn clip_from_world(view: &View) -> Mat4 {
    Mat4::from_cols_array_2d(&view.clip_from_view) * Mat4::from_cols_array_2d(&view.view_from_world)
}

fn lighting(views: &[View; 2]) -> Lighting {
    Lighting {
        world_from_clip: clip_from_world(&views[CAMERA]).inverse(),
        sun_clip_from_world: clip_from_world(&views[SUN]),
        eye: Mat4::from_cols_array_2d(&views[CAMERA].view_from_world).inverse().w_axis.truncate(),
        fog_density: FOG_DENSITY,
        fog_colour: FOG_COLOUR,
        ground_height: 0.0,
        to_sun: TO_SUN.extend(0.0),
        sun_illuminance: SUN_ILLUMINANCE.extend(0.0),
        sky: SKY.extend(0.0),
    }
}
