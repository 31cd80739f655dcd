//! Furred animals and Bevy's meshes hide each other.

use bevy::camera::Hdr;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;

use crate::props::MIN_AREA;
use crate::stage::{Stage, on_stage};

const GREEN: Color = Color::linear_rgb(0.0, 1.0, 0.0);

/// Runs `test` for each way in which animals reach the target: directly, or through a layer; with one sample, or four.
fn for_each_camera(stage: &mut Stage, test: fn(&mut Stage, &str)) {
    for (name, msaa, tonemapping, hdr) in [
        ("plain", Msaa::Off, Tonemapping::None, false),
        ("default", Msaa::Sample4, Tonemapping::default(), false),
        ("hdr", Msaa::Sample4, Tonemapping::default(), true),
    ] {
        stage.reset();
        stage.daylight();
        stage.set_camera((msaa, tonemapping));
        if hdr {
            stage.set_camera(Hdr);
        }
        test(stage, name);
    }
}

#[test]
fn a_mesh_hides_an_animal_and_its_fur() {
    on_stage(|stage| {
        for_each_camera(stage, |stage, camera| {
            let empty = stage.picture(&format!("post-{camera}-empty"));
            let post = stage.spawn_box(Vec3::new(0.4, 0.3, -0.1), Vec3::new(0.05, 1.0, 0.2), GREEN);
            let post_alone = stage.picture(&format!("post-{camera}-alone"));
            stage.spawn_fox();
            let both = stage.picture(&format!("post-{camera}"));
            stage.entity(post).despawn();
            let fox_alone = stage.picture(&format!("post-{camera}-fox"));

            // The post's edges are part background, and so may be part fox.
            let edges = post_alone.mask(|_, colour| colour.z > 0.1);
            let hidden = fox_alone.changes_from(&empty).without(&edges);
            assert!(hidden.area() > MIN_AREA);
            assert_eq!(
                both.changes_from(&post_alone).and(&hidden).area(),
                0,
                "{camera}: the fox shows through"
            );
            let beside = both.changes_from(&fox_alone).without(&post_alone.changes_from(&empty));
            assert_eq!(beside.area(), 0, "{camera}: the rest of the fox has changed");
        });
    });
}

#[test]
fn an_animal_hides_opaque_and_transparent_meshes() {
    on_stage(|stage| {
        for_each_camera(stage, |stage, camera| {
            let body = stage.twins(&format!("wall-{camera}-bare"), Transform::IDENTITY).bevy;
            // No background shows in these pixels of the body, which is nowhere more blue than red.
            let body = body.mask(|_, colour| colour.z < colour.x);
            assert!(body.area() > MIN_AREA);
            stage.spawn_fox();
            let fox_alone = stage.picture(&format!("wall-{camera}-fox"));

            for (name, colour) in [("opaque", GREEN), ("glass", GREEN.with_alpha(0.8))] {
                let wall = stage.spawn_box(Vec3::new(-0.4, 0.3, 0.0), Vec3::new(0.05, 3.0, 4.0), colour);
                let both = stage.picture(&format!("wall-{camera}-{name}"));
                stage.entity(wall).despawn();
                assert!(both.changes_from(&fox_alone).area() > 10 * MIN_AREA, "the wall should show");
                let error = both.error(&fox_alone, &body);
                assert!(error < 0.02, "{camera}: the {name} wall changes the fox by {error}");
            }
        });
    });
}

#[test]
fn glass_before_an_animal_is_blended_over_it() {
    on_stage(|stage| {
        stage.daylight();
        stage.spawn_fox();
        let fox = stage.picture("glass-fox");
        let smoke = StandardMaterial { unlit: true, ..Color::BLACK.with_alpha(0.5).into() };
        stage.spawn_box(Vec3::new(0.5, 0.3, 0.0), Vec3::new(0.01, 3.0, 4.0), smoke);
        let (behind_glass, outline) = (stage.picture("glass"), fox.foreground());
        assert!((behind_glass.mean(&outline) / fox.mean(&outline)).abs_diff_eq(Vec3::splat(0.5), 0.01));
    });
}
