//! The far crowd, which lives on the GPU: what is uploaded, what is counted, and how impostors look.

use std::time::Duration;

use glam::camera::rh::proj::vulkan;
use glam::{Mat4, Quat, Vec3};
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{DEMO, WALK, WORM, WRIGGLE};
use crate::support::*;

const SIZE: [u32; 2] = [160, 120];

/// Each its own place, heading and tint, on a wall of 30 by 20 that is in view at five pixels or so each.
fn wall_of_worms(renderer: &mut Renderer, model: ModelId) -> Vec<AnimalId> {
    let spawn = |index: u32| {
        let place = Vec3::new(1.3 * (index % 30) as f32 - 19.0, 1.4 * (index / 30) as f32 - 14.0, -40.0);
        let animal = renderer
            .spawn(
                model,
                (Mat4::from_translation(place) * Mat4::from_rotation_y(index as f32)).to_cols_array_2d(),
            )
            .unwrap();
        renderer.play(animal, Playback::looping(WRIGGLE).at(0.1 * index as f32)).unwrap();
        renderer.set_tint(animal, [1.0, (index % 5) as f32 / 4.0, 0.5]).unwrap();
        animal
    };
    (0..600).map(spawn).collect()
}

/// So many more behind the eye that the crowd is no longer small, and the next to be spawned spill into a second page.
fn crowd_behind(renderer: &mut Renderer, model: ModelId) {
    let places: Vec<_> = (0..(1 << 18) - 300)
        .map(|index| placed([(index % 512) as f32, 0.0, 100.0 + (index / 512) as f32]))
        .collect();
    renderer.spawn_many(model, &places).unwrap();
}

#[test]
fn the_gpu_culls_lights_and_counts_a_large_crowd_as_the_cpu_does_a_small_one_and_only_changes_are_uploaded() {
    // Some of the wall is out of view, so that cells lie across the frustum's edge.
    let view = camera(Vec3::ZERO, [9.0, 3.0, -40.0], SIZE);
    let probes = [Sh::gradient([2.0, 0.0, 0.0], [0.2; 3], [0.0; 3]), Sh::uniform([0.0, 0.3, 1.0])];
    let [small, large] = [false, true].map(|is_large| {
        let mut engine = Setup::spied(Config::default()).start();
        let (canvas, model) =
            (engine.canvas(PassKind::Colour, SIZE), engine.renderer.add_model(&WORM).unwrap());
        if is_large {
            crowd_behind(&mut engine.renderer, model);
        }
        let animals = wall_of_worms(&mut engine.renderer, model);
        let mut pictures = vec![engine.shoot(&canvas, view)];
        let shoot_later = |engine: &mut Engine| {
            engine.frame(Duration::from_millis(130), &[view], |shot| shot.draw(&canvas, 0));
            canvas.picture()
        };

        // The GPU's count of a large crowd comes once a frame is complete.
        (0..3).for_each(|_| _ = engine.frame(Duration::ZERO, &[view], |_| {}));

        // Time alone moves the impostors on, and uploads nothing.
        spy::take();
        pictures.push(shoot_later(&mut engine));
        assert_eq!(spy::take().copied.0, if is_large { 128 } else { 0 }, "only the tallies are copied");
        let counted = engine.renderer.stats();

        engine.renderer.set_transform(animals[310], placed([8.0, 2.0, -35.0])).unwrap();
        engine.renderer.despawn(animals[345]).unwrap();
        pictures.push(shoot_later(&mut engine));
        assert!((48..16_000).contains(&spy::take().copied.0));

        // The changes of a frame that is thrown away are not lost.
        engine.renderer.set_probes(Some(
            ProbeGrid::new([-19.0, 0.0, 0.0], [38.0, 1.0, 1.0], [2, 1, 1], &probes).unwrap(),
        ));
        animals[400..500]
            .iter()
            .for_each(|&animal| engine.renderer.set_tint(animal, [0.0, 1.0, 0.0]).unwrap());
        engine.rehearse(Duration::ZERO, &canvas, view);
        pictures.push(shoot_later(&mut engine));
        (pictures, counted)
    });

    assert!(
        small.0.array_windows().all(|[before, after]| before.difference(after) > 1e-3),
        "each step shows"
    );
    let differences: Vec<_> =
        small.0.iter().zip(&large.0).map(|(small, large)| small.difference(large)).collect();
    // Light groups depend on the order in which animals join them, and are each within 1.2%.
    assert!(differences[..3] == [0.0; 3] && differences[3] < 0.01, "{differences:?}");
    // The two test other spheres against the frustum's edge.
    assert!(
        small.1.visible < 500 && large.1.visible.abs_diff(small.1.visible) < 40,
        "{:?} {:?}",
        small.1,
        large.1
    );
    assert_eq!(large.1.impostors, large.1.visible);
}

#[test]
fn direct_draws_show_a_large_crowd_the_same_and_its_motion_is_known() {
    let still = camera(Vec3::ZERO, [9.0, 3.0, -40.0], SIZE);
    let view = with(still, |view| {
        view.history = Some(ViewHistory::new(still.view_from_world, still.clip_from_view))
    });
    let [indirect, direct] = [false, true].map(|direct_draws| {
        let mut engine =
            Setup::new(with(Config::default(), |config| config.direct_draws = direct_draws)).start();
        let (canvas, model) =
            (engine.canvas(PassKind::Motion, SIZE), engine.renderer.add_model(&WORM).unwrap());
        engine.renderer.spawn_many(model, &[placed(50.0 * Vec3::Z); 9000]).unwrap();
        let animals = wall_of_worms(&mut engine.renderer, model);
        let mean_motion = |picture: &Picture| picture.colour().y * SIZE[1] as f32;
        assert!(mean_motion(&engine.shoot(&canvas, view)).abs() < 1e-4);

        // Half a unit, from 41 away through a lens of 165 pixels, is two of them.
        let raised = |&animal: &AnimalId| {
            with(engine.renderer.transform(animal).unwrap(), |matrix| matrix[3][1] += 0.5)
        };
        let transforms: Vec<_> = animals.iter().map(raised).collect();
        engine.renderer.set_transforms(&animals, &transforms).unwrap();
        let moving = engine.shoot(&canvas, view);
        assert!((mean_motion(&moving) + 2.05).abs() < 0.15, "{}", mean_motion(&moving));
        assert!(mean_motion(&engine.shoot(&canvas, view)).abs() < 1e-4);
        moving
    });
    assert!(indirect.coverage() > 500.0 && indirect.pixels == direct.pixels);
}

/// Draws the animal at one size as an impostor, and as a mesh, from `side`. Both are enlarged, so that a pixel does not matter.
fn impostor_and_mesh(studio: &mut Studio, centre: Vec3, side: Vec3) -> [Picture; 2] {
    let reach = 0.7 * DEMO.size();
    [(0.15, 1), (1.0, 0)].map(|(detail_scale, impostors)| {
        let view = with(camera(centre + 4.0 * side.normalize(), centre, [96; 2]), |view| {
            view.clip_from_view =
                vulkan::orthographic(-reach, reach, -reach, reach, 10.0, 0.0).to_cols_array_2d();
            view.detail_scale = detail_scale;
        });
        assert_eq!(studio.step(Duration::ZERO, &[view]).impostors, impostors);
        studio.picture()
    })
}

#[test]
fn an_impostor_stands_for_its_mesh_from_any_side_however_it_is_turned_mirrored_stretched_or_posed() {
    let mut studio = Studio::new(Config::default(), [96; 2], 4);
    let (_, animal) = studio.add(&DEMO);
    let centre = Vec3::from(DEMO.bounds().centre());
    let about_centre = |matrix: Mat4| {
        (Mat4::from_translation(centre) * matrix * Mat4::from_translation(-centre)).to_cols_array_2d()
    };
    let ragdoll = with(DEMO.sample_pose(Some(WALK), 0.3).unwrap(), |joints| {
        joints[0].rotation = (Quat::from_rotation_z(1.5) * Quat::from_rotation_y(0.4)).into();
        joints[0].translation = (centre - Quat::from_array(joints[0].rotation) * centre).into();
    });
    let placements = [
        Mat4::IDENTITY,
        Mat4::from_rotation_x(2.0),
        Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0)),
        Mat4::from_scale(Vec3::new(1.2, 0.5, 1.0)),
    ];

    let mut errors = Vec::new();
    for case in 0..=placements.len() {
        studio.renderer.set_transform(animal, about_centre(placements[case % placements.len()])).unwrap();
        if case == placements.len() {
            studio.renderer.freeze_in(animal, &ragdoll).unwrap();
        }
        for side in [[1.0, 0.3, 0.4], [-1.0, 0.2, -0.7], [0.3, -0.8, 0.5], [-0.5, 0.9, 0.6]] {
            let [impostor, mesh] = impostor_and_mesh(&mut studio, centre, side.into());
            let colour =
                (impostor.colour() - mesh.colour()).abs().max_element() / mesh.colour().max_element();
            let outline = impostor.coverage() / mesh.coverage() - 1.0;
            let shift = impostor.centroid().distance(mesh.centroid());
            assert!(outline.abs() < 0.25 && shift < 2.5, "case {case} from {side:?}: {outline}, {shift}");
            // An impostor keeps its normals when it is squashed, so there only its shape is held to the mesh's.
            if case != 3 {
                errors.push(colour);
            }
        }
    }
    let typical = (errors.iter().map(|error| error * error).sum::<f32>() / errors.len() as f32).sqrt();
    assert!(typical < 0.1 && errors.iter().all(|&error| error < 0.2), "{typical}: {errors:?}");

    // A pose that no frame is like stays a mesh until it is far smaller.
    let torn = with(ragdoll, |joints| joints[3].translation[0] += DEMO.size());
    studio.renderer.set_pose(animal, &torn, &[]).unwrap();
    let impostors_at = |studio: &mut Studio, sizes: f32| {
        studio.step(FRAME, &[camera(centre + sizes * DEMO.size() * Vec3::X, centre, [96; 2])]).impostors
    };
    assert_eq!([impostors_at(&mut studio, 10.0), impostors_at(&mut studio, 200.0)], [0, 1]);
}
