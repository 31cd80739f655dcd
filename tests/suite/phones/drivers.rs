//! The same picture by another route, or from another driver.

use ash::vk::Format;
use pelage::host::{DeviceOptions, Offscreen};
use pelage::*;

use crate::support::allocator::HostAllocator;
use crate::support::engine::*;
use crate::support::models::{DEMO, RUN};
use crate::support::trio::{self, SIZE};
use crate::support::*;

#[test]
fn direct_draws_give_the_same_picture() {
    let [indirect, direct] = [false, true].map(|direct| {
        let mut engine = Setup::spied(with(trio::config(), |config| config.direct_draws = direct)).start();
        trio::spawn(&mut engine.renderer);
        let canvas = engine.canvas(PassKind::Colour, SIZE);
        let picture = engine.shoot(&canvas, trio::view());
        assert_eq!(spy::take().indirect_draws.is_empty(), direct);
        picture
    });
    assert!(direct == indirect && direct.coverage() > 400.0);
}

/// The demo animal near, far and as impostors, with shadows, in a target of four samples.
fn portrait(mut engine: Engine, format: Format) -> Picture {
    const SIZE: [u32; 2] = [320, 240];
    let canvas = engine.canvas_with(PassKind::Colour, SIZE, format, 4, |pass| pass.receives_shadows = true);
    let map = engine.canvas_with(PassKind::Depth, [256; 2], FLOAT, 1, |pass| pass.reversed_depth = false);
    let model = engine.renderer.add_model(&DEMO).unwrap();
    for back in [0.0, 2.0, 5.0, 12.0, 30.0, 50.0] {
        let animal = engine.renderer.spawn(model, placed([-0.5 * back, 0.0, -back])).unwrap();
        engine.renderer.play(animal, Playback::looping(RUN).at(0.1 * back)).unwrap();
    }
    let projection = glam::camera::rh::proj::vulkan::orthographic(-2.0, 2.0, -2.0, 2.0, 0.0, 10.0);
    let sun = with(camera([2.5, 3.0, 3.0], [0.0; 3], [256; 2]), |view| {
        view.clip_from_view = projection.to_cols_array_2d()
    });
    let clip_from_world = projection * glam::Mat4::from_cols_array_2d(&sun.view_from_world);
    let cascades = vec![Cascade::new(clip_from_world.to_cols_array_2d(), [0, 0, 256, 256])].leak();
    engine.light.shadow_map = Some(ShadowMap::new(map.target.view(), Offscreen::LAYOUT, [256; 2], cascades));

    while !engine.renderer.is_model_ready(model).unwrap() {
        engine.frame(std::time::Duration::ZERO, &[], |_| {});
    }
    engine.frames.wait().unwrap();
    for _ in 0..2 {
        engine.frame(FRAME, &[camera([1.1, 0.9, 1.2], [0.0, 0.45, -0.3], SIZE), sun], |shot| {
            shot.draw(&map, 1);
            shot.draw(&canvas, 0);
        });
    }
    assert!(map.picture().coverage() > 500.0);
    canvas.picture()
}

#[test]
#[ignore = "needs both drivers: run `tools/drivers agree`"]
fn lavapipe_and_swiftshader_agree() {
    for quality in [Quality::Low, Quality::High] {
        let [lavapipe, swiftshader] = ["llvmpipe", "SwiftShader"].map(|name| {
            let setup =
                with(Setup::new(Config::new(quality)), |setup| setup.device.device = Some(name.into()));
            portrait(setup.start(), Format::R8G8B8A8_SRGB)
        });
        let flip = lavapipe.flip(&swiftshader);
        let coverage = (swiftshader.coverage() / lavapipe.coverage() - 1.0).abs();
        let colour = swiftshader.colour().distance(lavapipe.colour()) / lavapipe.colour().length();
        println!("{quality:?}: mean FLIP {flip:.4}, coverage {coverage:.4}, colour {colour:.4}");
        assert!(lavapipe.coverage() > 3000.0 && flip < 0.05 && coverage < 0.01 && colour < 0.02);
    }
}

#[test]
#[ignore = "draws for Arm's checks to read: run `tools/drivers arm`"]
fn frames_for_best_practice_checks() {
    // The layer comes from the environment here, so that it prints its advice and fails nothing.
    let setup = |config| Setup { device: DeviceOptions::default(), ..Setup::new(config) };
    let phone = setup(Config::new(Quality::Low)).start_with(|_, context| context.debug_utils = true);
    assert!(portrait(phone, Format::R8G8B8A8_SRGB).coverage() > 3000.0);

    // It can judge indices only in a direct draw from the start of mapped memory.
    let desktop =
        setup(with(Config::default(), |config| config.direct_draws = true)).start_with(|_, context| {
            context.debug_utils = true;
            HostAllocator::lend(context, 0);
        });
    assert!(portrait(desktop, FLOAT).coverage() > 3000.0);
}
