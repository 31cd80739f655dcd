//! Hundreds of point and spot lights, against Lambert's law and against a renderer that is told which of them matter.

use std::f32::consts::PI;

use glam::camera::rh::proj::vulkan;
use glam::{Vec2, Vec3};
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{Shape, WORM, bake, still};
use crate::support::trio::{self, SIZE};
use crate::support::*;

fn many_lights() -> Engine {
    Setup::new(with(trio::config(), |config| config.many_lights = true)).start()
}

/// Evenly spread points of the unit cube.
fn scattered(index: usize) -> Vec3 {
    (index as f32 * Vec3::new(0.819_173, 0.671_044, 0.549_7)).fract()
}

/// What `KHR_lights_punctual` gives a matt, white surface.
fn lambert(light: &SpotLight, point: Vec3, normal: Vec3) -> Vec3 {
    let (way, distance) = (Vec3::from(light.position) - point).normalize_and_length();
    let [inner, outer] = light.cone_radians.map(f32::cos);
    let cone =
        ((-way.dot(Vec3::from(light.direction).normalize()) - outer) / (inner - outer)).clamp(0.0, 1.0);
    let window = (1.0 - (distance / light.range).powi(4)).max(0.0);
    Vec3::from(light.intensity) * (cone * window / distance).powi(2) * way.dot(normal).max(0.0) / PI
}

#[test]
fn a_thousand_point_and_spot_lights_add_up_by_lamberts_law() {
    let mut engine = many_lights();
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    let centre = Vec3::new(300.0, -20.0, 50.0);
    let ball = bake(&still([(Shape::ball().part("ball"), MaterialBuilder::new("chalk"))]), Fur::none());
    let model = engine.renderer.add_model(&ball).unwrap();
    engine.renderer.spawn(model, placed(centre)).unwrap();
    let view = with(camera(centre + 2.0 * Vec3::Z, centre, SIZE), |view| {
        view.clip_from_view = vulkan::orthographic(-0.5, 0.5, -0.5, 0.5, 10.0, 0.0).to_cols_array_2d();
        view.detail_scale = 20.0;
    });

    let lights = (0..)
        .map(|index| (index, 8.0 * scattered(index) - 4.0))
        .filter(|(_, at)| at.length() > 0.9)
        .take(1024);
    let mut lights = Vec::from_iter(lights.map(|(index, at)| {
        let (colour, aim) = (scattered(7 * index + 1), scattered(3 * index + 2) - 0.5 - at);
        SpotLight::new((centre + at).into(), aim.into(), (0.6 * colour).into(), 1.2 + colour.x, [0.1, 0.4])
    }));
    let points = Vec::from_iter(
        lights.iter().take(500).map(|light| PointLight::new(light.position, light.intensity, light.range)),
    );
    engine.light = Light::default();
    engine.light.point_lights = points.leak();
    engine.light.spot_lights = lights[500..].to_vec().leak();
    // A cone whose inner angle is the whole sphere.
    lights[..500].iter_mut().for_each(|light| light.cone_radians = [PI - 0.01, PI]);

    let picture = engine.shoot(&canvas, view);
    let (mut brightest, mut from_spots) = (0.0f32, 0.0f32);
    for (x, y) in (0..64 * 64).map(|index| (index % 64, index / 64)) {
        let across = (Vec2::new(x as f32, y as f32) + 0.5) / 32.0 - 1.0;
        if across.length() < 0.85 {
            let normal = Vec3::new(across.x, -across.y, (1.0 - across.length_squared()).sqrt());
            let sum = |lights: &[SpotLight]| {
                lights.iter().map(|light| lambert(light, centre + 0.5 * normal, normal)).sum::<Vec3>()
            };
            let (shown, wanted) = (picture.at(x, y).truncate(), sum(&lights));
            assert!(
                shown.distance(wanted) < 0.06 * wanted.length() + 0.01,
                "{shown} for {wanted} at {x}, {y}"
            );
            brightest = brightest.max(wanted.max_element());
            from_spots = from_spots.max(sum(&lights[500..]).max_element());
        }
    }
    assert!(from_spots > 0.25 * brightest, "{from_spots} of {brightest}");

    engine.light.spot_lights = lights[499..].to_vec().leak();
    assert!(engine.refusal(&[view]).contains("1025"));
    for (light, fault) in [
        (
            with(lights[600], |light| light.cone_radians = [0.5, 0.4]),
            "at index 1, a spot light must have an inner angle",
        ),
        (with(lights[600], |light| light.direction = [0.0; 3]), "direction"),
        (with(lights[600], |light| light.range = 0.0), "range"),
    ] {
        engine.light.spot_lights = vec![lights[600], light].leak();
        assert!(engine.refusal(&[view]).contains(fault), "{fault}");
    }
}

#[test]
fn an_animal_that_walks_down_a_street_of_lamps_takes_just_those_that_reach_it() {
    const RANGE: f32 = 2.0;
    let lamps = Vec::from_iter((0..300).map(|index| {
        let position = [1.5 * (index % 30) as f32, 1.0, 0.7 + 6.0 * (index / 30) as f32];
        PointLight::new(position, (3.0 * scattered(index + 1)).into(), RANGE)
    }));
    let mut walks = [many_lights(), Setup::new(trio::config()).start()].map(|mut engine| {
        let model = engine.renderer.add_model(&WORM).unwrap();
        let animal = engine.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
        (engine.canvas(PassKind::Colour, SIZE), engine, animal)
    });

    let [all, near] = [0, 1].map(|which| {
        let (canvas, engine, animal) = &mut walks[which];
        let mut pictures = Vec::new();
        trio::in_each_form(engine, |engine, _| {
            for place in (0..24).map(|step| Vec3::new(20.0 + 0.13 * step as f32, 0.0, 24.0)) {
                let is_given = |lamp: &&PointLight| {
                    which == 0 || place.with_y(1.0).distance(lamp.position.into()) < RANGE + 0.4
                };
                engine.light = Light::default();
                engine.light.point_lights = Vec::from_iter(lamps.iter().filter(is_given).copied()).leak();
                engine.renderer.set_transform(*animal, placed(place)).unwrap();
                pictures.push(engine.shoot(
                    canvas,
                    with(camera(place + trio::EYE, place + 0.5 * Vec3::Y, SIZE), |view| {
                        view.detail_scale = 8.0
                    }),
                ));
            }
        });
        pictures
    });
    for (step, (all, near)) in all.iter().zip(&near).enumerate() {
        assert!(
            all.worst_difference(near) < 0.005 && all.colour().length() > 0.01,
            "at step {step}: {}",
            all.worst_difference(near)
        );
    }
}
