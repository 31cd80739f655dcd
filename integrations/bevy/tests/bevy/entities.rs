//! An animal follows its entity, in the same frame.

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy_pelage::{Animal, Crowd, Spawned};

use crate::logs;
use crate::props::{MIN_AREA, MIN_OVERLAP};
use crate::stage::{Stage, on_stage};

/// How many animals the renderer has.
pub fn population(stage: &mut Stage) -> u32 {
    stage.world().resource_mut::<Crowd>().renderer().unwrap().stats().animals
}

#[test]
fn an_animal_takes_its_global_transform() {
    on_stage(|stage| {
        stage.daylight();
        let parent = Transform::from_xyz(-0.2, 0.1, 0.1).with_rotation(Quat::from_rotation_y(0.7));
        let child = Transform::from_xyz(0.0, -0.1, -0.2).with_scale(Vec3::new(1.5, 1.2, 0.8));
        let expected = stage.twins("placed", parent * child).bevy.foreground();

        let root = stage.spawn((Transform::IDENTITY, Visibility::default()));
        stage.spawn((Animal(stage.bare.clone()), child, ChildOf(root)));
        stage.step(2);
        stage.entity(root).insert(parent);
        assert!(expected.area() > MIN_AREA);
        assert!(stage.next_frame("placed-child").foreground().overlap(&expected) > MIN_OVERLAP);
    });
}

#[test]
fn an_animal_does_not_lag_or_lead_the_camera() {
    on_stage(|stage| {
        stage.daylight();
        let fox = stage.spawn(Animal(stage.bare.clone()));
        let rig = stage.spawn((Transform::IDENTITY, Visibility::default(), Travelling(false)));
        let riders = [fox, stage.camera];
        stage.entity(rig).add_children(&riders);
        let still = stage.picture("riding-still").foreground();

        stage.app.add_systems(Update, travel);
        stage.entity(rig).insert(Travelling(true));
        for _ in 0..5 {
            assert!(stage.next_frame("riding").foreground().overlap(&still) > MIN_OVERLAP);
        }
    });
}

#[derive(Component)]
struct Travelling(bool);

/// Moves by half a fox in each frame.
fn travel(mut rigs: Query<(&mut Transform, &Travelling)>) {
    for (mut transform, _) in rigs.iter_mut().filter(|(_, travelling)| travelling.0) {
        transform.translation.z += 0.5;
    }
}

#[test]
fn an_animal_goes_with_its_entity_or_its_component() {
    on_stage(|stage| {
        stage.daylight();
        let ways: [fn(EntityWorldMut<'_>); 3] = [
            |entity| entity.despawn(),
            |mut entity| _ = entity.remove::<Animal>(),
            |mut entity| _ = entity.insert(Disabled),
        ];
        for remove in ways {
            let fox = stage.spawn_fox();
            assert!(stage.next_frame("spawned").foreground().area() > MIN_AREA);
            assert_eq!(population(stage), 1);
            remove(stage.entity(fox));
            assert_eq!(stage.next_frame("despawned").foreground().area(), 0);
            assert_eq!(population(stage), 0);
        }
    });
}

#[test]
fn an_animal_can_change_its_model_and_be_cloned() {
    on_stage(|stage| {
        stage.daylight();
        let bare = Animal(stage.bare.clone());
        let reference = stage.spawn(bare.clone());
        let expected = stage.picture("exchanged-expected");
        stage.entity(reference).despawn();
        let fox = stage.spawn_fox();
        assert!(stage.picture("exchanged-before").changes_from(&expected).area() > MIN_AREA);

        stage.entity(fox).insert(bare);
        assert_eq!(stage.next_frame("exchanged").changes_from(&expected).area(), 0);
        assert_eq!(population(stage), 1);

        let clone = stage.entity(fox).clone_and_spawn();
        stage.step(1);
        let animal = stage.entity(clone).get::<Spawned>().unwrap().animal();
        assert_eq!(stage.world().resource::<Crowd>().entity(animal), Some(clone));
        assert_eq!(population(stage), 2);
    });
}

#[test]
fn a_transform_that_is_not_finite_is_logged_once_and_spoils_nothing_else() {
    on_stage(|stage| {
        stage.daylight();
        stage.spawn_fox();
        let lost = stage.spawn((Animal(stage.furred.clone()), Transform::from_xyz(f32::NAN, 0.0, 0.0)));
        assert!(stage.picture("not-finite").foreground().area() > MIN_AREA);
        logs::expect("cannot spawn the animal of");
        stage.entity(lost).insert(Transform::IDENTITY);
        stage.step(1);
        assert_eq!(population(stage), 2);
    });
}

#[test]
fn an_animal_takes_its_visibility_and_render_layers() {
    on_stage(|stage| {
        stage.daylight();
        let is_seen = |stage: &mut Stage| stage.next_frame("visibility").foreground().area() > 0;
        let parent = stage.spawn((Transform::IDENTITY, Visibility::Hidden));
        let fox = stage.spawn((Animal(stage.furred.clone()), ChildOf(parent)));
        assert!(!is_seen(stage));
        stage.entity(parent).insert(Visibility::Inherited);
        assert!(is_seen(stage));
        stage.entity(fox).insert(RenderLayers::layer(31));
        assert!(!is_seen(stage));
        stage.set_camera(RenderLayers::from_layers(&[3, 31]));
        assert!(is_seen(stage));
        stage.entity(fox).remove::<RenderLayers>();
        assert!(!is_seen(stage));
        stage.entity(fox).insert(RenderLayers::from_layers(&[3, 32]));
        assert!(is_seen(stage));
        logs::expect("only render layers 0 to 31");
    });
}
