//! What a host can get wrong. Each gives an error or a defined result, and then the same picture.

use std::time::Duration;

use ash::vk;
use glam::{Mat4, Vec3};
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{WORM, WORM_JOINTS, WRIGGLE};
use crate::support::trio::{self, SIZE};
use crate::support::*;

struct Scene {
    canvas: Canvas,
    engine: Engine,
    model: ModelId,
    animals: [AnimalId; 3],
}

impl Scene {
    fn shoot(&mut self) -> Picture {
        self.engine.shoot(&self.canvas, trio::view())
    }
}

#[track_caller]
fn refused<T>(result: Result<T>, cause: &str) {
    match result.err() {
        Some(Error::Argument(message)) => {
            assert!(message.contains(cause), "{message:?} should say {cause:?}")
        }
        other => panic!("{other:?} should be an error about {cause:?}"),
    }
}

#[test]
fn no_misuse_panics_or_spoils_the_picture() {
    let mut engine = Setup::new(trio::config()).start();
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    assert_eq!(engine.shoot(&canvas, trio::view()).coverage(), 0.0, "no models");
    let (model, animals) = trio::spawn(&mut engine.renderer);
    let mut scene = Scene { canvas, engine, model, animals };
    // The first upload and the first skinning are in frames that never run.
    scene.engine.try_frame(Duration::ZERO, &[trio::view()], |_| false).unwrap();
    scene.engine.rehearse(Duration::ZERO, &scene.canvas, trio::view());
    let wanted = scene.shoot();
    assert!(trio::parts(&wanted).iter().all(|part| part.coverage() > 15.0));

    type Case = fn(&mut Scene);
    let cases: [(&str, Case); 9] = [
        ("handles", stale_and_foreign_handles),
        ("transforms", transforms_that_are_not_finite),
        ("scales", scales_of_zero_and_other_extremes),
        ("poses", wrong_poses),
        ("shells", zero_shells_and_one),
        ("views", empty_and_broken_views),
        ("passes", passes_that_contradict_themselves),
        ("numbers", frame_numbers_out_of_order),
        ("unsubmitted frames", frames_that_are_never_submitted),
    ];
    for (what, case) in cases {
        case(&mut scene);
        assert!(scene.shoot() == wanted, "the picture changed after {what}");
    }

    scene.animals.into_iter().for_each(|animal| scene.engine.renderer.despawn(animal).unwrap());
    assert_eq!((scene.shoot().coverage(), scene.engine.renderer.stats().draws), (0.0, 0), "no animals");
}

fn stale_and_foreign_handles(Scene { engine, canvas, .. }: &mut Scene) {
    let mut other = Setup::new(trio::config()).start();
    let foreign_pass = other.canvas(PassKind::Depth, SIZE).pass;
    other.renderer.remove_pass(foreign_pass).unwrap();
    let (foreign_model, [foreign, ..]) = trio::spawn(&mut other.renderer);
    let stale_pass = engine.canvas(PassKind::Depth, SIZE).pass;
    engine.renderer.remove_pass(stale_pass).unwrap();
    let renderer = &mut engine.renderer;
    let (stale_model, [orphan, despawned, _]) = trio::spawn(renderer);
    renderer.despawn(despawned).unwrap();
    renderer.remove_model(stale_model).unwrap();
    // Their slots are taken again.
    let (successor, _) = trio::spawn(renderer);

    let (here, pose) = (placed(Vec3::ZERO), WORM.sample_pose(None, 0.0).unwrap());
    for animal in [foreign, orphan, despawned, AnimalId::from_bits(u64::MAX).unwrap()] {
        let results = [
            renderer.set_transform(animal, here),
            renderer.transform(animal).map(drop),
            renderer.joint_transform(animal, 0).map(drop),
            renderer.set_tint(animal, [1.0; 3]),
            renderer.set_fur_scale(animal, 1.0),
            renderer.set_ambient(animal, None),
            renderer.set_overrides(animal, Overrides::default()),
            renderer.play(animal, Playback::looping(WRIGGLE)),
            renderer.set_paused(animal, true),
            renderer.seek(animal, 0.0),
            renderer.set_speed(animal, 1.0),
            renderer.clip_time(animal).map(drop),
            renderer.set_pose(animal, &pose, &[]),
            renderer.freeze(animal),
            renderer.freeze_in(animal, &pose),
            renderer.thaw(animal),
            renderer.request_mesh(animal),
            renderer.despawn(animal),
        ];
        assert!(
            results.iter().all(|result| matches!(result, Err(Error::StaleHandle("animal")))),
            "{results:?}"
        );
    }
    for model in [foreign_model, stale_model] {
        let results = [
            renderer.spawn(model, here).map(drop),
            renderer.is_model_ready(model).map(drop),
            renderer.add_event(model, WRIGGLE, 0.0, 0),
            renderer.replace_model(model, &WORM),
            renderer.remove_model(model),
        ];
        assert!(
            results.iter().all(|result| matches!(result, Err(Error::StaleHandle("model")))),
            "{results:?}"
        );
    }
    renderer.remove_model(successor).unwrap();
    for pass in [foreign_pass, stale_pass] {
        assert!(matches!(engine.renderer.remove_pass(pass), Err(Error::StaleHandle("pass"))));
        engine.frame(Duration::ZERO, &[trio::view()], |shot| {
            shot.within(canvas, || assert!(matches!(shot.draws(0, pass), Err(Error::StaleHandle("pass")))));
        });
    }
}

fn transforms_that_are_not_finite(Scene { engine, model, animals, .. }: &mut Scene) {
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        for at in 0..16 {
            let matrix = with(placed(Vec3::ZERO), |matrix| matrix[at / 4][at % 4] = bad);
            refused(engine.renderer.spawn(*model, matrix), "not finite");
            refused(engine.renderer.set_transform(animals[0], matrix), "not finite");
        }
    }
}

fn scales_of_zero_and_other_extremes(scene: &mut Scene) {
    let (wanted, animal) =
        (scene.shoot(), scene.engine.renderer.spawn(scene.model, placed(Vec3::ZERO)).unwrap());
    let mut scaled = |scale: [f32; 3]| {
        scene
            .engine
            .renderer
            .set_transform(animal, Mat4::from_scale(scale.into()).to_cols_array_2d())
            .unwrap();
        (scene.shoot(), scene.engine.renderer.stats().visible)
    };
    for flat in [[0.0; 3], [1.0, 0.0, 1.0], [1.0, 1.0, 0.0]] {
        assert!(scaled(flat) == (wanted.clone(), 3), "{flat:?}");
    }
    // Reading a picture checks that it is finite.
    for extreme in [[1e-38; 3], [1e-15; 3], [1.0, 1.0, 1e-30], [1e15; 3], [f32::MAX; 3], [-1.0; 3]] {
        assert!(scaled(extreme).1 >= 3, "{extreme:?}");
    }
    scene.engine.renderer.despawn(animal).unwrap();
}

fn wrong_poses(Scene { engine, animals: [animal, ..], .. }: &mut Scene) {
    let (renderer, pose) = (&mut engine.renderer, WORM.sample_pose(None, 0.0).unwrap());
    for count in [0, WORM_JOINTS - 1, WORM_JOINTS + 1] {
        let (joints, cause) = (vec![Transform::IDENTITY; count], format!("{count} joints"));
        refused(renderer.set_pose(*animal, &joints, &[]), &cause);
        refused(renderer.freeze_in(*animal, &joints), &cause);
    }
    refused(renderer.set_pose(*animal, &pose, &[0.0; 2]), "2 morph weights");
    refused(renderer.set_pose(*animal, &pose, &[f32::NAN]), "not finite");
    refused(renderer.joint_transform(*animal, WORM_JOINTS), "no joint 5");
    refused(renderer.freeze_in(*animal, &with(pose.clone(), |pose| pose[2].scale[0] = f32::NAN)), "joint 2");
    refused(renderer.freeze_in(*animal, &with(pose.clone(), |pose| pose[3].rotation = [0.0; 4])), "joint 3");
    refused(renderer.freeze_in(*animal, &with(pose, |pose| pose[0].scale = [1e30; 3])), "reaches");
}

fn zero_shells_and_one(scene: &mut Scene) {
    let wanted = trio::parts(&scene.shoot())[0].clone();
    for (shells, overridden) in [(0, false), (1, false), (0, true), (1, true)] {
        scene.engine.change_detail(|detail| detail.max_shells = if overridden { 8 } else { shells });
        let overrides =
            with(Overrides::default(), |overrides| overrides.shells = overridden.then_some(shells));
        scene.engine.renderer.set_overrides(scene.animals[0], overrides).unwrap();
        let [worm, ..] = trio::parts(&scene.shoot());
        let (size, colour) = (worm.coverage() / wanted.coverage(), worm.colour().x / wanted.colour().x);
        assert!((size - 1.0).abs() < 0.1 && (colour - 1.0).abs() < 0.15, "{shells} shells: {size}, {colour}");
    }
    scene.engine.renderer.set_overrides(scene.animals[0], Overrides::default()).unwrap();
    refused(
        scene.engine.renderer.set_detail(with(trio::config().detail, |detail| detail.max_shells = 257)),
        "257",
    );
}

fn empty_and_broken_views(Scene { engine, canvas, .. }: &mut Scene) {
    // A minimised window gives no area, and an aspect ratio that is not a number.
    let unseeing = [
        with(trio::view(), |view| view.viewport[2] = 0.0),
        with(trio::view(), |view| view.viewport[3] = 0.0),
        with(trio::view(), |view| (view.viewport, view.clip_from_view[0][0]) = ([0.0; 4], f32::NAN)),
        with(trio::view(), |view| view.clip_from_view = [[0.0; 4]; 4]),
    ];
    for view in unseeing {
        assert_eq!((engine.shoot(canvas, view).coverage(), engine.renderer.stats().draws), (0.0, 0));
    }
    let broken = [
        (with(trio::view(), |view| view.viewport[0] = -1.0), "viewport"),
        (with(trio::view(), |view| view.viewport[3] = f32::NAN), "viewport"),
        (with(trio::view(), |view| view.detail_scale = 0.0), "detail"),
        (with(trio::view(), |view| view.view_from_world = [[0.0; 4]; 4]), "invertible"),
        (with(trio::view(), |view| view.clip_from_view[1][1] = f32::INFINITY), "finite"),
        (
            with(trio::view(), |view| {
                view.history = Some(ViewHistory::new([[f32::NAN; 4]; 4], view.clip_from_view))
            }),
            "finite",
        ),
    ];
    broken.into_iter().for_each(|(view, cause)| refused(engine.try_frame(FRAME, &[view], |_| false), cause));
    refused(engine.try_frame(FRAME, &[trio::view(); 17], |_| false), "17 views");
    refused(engine.try_frame(Duration::MAX, &[], |_| false), "time step");
    engine.frame(Duration::ZERO, &[], |shot| {
        shot.within(canvas, || refused(shot.draws(0, canvas.pass), "no view 0"))
    });
}

fn passes_that_contradict_themselves(Scene { engine, canvas, .. }: &mut Scene) {
    let null = PassTarget::RenderPass { render_pass: vk::RenderPass::null(), subpass: 0 };
    let dynamic = |colour, depth| PassTarget::Dynamic { colour, depth, stencil: vk::Format::UNDEFINED };
    for (pass, cause) in [
        (Pass::new(PassKind::Colour, null), "null"),
        (Pass::new(PassKind::Colour, dynamic(FLOAT, vk::Format::UNDEFINED)), "depth format"),
        (Pass::new(PassKind::Depth, dynamic(FLOAT, vk::Format::D16_UNORM)), "no colour format"),
        (with(canvas.described, |pass| pass.samples |= vk::SampleCountFlags::TYPE_4), "samples"),
        (with(canvas.described, |pass| pass.depth_bias[1] = f32::NAN), "bias"),
    ] {
        refused(engine.add_pass(&pass), cause);
    }
    let motion = engine.canvas(PassKind::Motion, SIZE);
    engine.frame(Duration::ZERO, &[trio::view()], |shot| {
        shot.within(&motion, || refused(shot.draws(0, motion.pass), "no history"));
    });
    engine.renderer.remove_pass(motion.pass).unwrap();
}

fn frame_numbers_out_of_order(Scene { engine, .. }: &mut Scene) {
    let (latest, views) = (engine.frames.wait().unwrap(), [trio::view()]);
    let mut prepare = |number, completed| {
        engine.renderer.prepare(&FrameInput::new(number, completed, Duration::ZERO, &views)).map(drop)
    };
    [0, 1, latest].into_iter().for_each(|number| refused(prepare(number, 0), "cannot follow"));
    [latest + 1, u64::MAX]
        .into_iter()
        .for_each(|done| refused(prepare(latest + 1, done), "cannot be complete"));
    // A stale word of what is complete is harmless, and so is any leap in a frame that never runs.
    prepare(latest + 1, 0).unwrap();
    prepare(u64::MAX, latest).unwrap();
}

fn frames_that_are_never_submitted(scene: &mut Scene) {
    let Scene { engine, canvas, animals, .. } = scene;
    for recorded in [false, true] {
        let pose = |engine: &mut Engine, seconds: f32| {
            engine.renderer.seek(animals[0], seconds).unwrap();
            engine.renderer.thaw(animals[1]).unwrap();
            engine.renderer.seek(animals[1], seconds).unwrap();
            engine.renderer.freeze(animals[1]).unwrap();
        };
        pose(engine, 0.2);
        let wanted = engine.shoot(canvas, trio::view());
        pose(engine, 0.7);
        assert!(engine.shoot(canvas, trio::view()).difference(&wanted) > 0.1);

        // This frame would have skinned one worm, stored another's pose and read a mesh back.
        pose(engine, 0.2);
        engine.renderer.request_mesh(animals[0]).unwrap();
        if recorded {
            engine.rehearse(Duration::ZERO, canvas, trio::view());
            engine.renderer.discard_frame();
        } else {
            engine.try_frame(Duration::ZERO, &[trio::view()], |_| false).unwrap();
        }
        assert!(engine.shoot(canvas, trio::view()) == wanted, "recorded {recorded}");
        assert!(engine.renderer.take_mesh(engine.frames.wait().unwrap()).is_some(), "recorded {recorded}");
    }
    engine.renderer.thaw(animals[1]).unwrap();
    animals[..2].iter().for_each(|&animal| engine.renderer.seek(animal, 0.05).unwrap());
}
