//! Fog and pre-exposure, against sums done by hand on a picture that has neither.

use glam::{Vec3, Vec4};
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{Shape, bake, still};
use crate::support::trio::{self, DISTANCE, SIZE};
use crate::support::*;

/// What `fog` makes of a premultiplied `pixel` at `point`, by small steps along the ray.
fn through(fog: &Fog, to_sun: Vec3, eye: Vec3, point: Vec3, pixel: Vec4) -> Vec4 {
    const STEPS: usize = 500;
    let (ray, length) = (point - eye).normalize_and_length();
    let step = (length - fog.start).max(0.0) / STEPS as f32;
    let density = |index: usize| {
        let height =
            Vec3::from(fog.up).normalize().dot(eye + ray * (fog.start + (index as f32 + 0.5) * step));
        fog.density * (-fog.height_falloff * (height - fog.base_height)).exp()
    };
    let thickness = step * (0..STEPS).map(density).sum::<f32>();
    let opacity = fog.max_opacity
        * match fog.curve {
            FogCurve::Linear => thickness.min(1.0),
            FogCurve::ExponentialSquared => 1.0 - (-thickness * thickness).exp(),
            _ => 1.0 - (-thickness).exp(),
        };
    let colour = Vec3::from(fog.colour)
        + Vec3::from(fog.sun_glow) * ray.dot(to_sun).max(0.0).powf(fog.sun_glow_exponent);
    pixel.lerp(pixel.w * colour.extend(1.0), opacity)
}

#[test]
fn fog_is_the_integral_of_its_density_on_shells_far_meshes_and_impostors() {
    let mut engine = Setup::new(with(trio::config(), |config| config.fog = true)).start();
    trio::spawn(&mut engine.renderer);
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    let to_sun = Vec3::new(0.0, 0.6, -0.8);
    engine.light.sun.direction = to_sun.into();
    let clear = engine.shoot(&canvas, trio::distant_view());
    assert_eq!(engine.renderer.stats().impostors, 1);
    assert!(
        clear.pixels.iter().filter(|pixel| (0.1..0.9).contains(&pixel.w)).count() > 20,
        "shells blend at the outline"
    );

    let even = Fog::new([0.1, 0.5, 0.9], 0.8 / DISTANCE);
    for fog in [
        even,
        with(even, |fog| (fog.curve, fog.max_opacity) = (FogCurve::ExponentialSquared, 0.7)),
        with(even, |fog| (fog.curve, fog.start) = (FogCurve::Linear, 0.4 * DISTANCE)),
        with(even, |fog| (fog.curve, fog.density) = (FogCurve::Linear, 1.0)),
        with(even, |fog| fog.start = 2.0 * DISTANCE),
        with(even, |fog| (fog.height_falloff, fog.base_height) = (2.5, 0.4)),
        // The eye is far above this one, and looks down into it.
        with(even, |fog| (fog.up, fog.height_falloff, fog.density) = ([0.0, 0.0, 2.0], 0.1, 0.1)),
        with(even, |fog| (fog.sun_glow, fog.sun_glow_exponent) = ([1.0, 0.5, 0.0], 3.0)),
    ] {
        engine.fog = Some(fog);
        let wanted = clear
            .map(|at, pixel| through(&fog, to_sun, trio::EYE.with_z(DISTANCE), trio::point_at(at), pixel));
        let error = engine.shoot(&canvas, trio::distant_view()).worst_difference(&wanted);
        assert!(error < 0.015, "{error} in {fog:?}");
    }

    for (fog, fault) in [
        (with(even, |fog| fog.density = -1.0), "density"),
        (with(even, |fog| fog.colour[1] = f32::NAN), "colour"),
        (with(even, |fog| fog.max_opacity = 1.5), "max_opacity"),
        (with(even, |fog| fog.up = [0.0; 3]), "up"),
    ] {
        engine.fog = Some(fog);
        assert!(engine.refusal(&[trio::view()]).contains(fault), "{fault}");
    }
    // Fog that is deep, or far beneath, stays finite.
    for base_height in [1e6, -1e6] {
        engine.fog = Some(with(even, |fog| (fog.height_falloff, fog.base_height) = (50.0, base_height)));
        let wanted = if base_height > 0.0 { even.colour.into() } else { clear.colour() };
        assert!(engine.shoot(&canvas, trio::distant_view()).colour().abs_diff_eq(wanted, 0.01));
    }
}

#[test]
fn what_a_renderer_was_not_made_for_is_refused_by_name() {
    let mut engine = Setup::new(trio::config()).start();
    let plain = engine.light;
    engine.fog = Some(Fog::new([1.0; 3], 0.1));
    assert!(engine.refusal(&[]).contains("`fog`"));
    engine.fog = None;
    engine.light.point_lights = vec![PointLight::new([0.0; 3], [1.0; 3], 1.0); 5].leak();
    assert!(engine.refusal(&[]).contains("many_lights"));
    let spot = SpotLight::new([0.0; 3], [1.0; 3], [1.0; 3], 1.0, [0.1, 0.2]);
    engine.light = with(plain, |light| light.spot_lights = vec![spot].leak());
    assert!(engine.refusal(&[]).contains("many_lights"));
    let view = ash::vk::Handle::from_raw(1);
    let array = with(ShadowMap::new(view, Default::default(), SIZE, &[]), |map| map.layers = Some(2));
    engine.light = with(plain, |light| light.shadow_map = Some(array));
    assert!(engine.refusal(&[]).contains("shadow_layers"));
}

#[test]
fn exposure_multiplies_all_light_and_keeps_sunlight_within_a_half_float() {
    const DAYLIGHT: f32 = (1 << 18) as f32;
    for many_lights in [false, true] {
        let mut engine =
            Setup::new(with(trio::config(), |config| (config.fog, config.many_lights) = (true, many_lights)))
                .start();
        let canvas = engine.canvas(PassKind::Colour, SIZE);
        let hide = || MaterialBuilder::new("hide").colour([0.6, 0.35, 0.15, 1.0]);
        let kinds = [
            (hide().emissive([0.0, 0.1, 0.4]), Fur::default()),
            (hide().emissive([0.4, 0.1, 0.0]), Fur::none()),
            (hide().unlit(), Fur::none()),
        ];
        for ((material, fur), x) in kinds.into_iter().zip([-0.48, 0.0, 0.48]) {
            let shape = Shape::ellipsoid(Vec3::ZERO, Vec3::splat(0.2), 10, 16);
            let model =
                engine.renderer.add_model(&bake(&still([(shape.part("ball"), material)]), fur)).unwrap();
            engine.renderer.spawn(model, placed([x, 0.5, 0.0])).unwrap();
        }
        let shoot = |engine: &mut Engine, light: f32, exposure: f32| {
            engine.light =
                Light::new(Sh::uniform([0.2 * light; 3]), Sun::new([0.5, 0.6, 0.6], [2.0 * light; 3]));
            engine.light.point_lights =
                vec![PointLight::new([-0.5, 0.5, 1.0], [0.0, 2.0 * light, 0.0], 9.0)].leak();
            engine.fog = Some(Fog::new([0.5 * light; 3], 0.1));
            engine.shoot(&canvas, with(trio::view(), |view| view.exposure = exposure))
        };
        trio::in_each_form(&mut engine, |engine, form| {
            let scaled =
                |picture: &Picture, by: f32| picture.map(|_, pixel| pixel * Vec3::splat(by).extend(1.0));
            let plain = shoot(engine, 1.0, 1.0);
            assert!(scaled(&shoot(engine, 1.0, 0.25), 4.0).worst_difference(&plain) < 0.01, "{form}");
            // Beside daylight, what glows by itself is as good as dark.
            let glow = shoot(engine, 0.0, 1.0);
            let wanted = plain.map(|at, pixel| pixel - glow.at(at.x as u32, at.y as u32).with_w(0.0));
            assert!(shoot(engine, DAYLIGHT, DAYLIGHT.recip()).worst_difference(&wanted) < 0.01, "{form}");
        });
        assert!(engine.refusal(&[with(trio::view(), |view| view.exposure = 0.0)]).contains("exposure"));
    }
}
