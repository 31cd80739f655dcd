//! Clips, events, root motion, and calls on the renderer.

use bevy::prelude::*;
use bevy_pelage::pelage::{LookJoint, Wind};
use bevy_pelage::{
    Animal, AnimalEvent, AnimalModel, Clip, Crowd, FurCollider, ModelAdded, PelageSettings, RootMotion,
    Spawned,
};

use crate::logs;
use crate::props::MIN_AREA;
use crate::stage::{STEP, Stage, on_stage};

fn clip_time(stage: &mut Stage, entity: Entity) -> f32 {
    let animal = stage.entity(entity).get::<Spawned>().unwrap().animal();
    stage.world().resource_mut::<Crowd>().renderer().unwrap().clip_time(animal).unwrap()
}

#[test]
fn a_clip_plays_by_name_in_virtual_time() {
    on_stage(|stage| {
        stage.daylight();
        let fox = stage.spawn_fox();
        let standing = stage.picture("clip-standing");
        stage.entity(fox).insert(Clip::once("LieDown").at(0.1).speed(2.0));
        stage.step(5);
        stage.world().resource_mut::<Time<Virtual>>().pause();
        stage.step(3);
        assert!((clip_time(stage, fox) - (0.1 + 2.0 * 5.0 * STEP.as_secs_f32())).abs() < 1e-3);

        stage.world().resource_mut::<Time<Virtual>>().unpause();
        stage.entity(fox).insert(Clip::once("LieDown").speed(1000.0));
        let upper_half = standing.mask(|place, _| place.y < standing.size.y / 2);
        let lying = stage.picture("clip-lying");
        assert!(lying.foreground().area() > MIN_AREA);
        assert!(
            lying.foreground().and(&upper_half).area() < standing.foreground().and(&upper_half).area() / 2
        );
    });
}

#[test]
fn an_unknown_clip_is_logged_once_by_name() {
    on_stage(|stage| {
        for _ in 0..3 {
            stage.spawn((Animal(stage.furred.clone()), Clip::looping("Fly")));
        }
        stage.step(2);
        logs::expect("Fly");
    });
}

#[test]
fn each_event_arrives_once_in_the_next_frame() {
    const TAG: u32 = 7;
    on_stage(|stage| {
        let baked: AnimalModel = stage.model(&stage.bare);
        let handle = stage.add(baked.clone());
        let mut additions = stage.world().resource::<Messages<ModelAdded>>().get_cursor_current();
        stage.step(1);
        let added = *additions.read(stage.world().resource()).next().expect("the model should be added");
        assert_eq!(added.asset, handle.id());
        let (clip, seconds) = (baked.find_clip("Idle").unwrap(), 2.5 * STEP.as_secs_f32());
        stage
            .world()
            .resource_mut::<Crowd>()
            .renderer()
            .unwrap()
            .add_event(added.model, clip, seconds, TAG)
            .unwrap();

        let fox = stage.spawn((Animal(handle), Clip::once("Idle")));
        let mut cursor = stage.world().resource::<Messages<AnimalEvent>>().get_cursor_current();
        let mut heard = Vec::new();
        for frame in 1..=8 {
            stage.step(1);
            heard.extend(cursor.read(stage.world().resource()).map(|event| (frame, event.entity, event.tag)));
        }
        // The third frame's step passes the time.
        assert_eq!(heard, [(4, fox, TAG)]);
    });
}

#[test]
fn root_motion_moves_the_entity_in_its_parents_space() {
    on_stage(|stage| {
        let model = crate::loading::travelling_triangle();
        let model = stage.add(model);
        let parent = Transform::from_rotation(Quat::from_rotation_y(1.0)).with_scale(Vec3::splat(3.0));
        let parent = stage.spawn((parent, Visibility::default()));
        let facing_x = Transform::IDENTITY.looking_to(Vec3::NEG_X, Vec3::Y).with_scale(Vec3::splat(2.0));
        let walker =
            stage.spawn((Animal(model), Clip::looping("Travel"), RootMotion, facing_x, ChildOf(parent)));
        stage.until_spawned(walker);
        // That frame's step comes back in the next, and so on.
        stage.step(10);
        let expected = 2.0 * 10.0 * STEP.as_secs_f32() * Vec3::X;
        let reached = stage.entity(walker).get::<Transform>().unwrap().translation;
        assert!(reached.abs_diff_eq(expected, 1e-3), "{reached} is not {expected}");

        stage.entity(walker).remove::<RootMotion>();
        stage.step(5);
        let placed = stage.entity(walker).get::<GlobalTransform>().unwrap().to_matrix().to_cols_array_2d();
        let animal = stage.entity(walker).get::<Spawned>().unwrap().animal();
        assert_eq!(
            stage.world().resource_mut::<Crowd>().renderer().unwrap().transform(animal).unwrap(),
            placed
        );
    });
}

#[test]
fn an_entity_follows_the_joint_that_it_rides_as_its_mount_looks_round() {
    on_stage(|stage| {
        let (mount, rider) = (stage.spawn_fox(), stage.spawn_fox());
        stage.entity(rider).insert(RootMotion);
        [mount, rider].into_iter().for_each(|entity| stage.until_spawned(entity));
        let [of_mount, of_rider] = [mount, rider].map(|entity| {
            let spawned = stage.entity(entity);
            spawned.get::<Spawned>().map(|it| (it.animal(), it.model())).unwrap()
        });
        let head = stage.model(&stage.furred).find_joint("Head").unwrap();
        {
            let mut crowd = stage.world().resource_mut::<Crowd>();
            let mut renderer = crowd.renderer().unwrap();
            renderer.set_look_chain(of_mount.1, &[LookJoint::new(head, 1.0, 0.5)]).unwrap();
            renderer.attach(of_rider.0, of_mount.0, head, Mat4::IDENTITY.to_cols_array_2d()).unwrap();
        }
        let [ahead, aside] = [None, Some([5.0, 0.5, 5.0])].map(|target| {
            stage
                .world()
                .resource_mut::<Crowd>()
                .renderer()
                .unwrap()
                .look_at(of_mount.0, target, 0.0)
                .unwrap();
            stage.step(3);
            *stage.entity(rider).get::<Transform>().unwrap()
        });
        let joint = stage
            .world()
            .resource_mut::<Crowd>()
            .renderer()
            .unwrap()
            .joint_transform(of_mount.0, head)
            .unwrap();
        assert!(aside.to_matrix().abs_diff_eq(Mat4::from_cols_array_2d(&joint), 1e-3));
        assert!((0.6..1.0).contains(&ahead.rotation.angle_between(aside.rotation)));
    });
}

#[test]
fn the_wind_of_the_settings_bends_fur() {
    on_stage(|stage| {
        stage.daylight();
        stage.spawn_fox();
        let calm = stage.picture("wind-calm");
        stage.world().resource_mut::<PelageSettings>().wind = Wind::new([0.0, 2.0, 2.0]);
        let windy = stage.picture("wind");
        stage.world().resource_mut::<PelageSettings>().wind = Wind::default();
        assert!(windy.changes_from(&calm).area() > MIN_AREA);
    });
}

#[test]
fn an_entitys_collider_presses_fur_where_the_entity_is_until_it_goes() {
    on_stage(|stage| {
        stage.daylight();
        stage.spawn_fox();
        let untouched = stage.picture("touch-before");
        let at_its_chest = Transform::from_xyz(0.0, 0.35, 0.2).with_scale(Vec3::splat(0.1));
        let facing_back = at_its_chest.with_rotation(Quat::from_rotation_arc(Vec3::Y, Vec3::NEG_Z));
        let rear = untouched.mask(|place, _| place.x > untouched.size.x * 9 / 16);
        for collider in [
            FurCollider::Sphere { radius: 1.3 },
            FurCollider::Capsule { radius: 1.3, half_length: 0.3 },
            FurCollider::Plane,
        ] {
            let hand = stage.spawn((collider, facing_back));
            let changes = stage.picture("touch").changes_from(&untouched);
            assert!(changes.area() > MIN_AREA && changes.and(&rear).area() == 0, "{collider:?}");
            stage.entity(hand).despawn();
            stage.world().resource_mut::<Time<Virtual>>().set_relative_speed(10.0);
            stage.step(4);
            stage.world().resource_mut::<Time<Virtual>>().set_relative_speed(1.0);
            assert_eq!(stage.picture("touch-after").changes_from(&untouched).area(), 0);
        }
    });
}
