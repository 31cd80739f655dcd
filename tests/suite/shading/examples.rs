//! The two examples' own GLSL and engines, against Pelage's forward light.

#[path = "../../../examples/clustered-lights/clusters.rs"]
mod clusters;
#[path = "../../../examples/deferred/engine.rs"]
mod deferred;

use std::time::Duration;

use ash::vk;
use glam::{Mat4, Vec3, Vec4};
use pelage::*;

use self::clusters::{Clusters, Lamp};
use crate::support::engine::*;
use crate::support::trio::{self, SIZE};
use crate::support::*;

/// Each worm's colour is within its share of what is wanted.
#[track_caller]
fn assert_alike(picture: &Picture, wanted: &Picture, shares: [f32; 3]) {
    for ((shown, wanted), share) in trio::parts(picture).iter().zip(trio::parts(wanted)).zip(shares) {
        let error = shown.colour().distance(wanted.colour()) / wanted.colour().length();
        assert!(error < share, "{} for {}, off by {error}", shown.colour(), wanted.colour());
    }
}

#[test]
fn clustered_lights_give_what_the_same_lights_do_in_the_frame() {
    let shading =
        Shading::compile("clustered.glsl", include_str!("../../../examples/clustered-lights/clustered.glsl"))
            .unwrap();
    let mut engine = Setup::new(with(super::config(), |config| config.many_lights = true)).start();
    let lamps = Vec::from_iter((0..400).map(|index| {
        let chance = (index as f32 * Vec3::new(0.819_173, 0.671_044, 0.549_7)).fract();
        let position = Vec3::new(-6.0, -6.0, 0.8) + Vec3::new(12.0, 12.0, 1.0) * chance;
        Lamp { position, range: 2.0, intensity: (7.0 * chance).fract(), padding: 0.0 }
    }));
    let clusters = Clusters::new(&engine.device, &trio::view(), &lamps).unwrap();
    let hosted = super::canvas(&mut engine, PassKind::Colour, &shading, *clusters.descriptors.layout);
    let built_in = engine.canvas(PassKind::Colour, SIZE);
    trio::spawn(&mut engine.renderer);

    engine.light = Light::default();
    engine.frame(Duration::ZERO, &[trio::view()], |shot| {
        Shot { frame: shot.frame.with_host_set(clusters.descriptors.set, &[]), ..shot }.draw(&hosted, 0);
    });
    let point_light = |lamp: &Lamp| PointLight::new(lamp.position.into(), lamp.intensity.into(), lamp.range);
    engine.light.point_lights = Vec::from_iter(lamps.iter().map(point_light)).leak();
    assert_alike(&hosted.picture(), &engine.shoot(&built_in, trio::view()), [0.06, 0.06, 0.2]);
}

#[test]
fn a_deferred_engine_with_forward_shells_gives_what_a_forward_pass_does() {
    let shading =
        Shading::compile("gbuffer.glsl", include_str!("../../../examples/deferred/gbuffer.glsl")).unwrap();
    let mut engine = Setup::new(with(super::config(), |config| config.fog = true)).start();
    let [canvas, no_shadows] = [PassKind::Colour, PassKind::Depth].map(|kind| engine.canvas(kind, SIZE));
    trio::spawn(&mut engine.renderer);
    let (view, to_sun) = (trio::view(), Vec3::new(0.48, 0.36, 0.8));
    engine.light = Light::new(Sh::uniform([0.3; 3]), Sun::new(to_sun.into(), [2.0; 3]));
    engine.fog = Some(Fog::new([0.0; 3], 0.2));
    let forward = engine.shoot(&canvas, view);

    // Black fog hides the ground, and everything is outside the shadow map.
    let lighting = deferred::Lighting {
        world_from_clip: (Mat4::from_cols_array_2d(&view.clip_from_view)
            * Mat4::from_cols_array_2d(&view.view_from_world))
        .inverse(),
        sun_clip_from_world: Mat4::from_translation(Vec3::splat(9.0)),
        eye: trio::EYE,
        fog_density: 0.2,
        fog_colour: Vec3::ZERO,
        ground_height: -1e3,
        to_sun: to_sun.extend(0.0),
        sun_illuminance: Vec4::splat(2.0),
        sky: Vec4::splat(0.3),
    };
    // SAFETY: both canvases have one sample, and are dropped after it.
    let host = unsafe {
        deferred::Engine::new(&engine.device, &canvas.target, FLOAT, &no_shadows.target, &lighting)
    }
    .unwrap();
    let describe = |kind, subpass| {
        with(canvas.described, |pass| {
            (pass.kind, pass.target) =
                (kind, PassTarget::RenderPass { render_pass: *host.render_pass, subpass })
        })
    };
    let gbuffer = with(describe(PassKind::GBuffer, deferred::GBUFFER_SUBPASS), |pass| {
        pass.more_colours[0] = deferred::GBUFFER_FORMATS[1]
    });
    let gbuffer = super::add_pass(&mut engine, &gbuffer, &shading, vk::DescriptorSetLayout::null()).unwrap();
    let shells = engine.add_pass(&describe(PassKind::Colour, deferred::FORWARD_SUBPASS)).unwrap();
    engine.frame(Duration::ZERO, &[view], |shot| {
        shot.within(&no_shadows, || {});
        // SAFETY: the buffer is recording outside a render pass, and each draw is in the subpass that it was added for.
        unsafe {
            host.record(
                shot.commands,
                || shot.frame.record_bodies(shot.commands, 0, gbuffer),
                || shot.frame.record_shells(shot.commands, 0, shells),
            )
        }
        .unwrap();
    });

    // The engine's plain Lambert has none of a coat's gleam. Shells bring that back to the near worm.
    let with_forward_alpha =
        canvas.picture().map(|at, pixel| pixel.with_w(forward.at(at.x as u32, at.y as u32).w));
    assert_alike(&with_forward_alpha, &forward, [0.06, 0.15, 0.15]);
    assert!(with_forward_alpha.pixels.iter().all(|pixel| pixel.w > 0.0 || pixel.truncate().length() < 1e-3));
}
