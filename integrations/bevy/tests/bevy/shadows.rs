//! Animals and Bevy's meshes shadow each other.

use bevy::light::{CascadeShadowConfigBuilder, NotShadowCaster};
use bevy::prelude::*;
use bevy_pelage::Animal;

use crate::picture::{Mask, Picture};
use crate::props::{MIN_AREA, aimed_from};
use crate::stage::{Stage, on_stage};

/// The least that an animal's shadow must overlap that of Bevy's mesh. A shadow is drawn from a coarser LOD.
const MIN_SHADOW_OVERLAP: f32 = 0.85;

fn sun() -> DirectionalLight {
    DirectionalLight { illuminance: 3000.0, shadow_maps_enabled: true, ..default() }
}

/// Looks down at green ground, to the -X of the origin, and returns the picture of that.
fn look_at_ground(stage: &mut Stage, name: &str) -> Picture {
    stage.spawn_box(Vec3::new(0.0, -0.05, 0.0), Vec3::new(20.0, 0.1, 20.0), Color::linear_rgb(0.0, 0.8, 0.0));
    stage.set_camera(Transform::from_xyz(-0.4, 1.8, -0.1).looking_at(Vec3::new(-0.4, 0.0, -0.1), Vec3::X));
    stage.picture(&format!("{name}-empty"))
}

/// The ground that is less than half as bright as in `empty`.
fn shadow(picture: &Picture, empty: &Picture) -> Mask {
    let lit = empty.mean(&empty.mask(|_, _| true)).y;
    picture.mask(|_, colour| colour.y < 0.3 * lit && colour.x < 0.005).and(&picture.changes_from(empty))
}

#[track_caller]
fn assert_casts_as_bevy(stage: &mut Stage, name: &str, place: Transform) {
    let empty = look_at_ground(stage, name);
    let twins = stage.twins(name, place);
    let (ours, theirs) = (shadow(&twins.pelage, &empty), shadow(&twins.bevy, &empty));
    eprintln!("{name}: the shadows overlap by {:.3}", ours.overlap(&theirs));
    assert!(theirs.area() > MIN_AREA);
    assert!(ours.overlap(&theirs) > MIN_SHADOW_OVERLAP);
    assert!(stage.picture(&format!("{name}-after")) == empty, "the shadow should go with the fox");
}

#[test]
fn an_animal_casts_the_suns_shadow_on_a_mesh() {
    on_stage(|stage| {
        let cascades = CascadeShadowConfigBuilder { first_cascade_far_bound: 3.0, ..default() }.build();
        stage.spawn((sun(), cascades, aimed_from(Vec3::new(2.0, 2.0, 0.3))));
        assert_casts_as_bevy(stage, "sun-shadow", Transform::IDENTITY);
    });
}

#[test]
fn an_animal_far_towards_the_sun_and_out_of_sight_casts_one_too() {
    on_stage(|stage| {
        let cascades = CascadeShadowConfigBuilder { first_cascade_far_bound: 3.0, ..default() }.build();
        let sun_place = aimed_from(Vec3::new(2.0, 2.0, 0.3));
        stage.spawn((sun(), cascades, sun_place));
        assert_casts_as_bevy(stage, "high-shadow", Transform::from_translation(30.0 * sun_place.back()));
    });
}

#[test]
fn an_animal_casts_the_shadow_of_a_spot_light() {
    on_stage(|stage| {
        let lamp = SpotLight { intensity: 400_000.0, shadow_maps_enabled: true, ..default() };
        stage.spawn((lamp, aimed_from(Vec3::new(2.0, 2.0, 0.3))));
        assert_casts_as_bevy(stage, "spot-shadow", Transform::IDENTITY);
    });
}

#[test]
fn an_animal_casts_the_shadow_of_a_point_light() {
    on_stage(|stage| {
        let lamp = PointLight { intensity: 400_000.0, shadow_maps_enabled: true, ..default() };
        stage.spawn((lamp, aimed_from(Vec3::new(2.0, 2.0, 0.3))));
        assert_casts_as_bevy(stage, "point-shadow", Transform::IDENTITY);
    });
}

#[test]
fn a_lamp_that_has_been_hidden_does_not_erase_the_shadows_of_another() {
    on_stage(|stage| {
        let lamp = PointLight { intensity: 400_000.0, shadow_maps_enabled: true, ..default() };
        let first = stage.spawn((lamp, aimed_from(Vec3::new(2.0, 2.0, 0.3))));
        let empty = look_at_ground(stage, "swapped-lamps");
        stage.spawn((Animal(stage.bare.clone()), Transform::from_xyz(0.0, 0.0, -50.0)));
        stage.spawn_box(Vec3::new(0.0, 0.4, 0.0), Vec3::splat(0.3), Color::WHITE);
        let before = shadow(&stage.picture("swapped-lamps-first"), &empty);
        stage.entity(first).insert(Visibility::Hidden);
        stage.spawn((lamp, aimed_from(Vec3::new(2.0, 2.0, 0.3))));
        let after = shadow(&stage.picture("swapped-lamps-second"), &empty);
        assert!(before.area() > MIN_AREA && after.overlap(&before) > 0.99);
    });
}

#[test]
fn a_mesh_casts_the_suns_shadow_on_an_animal_in_any_cascade() {
    on_stage(|stage| {
        // The fox lies in the first cascade, and then in a later one.
        for (name, first_cascade_far_bound, maximum_distance) in [("near", 3.0, 30.0), ("far", 0.15, 40.0)] {
            stage.reset();
            stage.set_ambient(300.0);
            let cascades =
                CascadeShadowConfigBuilder { first_cascade_far_bound, maximum_distance, ..default() };
            stage.spawn((sun(), cascades.build(), aimed_from(Vec3::new(2.0, 2.3, 0.0))));
            let open = stage.twins(&format!("roof-{name}-open"), Transform::IDENTITY);
            // A roof, out of sight, shades the front half of the fox.
            stage.spawn_box(Vec3::new(2.0, 2.3, 0.9), Vec3::new(3.0, 0.05, 2.0), Color::WHITE);
            let roofed = stage.twins(&format!("roof-{name}"), Transform::IDENTITY);

            let (ours, theirs) =
                (roofed.pelage.changes_from(&open.pelage), roofed.bevy.changes_from(&open.bevy));
            let error = roofed.pelage.error(&roofed.bevy, &theirs);
            eprintln!(
                "roof-{name}: the shadows overlap by {:.3}, and differ by {error:.3}",
                ours.overlap(&theirs)
            );
            assert!(theirs.area() > MIN_AREA && theirs.area() < open.bevy.foreground().area() * 3 / 4);
            assert!(ours.overlap(&theirs) > MIN_SHADOW_OVERLAP);
        }
    });
}

#[test]
fn fur_in_shadow_has_only_ambient_light() {
    on_stage(|stage| {
        stage.set_ambient(600.0);
        stage.spawn_fox();
        let no_sun = stage.picture("fur-no-sun");
        stage.spawn((sun(), aimed_from(Vec3::new(2.0, 2.3, 0.0))));
        let sunlit = stage.picture("fur-sunlit");
        stage.spawn_box(Vec3::new(2.0, 2.3, 0.0), Vec3::new(3.0, 0.05, 3.0), Color::WHITE);
        let shaded = stage.picture("fur-shaded");
        let fox = no_sun.foreground();
        assert!(sunlit.error(&no_sun, &fox) > 0.5);
        assert!(shaded.error(&no_sun, &fox) < 0.01);
    });
}

#[test]
fn a_hidden_animal_or_one_that_is_not_a_caster_casts_none() {
    on_stage(|stage| {
        stage.spawn((sun(), aimed_from(Vec3::new(2.0, 2.0, 0.3))));
        let empty = look_at_ground(stage, "caster");
        let ground = empty.mask(|place, _| place.y > empty.size.y / 3);
        let shadow_area = |stage: &mut Stage| shadow(&stage.next_frame("caster"), &empty).and(&ground).area();
        let fox = stage.spawn_fox();
        assert!(shadow_area(stage) > MIN_AREA);
        stage.entity(fox).insert(NotShadowCaster);
        assert_eq!(shadow_area(stage), 0);
        stage.entity(fox).remove::<NotShadowCaster>();
        assert!(shadow_area(stage) > MIN_AREA);
        stage.entity(fox).insert(Visibility::Hidden);
        assert_eq!(shadow_area(stage), 0);
    });
}
