//! Occlusion culling against the host's depths: it saves work, and changes no pixel.

use std::time::Duration;

use ash::vk;
use glam::camera::rh::proj::vulkan;
use glam::{Mat4, Vec3};
use pelage::host::Offscreen;
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{WORM, WRIGGLE};
use crate::support::wall::{EVERYWHERE, Walls};
use crate::support::*;

/// Neither side is a whole number of tiles.
const SIZE: [u32; 2] = [203, 150];

fn start() -> Engine {
    Setup::new(with(Config::default(), |config| config.occlusion_culling = true)).start()
}

fn occluders_in(target: &Offscreen, reversed_depth: bool) -> Occluders {
    with(
        Occluders::new(0, target.view(), Offscreen::LAYOUT, target.depth_format(), target.size()),
        |occluders| {
            occluders.reversed_depth = reversed_depth;
        },
    )
}

/// Has `draw` fill a depth target, in a submission of its own.
fn draw_depths(
    engine: &mut Engine,
    target: &Offscreen,
    reversed_depth: bool,
    draw: impl FnOnce(&Walls, vk::CommandBuffer),
) {
    let walls =
        Walls::new(&engine.device, &with(target.pass(), |pass| pass.reversed_depth = reversed_depth), SIZE);
    let recording = engine.frames.begin().unwrap();
    // SAFETY: the buffer is recording, and is submitted next.
    unsafe {
        target.begin(recording.commands(), [0.0; 4], f32::from(!reversed_depth));
        draw(&walls, recording.commands());
        target.end(recording.commands());
    }
    recording.submit().unwrap();
    engine.frames.wait().unwrap();
}

#[test]
fn walls_with_gaps_hide_many_animals_and_change_no_pixel_either_way_round() {
    let mut engine = start();
    let model = engine.renderer.add_model(&WORM).unwrap();
    // From animals with slabs and fins, through far meshes, to impostors that only the GPU culls.
    for index in 0..9000 {
        let (row, column) = ((index / 60) as f32, (index % 60) as f32);
        let place = [(column - 29.5) * (0.6 + 0.03 * row), 0.07 * row * (index % 7) as f32, -1.1 * row];
        let animal = engine.renderer.spawn(model, placed(place)).unwrap();
        engine.renderer.play(animal, Playback::looping(WRIGGLE).at(0.13 * index as f32)).unwrap();
    }

    for (reversed_depth, flipped) in [(true, false), (false, true)] {
        let (fov, aspect) = (0.9, SIZE[0] as f32 / SIZE[1] as f32);
        let projection = if reversed_depth {
            vulkan::perspective_infinite_reverse(fov, aspect, 0.1)
        } else {
            vulkan::perspective(fov, aspect, 0.1, 500.0)
        };
        let view = with(camera([0.0, 0.8, 3.0], [0.0, 0.8, 0.0], SIZE), |view| {
            (view.clip_from_view, view.detail_scale) = (projection.to_cols_array_2d(), 3.0);
            if flipped {
                (view.viewport[1], view.viewport[3]) = (SIZE[1] as f32, -(SIZE[1] as f32));
            }
        });
        // A near wall, a slit a pixel wide, and then a far one that cuts through the crowd.
        let depth_at = |distance: f32| projection.project_point3(distance * Vec3::NEG_Z).z;
        let draw_walls = |walls: &Walls, commands| {
            walls.draw(commands, [-1.0, -1.0, -0.3, 1.0], depth_at(1.0));
            walls.draw(commands, [-0.29, -0.5, 0.8, 0.6], depth_at(30.0));
        };
        let depths = Offscreen::depth(&engine.device, "occluders", SIZE).unwrap();
        draw_depths(&mut engine, &depths, reversed_depth, draw_walls);

        let canvas =
            engine.canvas_with(PassKind::Colour, SIZE, FLOAT, 1, |pass| pass.reversed_depth = reversed_depth);
        let walls = Walls::new(&engine.device, &canvas.described, SIZE);
        let [plain, culled] = [None, Some(occluders_in(&depths, reversed_depth))].map(|occluders| {
            engine.occluders = Vec::from_iter(occluders);
            engine.frame(Duration::ZERO, &[view], |shot| {
                shot.within(&canvas, || {
                    draw_walls(&walls, shot.commands);
                    shot.draws(0, canvas.pass).unwrap();
                });
            });
            engine.frames.wait().unwrap();
            // The next frame has this one's counts.
            let stats = engine.frame(Duration::ZERO, &[view], |_| {});
            engine.frames.wait().unwrap();
            (canvas.picture(), stats)
        });
        assert!(plain.0.pixels == culled.0.pixels, "{}", plain.0.difference(&culled.0));
        assert!(plain.1.occluded == 0 && plain.1.visible == culled.1.visible, "{:?} {:?}", plain.1, culled.1);
        assert!((culled.1.visible / 3..culled.1.visible).contains(&culled.1.occluded), "{:?}", culled.1);
        engine.occluders.clear();
        engine.renderer.remove_pass(canvas.pass).unwrap();
    }
}

#[test]
fn what_is_hidden_is_really_not_drawn_and_what_is_in_front_is() {
    let mut engine = start();
    trio::spawn(&mut engine.renderer);
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    let view = with(trio::view(), |view| view.viewport = [7.0, 9.0, 64.0, 64.0]);
    let whole = engine.shoot(&canvas, view);
    let depths = Offscreen::depth(&engine.device, "occluders", SIZE).unwrap();
    engine.occluders = vec![occluders_in(&depths, true)];

    // The colour pass has no wall, so only culling can take an animal out of it.
    let wall_at = |distance: f32| {
        Mat4::from_cols_array_2d(&view.clip_from_view).project_point3(distance * Vec3::NEG_Z).z
    };
    draw_depths(&mut engine, &depths, true, |walls, commands| {
        walls.draw(commands, EVERYWHERE, wall_at(0.05))
    });
    assert_eq!(engine.shoot(&canvas, view).coverage(), 0.0);
    draw_depths(&mut engine, &depths, true, |walls, commands| {
        walls.draw(commands, EVERYWHERE, wall_at(900.0))
    });
    assert!(whole.coverage() > 100.0 && engine.shoot(&canvas, view).pixels == whole.pixels);
    assert_eq!(engine.renderer.stats().occluded, 3);
}

#[test]
fn wrong_occluders_and_colour_in_a_depth_only_view_are_refused_by_name() {
    let mut engine = start();
    let depths = Offscreen::depth(&engine.device, "occluders", SIZE).unwrap();
    let good = occluders_in(&depths, true);
    let view = camera(Vec3::Z, Vec3::ZERO, SIZE);
    let cases = [
        ("only 1 views", vec![with(good, |it| it.view = 1)]),
        ("other occluders", vec![good, good]),
        ("null", vec![with(good, |it| it.image_view = vk::ImageView::null())]),
        ("layout", vec![with(good, |it| it.layout = vk::ImageLayout::UNDEFINED)]),
        ("format", vec![with(good, |it| it.format = FLOAT)]),
        ("samples", vec![with(good, |it| it.samples = vk::SampleCountFlags::from_raw(3))]),
        ("width and height", vec![with(good, |it| it.size = [0, u32::MAX])]),
        ("viewport", vec![with(good, |it| it.size[0] -= 1)]),
    ];
    for (cause, occluders) in cases {
        engine.occluders = occluders;
        let error = engine.try_frame(FRAME, &[view], |_| false).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }

    engine.occluders.clear();
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    engine.frame(FRAME, &[with(view, |view| view.depth_only = true)], |shot| {
        shot.within(&canvas, || {
            assert!(shot.draws(0, canvas.pass).unwrap_err().to_string().contains("depth_only"))
        });
    });
    engine.frames.wait().unwrap();

    let mut without = Setup::new(Config::default()).start();
    without.occluders = vec![good];
    assert!(
        without.try_frame(FRAME, &[view], |_| false).unwrap_err().to_string().contains("occlusion_culling")
    );
}
