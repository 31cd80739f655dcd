//! A bare animal takes each of Bevy's lights, and its exposure and fog, as Bevy's own meshes do.

use bevy::camera::Exposure;
use bevy::camera::visibility::RenderLayers;
use bevy::light::cluster::GlobalClusterSettings;
use bevy::prelude::*;
use bevy_pelage::PelageSettings;
use bevy_pelage::pelage::{Detail, Quality};

use crate::props::{MAX_ERROR, MIN_AREA, aimed_from};
use crate::stage::on_stage;

#[test]
fn a_bare_animal_is_within_five_percent_of_bevys() {
    on_stage(|stage| {
        stage.daylight();
        stage.assert_as_bevy("daylight");
    });
}

#[test]
fn ambient_light_is_the_scenes_or_the_cameras() {
    on_stage(|stage| {
        stage.set_ambient(1500.0);
        let of_scene = stage.twins("ambient", Transform::IDENTITY);
        stage.set_camera(AmbientLight { color: Color::srgb(0.5, 1.0, 0.5), brightness: 2000.0, ..default() });
        let of_camera = stage.twins("ambient-of-camera", Transform::IDENTITY);
        for twins in [of_scene, of_camera] {
            // Pelage bakes ambient occlusion into ears and creases, and Bevy has none. The flank is open to the sky.
            let flank = twins.bevy.mask(|place, _| URect::new(125, 106, 180, 122).contains(place));
            assert_eq!(flank.without(&twins.bevy.foreground()).area(), 0);
            let error = twins.pelage.error(&twins.bevy, &flank);
            eprintln!("ambient: the error on the flank is {:.1}%", 100.0 * error);
            assert!(error < MAX_ERROR);
        }
    });
}

#[test]
fn exposure_is_the_cameras() {
    on_stage(|stage| {
        let sun = DirectionalLight { illuminance: light_consts::lux::DIRECT_SUNLIGHT, ..default() };
        stage.spawn((sun, aimed_from(Vec3::new(2.0, 2.0, 1.0))));
        stage.set_ambient(15_000.0);
        stage.set_camera(Exposure::SUNLIGHT);
        stage.assert_as_bevy("exposure");
    });
}

#[test]
fn a_point_light_fades_with_distance_and_range() {
    on_stage(|stage| {
        let lamp =
            PointLight { color: Color::srgb(0.7, 1.0, 0.8), intensity: 40_000.0, range: 1.6, ..default() };
        stage.spawn((lamp, aimed_from(Vec3::new(0.9, 0.7, 0.3))));
        stage.assert_as_bevy("point");
    });
}

#[test]
fn a_light_on_another_layer_or_hidden_gives_nothing() {
    on_stage(|stage| {
        stage.daylight();
        let place = aimed_from(Vec3::new(0.9, 0.7, 0.3));
        stage.spawn((DirectionalLight::default(), place, RenderLayers::layer(1)));
        stage.spawn((PointLight::default(), place, RenderLayers::layer(1)));
        stage.spawn((PointLight::default(), place, Visibility::Hidden));
        stage.assert_as_bevy("unseen-lights");
    });
}

#[test]
fn a_second_directional_light_adds_as_much_as_in_bevy() {
    on_stage(|stage| {
        // The sun is behind the fox, so the fill gives nearly all that is seen.
        stage.spawn((
            DirectionalLight { illuminance: 2000.0, ..default() },
            aimed_from(Vec3::new(-2.0, 1.0, 0.0)),
        ));
        stage.spawn((
            DirectionalLight { illuminance: 1500.0, ..default() },
            aimed_from(Vec3::new(2.0, 1.5, 1.0)),
        ));
        let twins = stage.twins("fill", Transform::IDENTITY);
        // Nine harmonics soften its shading, so only the means can agree.
        let fox = twins.bevy.foreground();
        let ratio = twins.pelage.mean(&fox).element_sum() / twins.bevy.mean(&fox).element_sum();
        assert!((ratio - 1.0).abs() < MAX_ERROR, "{ratio}");
    });
}

#[test]
fn at_the_default_detail_its_mean_colour_is_within_five_percent() {
    on_stage(|stage| {
        stage.daylight();
        stage.world().resource_mut::<PelageSettings>().detail = Detail::new(Quality::default());
        let twins = stage.twins("default-detail", Transform::IDENTITY);
        let [ours, theirs] = [twins.pelage, twins.bevy].map(|it| it.mean(&it.foreground()));
        let error = (ours - theirs).abs().element_sum() / theirs.element_sum();
        eprintln!("default-detail: the error of the mean is {:.1}%", 100.0 * error);
        assert!(error < MAX_ERROR);
    });
}

#[test]
fn a_spot_light_fades_across_its_cone() {
    on_stage(|stage| {
        let lamp = SpotLight { intensity: 80_000.0, inner_angle: 0.08, outer_angle: 0.2, ..default() };
        stage.spawn((lamp, aimed_from(Vec3::new(1.3, 0.8, 0.3))));
        let twins = stage.assert_as_bevy("spot");
        assert!(
            twins.pelage.mask(|_, colour| colour == Vec3::ZERO).area() > MIN_AREA / 2,
            "some is outside the cone"
        );
    });
}

#[test]
fn a_row_of_lights_each_adds_its_own() {
    on_stage(|stage| {
        // On lavapipe, Bevy's clustering on the GPU leaves its own meshes black among so many lights.
        let on_gpu = stage.world().resource_mut::<GlobalClusterSettings>().gpu_clustering.take();
        for index in 0..300 {
            let color = Color::hsl(47.0 * index as f32 % 360.0, 1.0, 0.7);
            let place = Transform::from_xyz(0.5, 0.5, 0.2 * (index - 150) as f32);
            stage.spawn((PointLight { color, intensity: 6000.0, range: 0.9, ..default() }, place));
        }
        stage.assert_as_bevy("many-lights");
        stage.world().resource_mut::<GlobalClusterSettings>().gpu_clustering = on_gpu;
    });
}

#[test]
fn fog_of_each_falloff_is_as_on_bevys_meshes() {
    on_stage(|stage| {
        stage.daylight();
        let clear = stage.twins("fog-none", Transform::IDENTITY).bevy;
        for (name, falloff) in [
            ("linear", FogFalloff::Linear { start: 0.5, end: 2.0 }),
            ("exponential", FogFalloff::Exponential { density: 0.5 }),
            ("squared", FogFalloff::ExponentialSquared { density: 0.7 }),
            (
                "atmospheric",
                FogFalloff::Atmospheric { extinction: Vec3::splat(0.4), inscattering: Vec3::splat(0.4) },
            ),
        ] {
            stage.set_camera(DistanceFog { color: Color::srgba(0.3, 0.8, 0.5, 0.9), falloff, ..default() });
            let twins = stage.assert_as_bevy(&format!("fog-{name}"));
            assert!(twins.pelage.error(&clear, &clear.foreground()) > 0.3, "the fog should show");
        }
    });
}

#[test]
fn fog_glows_towards_the_sun() {
    on_stage(|stage| {
        stage.spawn((
            DirectionalLight { illuminance: 2000.0, ..default() },
            aimed_from(Vec3::new(-2.0, 0.5, 0.4)),
        ));
        stage.set_camera(DistanceFog {
            color: Color::BLACK,
            directional_light_color: Color::srgba(1.0, 0.8, 0.3, 0.5),
            directional_light_exponent: 12.0,
            falloff: FogFalloff::Exponential { density: 1.0 },
        });
        let twins = stage.assert_as_bevy("fog-glow");
        assert!(twins.pelage.mean(&twins.pelage.foreground()).x > 0.1);
    });
}
