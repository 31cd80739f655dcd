//! Casting into the host's shadow map, and taking shadows from it.

use std::time::Duration;

use glam::camera::rh::proj::vulkan;
use glam::{Mat4, Vec2, Vec3};
use pelage::host::Offscreen;
use pelage::*;

use crate::layered::Layers;
use crate::support::engine::*;
use crate::support::models::{WORM, WRIGGLE};
use crate::support::trio::{self, SIZE};
use crate::support::wall::Walls;
use crate::support::*;

/// From a sun along +Z: a square of `half` either side of `centre`, and z from 2 to -2.
fn sun_view(centre: Vec2, half: f32, reversed: bool, left: f32) -> View {
    let (near, far) = if reversed { (4.0, 0.0) } else { (0.0, 4.0) };
    let projection = vulkan::orthographic(-half, half, -half, half, near, far).to_cols_array_2d();
    with(View::new(placed(-centre.extend(2.0)), projection, SIZE), |view| view.viewport[0] = left)
}

#[test]
fn an_animal_that_only_the_sun_sees_casts_its_present_pose_on_every_path() {
    let mut engine = Setup::new(trio::config()).start();
    let (map, model) = (engine.canvas(PassKind::Depth, SIZE), engine.renderer.add_model(&WORM).unwrap());
    let animal = engine.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
    let views = [camera([0.0, 0.5, 5.0], [0.0, 0.5, 9.0], SIZE), sun_view(0.5 * Vec2::Y, 0.8, true, 0.0)];
    for path in [VertexPath::Skinned, VertexPath::Bones, VertexPath::Vertices] {
        engine.change_detail(|detail| detail.path = Some(path));
        for seconds in [0.25, 0.75] {
            engine.renderer.play(animal, Playback::looping(WRIGGLE).at(seconds)).unwrap();
            let every_frame =
                with(Overrides::default(), |overrides| overrides.update_interval_frames = Some(1));
            engine.renderer.set_overrides(animal, every_frame).unwrap();
            engine.frame(Duration::ZERO, &views, |shot| shot.draw(&map, 1));
            let last = Mat4::from_cols_array_2d(&engine.renderer.joint_transform(animal, 4).unwrap());
            let head = last.w_axis;
            assert!(head.x.abs() > 0.25, "the head is clear of the rest pose");
            let (picture, texel) = (map.picture(), |x: f32, y: f32| [32.0 + 40.0 * x, 52.0 - 40.0 * y]);
            let at = |[x, y]: [f32; 2]| picture.at(x as u32, y as u32);
            let z = 4.0 * at(texel(head.x, head.y)).x - 2.0;
            assert!((0.0..0.25).contains(&(z - head.z)), "{path:?} at {seconds}: {z} against {}", head.z);
            assert_eq!(at(texel(0.0, 0.95)).w + at(texel(-head.x, head.y)).w, 0.0, "{path:?} at {seconds}");
        }
    }
}

#[test]
fn a_depth_bias_pushes_casters_away_from_the_sun() {
    let mut engine = Setup::new(Config::default()).start();
    let model = engine.renderer.add_model(&WORM).unwrap();
    engine.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
    let [plain, constant, sloped] = [[0.0, 0.0], [10_000.0, 0.0], [0.0, 2.0]].map(|bias| {
        let ordinary = |pass: &mut Pass| (pass.reversed_depth, pass.depth_bias) = (false, bias);
        let map = engine.canvas_with(PassKind::Depth, SIZE, FLOAT, 1, ordinary);
        engine.shoot(&map, sun_view(0.5 * Vec2::Y, 0.8, false, 0.0)).colour().x
    });
    assert!(constant > plain + 1e-4 && sloped > plain + 1e-3, "{plain}, {constant}, {sloped}");
}

#[test]
fn each_animal_is_shadowed_by_the_finest_cascade_that_holds_it_in_either_direction_of_depth() {
    let mut engine = Setup::new(trio::config()).start();
    trio::spawn(&mut engine.renderer);
    let canvas = engine.canvas_with(PassKind::Colour, SIZE, FLOAT, 1, |pass| pass.receives_shadows = true);
    let brightness = |picture: Picture| Vec3::from(trio::parts(&picture).map(|part| part.colour().x));
    let [dark, lit] = [0.0, 2.0].map(|sun| {
        engine.light = Light::new(Sh::uniform([0.1; 3]), Sun::new([0.0, 0.0, 1.0], [sun; 3]));
        brightness(engine.shoot(&canvas, trio::view()))
    });
    assert!(lit.cmpgt(2.0 * dark).all());

    for reversed in [false, true] {
        let map =
            engine.canvas_with(PassKind::Depth, [128, 64], FLOAT, 1, |pass| pass.reversed_depth = reversed);
        let walls = Walls::new(&engine.device, &map.described, [128, 64]);
        // The first cascade holds only the first worm.
        let suns = [
            sun_view(Vec2::new(-0.8, 0.5), 1.3, reversed, 0.0),
            sun_view(0.5 * Vec2::Y, 1.5, reversed, 64.0),
        ];
        let cascades = suns.map(|view| {
            let [projection, from_world] =
                [view.clip_from_view, view.view_from_world].map(|m| Mat4::from_cols_array_2d(&m));
            Cascade::new(
                (projection * from_world).to_cols_array_2d(),
                view.viewport.map(|texels| texels as u32),
            )
        });
        let shadow =
            ShadowMap::new(map.target.view(), Offscreen::LAYOUT, [128, 64], Vec::from(cascades).leak());
        engine.light.shadow_map = Some(with(shadow, |shadow| shadow.reversed_depth = reversed));

        let (first, second, both) = ([-1.0, -1.0, 0.0, 1.0], [0.0, -1.0, 1.0, 1.0], [-1.0, -1.0, 1.0, 1.0]);
        for (what, corners, z, wanted) in [
            ("behind", both, -1.0, [1.0, 1.0, 1.0]),
            ("in the first", first, 1.0, [0.0, 1.0, 1.0]),
            ("in the second", second, 1.0, [1.0, 0.0, 0.0]),
        ] {
            engine.frame(Duration::ZERO, &[trio::view(), suns[0], suns[1]], |shot| {
                shot.within(&map, || {
                    (1..3).for_each(|view| shot.draws(view, map.pass).unwrap());
                    walls.draw(shot.commands, corners, 0.5 + if reversed { 0.25 * z } else { -0.25 * z });
                });
                shot.draw(&canvas, 0);
            });
            let sunlight = (brightness(canvas.picture()) - dark) / (lit - dark);
            assert!(
                sunlight.abs_diff_eq(wanted.into(), 0.15),
                "a wall {what}, reversed {reversed}: {sunlight}"
            );
        }
    }
}

#[test]
fn cascades_may_be_the_layers_of_an_array() {
    let mut engine = Setup::multiview(with(trio::config(), |config| config.shadow_layers = true)).start();
    let (model, _) = trio::spawn(&mut engine.renderer);
    let canvas = engine.canvas_with(PassKind::Colour, SIZE, FLOAT, 1, |pass| pass.receives_shadows = true);
    let brightness = |picture: Picture| Vec3::from(trio::parts(&picture).map(|part| part.colour().x));
    let [dark, lit] = [0.0, 2.0].map(|sun| {
        engine.light = Light::new(Sh::uniform([0.1; 3]), Sun::new([0.0, 0.0, 1.0], [sun; 3]));
        brightness(engine.shoot(&canvas, trio::view()))
    });

    // One multiview pass draws all the layers. Only the last sees the blocker, and it has nothing else.
    let blocker =
        Mat4::from_translation(Vec3::new(50.0, -4.5, 1.2)) * Mat4::from_scale(Vec3::new(15.0, 10.0, 2.0));
    let blocker = engine.renderer.spawn(model, blocker.to_cols_array_2d()).unwrap();
    engine.renderer.set_visibility(blocker, Visibility::new(1, ShadowCasting::Only)).unwrap();
    let map = Layers::new(&engine.device, SIZE, 0, 3);
    let casting = engine.add_pass(&map.describe(PassKind::Depth)).unwrap();
    let suns = [-50.0, -25.0, 50.0].map(|x| {
        with(sun_view(Vec2::new(x, 0.5), 1.0, true, 0.0), |view| {
            (view.depth_only, view.multiview) = (true, 3)
        })
    });

    // The first cascade holds only the first worm.
    let cascades = [sun_view(Vec2::new(-0.8, 0.5), 1.3, true, 0.0), sun_view(0.5 * Vec2::Y, 1.5, true, 0.0)]
        .map(|view| {
            let matrix = Mat4::from_cols_array_2d(&view.clip_from_view)
                * Mat4::from_cols_array_2d(&view.view_from_world);
            Cascade::new(matrix.to_cols_array_2d(), [0, 0, SIZE[0], SIZE[1]])
        });
    let in_layers = |layers: [u32; 2]| {
        let cascades =
            Vec::from([0, 1].map(|index| with(cascades[index], |cascade| cascade.layer = layers[index])));
        let plain = ShadowMap::new(*map.attachments[0].view, Layers::DEPTH_LAYOUT, SIZE, cascades.leak());
        Some(with(plain, |map| (map.reversed_depth, map.layers) = (true, Some(3))))
    };
    for (layers, wanted) in [([0, 1], [1.0; 3]), ([2, 0], [0.0, 1.0, 1.0]), ([1, 2], [1.0, 0.0, 0.0])] {
        engine.light.shadow_map = in_layers(layers);
        engine.frame(Duration::ZERO, &[trio::view(), suns[0], suns[1], suns[2]], |shot| {
            map.within(shot, || shot.draws(1, casting).unwrap());
            shot.draw(&canvas, 0);
        });
        let sunlight = (brightness(canvas.picture()) - dark) / (lit - dark);
        assert!(sunlight.abs_diff_eq(wanted.into(), 0.02), "{layers:?}: {sunlight}");
    }

    engine.light.shadow_map = in_layers([0, 3]);
    assert!(engine.refusal(&[]).contains("layer"));
    engine.light.shadow_map = in_layers([0, 1]).map(|map| with(map, |map| map.layers = None));
    assert!(engine.refusal(&[]).contains("shadow_layers"));
}
