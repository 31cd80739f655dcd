//! Mixed animals on each path and at each distance, in pictures.

use std::time::Duration;

use glam::{Mat4, Vec3};
use pelage::*;

use crate::crowds::ALLOCATIONS;
use crate::support::models::{DEMO, RUN, WALK, WORM};
use crate::support::strider::*;
use crate::support::*;

const SIZE: [u32; 2] = [192, 192];

/// The ways in which an animal can be drawn. `None` is as an impostor.
const PATHS: [Option<VertexPath>; 4] =
    [Some(VertexPath::Skinned), Some(VertexPath::Bones), Some(VertexPath::Vertices), None];

fn shoot_by(studio: &mut Studio, path: Option<VertexPath>, view: View) -> Picture {
    studio.change_detail(|detail| {
        detail.path = path;
        detail.impostor_pixels = 1e4;
        // The LOD goes by the centre of an animal's bounds, which differ with what it plays.
        detail.error_pixels = 0.0;
    });
    let picture = studio.shoot(view);
    let stats = studio.renderer.stats();
    assert_eq!(stats.impostors, if path.is_none() { stats.visible } else { 0 });
    picture
}

#[test]
fn an_animal_that_turns_is_drawn_where_its_clip_would_have_it_on_every_path() {
    let mut studio = Studio::new(Config::default(), SIZE, 1);
    let (_, animal) = studio.add(&STRIDER);
    let view = camera([1.0, 3.0, 6.0], [0.7, 0.7, 1.0], SIZE);
    for clip in [ARC, ABOUT] {
        let [turning, plain] = [Playback::once(clip).turning(), Playback::once(clip)].map(|playback| {
            studio.renderer.set_transform(animal, placed(Vec3::ZERO)).unwrap();
            studio.renderer.play(animal, playback).unwrap();
            (0..7).for_each(|_| _ = studio.step(Duration::from_millis(100), &[]));
            PATHS.map(|path| shoot_by(&mut studio, path, view))
        });
        for (path, (turning, plain)) in PATHS.iter().zip(turning.iter().zip(&plain)) {
            let difference = turning.difference(plain);
            assert!(plain.coverage() > 300.0 && difference < 0.01, "clip {clip} by {path:?}: {difference}");
        }
    }
}

#[test]
fn a_rider_is_drawn_on_its_joint_on_every_path() {
    let mut studio = Studio::new(Config::default(), SIZE, 1);
    let (_, mount) = studio.add(&STRIDER);
    let (_, rider) = studio.add(&WORM);
    let head_from_rider = Mat4::from_scale(Vec3::splat(0.7));
    studio.renderer.play(mount, Playback::looping(ARC).turning()).unwrap();
    let view = camera([1.0, 3.0, 6.0], [0.7, 1.0, 1.0], SIZE);
    for path in PATHS {
        studio.renderer.attach(rider, mount, HEAD, head_from_rider.to_cols_array_2d()).unwrap();
        studio.step(Duration::from_millis(150), &[]);
        let attached = shoot_by(&mut studio, path, view);

        studio.renderer.detach(rider).unwrap();
        let world_from_head =
            Mat4::from_cols_array_2d(&studio.renderer.joint_transform(mount, HEAD).unwrap());
        studio.renderer.set_transform(rider, (world_from_head * head_from_rider).to_cols_array_2d()).unwrap();
        assert!(attached.difference(&studio.shoot(view)) < 1e-3, "{path:?}");
        studio.renderer.set_transform(rider, placed([0.0, 99.0, 0.0])).unwrap();
        assert!(attached.coverage() > studio.shoot(view).coverage() + 50.0, "{path:?}");
    }
}

/// What the demo fox needs to blend, look and wag.
struct Fox {
    gaits: BlendSpaceId,
    tail: MaskId,
}

impl Fox {
    fn set_up(renderer: &mut Renderer, model: ModelId) -> Self {
        let link = |name| LookJoint::new(DEMO.find_joint(name).unwrap(), 0.5, 0.3);
        renderer.set_look_chain(model, &["Neck1", "Neck2", "Head"].map(link)).unwrap();
        let points = [BlendPoint::new(WALK, [0.0; 2]), BlendPoint::new(RUN, [1.0, 0.0])];
        Self {
            gaits: renderer.add_blend_space(model, &points).unwrap(),
            tail: renderer.add_mask(model, &[("Tail1", 1.0)]).unwrap(),
        }
    }

    fn refine(&self, renderer: &mut Renderer, animal: AnimalId) {
        renderer.play(animal, Playback::looping(RUN).layer(1).mask(self.tail)).unwrap();
        renderer.look_at(animal, Some([50.0, 30.0, 0.0]), 0.0).unwrap();
    }
}

#[test]
fn a_look_and_a_layer_fade_with_distance_and_leave_no_step() {
    let mut studio = Studio::new(with(Config::default(), |config| config.detail.max_shells = 0), SIZE, 4);
    let (model, animal) = studio.add(&DEMO);
    let fox = Fox::set_up(&mut studio.renderer, model);
    studio.renderer.play(animal, Playback::blend_space(fox.gaits, [0.2, 0.0])).unwrap();
    let dolly = |studio: &mut Studio| -> Vec<Picture> {
        let centre = Vec3::from(DEMO.bounds().centre());
        let view = |step| camera(centre + 1.4 * 1.025f32.powi(step) * DEMO.size() * Vec3::X, centre, SIZE);
        // The rate of skinning may be as low as one frame in four.
        (0..64).map(|step| (0..4).map(|_| studio.shoot(view(step))).last().unwrap()).collect()
    };
    let plain = dolly(&mut studio);
    fox.refine(&mut studio.renderer, animal);
    let refined = dolly(&mut studio);

    let effects: Vec<f32> =
        refined.iter().zip(&plain).map(|(refined, plain)| refined.difference(plain)).collect();
    assert!(effects[0] > 0.15 && effects[63] < 1e-3, "{effects:?}");
    assert!(effects.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.25 * effects[0]), "{effects:?}");
}

#[test]
fn a_frame_of_mixed_animals_allocates_nothing_in_the_steady_state() {
    let mut studio = Studio::new(Config::default(), [8, 8], 1);
    let (model, rider) = studio.add(&DEMO);
    let fox = Fox::set_up(&mut studio.renderer, model);
    let leg = ["Thigh.L", "Shin.L", "Hock.L"].map(|name| DEMO.find_joint(name).unwrap());
    studio.renderer.set_legs(model, &[leg]).unwrap();
    let places: Vec<_> =
        (0..900).map(|index| placed([(index % 15 - 7) as f32, 0.0, -1.5 * (index / 15) as f32])).collect();
    let animals = studio.renderer.spawn_many(model, &places).unwrap();
    for &animal in &animals {
        studio.renderer.play(animal, Playback::blend_space(fox.gaits, [0.2, 0.0]).turning()).unwrap();
        fox.refine(&mut studio.renderer, animal);
    }
    studio.renderer.attach(rider, animals[7], 3, placed(Vec3::Y)).unwrap();

    // The host steers every animal in every frame, and that counts too.
    let views = [camera([0.0, 1.0, 3.0], [0.0, 0.0, -4.0], [1280, 720])];
    let counts: Vec<u64> = (0..90)
        .map(|frame| {
            let wave = (0.3 * frame as f32).sin();
            let recording = studio.frames.begin().unwrap();
            let before = ALLOCATIONS.get();
            for &animal in &animals {
                studio.renderer.set_blend_position(animal, 0, [0.5 + 0.4 * wave, 0.0], 0.2).unwrap();
                studio.renderer.look_at(animal, Some([wave, 1.0, 3.0]), 0.2).unwrap();
                studio.renderer.set_ground_heights(animal, &[0.02 + 0.01 * wave], 0.1).unwrap();
            }
            let input = FrameInput::new(recording.number(), recording.completed(), FRAME, &views);
            let frame = studio.renderer.prepare(&input).unwrap();
            let count = ALLOCATIONS.get() - before;
            assert!(frame.stats().impostors > 50 && frame.stats().skinned_vertices > 0);
            // SAFETY: the buffer is recording, and is submitted next.
            unsafe { frame.record_updates(recording.commands()) };
            recording.submit().unwrap();
            count
        })
        .collect();
    assert!(counts[0] > 0 && counts[45..].iter().all(|&count| count == 0), "{counts:?}");
}
