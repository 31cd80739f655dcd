//! Motion vectors, against motion that is known.

use std::time::Duration;

use glam::camera::rh::proj::vulkan;
use glam::{Affine2, Mat4, Quat, Vec2, Vec3};
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{LEAP, WORM};
use crate::support::*;

const SIZE: [u32; 2] = [64, 64];
/// The leap rises at 6 a second, and the view has 32 pixels to the unit.
const STEP: Duration = Duration::from_millis(10);
const RISE: Vec2 = Vec2::new(0.0, -6.0 * 0.01 * 32.0);
const NEAR: f32 = 16.0;
const IMPOSTOR: f32 = 0.2;

/// One worm before an orthographic camera.
struct Track {
    canvas: Canvas,
    engine: Engine,
    model: ModelId,
    animal: AnimalId,
    view: View,
    stats: Stats,
}

impl Track {
    fn new(worm: &BakedModel, shell_motion: bool) -> Self {
        let mut engine =
            Setup::new(with(Config::default(), |config| config.shell_motion = shell_motion)).start();
        let (canvas, model) =
            (engine.canvas(PassKind::Motion, SIZE), engine.renderer.add_model(worm).unwrap());
        let animal = engine.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
        let projection = vulkan::orthographic(-1.0, 1.0, -1.0, 1.0, 8.0, 0.0).to_cols_array_2d();
        let mut view = View::new(placed([0.0, -0.75, -4.0]), projection, SIZE);
        (view.detail_scale, view.history) = (NEAR, Some(ViewHistory::new(view.view_from_world, projection)));
        Self { canvas, engine, model, animal, view, stats: Stats::default() }
    }

    fn step(&mut self) -> Picture {
        self.stats = self.engine.frame(STEP, &[self.view], |shot| shot.draw(&self.canvas, 0));
        self.canvas.picture()
    }

    /// Starts a case afresh, with a frame to have moved from.
    fn restart(&mut self, playback: Option<Playback>, overrides: impl FnOnce(&mut Overrides)) {
        self.engine.renderer.despawn(self.animal).unwrap();
        self.animal = self.engine.renderer.spawn(self.model, placed(Vec3::ZERO)).unwrap();
        playback.into_iter().for_each(|playback| self.engine.renderer.play(self.animal, playback).unwrap());
        self.force(overrides);
        self.expect("a new animal", Vec2::ZERO, 0.01);
    }

    fn force(&mut self, change: impl FnOnce(&mut Overrides)) {
        self.engine.renderer.set_overrides(self.animal, with(Overrides::default(), change)).unwrap();
    }

    fn place(&mut self, x: f32) {
        self.engine.renderer.set_transform(self.animal, placed([x, 0.0, 0.0])).unwrap();
    }

    #[track_caller]
    fn expect(&mut self, what: &str, pixels: Vec2, within: f32) {
        assert_moved(&self.step(), what, Affine2::from_translation(pixels), within);
    }
}

/// Every pixel's vector leads back to where `now_from_before` took it from.
#[track_caller]
fn assert_moved(picture: &Picture, what: &str, now_from_before: Affine2, within: f32) {
    assert!(picture.coverage() > 100.0, "{what}: only {} pixels", picture.coverage());
    for (pixel, index) in picture.pixels.iter().zip(0..).filter(|(pixel, _)| pixel.w > 0.0) {
        let now = Vec2::new((index % 64) as f32, (index / 64) as f32) + 0.5;
        let found = 64.0 * pixel.truncate().truncate();
        let wanted = now - now_from_before.inverse().transform_point2(now);
        assert!(found.distance(wanted) < within, "{what}: {found} at {now}, and not {wanted}");
    }
}

/// A turn about a pixel, counter-clockwise as it is seen.
fn turn_about(pixel: Vec2, angle: f32) -> Affine2 {
    Affine2::from_translation(pixel) * Affine2::from_angle(-angle) * Affine2::from_translation(-pixel)
}

#[test]
fn motion_vectors_are_those_of_the_known_motion() {
    let mut track = Track::new(&WORM, false);
    paths_and_their_changes(&mut track);
    skipped_updates(&mut track);
    poses_from_the_host(&mut track);
    impostors(&mut track);
    another_model_being_replaced(&mut track);
    cameras(&mut track);
}

#[test]
fn shells_and_fins_have_the_motion_of_their_animal() {
    // A coat that droops or trails does not move quite as its skin does.
    let stiff = with(Fur::default(), |fur| (fur.coat.gravity, fur.coat.inertia) = (0.0, 0.0));
    let mut track = Track::new(&models::bake(&models::worm(), stiff), true);
    paths_and_their_changes(&mut track);
    skipped_updates(&mut track);
    poses_from_the_host(&mut track);
    cameras(&mut track);
}

/// A small temporal resolve: it takes nine tenths of the last result from where each pixel's motion leads. It takes less the more
/// that the animal's coverage has changed there, and none from what was moving otherwise.
fn resolve(colour: &Picture, motion: &Picture, [last_result, last_motion]: [&Picture; 2]) -> Picture {
    colour.map(|at, pixel| {
        let moved = motion.at(at.x as u32, at.y as u32);
        let [x, y] = (at - 64.0 * moved.truncate().truncate()).as_uvec2().min(glam::UVec2::splat(63)).into();
        let change = (moved - last_motion.at(x, y)).abs();
        let is_same_thing = 64.0 * change.x.max(change.y) < 1.0;
        pixel.lerp(last_result.at(x, y), 0.9 * (1.0 - change.w) * f32::from(is_same_thing))
    })
}

#[test]
fn a_temporal_resolve_smears_the_outline_only_without_the_shells_motion() {
    let [without, with_shells] = [false, true].map(|shell_motion| {
        let mut track = Track::new(&WORM, shell_motion);
        let canvas = track.engine.canvas(PassKind::Colour, SIZE);
        track.engine.renderer.set_fur_scale(track.animal, 3.0).unwrap();
        // The camera pans, by three pixels in each frame.
        let mut shoot = |frame: i32| {
            let pan = |frame| placed([(3 * frame - 12) as f32 / 32.0, -0.75, -4.0]);
            track.view.view_from_world = pan(frame);
            track.view.history = Some(ViewHistory::new(pan(frame - 1), track.view.clip_from_view));
            track.engine.frame(Duration::ZERO, &[track.view], |shot| {
                [&canvas, &track.canvas].into_iter().for_each(|canvas| shot.draw(canvas, 0))
            });
            [canvas.picture(), track.canvas.picture()]
        };
        let [mut truth, mut motion] = shoot(0);
        let mut result = truth.clone();
        for frame in 1..9 {
            let last_motion = motion;
            [truth, motion] = shoot(frame);
            result = resolve(&truth, &motion, [&result, &last_motion]);
        }
        let mask_error =
            truth.pixels.iter().zip(&motion.pixels).map(|(a, b)| (a.w - b.w).abs()).fold(0.0, f32::max);
        (result.difference(&truth), mask_error)
    });
    assert!(
        with_shells.1 < 0.05 && without.1 > 0.5,
        "the mask is the coat's alpha: {with_shells:?}, {without:?}"
    );
    assert!(with_shells.0 < 0.01 && without.0 > 5.0 * with_shells.0, "{with_shells:?}, {without:?}");
}

fn paths_and_their_changes(track: &mut Track) {
    use VertexPath::*;
    track.restart(Some(Playback::looping(LEAP)), |overrides| overrides.path = Some(Skinned));
    // Each path follows each, itself included; and the LOD changes too.
    for (path, lod) in
        [Skinned, Bones, Bones, Vertices, Vertices, Skinned, Vertices, Bones, Skinned].into_iter().zip(0..)
    {
        track.force(|overrides| (overrides.path, overrides.lod) = (Some(path), Some(lod / 2 % 2)));
        track.expect(&format!("to {path:?}"), RISE, 0.25);
        assert_eq!(track.stats.skinned_vertices > 0, path == Skinned);
    }
}

fn skipped_updates(track: &mut Track) {
    track.restart(Some(Playback::looping(LEAP)), |overrides| {
        (overrides.path, overrides.update_interval_frames) = (Some(VertexPath::Skinned), Some(3));
    });
    let (mut owed, mut skipped) = (0.0, 0);
    for frame in 1..10 {
        // The pose waits, and the transform never does.
        track.place(frame as f32 / 32.0);
        let picture = track.step();
        owed += 1.0;
        if track.stats.skinned_vertices > 0 {
            let moved = Vec2::X + std::mem::take(&mut owed) * RISE;
            assert_moved(&picture, "an update", Affine2::from_translation(moved), 0.25);
        } else {
            skipped += 1;
            assert_moved(&picture, "a skipped update", Affine2::from_translation(Vec2::X), 0.01);
        }
    }
    assert_eq!(skipped, 6);
}

fn poses_from_the_host(track: &mut Track) {
    let leaning = |angle: f32| {
        with(WORM.sample_pose(None, 0.0).unwrap(), |joints| {
            joints[0].rotation = Quat::from_rotation_z(angle).into()
        })
    };
    let about_its_foot = |angle| turn_about(Vec2::new(32.0, 56.0), angle);
    for path in [VertexPath::Skinned, VertexPath::Bones] {
        track.restart(None, |overrides| overrides.path = Some(path));
        for angle in [0.1, 0.2, 0.3] {
            // Only the last pose before a frame is ever shown.
            track.engine.renderer.set_pose(track.animal, &leaning(-1.0), &[]).unwrap();
            track.engine.renderer.set_pose(track.animal, &leaning(angle), &[]).unwrap();
            assert_moved(&track.step(), &format!("a host's pose by {path:?}"), about_its_foot(0.1), 0.25);
        }
        track.engine.renderer.freeze_in(track.animal, &leaning(0.1)).unwrap();
        assert_moved(&track.step(), "freezing", about_its_foot(-0.2), 0.25);
        track.expect("frozen", Vec2::ZERO, 0.01);
        track.place(0.125);
        track.expect("frozen and carried", 4.0 * Vec2::X, 0.01);
        track.engine.renderer.thaw(track.animal).unwrap();
        assert_moved(&track.step(), "thawing", turn_about(Vec2::new(36.0, 56.0), -0.1), 0.25);
    }
}

fn impostors(track: &mut Track) {
    track.view.detail_scale = IMPOSTOR;
    track.restart(None, |_| {});
    for (frame, detail) in (1..).zip([IMPOSTOR, NEAR, IMPOSTOR, NEAR]) {
        track.view.detail_scale = detail;
        track.place(frame as f32 / 16.0);
        track.expect("to or from an impostor", 2.0 * Vec2::X, 0.01);
        assert_eq!(track.stats.impostors, u32::from(detail == IMPOSTOR));
    }
}

fn another_model_being_replaced(track: &mut Track) {
    let other = track.engine.renderer.add_model(&WORM).unwrap();
    track.restart(None, |_| {});
    track.engine.renderer.replace_model(other, &WORM).unwrap();
    track.place(0.125);
    track.expect("beside a replacement", 4.0 * Vec2::X, 0.01);
}

fn cameras(track: &mut Track) {
    track.restart(None, |_| {});
    let still = track.view;
    let jittered = |projection: Mat4| {
        (Mat4::from_translation(Vec3::new(0.01, -0.02, 0.0)) * projection).to_cols_array_2d()
    };
    track.view.clip_from_view = jittered(Mat4::from_cols_array_2d(&still.clip_from_view));
    track.expect("jitter", Vec2::ZERO, 0.01);
    track.view.view_from_world = placed([-0.25, -0.75, -4.0]);
    track.place(0.125);
    track.expect("a pan", -4.0 * Vec2::X, 0.01);

    // A roll and a zoom move a point by the same at any depth.
    let lens = |zoom: f32| vulkan::perspective_infinite_reverse(2.0 * (0.25 / zoom).atan(), 1.0, 0.1);
    let rolled = Mat4::from_rotation_z(0.1) * Mat4::from_cols_array_2d(&still.view_from_world);
    let history = with(ViewHistory::new(still.view_from_world, lens(1.1).to_cols_array_2d()), |history| {
        history.previous_clip_from_view = lens(1.0).to_cols_array_2d();
    });
    (track.view.view_from_world, track.view.clip_from_view) =
        (rolled.to_cols_array_2d(), jittered(lens(1.1)));
    track.view.history = Some(history);
    let (middle, zoom) = (Vec2::splat(32.0), Affine2::from_scale(Vec2::splat(1.1)));
    let zoom = Affine2::from_translation(middle) * zoom * Affine2::from_translation(-middle);
    assert_moved(&track.step(), "a roll and a zoom", turn_about(middle, 0.1) * zoom, 0.15);
}
