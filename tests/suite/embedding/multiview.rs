//! Multiview passes, against the same views drawn one at a time.

use std::time::Duration;

use glam::{Mat4, Vec2, Vec3};
use pelage::*;

use crate::layered::Layers;
use crate::support::engine::*;
use crate::support::models::WORM;
use crate::support::trio::{self, SIZE};
use crate::support::*;

/// Two eyes, each moved out by `apart` and turned out by `cant` radians.
fn eyes(apart: f32, cant: f32) -> [View; 2] {
    [-1.0, 1.0].map(|side| {
        with(trio::view(), |view| {
            let from_world = Mat4::from_rotation_y(side * cant)
                * Mat4::from_translation(-trio::EYE - side * apart * Vec3::X);
            view.view_from_world = from_world.to_cols_array_2d();
        })
    })
}

fn together(views: [View; 2]) -> [View; 2] {
    with(views, |views| views[0].multiview = 2)
}

#[test]
fn each_layer_shows_what_its_own_view_would() {
    let config = with(trio::config(), |config| config.shell_motion = true);
    let mut engine = Setup::multiview(config).start_with(|_, context| context.timestamps = true);
    let (model, _) = trio::spawn(&mut engine.renderer);
    let (canvas, layers) = (engine.canvas(PassKind::Colour, SIZE), Layers::new(&engine.device, SIZE, 1, 2));
    let [colour, motion] =
        [PassKind::Colour, PassKind::Motion].map(|kind| engine.add_pass(&layers.describe(kind)).unwrap());
    let shoot = |engine: &mut Engine, views: [View; 2], pass| {
        engine.frame(Duration::ZERO, &together(views), |shot| {
            layers.within(shot, || shot.draws(0, pass).unwrap())
        });
        [0, 1].map(|layer| layers.picture(0, layer))
    };

    let views = eyes(0.032, 0.0);
    let pictures = shoot(&mut engine, views, colour);
    for (picture, view) in pictures.iter().zip(views) {
        trio::assert_alike(picture, &engine.shoot(&canvas, view), "an eye");
    }
    assert!(pictures[0].centroid().x > pictures[1].centroid().x + 2.0, "the eyes see from their own places");

    // Each eye has its own history: in turn, only one has moved, by three pixels.
    let pixel = trio::point_at(Vec2::X) - trio::point_at(Vec2::ZERO);
    for moves in [[0.0, 3.0], [3.0, 0.0]] {
        let with_history = [0, 1].map(|eye| {
            let now = Mat4::from_cols_array_2d(&views[eye].view_from_world);
            let before = (now * Mat4::from_translation(-moves[eye] * pixel)).to_cols_array_2d();
            with(views[eye], |view| view.history = Some(ViewHistory::new(before, view.clip_from_view)))
        });
        let pictures = shoot(&mut engine, with_history, motion);
        let [first, second] = [0, 1].map(|eye| {
            let drawn = Vec::from_iter(pictures[eye].pixels.iter().filter(|pixel| pixel.w > 0.0));
            assert!(drawn.len() > 500);
            let wrong = drawn.iter().filter(|pixel| (64.0 * pixel.x - moves[eye]).abs() >= 0.4);
            wrong.count() as f32 / drawn.len() as f32
        });
        // Lavapipe 22 puts the first triangles of the second view's draw in the first layer. Lavapipe 26 does not.
        let allowed = if engine.device.info().name.contains("llvmpipe") { 0.5 } else { 0.0 };
        assert!(first <= allowed && second == 0.0, "{moves:?}: {first} and {second} are wrong");
    }

    // An animal that only one eye sees is not culled, in any form.
    engine.renderer.remove_model(model).unwrap();
    let model = engine.renderer.add_model(&WORM).unwrap();
    engine.renderer.spawn(model, placed([3.2, 0.0, -4.0])).unwrap();
    trio::in_each_form(&mut engine, |engine, form| {
        let views = eyes(0.032, 0.3);
        let [left, right] = shoot(engine, views, colour);
        let alone = engine.shoot(&canvas, views[1]);
        assert!(left.coverage() == 0.0 && (right.coverage() / alone.coverage() - 1.0).abs() < 0.15, "{form}");
    });
}

#[test]
fn views_and_passes_that_do_not_go_together_are_refused() {
    let mut engine = Setup::multiview(trio::config()).start();
    let (canvas, layers) = (engine.canvas(PassKind::Colour, SIZE), Layers::new(&engine.device, SIZE, 1, 2));
    let pass = engine.add_pass(&layers.describe(PassKind::Colour)).unwrap();
    assert!(engine.add_pass(&with(layers.describe(PassKind::Colour), |pass| pass.multiview = 7)).is_err());
    let views = together(eyes(0.032, 0.0));

    assert!(engine.refusal(&views[..1]).contains("view 0 has a multiview of 2, and may have at most 1"));
    assert!(engine.refusal(&with([views[0]; 8], |views| views[0].multiview = 7)).contains("at most 6"));
    assert!(engine.refusal(&with(views, |views| views[1].viewport[0] = 1.0)).contains("viewport"));
    assert!(engine.refusal(&with(views, |views| views[1].exposure = 2.0)).contains("exposure"));
    assert!(engine.refusal(&together(eyes(0.032, 0.5))).contains("45 degrees"));
    engine.frame(Duration::ZERO, &[views[0], views[1], trio::view()], |shot| {
        for (view, pass, fault) in
            [(1, pass, "drawn with view 0"), (2, pass, "multiview of 0"), (0, canvas.pass, "multiview of 2")]
        {
            assert!(shot.draws(view, pass).unwrap_err().to_string().contains(fault), "{fault}");
        }
    });
}
