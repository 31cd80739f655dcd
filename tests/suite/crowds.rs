//! Whole crowds through the public API: changes of detail, snapshots, and allocation.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::collections::HashSet;
use std::time::Duration;

use glam::camera::rh::proj::vulkan;
use glam::{Mat4, Vec3};
use pelage::*;

use crate::support::models::*;
use crate::support::*;

thread_local!(pub static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: it passes every call on to the system's allocator, and its counter needs no allocation.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: as the caller promises.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn herd(studio: &mut Studio, side: u32) -> Vec<AnimalId> {
    let model = studio.renderer.add_model(&DEMO).unwrap();
    let spawn = |index: u32| {
        let place = DEMO.size()
            * Vec3::new((index % side) as f32 - 0.5 * (side - 1) as f32, 0.0, -((index / side) as f32));
        let world_from_model = Mat4::from_translation(place) * Mat4::from_rotation_y(2.4 * index as f32);
        let animal = studio.renderer.spawn(model, world_from_model.to_cols_array_2d()).unwrap();
        studio.renderer.play(animal, Playback::looping(index as usize % 3).at(0.37 * index as f32)).unwrap();
        animal
    };
    (0..side * side).map(spawn).collect()
}

#[test]
fn preparing_a_frame_allocates_nothing_in_the_steady_state() {
    let mut studio =
        Studio::new(with(Config::default(), |config| config.detail.skinning_budget = 9000), [8, 8], 1);
    let animals = herd(&mut studio, 70);
    let probes = [Sh::gradient([1.0, 0.0, 0.0], [0.2; 3], [0.0; 3]), Sh::uniform([0.0, 0.3, 1.0])];
    studio
        .renderer
        .set_probes(Some(ProbeGrid::new([-9.0, 0.0, 0.0], [18.0, 1.0, 1.0], [2, 1, 1], &probes).unwrap()));
    animals.iter().step_by(7).for_each(|&animal| studio.renderer.freeze(animal).unwrap());
    animals.iter().step_by(5).for_each(|&animal| {
        studio.renderer.play(animal, Playback::looping(RUN).root_motion().fade(2.0)).unwrap()
    });

    // The views are not drawn, since only preparing is on trial. They sway, and come back every 30 frames.
    let counts: Vec<u64> = (0..150)
        .map(|frame| {
            let eye = Vec3::new((frame as f32 * std::f32::consts::TAU / 30.0).sin(), 1.0, 2.0);
            let view = camera(eye, [0.0, 0.0, -4.0], [1280, 720]);
            let moving = with(view, |view| {
                view.history = Some(ViewHistory::new(view.view_from_world, view.clip_from_view))
            });
            let views = [moving, camera([30.0, 20.0, 0.0], [0.0, 0.0, -20.0], [512, 512])];
            let recording = studio.frames.begin().unwrap();
            let before = ALLOCATIONS.get();
            let frame = studio
                .renderer
                .prepare(&FrameInput::new(recording.number(), recording.completed(), FRAME, &views))
                .unwrap();
            let (count, stats) = (ALLOCATIONS.get() - before, frame.stats());
            assert!(
                stats.impostors > 500 && stats.visible > stats.impostors + 500 && stats.skinned_vertices > 0,
                "{stats:?}"
            );
            // SAFETY: the buffer is recording, and is submitted next.
            unsafe { frame.record_updates(recording.commands()) };
            recording.submit().unwrap();
            // A steady number of frames in flight is part of a steady state.
            studio.frames.wait().unwrap();
            count
        })
        .collect();
    assert!(counts[0] > 0 && counts[60..].iter().all(|&count| count == 0), "{:?}", &counts[60..]);
}

#[test]
fn a_dolly_through_every_lod_and_path_never_jumps() {
    const SIZE: [u32; 2] = [192, 128];
    let mut studio = Studio::new(Config::default(), SIZE, 4);
    let (_, animal) = studio.add(&DEMO);
    studio.renderer.play(animal, Playback::looping(WALK).at(0.31)).unwrap();

    // The camera's `detail_scale` stands for its distance, so the animal stays put and only choices change.
    // Each pair of pictures is then shrunk to the size that the animal would really have.
    let centre = Vec3::from(DEMO.bounds().centre());
    let view = with(camera(centre + Vec3::new(3.0, 0.7, 1.5), centre, SIZE), |view| {
        let [x, y] = SIZE.map(|side| DEMO.size() * side as f32 / 400.0);
        view.clip_from_view = vulkan::orthographic(-x, x, -y, y, 10.0, 0.0).to_cols_array_2d();
    });
    let (mut before, mut kinds) = (None::<Picture>, HashSet::new());
    for step in 0..90 {
        let pixels = 640.0 * 0.95f32.powi(step);
        let stats = studio.step(Duration::ZERO, &[with(view, |view| view.detail_scale = pixels / 200.0)]);
        kinds.insert((stats.triangles, stats.impostors));
        let picture = studio.picture();
        if let Some(before) = before.replace(picture.clone()) {
            let by = [16, 8, 4, 2, 1].into_iter().find(|&by| by as f32 <= 280.0 / pixels).unwrap_or(1);
            let jump = before.shrink(by).difference(&picture.shrink(by));
            let colour =
                (before.colour() - picture.colour()).abs().max_element() / before.colour().max_element();
            let outline = (picture.coverage() / before.coverage() - 1.0).abs();
            let most = if stats.impostors == 0 { [0.04, 0.06, 0.04] } else { [0.1, 0.06, 0.06] };
            assert!(
                colour < most[0] && outline < most[1] && jump < most[2],
                "at {pixels} pixels, colour jumps by {colour}, outline by {outline} and the picture by {jump}"
            );
        }
    }
    assert!(kinds.len() >= 6 && kinds.iter().any(|(_, impostors)| *impostors == 1), "{kinds:?}");
}

#[test]
fn the_three_paths_and_a_frozen_pose_give_one_picture() {
    let mut studio = Studio::new(Config::default(), [160, 160], 4);
    let (_, animal) = studio.add(&WORM);
    studio.renderer.play(animal, Playback::looping(WRIGGLE).at(0.113)).unwrap();
    let view = camera([0.7, 0.6, 1.2], [0.0, 0.5, 0.0], [160, 160]);
    let [skinned, bones, vertices] =
        [VertexPath::Skinned, VertexPath::Bones, VertexPath::Vertices].map(|path| {
            studio.change_detail(|detail| detail.path = Some(path));
            studio.shoot(view)
        });
    studio.renderer.freeze(animal).unwrap();
    let frozen = studio.shoot(view);
    let stats = studio.step(FRAME, &[view]);
    assert_eq!((stats.skinned_vertices, stats.uploaded_bytes), (0, 0));
    let errors = [bones, frozen, vertices].map(|picture| picture.flip(&skinned));
    // Baked vertices have no tangents, so their combing is only near to the others'.
    assert!(errors[0] < 0.02 && errors[1] < 0.02 && errors[2] < 0.09, "{errors:?}");
}

/// With `PELAGE_BLESS` set, this rewrites the snapshot. Look at it before you commit it.
fn assert_snapshot(name: &str, picture: &Picture) {
    let path = format!("{}/tests/snapshots/{name}.png", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("PELAGE_BLESS").is_some() {
        picture.save(&path);
    }
    let error = picture.flip(&Picture::open(&path));
    let actual = format!("{}/{name}.png", env!("CARGO_TARGET_TMPDIR"));
    picture.save(&actual);
    assert!(error < 0.03, "{name} is {error} from its snapshot by FLIP: see {actual}");
}

#[test]
fn the_demo_animal_looks_as_it_did() {
    const SIZE: [u32; 2] = [320, 192];
    let mut studio = Studio::new(Config::default(), SIZE, 4);
    let animals = herd(&mut studio, 1);
    let centre = Vec3::from(DEMO.bounds().centre());
    let close = camera(centre + DEMO.size() * Vec3::new(0.62, 0.1, 0.55), centre, SIZE);
    assert_snapshot("close", &studio.shoot(close));
    studio.renderer.set_detail(Detail::new(Quality::Classic)).unwrap();
    // Each driver snaps the thin triangles of so many shells in its own way.
    assert_snapshot("classic", &studio.shoot(close).shrink(4));

    studio.renderer.set_detail(Detail::default()).unwrap();
    studio.renderer.despawn(animals[0]).unwrap();
    herd(&mut studio, 40);
    // So do impostors of a few pixels.
    assert_snapshot("herd", &studio.shoot(camera([0.0, 1.2, 2.0], [0.0, 0.0, -2.5], SIZE)).shrink(2));
}
