//! Light, as the shaders show it, against sums done by hand.

use std::f32::consts::{PI, TAU};

use glam::camera::rh::proj::vulkan;
use glam::{Vec2, Vec3};
use pelage::*;

use crate::support::models::*;
use crate::support::*;

const SIDE: u32 = 160;

/// An orthographic view that the ball just fills.
fn face_on(from: Vec3) -> View {
    with(camera(from, Vec3::ZERO, [SIDE; 2]), |view| {
        view.clip_from_view = vulkan::orthographic(-0.5, 0.5, -0.5, 0.5, 10.0, 0.0).to_cols_array_2d();
    })
}

/// Some pixels of the ball as seen from +Z or -Z, each with its normal.
fn samples(picture: &Picture, side: f32) -> impl Iterator<Item = (Vec3, Vec3)> {
    let pixels = (0..SIDE).step_by(13).flat_map(|y| (0..SIDE).step_by(13).map(move |x| (x, y)));
    pixels.filter_map(move |(x, y)| {
        let at = (Vec2::new(x as f32, y as f32) + 0.5) / SIDE as f32 * 2.0 - 1.0;
        let normal = Vec3::new(side * at.x, -at.y, side * (1.0 - at.length_squared()).sqrt());
        (at.length() < 0.93).then(|| (normal, picture.at(x, y).truncate()))
    })
}

fn bare_ball(studio: &mut Studio, material: MaterialBuilder) -> ModelId {
    studio.add(&bake(&still([(Shape::ball().part("ball"), material)]), Fur::none())).0
}

#[test]
fn ambient_light_in_the_shader_matches_the_integral_of_the_environment() {
    // A blue sky, a green ground, and a warm glow low down on one side.
    let radiance = |way: Vec3| {
        let glow = way.dot(Vec3::new(0.8, 0.36, -0.48)).max(0.0).powi(6);
        glow * Vec3::new(5.0, 2.5, 0.8)
            + if way.y > 0.0 { Vec3::new(0.2, 0.4, 0.9) } else { Vec3::new(0.1, 0.2, 0.05) }
    };
    let ways: Vec<Vec3> = (0..128 * 64)
        .map(|index| {
            let (turn, down) = (
                TAU * (((index % 128) as f32 + 0.5) / 128.0 - 0.5),
                PI * ((index / 128) as f32 + 0.5) / 64.0,
            );
            Vec3::new(down.sin() * turn.cos(), down.cos(), down.sin() * turn.sin())
        })
        .collect();
    let texels: Vec<[f32; 3]> = ways.iter().map(|&way| radiance(way).into()).collect();
    let integral = |normal: Vec3| {
        let solid_angle = |way: Vec3| (1.0 - way.y * way.y).sqrt() * (TAU / 128.0) * (PI / 64.0);
        ways.iter().map(|&way| radiance(way) * way.dot(normal).max(0.0) * solid_angle(way)).sum::<Vec3>() / PI
    };

    let mut studio = Studio::new(Config::default(), [SIDE; 2], 1);
    studio.light = Light::new(Sh::from_equirectangular([128, 64], &texels).unwrap(), Sun::default());
    bare_ball(&mut studio, MaterialBuilder::new("chalk"));
    let (mut errors, mut brightest) = (Vec::new(), 0.0f32);
    for side in [1.0, -1.0] {
        for (normal, shown) in samples(&studio.shoot(face_on(2.0 * side * Vec3::Z)), side) {
            errors.push((shown - integral(normal)).abs().max_element());
            brightest = brightest.max(integral(normal).max_element());
        }
    }
    // Ramamoorthi and Hanrahan bound L2's error by 9% at worst, and 3% on average, for any light.
    let (worst, mean) =
        (errors.iter().copied().fold(0.0, f32::max), errors.iter().sum::<f32>() / errors.len() as f32);
    assert!(
        errors.len() > 150 && worst < 0.05 * brightest && mean < 0.02 * brightest,
        "{worst} and {mean} of {brightest}"
    );
}

#[test]
fn the_sun_and_point_lights_give_their_illuminance_over_pi() {
    static LAMP: std::sync::LazyLock<[PointLight; 1]> =
        std::sync::LazyLock::new(|| [PointLight::new([-1.0, 0.5, 2.0], [0.0, 0.0, 8.0], f32::INFINITY)]);
    let (mut studio, sun) = (Studio::new(Config::default(), [SIDE; 2], 1), Vec3::new(0.6, 0.0, 0.8));
    studio.light = with(Light::new(Sh::default(), Sun::new(sun.into(), [3.0, 0.0, 0.0])), |light| {
        light.point_lights = &*LAMP
    });
    bare_ball(&mut studio, MaterialBuilder::new("chalk"));
    for (normal, shown) in samples(&studio.shoot(face_on(2.0 * Vec3::Z)), 1.0) {
        let to_lamp = Vec3::from(LAMP[0].position) - 0.5 * normal;
        let lamp = 8.0 * normal.dot(to_lamp.normalize()).max(0.0) / to_lamp.length_squared();
        let lambert = Vec3::new(3.0 * normal.dot(sun).max(0.0), 0.0, lamp) / PI;
        assert!(shown.distance(lambert) < 0.04, "{shown} for {lambert}");
    }

    // A coat takes the lamp too, from its own side.
    studio.add(&bake(&ball(), Fur::default()));
    let picture = studio.shoot(face_on(2.0 * Vec3::Z));
    let [left, right] = [0, SIDE / 2].map(|x| picture.crop([x, 0], [SIDE / 2, SIDE]).colour());
    assert!(left.z > 1.5 * right.z && right.x > 1.5 * left.x, "{left} and {right}");
}

#[test]
fn bare_parts_show_textures_normal_maps_metal_and_alpha() {
    let mut studio = Studio::new(Config::default(), [SIDE; 2], 1);
    studio.light = Light::new(Sh::uniform([0.2; 3]), Sun::new([1.0, 0.0, 1.0], [2.0; 3]));
    let mut shoot = |texels: [[u8; 4]; 2], material: &dyn Fn(MaterialBuilder, usize) -> MaterialBuilder| {
        let mut builder = ModelBuilder::new();
        let image = builder.add_image(2, 1, &texels);
        let material = builder
            .add_material(material(MaterialBuilder::new("skin").sampling([Wrap::Clamp; 2], true), image));
        builder.add_part(Shape::ball().part("ball").material(material));
        let (model, _) = studio.add(&bake(&builder.build().unwrap(), Fur::none()));
        let picture = studio.shoot(face_on(2.0 * Vec3::Z));
        studio.renderer.remove_model(model).unwrap();
        picture
    };
    let (white, disc) = ([[255; 4]; 2], PI * (SIDE * SIDE) as f32 / 4.0);

    // sRGB 188 is half as bright as 255.
    let unlit =
        shoot([[255, 188, 0, 255], [0, 0, 255, 255]], &|material, image| material.colour_map(image).unlit());
    assert!(
        unlit.at(40, 80).truncate().distance(Vec3::new(1.0, 0.5, 0.0)) < 0.01 && unlit.at(120, 80).z > 0.99
    );

    let holed = [[255; 4], [255, 255, 255, 64]];
    let masked = shoot(holed, &|material, image| material.colour_map(image).alpha_mode(AlphaMode::Mask(0.5)));
    let blended = shoot(holed, &|material, image| material.colour_map(image).alpha_mode(AlphaMode::Blend));
    assert!(
        (masked.coverage() / disc - 0.5).abs() < 0.02 && (blended.coverage() / disc - 0.625).abs() < 0.02
    );
    let inside = shoot([holed[1], holed[0]], &|material, image| {
        material.colour_map(image).alpha_mode(AlphaMode::Mask(0.1))
    });
    assert!(inside.coverage() > 0.97 * disc);

    // At the middle, +u runs along +X, towards the sun.
    let middle = |picture: Picture| picture.at(SIDE / 2 + 4, SIDE / 2).x;
    let flat = middle(shoot(white, &|material, _| material));
    let [towards, away] = [218, 37]
        .map(|x| middle(shoot([[x, 128, 218, 255]; 2], &|material, image| material.normal_map(image, 1.0))));
    assert!(towards > 1.2 * flat && away < 0.6 * flat, "{towards}, {flat}, {away}");

    let gold =
        shoot(white, &|material, _| material.colour([1.0, 0.7, 0.2, 1.0]).metallic_roughness(1.0, 0.25));
    let glint = gold.pixels.iter().max_by(|a, b| a.x.total_cmp(&b.x)).unwrap();
    assert!(glint.x > 10.0 && (glint.z / glint.x - 0.2).abs() < 0.02 && gold.at(30, 80).x < 0.3, "{glint}");
}
