//! The hooks that change light and surfaces.

use std::sync::LazyLock;
use std::time::Duration;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use pelage::host::Buffer;
use pelage::*;

use crate::common::vulkan::{DescriptorSet, Resource};
use crate::support::engine::*;
use crate::support::models::{self, WORM};
use crate::support::trio::{self, SIZE};
use crate::support::*;

static HOOKS: LazyLock<Shading> = LazyLock::new(|| super::compile(include_str!("hooks.glsl")));

/// The uniforms of hooks.glsl.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Steering {
    lamp: Vec4,
    lamp_intensity: Vec4,
    sky: Vec4,
    fog: Vec4,
    shadow: f32,
    cut_above: f32,
    padding: [f32; 2],
}

/// With these the hooks change nothing.
fn idle() -> Steering {
    Steering { lamp: Vec4::splat(9.0), cut_above: 9.0, ..Zeroable::zeroed() }
}

/// The uniforms lie this far into their buffer, so that a dynamic offset must find them.
const OFFSET: usize = 256;

/// An engine, and the set that steers its hooks.
struct Steered {
    descriptors: DescriptorSet,
    uniforms: Buffer,
    engine: Engine,
}

impl Steered {
    fn new(config: Config) -> Self {
        let engine = Setup::new(config).start();
        let uniforms =
            Buffer::new(&engine.device, "steering", 2 * OFFSET, vk::BufferUsageFlags::UNIFORM_BUFFER)
                .unwrap();
        let binding = (
            vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC,
            Resource::Buffer(uniforms.raw(), size_of::<Steering>() as u64),
        );
        Self {
            // SAFETY: the buffer is for uniforms, and is kept beside the set.
            descriptors: unsafe { DescriptorSet::new(&engine.device, &[binding]) }.unwrap(),
            uniforms,
            engine,
        }
    }

    fn canvas(&mut self, kind: PassKind) -> Canvas {
        super::canvas(&mut self.engine, kind, &HOOKS, *self.descriptors.layout)
    }

    fn shoot(&mut self, canvas: &Canvas, view: View, steering: Steering) -> Picture {
        self.uniforms.bytes()[OFFSET..][..size_of::<Steering>()]
            .copy_from_slice(bytemuck::bytes_of(&steering));
        self.engine.frame(Duration::ZERO, &[view], |shot| {
            Shot { frame: shot.frame.with_host_set(self.descriptors.set, &[OFFSET as u32]), ..shot }
                .draw(canvas, 0);
        });
        canvas.picture()
    }
}

/// Each worm's colour is within its share of what is wanted, and so is each half of the first.
#[track_caller]
fn assert_lit_alike(picture: &Picture, wanted: &Picture, shares: [f32; 3], what: &str) {
    let regions = |picture: &Picture| {
        trio::parts(picture).into_iter().chain([0, 32].map(|top| picture.crop([0, top], [31, 32])))
    };
    for ((shown, wanted), share) in
        regions(picture).zip(regions(wanted)).zip(shares.into_iter().chain([shares[0]; 2]))
    {
        let error = shown.colour().distance(wanted.colour()) / wanted.colour().length();
        assert!(error < share, "{what}: {} for {}, off by {error}", shown.colour(), wanted.colour());
    }
}

#[test]
fn each_hook_gives_what_the_built_in_light_does_near_far_and_on_impostors() {
    let mut steered = Steered::new(with(super::config(), |config| config.fog = true));
    let (hosted, built_in) =
        (steered.canvas(PassKind::Colour), steered.engine.canvas(PassKind::Colour, SIZE));
    let view = with(trio::distant_view(), |view| view.exposure = 0.5);
    let (daylight, dark) = (steered.engine.light, Light::default());
    for (kind, model) in [("furred", WORM.clone()), ("bare", models::bake(&models::worm(), Fur::none()))] {
        let model = steered.engine.renderer.add_model(&model).unwrap();
        let animals = trio::spawn_of(&mut steered.engine.renderer, model);
        let mut both = |hosted_light, steering, own_light| {
            steered.engine.light = hosted_light;
            let shown = steered.shoot(&hosted, view, steering);
            steered.engine.light = own_light;
            [shown, steered.engine.shoot(&built_in, view)]
        };

        let [shown, plain] = both(daylight, idle(), daylight);
        assert!(
            shown.worst_difference(&plain) < 0.003,
            "{kind}, idle hooks: {}",
            shown.worst_difference(&plain)
        );

        let [shown, wanted] = both(
            daylight,
            Steering { shadow: 0.75, ..idle() },
            with(daylight, |light| light.sun.illuminance = [0.5; 3]),
        );
        assert!(
            shown.worst_difference(&wanted) < 0.005,
            "{kind}, shadow: {}",
            shown.worst_difference(&wanted)
        );

        // The hooks light each pixel, where the built-in light is found at vertices, or once for an impostor.
        let sky = Vec3::new(0.4, 0.6, 1.0);
        let from_above = Sh::gradient(sky.into(), (0.5 * sky).into(), [0.0; 3]);
        let [shown, wanted] =
            both(dark, Steering { sky: sky.extend(0.0), ..idle() }, Light::new(from_above, Sun::default()));
        assert_lit_alike(&shown, &wanted, [0.02; 3], &format!("{kind}, ambient"));

        for lamp in [Vec3::new(-4.0, 2.0, 5.0), Vec3::new(5.0, 3.0, 2.0)] {
            let intensity = Vec3::new(90.0, 60.0, 30.0);
            let lit = with(dark, |light| {
                light.point_lights =
                    vec![PointLight::new(lamp.into(), intensity.into(), f32::INFINITY)].leak()
            });
            let [shown, wanted] = both(
                dark,
                Steering { lamp: lamp.extend(0.0), lamp_intensity: intensity.extend(0.0), ..idle() },
                lit,
            );
            assert_lit_alike(&shown, &wanted, [0.04, 0.02, 0.2], &format!("{kind}, a lamp at {lamp}"));
        }

        let fog = Vec4::new(0.2, 1.6, 0.4, 0.8);
        let [shown, _] = both(daylight, Steering { fog, ..idle() }, daylight);
        let wanted = plain.map(|at, pixel| {
            pixel.lerp(pixel.w * (0.5 * fog).with_w(1.0), fog.w * trio::point_at(at).y.clamp(0.0, 1.0))
        });
        assert!(shown.worst_difference(&wanted) < 0.01, "{kind}, fog: {}", shown.worst_difference(&wanted));

        // The frame's own fog still applies; and each animal's values stand for a tint, and for a glow.
        steered.engine.fog = Some(Fog::new([0.3; 3], 0.5 / trio::DISTANCE));
        let values = [[0.5, 0.0, 0.9, 0.0], [0.0, 0.8, 0.1, 0.0], [0.9, 0.0, 0.5, 0.0]];
        (0..3).for_each(|index| steered.engine.renderer.set_values(animals[index], values[index]).unwrap());
        let shown = steered.shoot(&hosted, view, idle());
        for (animal, values) in animals.into_iter().zip(values.map(Vec4::from)) {
            steered.engine.renderer.set_tint(animal, 1.0 - values.truncate()).unwrap();
            steered.engine.renderer.set_values(animal, [0.0, 0.0, 0.0, 0.6]).unwrap();
        }
        let tinted = steered.engine.shoot(&built_in, view);
        assert!(
            shown.worst_difference(&tinted) < 0.005,
            "{kind}, albedo: {}",
            shown.worst_difference(&tinted)
        );
        let wanted = tinted.map(|_, pixel| pixel + Vec4::Z * pixel.w * 0.6 * 0.5 * (-0.5f32).exp());
        assert!(steered.shoot(&hosted, view, idle()).worst_difference(&wanted) < 0.005, "{kind}, emission");

        steered.engine.fog = None;
        steered.engine.renderer.remove_model(model).unwrap();
    }
}

#[test]
fn what_the_surface_hook_discards_is_gone_from_every_kind_of_pass() {
    let mut steered = Steered::new(with(super::config(), |config| config.shell_motion = true));
    let canvases = [PassKind::Colour, PassKind::Depth, PassKind::Motion].map(|kind| steered.canvas(kind));
    let model = steered.engine.renderer.add_model(&WORM).unwrap();
    steered.engine.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
    let view = with(trio::distant_view(), |view| {
        view.history = Some(ViewHistory::new(view.view_from_world, view.clip_from_view))
    });
    for (form, near_pixels, impostor_pixels) in
        [("near", 1.0, 0.0), ("far", 1e6, 0.0), ("impostor", 1e6, 1e6)]
    {
        steered.engine.change_detail(|detail| {
            (detail.near_pixels, detail.impostor_pixels) = (near_pixels, impostor_pixels)
        });
        for canvas in &canvases {
            // The worm's middle is at the middle of the picture.
            let [whole, cut] =
                [9.0, 0.0].map(|cut_above| steered.shoot(canvas, view, Steering { cut_above, ..idle() }));
            let [top, bottom] =
                [0, 35].map(|top| [&whole, &cut].map(|picture| picture.crop([0, top], [64, 29]).coverage()));
            assert!(
                top[0] > 100.0 && top[1] == 0.0 && bottom[0] == bottom[1],
                "{form}, {:?}: {top:?}, {bottom:?}",
                canvas.described.kind
            );
        }
    }

    steered.engine.frame(Duration::ZERO, &[view], |shot| {
        assert!(shot.draws(0, canvases[0].pass).unwrap_err().to_string().contains("host's set"));
    });
    let no_layout =
        super::add_pass(&mut steered.engine, &canvases[0].described, &HOOKS, vk::DescriptorSetLayout::null());
    assert!(no_layout.unwrap_err().to_string().contains("layout is null"));
}

#[test]
fn weather_and_variants_show_through_a_hosts_shading_as_they_do_without() {
    let mut steered =
        Steered::new(with(super::config(), |config| (config.weather, config.individuals) = (true, true)));
    let (hosted, built_in) =
        (steered.canvas(PassKind::Colour), steered.engine.canvas(PassKind::Colour, SIZE));
    let renderer = &mut steered.engine.renderer;
    let model = renderer.add_model(&piebald::piebald().bake().unwrap()).unwrap();
    let animal = renderer.spawn(model, placed(0.5 * Vec3::Y)).unwrap();
    renderer.set_variant(animal, Some(0)).unwrap();
    let weather =
        with(Weather::default(), |weather| (weather.wetness, weather.snow, weather.mud) = (0.5, 0.6, 0.4));
    renderer.set_weather(animal, weather).unwrap();
    for (near_pixels, impostor_pixels) in [(1.0, 0.0), (1e6, 0.0), (1e6, 1e6)] {
        steered.engine.change_detail(|detail| {
            (detail.near_pixels, detail.impostor_pixels) = (near_pixels, impostor_pixels)
        });
        let shown = steered.shoot(&hosted, trio::view(), idle());
        let error = shown.difference(&steered.engine.shoot(&built_in, trio::view()));
        assert!(
            error < 0.002,
            "{error}, with near and impostor sizes of {near_pixels} and {impostor_pixels}"
        );
    }
}
