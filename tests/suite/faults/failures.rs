//! Each Vulkan call that can fail, failed in turn; and a lost device.

use std::collections::BTreeSet;
use std::time::Duration;

use ash::vk;
use glam::{Mat4, Vec3};
use pelage::*;

use crate::support::allocator::HostAllocator;
use crate::support::engine::*;
use crate::support::models::WORM;
use crate::support::trio::{self, SIZE};
use crate::support::*;

/// Fails each call of a piece of work in turn, and remembers which kinds it has failed.
#[derive(Default)]
struct Saboteur(BTreeSet<&'static str>);

impl Saboteur {
    /// `kept` are the kinds of object that a failed attempt may keep for the next. `after` runs after
    /// each failure. Returns the result of the attempt that nothing disturbed.
    fn each_in_turn<T>(
        &mut self,
        engine: &mut Engine,
        kept: &[&str],
        mut work: impl FnMut(&mut Engine) -> Result<T>,
        mut after: impl FnMut(&mut Engine),
    ) -> T {
        let mut successes = 0;
        for attempt in 0..1000 {
            let error =
                [vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, vk::Result::ERROR_OUT_OF_HOST_MEMORY][attempt % 2];
            let (before, _) = (spy::live(), spy::take());
            let result = spy::failing(successes, error, || work(engine));
            let Some(&failed) = spy::take().failed.first() else {
                assert!(attempt > 0, "the work had nothing to fail");
                return result.unwrap();
            };
            self.0.insert(failed);
            match result {
                Err(Error::OutOfMemory(what)) => assert!(!what.is_empty()),
                Err(Error::Vulkan { result, .. }) if failed == "Map" => {
                    assert_eq!(result, ash::vk::Result::ERROR_MEMORY_MAP_FAILED)
                }
                other => panic!("a failure of {failed} gave {:?}", other.err()),
            }
            let new: Vec<_> = spy::live().difference(&before).map(|(kind, _)| *kind).collect();
            assert!(new.iter().all(|kind| kept.contains(kind)), "a failure of {failed} leaked {new:?}");
            // What was kept is not made again, so the count starts afresh.
            successes = if new.is_empty() { successes + 1 } else { 0 };
            after(engine);
        }
        panic!("the work keeps more at every attempt");
    }
}

#[test]
fn each_failure_is_an_error_that_leaks_nothing_and_leaves_the_renderer_drawing() {
    let config = with(trio::config(), |config| config.detail.fins = false);
    let mut engine = Setup::spied(config).start_with(|_, context| {
        HostAllocator::lend(context, 1);
        context.timestamps = true;
    });
    let mut saboteur = Saboteur::default();
    let another = |engine: &mut Engine| {
        let context = DeviceContext::new(engine.device.instance(), engine.device.physical(), &engine.table);
        // SAFETY: it is dropped at once, unused.
        unsafe { Renderer::new(&context, config) }.map(drop)
    };
    saboteur.each_in_turn(&mut engine, &[], another, |_| {});

    let canvas = engine.canvas(PassKind::Colour, SIZE);
    let cached = ["Pipeline", "Sampler"];
    let model =
        saboteur.each_in_turn(&mut engine, &cached, |engine| engine.renderer.add_model(&WORM), |_| {});
    let animals = trio::spawn_of(&mut engine.renderer, model);
    let frame = |engine: &mut Engine| {
        engine.try_frame(Duration::ZERO, &[trio::view()], |shot| {
            shot.update();
            shot.draw(&canvas, 0);
            true
        })
    };
    let of_a_frame = ["Buffer", "BufferView", "DeviceMemory", "DescriptorPool", "QueryPool"];
    for _ in 0..4 {
        // A host that discards after every error must not lose the frame before.
        saboteur.each_in_turn(&mut engine, &of_a_frame, frame, |engine| engine.renderer.discard_frame());
    }
    let wanted = canvas.picture();
    assert!(trio::parts(&wanted).iter().all(|part| part.coverage() > 15.0));
    let still_draws = |engine: &mut Engine| assert!(engine.shoot(&canvas, trio::view()) == wanted);

    let map = engine.canvas(PassKind::Depth, SIZE);
    engine.renderer.remove_pass(map.pass).unwrap();
    let pass = saboteur.each_in_turn(&mut engine, &[], |engine| engine.add_pass(&map.described), still_draws);
    engine.renderer.remove_pass(pass).unwrap();
    let finned = |engine: &mut Engine| engine.renderer.set_detail(trio::config().detail);
    saboteur.each_in_turn(&mut engine, &cached, finned, still_draws);
    engine.renderer.set_detail(config.detail).unwrap();
    saboteur.each_in_turn(
        &mut engine,
        &[],
        |engine| engine.renderer.replace_model(model, &WORM),
        still_draws,
    );
    saboteur.each_in_turn(&mut engine, &[], |engine| engine.renderer.request_mesh(animals[0]), still_draws);

    // This frame outgrows its records and the stored poses, stages poses, and reads a mesh back.
    for index in 0..5000 {
        let hidden = Mat4::from_translation(Vec3::new(-0.32, 0.4, 0.0)) * Mat4::from_scale(Vec3::splat(0.01));
        let animal = engine.renderer.spawn(model, hidden.to_cols_array_2d()).unwrap();
        (index < 100).then(|| engine.renderer.freeze(animal).unwrap());
    }
    saboteur.each_in_turn(&mut engine, &of_a_frame, frame, |_| {});
    assert!(canvas.picture() == wanted && engine.renderer.stats().visible == 5003);
    assert!(engine.renderer.take_mesh(engine.frames.wait().unwrap()).is_some());

    let every_kind = "BindBuffer BindImage Buffer DescriptorPool DescriptorSet DescriptorSetLayout DeviceMemory \
        BufferView Image ImageView Map Pipeline PipelineLayout QueryPool QueryResults Sampler ShaderModule";
    assert_eq!(saboteur.0, every_kind.split_whitespace().collect());
    drop((canvas, map, engine));
    assert_eq!(spy::live(), BTreeSet::new());
}

#[test]
fn a_lost_device_is_an_error_and_a_new_renderer_draws_the_same() {
    let start = || {
        let mut engine = Setup::spied(trio::config()).start_with(|_, context| context.timestamps = true);
        trio::spawn(&mut engine.renderer);
        let canvas = engine.canvas(PassKind::Colour, SIZE);
        let picture = (0..3).map(|_| engine.shoot(&canvas, trio::view())).last().unwrap();
        (canvas, engine, picture)
    };
    let (canvas, mut engine, before) = start();
    spy::failing(0, vk::Result::ERROR_DEVICE_LOST, || {
        assert!(engine.renderer.take_mesh(1).is_none());
        for _ in 0..2 {
            assert!(matches!(engine.try_frame(FRAME, &[], |_| false), Err(Error::DeviceLost)));
        }
        assert!(matches!(engine.renderer.add_model(&WORM), Err(Error::DeviceLost)));
        assert!(matches!(engine.add_pass(&canvas.described), Err(Error::DeviceLost)));
        drop((canvas, engine));
    });
    assert_eq!(spy::live(), BTreeSet::new());
    assert!(start().2 == before);
}
