//! Targets, dynamic rendering, and the host's own geometry.

use std::time::Duration;

use ash::vk::Format;
use glam::{Mat4, Vec3, Vec4};
use pelage::*;

use crate::support::engine::*;
use crate::support::trio::{self, SIZE};
use crate::support::wall::{EVERYWHERE, Walls};
use crate::support::*;

#[test]
fn unorm_srgb_and_float_targets_show_the_same_light() {
    let mut engine = Setup::new(trio::config()).start();
    trio::spawn(&mut engine.renderer);
    let float = engine.canvas(PassKind::Colour, SIZE);
    let wanted = engine.shoot(&float, trio::view());
    // Where the shaders encode, blending is not linear, and so soft edges differ a little.
    for (format, encode, most) in [
        (Format::R8G8B8A8_UNORM, false, 0.003),
        (Format::R8G8B8A8_SRGB, false, 0.003),
        (Format::R8G8B8A8_UNORM, true, 0.02),
    ] {
        let canvas = engine.canvas_with(PassKind::Colour, SIZE, format, 1, |pass| pass.encode_srgb = encode);
        let difference = engine.shoot(&canvas, trio::view()).difference(&wanted);
        assert!(difference < most, "{format:?}, encoding {encode}: {difference}");
    }
}

#[test]
fn dynamic_rendering_draws_what_render_passes_do() {
    let [classic, dynamic] = [false, true].map(|dynamic| {
        let mut engine =
            with(Setup::new(trio::config()), |setup| setup.device.dynamic_rendering = dynamic).start();
        trio::spawn(&mut engine.renderer);
        let canvases =
            [PassKind::Colour, PassKind::Depth, PassKind::Motion].map(|kind| engine.canvas(kind, SIZE));
        let view = with(trio::view(), |view| {
            view.history = Some(ViewHistory::new(placed([0.1, -0.5, -2.0]), view.clip_from_view));
        });
        engine.frame(FRAME, &[view], |shot| canvases.iter().for_each(|canvas| shot.draw(canvas, 0)));
        canvases.map(|canvas| canvas.picture())
    });
    assert!(classic == dynamic && classic.iter().all(|picture| picture.coverage() > 400.0));
}

#[test]
fn host_geometry_and_fur_hide_each_other() {
    let mut engine = Setup::new(trio::config()).start();
    trio::spawn(&mut engine.renderer);
    let (canvas, view) = (engine.canvas(PassKind::Colour, SIZE), trio::view());
    let (alone, walls) = (engine.shoot(&canvas, view), Walls::new(&engine.device, &canvas.described, SIZE));
    let depth_at =
        |z: f32| Mat4::from_cols_array_2d(&view.clip_from_view).project_point3(Vec3::Z * (z - trio::EYE.z)).z;
    let mut with_wall = |z: f32, first: bool| {
        engine.frame(Duration::ZERO, &[view], |shot| {
            let wall = || walls.draw(shot.commands, EVERYWHERE, depth_at(z));
            shot.within(&canvas, || {
                first.then(wall);
                shot.bodies(0, canvas.pass);
                (!first).then(wall);
                shot.shells(0, canvas.pass);
            });
        });
        canvas.picture()
    };

    let blue = Vec4::new(0.0, 0.0, 1.0, 1.0);
    let over_blue = with(alone.clone(), |over| over.pixels.iter_mut().for_each(|p| *p += blue * (1.0 - p.w)));
    let soft = alone.pixels.iter().filter(|pixel| (0.05..0.95).contains(&pixel.w)).count();
    assert!(soft > 10, "only {soft} pixels of fur would show the wall through them");
    for first in [true, false] {
        assert!(with_wall(0.5, first).pixels.iter().all(|&pixel| pixel == blue));
        let behind = with_wall(-0.5, first);
        assert!(behind.pixels.iter().zip(&over_blue.pixels).all(|(a, b)| a.abs_diff_eq(*b, 0.01)));
    }

    // A wall through the first worm leaves its middle standing out, and hides the others whole.
    let shown = |picture: &Picture| picture.pixels.iter().filter(|pixel| pixel.x > 0.0).count();
    let [cut, whole] =
        [with_wall(0.12, false), alone].map(|picture| trio::parts(&picture).map(|part| shown(&part)));
    assert!(cut[0] > whole[0] / 5 && cut[0] < 3 * whole[0] / 4 && cut[1..] == [0, 0], "{cut:?} of {whole:?}");
}

#[test]
fn views_side_by_side_share_one_skinning() {
    let mut engine = Setup::new(trio::config()).start();
    trio::spawn(&mut engine.renderer);
    let canvas = engine.canvas(PassKind::Colour, [128, 64]);
    let behind = with(camera([0.0, 0.5, -2.0], [0.0, 0.5, 0.0], SIZE), |view| {
        (view.viewport[0], view.detail_scale) = (64.0, trio::view().detail_scale);
    });
    let views = [trio::view(), behind];
    let one = engine.frame(FRAME, &views[..1], |shot| shot.draw(&canvas, 0));
    let two = engine.frame(FRAME, &views, |shot| {
        shot.within(&canvas, || (0..2).for_each(|view| shot.draws(view, canvas.pass).unwrap()));
    });
    assert!(one.skinned_vertices > 0);
    // Of the dispatches, one skins for both views, and one scans the clusters of both.
    assert_eq!((two.skinned_vertices, two.dispatches - 2), (one.skinned_vertices, 2 * (one.dispatches - 2)));
    assert_eq!((two.visible, two.impostors, two.draws), (3, 1, 2 * one.draws));

    let both = canvas.picture();
    for (view, left) in views.into_iter().zip([0, 64]) {
        let alone = engine.shoot(&canvas, view);
        assert!(alone.crop([left, 0], SIZE).difference(&both.crop([left, 0], SIZE)) < 1e-3);
        assert_eq!(alone.crop([64 - left, 0], SIZE).coverage(), 0.0);
    }
}
