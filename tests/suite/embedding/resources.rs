//! What the renderer takes from the host, when it makes things, and what it reports.

use std::time::Duration;

use glam::Vec3;
use pelage::*;

use crate::support::allocator::HostAllocator;
use crate::support::engine::*;
use crate::support::models::{self, WORM, WRIGGLE};
use crate::support::trio::{self, SIZE};
use crate::support::*;

#[test]
fn all_memory_is_the_hosts_and_every_pipeline_goes_through_its_cache() {
    let mut lent = None;
    let mut engine = Setup::spied(trio::config()).start_with(|device, context| {
        // SAFETY: an empty cache is valid.
        let cache =
            unsafe { device.own("cache", device.raw().create_pipeline_cache(&Default::default(), None)) };
        context.pipeline_cache = **cache.as_ref().unwrap();
        lent = Some((HostAllocator::lend(context, 3), cache.unwrap()));
    });
    let (allocator, cache) = lent.unwrap();
    trio::spawn(&mut engine.renderer);
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    assert!(trio::parts(&engine.shoot(&canvas, trio::view())).iter().all(|part| part.coverage() > 15.0));

    let calls = spy::take();
    assert!(calls.caches.len() > 10 && calls.caches.iter().all(|used| *used == *cache));
    let blocks = calls.made.iter().filter(|kind| **kind == "DeviceMemory").count();
    assert_eq!(blocks, calls.buffers.len() + calls.images.len());
    assert_eq!(allocator.bytes(), engine.renderer.stats().gpu_bytes);
    drop((canvas, cache, engine));
    assert_eq!((allocator.bytes(), spy::live()), (0, Default::default()));
}

#[test]
fn frames_compile_nothing_wait_for_nothing_and_soon_make_nothing() {
    let mut engine = Setup::spied(trio::config()).start_with(|_, context| context.timestamps = true);
    let (_, animals) = trio::spawn(&mut engine.renderer);
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    let pose = WORM.sample_pose(Some(WRIGGLE), 0.3).unwrap();
    assert!(spy::take().waits.is_empty());
    for frame in 0..90 {
        // Every path, at every size from an impostor's up.
        engine.change_detail(|detail| {
            detail.path =
                [None, Some(VertexPath::Skinned), Some(VertexPath::Bones), Some(VertexPath::Vertices)]
                    [frame % 4];
        });
        engine.renderer.set_pose(animals[1], &pose, &[]).unwrap();
        let view = with(trio::view(), |view| view.detail_scale = 0.2 * 1.05f32.powi(frame as i32));
        engine.frame(FRAME, &[view], |shot| {
            // Each of the three frames in flight needs its buffers once.
            let prepared = spy::take();
            assert!(
                prepared.caches.is_empty() && (frame < 3 || prepared.made.is_empty()),
                "{:?}",
                prepared.made
            );
            shot.draw(&canvas, 0);
            let recorded = spy::take();
            assert!(recorded.made.is_empty() && recorded.waits.is_empty() && prepared.waits.is_empty());
        });
    }
}

#[test]
fn posing_many_animals_soon_makes_nothing_and_its_staging_goes_when_it_stops() {
    let mut engine = Setup::spied(trio::config()).start();
    let model = engine.renderer.add_model(&WORM).unwrap();
    let animals: Vec<_> =
        (0..6000).map(|_| engine.renderer.spawn(model, placed(Vec3::ZERO)).unwrap()).collect();
    let pose = WORM.sample_pose(Some(WRIGGLE), 0.3).unwrap();
    let mut step = |posed: &[AnimalId]| {
        posed.iter().for_each(|&animal| engine.renderer.set_pose(animal, &pose, &[]).unwrap());
        // With one frame in flight, each uses the resources of the one before.
        engine.frames.wait().unwrap();
        spy::take();
        (engine.frame(FRAME, &[], |_| {}), spy::take().made)
    };

    let (once, _) = step(&animals);
    assert!(once.uploaded_bytes > 512 << 10, "{once:?}");
    let idle_bytes = (0..70).map(|_| step(&[]).0.gpu_bytes).collect::<Vec<_>>();
    assert!(
        idle_bytes[0] + (512 << 10) < once.gpu_bytes && idle_bytes[69] == idle_bytes[0],
        "{idle_bytes:?}"
    );

    for frame in 0..12 {
        let (_, made) = step(if frame % 3 == 2 { &[] } else { &animals });
        assert!(frame < 2 || made.is_empty(), "frame {frame} made {made:?}");
    }
    // A smaller need that recurs does not keep the large buffer.
    let few = (0..70).map(|_| step(&animals[..1000]).0.gpu_bytes).collect::<Vec<_>>();
    assert!(few[69] + (512 << 10) < few[0], "{few:?}");
}

#[test]
fn a_model_from_another_thread_arrives_whole_under_the_byte_budget() {
    const BUDGET: u64 = 100_000;
    let loading = std::thread::spawn(|| models::bake(&models::worm(), Fur::default()));
    let config = with(trio::config(), |config| config.upload_bytes_per_frame = BUDGET as usize);
    let mut engine = Setup::spied(config).start();
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    let model = engine.renderer.add_model(&loading.join().unwrap()).unwrap();
    trio::spawn_of(&mut engine.renderer, model);

    let mut frames = 0;
    while !engine.renderer.is_model_ready(model).unwrap() {
        // A frame that is thrown away must not lose its share.
        if frames % 5 == 0 {
            engine.rehearse(Duration::ZERO, &canvas, trio::view());
        }
        spy::take();
        let stats = engine.frame(Duration::ZERO, &[trio::view()], |shot| shot.draw(&canvas, 0));
        let (bytes, texels) = spy::take().copied;
        assert!((bytes + 2 * texels..=bytes + 4 * texels).contains(&stats.uploaded_bytes));
        assert!((1..=BUDGET).contains(&stats.uploaded_bytes));
        assert_eq!(stats.visible > 0, engine.renderer.is_model_ready(model).unwrap());
        frames += 1;
    }
    assert!(frames > 10);
    let (in_pieces, staged) = (canvas.picture(), engine.renderer.stats().gpu_bytes);
    (0..3).for_each(|_| assert_eq!(engine.frame(Duration::ZERO, &[], |_| {}).uploaded_bytes, 0));
    assert!(engine.renderer.stats().gpu_bytes < staged - 5 * BUDGET, "the staging buffer was kept");

    let mut at_once = Setup::new(trio::config()).start();
    trio::spawn(&mut at_once.renderer);
    let canvas = at_once.canvas(PassKind::Colour, SIZE);
    assert!(at_once.shoot(&canvas, trio::view()) == in_pieces);
}

#[test]
fn stats_count_what_was_recorded_and_times_come_from_the_latest_complete_frame() {
    let config = with(trio::config(), |config| config.direct_draws = true);
    let mut engine = Setup::spied(config).start_with(|_, context| context.timestamps = true);
    trio::spawn(&mut engine.renderer);
    let canvases =
        [PassKind::Colour, PassKind::Depth, PassKind::Motion].map(|kind| engine.canvas(kind, SIZE));
    let view = with(trio::view(), |view| {
        view.history = Some(ViewHistory::new(view.view_from_world, view.clip_from_view))
    });
    for number in 1..=5u64 {
        spy::take();
        let stats =
            engine.frame(FRAME, &[view], |shot| canvases.iter().for_each(|canvas| shot.draw(canvas, 0)));
        let calls = spy::take();
        let triangles = calls.draws.iter().map(|&(indices, instances)| u64::from(indices / 3 * instances));
        assert_eq!((stats.animals, stats.visible, stats.impostors), (3, 3, 1));
        assert_eq!((stats.draws as usize, stats.triangles), (calls.draws.len(), triangles.sum()));
        assert_eq!(stats.dispatches as usize, calls.dispatches.len());

        assert_eq!(
            stats.gpu_times.map(|times| times.frame),
            number.checked_sub(3).filter(|&frame| frame > 0)
        );
        if let Some(times) = stats.gpu_times {
            let phases = [times.skinning, times.bodies, times.shells, times.depth, times.motion];
            assert!(phases.iter().all(|time| !time.is_zero() && time.as_secs() < 60), "{times:?}");
            assert_eq!(times.uploads.is_zero(), times.frame > 1);
        }
    }
}

#[test]
fn a_mesh_that_a_time_target_shut_out_is_tried_again() {
    let mut engine = Setup::new(trio::config()).start_with(|_, context| context.timestamps = true);
    let model = engine.renderer.add_model(&models::DEMO).unwrap();
    let animal = engine.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
    engine.renderer.play(animal, Playback::looping(models::WALK)).unwrap();
    let full =
        with(Overrides::default(), |full| (full.lod, full.path) = (Some(0), Some(VertexPath::Skinned)));
    engine.renderer.set_overrides(animal, full).unwrap();
    engine.change_detail(|detail| detail.skinning_time = Some(Duration::from_nanos(1)));

    let frames = (0..16).map(|_| engine.frame(FRAME, &[trio::view()], |_| {}).skinned_vertices);
    let skinned: Vec<_> = frames.skip(8).collect();
    assert!(skinned.contains(&0) && skinned.iter().any(|&vertices| vertices > 4096), "{skinned:?}");
}

#[test]
fn a_time_target_lowers_the_skinning_budget_and_needs_timestamps() {
    for timestamps in [true, false] {
        let mut engine = Setup::new(trio::config()).start_with(|_, context| context.timestamps = timestamps);
        let model = engine.renderer.add_model(&WORM).unwrap();
        for _ in 0..200 {
            let animal = engine.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
            engine.renderer.play(animal, Playback::looping(WRIGGLE)).unwrap();
        }
        let mut settle = |target: Duration| {
            engine.change_detail(|detail| detail.skinning_time = Some(target));
            (0..8).map(|_| engine.frame(FRAME, &[trio::view()], |_| {})).last().unwrap()
        };
        let [free, tight, freed] =
            [1000.0, 1e-9, 1000.0].map(|seconds| settle(Duration::from_secs_f64(seconds)));
        assert_eq!((free.waiting, freed.skinned_vertices), (0, free.skinned_vertices));
        assert!(tight.skinned_vertices > 0 && tight.skinned_vertices <= tight.skinning_budget);
        assert_eq!(tight.skinned_vertices < free.skinned_vertices / 2, timestamps, "{tight:?} and {free:?}");
        assert_eq!(tight.gpu_times.is_some(), timestamps);
    }
}
