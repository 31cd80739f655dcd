//! Layers, blend spaces, turning, legs, ragdolls and stored events, on entities.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use bevy_pelage::pelage::{
    self, AnimalId, BlendPoint, ClipBuilder, Interpolation, ModelBuilder, ModelId, PartBuilder, Playback,
};
use bevy_pelage::{Animal, AnimalEvent, AnimalModel, Clip, Crowd, RootMotion, Spawned};

use crate::props::MIN_AREA;
use crate::stage::{STEP, Stage, on_stage};

/// The frames in a second.
const SECOND: u32 = (1000 / STEP.as_millis()) as u32;

/// Makes calls on the renderer for the animal of an entity, once it has one.
fn call<T>(
    stage: &mut Stage,
    entity: Entity,
    calls: impl FnOnce(&mut pelage::Renderer, AnimalId, ModelId) -> pelage::Result<T>,
) -> T {
    stage.until_spawned(entity);
    let (animal, model) = stage.entity(entity).get::<Spawned>().map(|it| (it.animal(), it.model())).unwrap();
    calls(&mut stage.world().resource_mut::<Crowd>().renderer().unwrap(), animal, model).unwrap()
}

/// Where a joint of a demo fox is in the world.
fn joint(stage: &mut Stage, fox: Entity, name: &str) -> Vec3 {
    let joint = stage.model(&stage.furred).find_joint(name).unwrap();
    Vec3::from_slice(&call(stage, fox, |renderer, animal, _| renderer.joint_transform(animal, joint))[3])
}

fn placement(stage: &mut Stage, entity: Entity) -> Transform {
    *stage.entity(entity).get::<Transform>().unwrap()
}

/// A triangle whose clips each last a second. "Slow" and "Fast" go 1 and 3 along +Z, and "Slow" has a footfall. "Arc" goes a
/// quarter of the way round (2, 0, 0), turning left.
fn traveller() -> AnimalModel {
    let mut model = ModelBuilder::new();
    let root = model.add_joint("root", None, pelage::Transform::IDENTITY);
    let corners = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0]];
    model.add_part(PartBuilder::new("sail", &corners, &[[0, 1, 2]]).rigid(root));
    for (name, distance) in [("Slow", 1.0), ("Fast", 3.0)] {
        let path = [[0.0; 3], [0.0, 0.0, distance]];
        model.add_clip(ClipBuilder::new(name).translation(root, Interpolation::Linear, &[0.0, 1.0], &path));
    }
    model.add_event(0, 2.5 * STEP.as_secs_f32(), "footfall");

    let times: Vec<_> = (0..=SECOND).map(|frame| frame as f32 / SECOND as f32).collect();
    let turns = times.iter().map(|time| Quat::from_rotation_y(FRAC_PI_2 * time));
    let path: Vec<_> = turns.clone().map(|turn| (2.0 * (Vec3::X - turn * Vec3::X)).to_array()).collect();
    let turns: Vec<_> = turns.map(|turn| turn.to_array()).collect();
    let arc = ClipBuilder::new("Arc").translation(root, Interpolation::Linear, &times, &path);
    model.add_clip(arc.rotation(root, Interpolation::Linear, &times, &turns));
    AnimalModel(model.build().unwrap().bake().unwrap())
}

#[test]
fn a_masked_layer_moves_only_its_joints_and_outlasts_a_change_of_clip() {
    on_stage(|stage| {
        stage.daylight();
        let fox = stage.spawn_fox();
        stage.entity(fox).insert(Clip::once("Idle").speed(0.0));
        let plain = stage.picture("layer-without");
        let [tail, head] = ["Tail6", "Head"].map(|name| joint(stage, fox, name));

        let run = stage.model(&stage.furred).find_clip("Run").unwrap();
        call(stage, fox, |renderer, animal, model| {
            let mask = renderer.add_mask(model, &[("Tail1", 1.0)])?;
            renderer.play(animal, Playback::looping(run).speed(0.0).layer(1).mask(mask))
        });
        stage.entity(fox).insert(Clip::looping("Idle").speed(0.0));
        assert!(stage.picture("layer").changes_from(&plain).area() > MIN_AREA);
        assert!(joint(stage, fox, "Tail6").distance(tail) > 0.03);
        assert!(joint(stage, fox, "Head").distance(head) < 1e-4);
    });
}

#[test]
fn a_blend_space_carries_its_entity_at_the_blended_speed() {
    on_stage(|stage| {
        let model = stage.add(traveller());
        let walker = stage.spawn((Animal(model), RootMotion));
        call(stage, walker, |renderer, animal, model| {
            let points = [BlendPoint::new(0, [1.0, 0.0]), BlendPoint::new(1, [3.0, 0.0])];
            let gaits = renderer.add_blend_space(model, &points)?;
            renderer.play(animal, Playback::blend_space(gaits, [1.0, 0.0]).root_motion())
        });
        for speed in [1.5, 2.5] {
            call(stage, walker, |renderer, animal, _| {
                renderer.set_blend_position(animal, 0, [speed, 0.0], 0.1)
            });
            stage.step(SECOND / 5);
            let start = placement(stage, walker).translation;
            stage.step(SECOND / 5);
            let velocity = 5.0 * (placement(stage, walker).translation - start);
            assert!(velocity.abs_diff_eq(speed * Vec3::Z, 1e-2), "{velocity} at {speed}");
        }
    });
}

#[test]
fn a_turning_clip_takes_its_entity_round_an_arc_even_if_that_is_mirrored() {
    on_stage(|stage| {
        let model = stage.add(traveller());
        let start = Transform::from_xyz(5.0, 0.0, 0.0).with_rotation(Quat::from_rotation_y(0.7));
        let starts = [start, start.with_scale(Vec3::new(-2.0, 2.0, 2.0))];
        let arc = Clip::once("Arc").speed(2.0);
        let turners = starts
            .map(|start| stage.spawn((Animal(model.clone()), arc.clone().turning(), RootMotion, start)));
        let unturned = stage.spawn((Animal(model), arc, RootMotion, start));
        stage.until_spawned(unturned);
        stage.step(SECOND / 2 + 3);

        let end = Mat4::from_rotation_translation(Quat::from_rotation_y(FRAC_PI_2), Vec3::new(2.0, 0.0, 2.0));
        for (turner, start) in turners.into_iter().zip(starts) {
            let reached = placement(stage, turner).to_matrix();
            assert!(reached.abs_diff_eq(start.to_matrix() * end, 1e-2), "{reached} from {start:?}");
        }
        assert_eq!(placement(stage, unturned).rotation, start.rotation);
    });
}

#[test]
fn a_foot_stands_on_higher_ground() {
    const HEIGHT: f32 = 0.06;
    on_stage(|stage| {
        let fox = stage.spawn_fox();
        let model = stage.model(&stage.furred);
        let legs = ["L", "R"].map(|side| {
            ["Thigh", "Shin", "Hock"].map(|name| model.find_joint(&format!("{name}.{side}")).unwrap())
        });
        let [left, right] = ["Hock.L", "Hock.R"].map(|name| joint(stage, fox, name));
        call(stage, fox, |renderer, animal, model| {
            renderer.set_legs(model, &legs)?;
            renderer.set_ground_heights(animal, &[HEIGHT, 0.0], 0.1)
        });
        stage.step(SECOND / 5);
        assert!(joint(stage, fox, "Hock.L").abs_diff_eq(left + HEIGHT * Vec3::Y, 1e-3));
        assert!(joint(stage, fox, "Hock.R").abs_diff_eq(right, 1e-3));
    });
}

#[test]
fn a_ragdoll_falls_freezes_and_rises_into_its_clip() {
    on_stage(|stage| {
        stage.daylight();
        let fox = stage.spawn_fox();
        let standing_clip = Clip::once("Idle").speed(0.0);
        stage.entity(fox).insert(standing_clip.clone());
        let standing = stage.picture("ragdoll-before");
        let high = joint(stage, fox, "Hips").y;

        let model = stage.model(&stage.furred);
        let ragdoll = model.sample_pose(Some(model.find_clip("LieDown").unwrap()), 100.0).unwrap();
        call(stage, fox, |renderer, animal, _| renderer.fade_to_pose(animal, &ragdoll, &[], 0.1));
        stage.step(SECOND / 5);
        call(stage, fox, |renderer, animal, _| renderer.freeze(animal));
        assert!(stage.picture("ragdoll").changes_from(&standing).area() > MIN_AREA);
        let low = joint(stage, fox, "Hips").y;
        assert!(low < 0.7 * high, "{low} from {high}");

        stage.entity(fox).insert(standing_clip.fade(0.4));
        stage.step(SECOND / 5);
        let risen = (joint(stage, fox, "Hips").y - low) / (high - low);
        assert!((0.3..0.7).contains(&risen), "{risen} of the way up, halfway through the fade");
        // The fade ends, and then the coat settles.
        stage.step(SECOND);
        assert!(stage.picture("ragdoll-risen").error(&standing, &standing.foreground()) < 0.01);
    });
}

#[test]
fn stored_events_and_the_end_of_a_clip_arrive_once_a_lap() {
    const FOOTFALL: u32 = 1;
    const END: u32 = 2;
    on_stage(|stage| {
        let model = stage.add(traveller());
        let walker = stage.spawn(Animal(model));
        call(stage, walker, |renderer, _, model| renderer.add_named_events(model, "footfall", FOOTFALL));
        stage.entity(walker).insert(Clip::looping("Slow").speed(5.0).end_event(END));
        let mut cursor = stage.world().resource::<Messages<AnimalEvent>>().get_cursor_current();
        let mut heard = Vec::new();
        // A lap and a half.
        for _ in 0..3 * SECOND / 10 {
            stage.step(1);
            heard.extend(cursor.read(stage.world().resource()).map(|event| (event.entity, event.tag)));
        }
        heard.sort_by_key(|&(_, tag)| tag);
        assert_eq!(heard, [FOOTFALL, FOOTFALL, END].map(|tag| (walker, tag)));
    });
}
