//! The example, the code in `docs/bevy.md`, and the README's picture.

use std::f32::consts::TAU;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use bevy::camera::{Hdr, RenderTarget};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_pelage::{
    Animal, AnimalEvent, AnimalModel, Clip, Crowd, ModelAdded, PelageSettings, Spawned, pelage,
};

use crate::stage::{Stage, on_stage};

const EXAMPLE: &str = include_str!("../../examples/fox.rs");

#[test]
fn the_example_is_under_thirty_lines() {
    assert!(EXAMPLE.lines().count() < 30);
}

#[test]
fn the_manuals_code_is_compiled() {
    let manual = include_str!("../../../../docs/bevy.md");
    let readme = include_str!("../../../../README.md");
    let compiled = [EXAMPLE, include_str!("manual.rs")].concat();
    for page in [manual, readme] {
        let blocks: Vec<_> =
            page.split("```rust,ignore\n").skip(1).filter_map(|it| it.split("```").next()).collect();
        assert!(!blocks.is_empty());
        for line in blocks.iter().flat_map(|block| block.lines()) {
            assert!(compiled.contains(line.trim()), "this line is not compiled: {line}");
        }
    }
}

fn darken(mut crowd: ResMut<Crowd>, animals: Query<&Spawned, Changed<Spawned>>) -> Result {
    for spawned in &animals {
        crowd.renderer()?.set_tint(spawned.animal(), [0.25, 0.25, 0.25])?;
    }
    Ok(())
}

const FOOTFALL: u32 = 1;

fn mark_footfalls(
    mut added: MessageReader<ModelAdded>,
    models: Res<Assets<AnimalModel>>,
    mut crowd: ResMut<Crowd>,
) -> Result {
    for added in added.read() {
        if let Some(walk) = models.get(added.asset).and_then(|model| model.find_clip("Walk").ok()) {
            crowd.renderer()?.add_event(added.model, walk, 0.25, FOOTFALL)?;
        }
    }
    Ok(())
}

fn hear_footfalls(mut events: MessageReader<AnimalEvent>) {
    for event in events.read().filter(|event| event.tag == FOOTFALL) {
        info!("{} took a step", event.entity);
    }
}

#[test]
fn the_manuals_systems_work() {
    on_stage(|stage| {
        stage.daylight();
        let model = stage.add(stage.model(&stage.bare));
        let fox = stage.spawn(Animal(model));
        stage.until_spawned(fox);
        stage.world().run_system_cached::<Result, _, _>(mark_footfalls).unwrap().unwrap();

        let before = stage.picture("tint-before");
        stage.world().run_system_cached::<Result, _, _>(darken).unwrap().unwrap();
        let (after, outline) = (stage.next_frame("tint"), before.foreground());
        // The tint leaves the highlights as they were.
        let ratio = after.mean(&outline).x / before.mean(&outline).x;
        assert!((0.25..0.3).contains(&ratio), "{ratio}");

        stage.entity(fox).insert(Clip::looping("Walk"));
        stage.until(|stage| !stage.world().resource::<Messages<AnimalEvent>>().is_empty());
        stage.world().run_system_cached(hear_footfalls).unwrap();
    });
}

/// A process that is killed when this is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// `tools/test-bevy` builds the example first. Xvfb keeps its screen in a file, as rows of BGRX after a header.
#[test]
fn the_example_shows_a_fox_in_a_window() {
    const SCREEN_BYTES: usize = 1280 * 720 * 4;
    /// The fox covers several times this many pixels.
    const MIN_ORANGE: usize = 5000;
    let example = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("examples/fox");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let mut server = Command::new("Xvfb");
    server.args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x720x24", "-fbdir"]).arg(folder);
    let mut server = Running(server.stdout(Stdio::piped()).spawn().expect("Xvfb should be installed"));
    let display = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();

    let log_path = folder.join("example.log");
    let mut command = Command::new(&example);
    command.env("DISPLAY", format!(":{display}")).env_remove("WAYLAND_DISPLAY");
    // Only lavapipe can present under Xvfb.
    command.env("WGPU_BACKEND", "vulkan").env("WGPU_ADAPTER_NAME", "llvmpipe").env("WGPU_VALIDATION", "1");
    command
        .env("BEVY_ASSET_ROOT", env!("CARGO_MANIFEST_DIR"))
        .stderr(std::fs::File::create(&log_path).unwrap());
    let mut app = Running(command.spawn().expect("the example should be built"));

    let start = Instant::now();
    let log = || std::fs::read_to_string(&log_path).unwrap();
    loop {
        let screen = std::fs::read(folder.join("Xvfb_screen0")).unwrap();
        let (pixels, _) = screen[screen.len() - SCREEN_BYTES..].as_chunks::<4>();
        if pixels.iter().filter(|&&[_, green, red, _]| red.saturating_sub(green) > 30).count() > MIN_ORANGE {
            std::fs::write(folder.join("example.xwd"), &screen).unwrap();
            break;
        }
        let is_running = app.0.try_wait().unwrap().is_none();
        assert!(is_running && start.elapsed() < Duration::from_secs(180), "no fox came:\n{}", log());
        std::thread::sleep(Duration::from_millis(500));
    }
    // Bevy presents a new window before it has drawn to it, which the layer faults in these two ways. The names of the
    // objects follow each such message on a line of their own.
    let bevys_own =
        ["VUID-VkPresentInfoKHR-pImageIndices", "VUID-vkAcquireNextImageKHR-semaphore", "objects: ("];
    for line in log().lines().filter(|line| line.contains("ERROR") || line.contains("VALIDATION")) {
        assert!(bevys_own.iter().any(|known| line.contains(known)), "{}", log());
    }
}

#[test]
#[ignore = "it rewrites a file: run tools/test-bevy --picture"]
fn draw_the_readmes_picture() {
    on_stage(|stage| {
        let haze = Color::srgb(0.72, 0.82, 0.98);
        stage.world().insert_resource(ClearColor(haze));
        stage.world().insert_resource(GlobalAmbientLight { color: haze, brightness: 1100.0, ..default() });
        stage.world().resource_mut::<PelageSettings>().detail = pelage::Detail::new(default());
        stage.target = stage.add(Image::new_target_texture(1280, 560, TextureFormat::Rgba8UnormSrgb, None));
        stage.set_camera((
            RenderTarget::from(stage.target.clone()),
            Transform::from_xyz(1.25, 0.62, 1.0).looking_at(Vec3::new(-0.3, 0.3, -0.1), Vec3::Y),
            Projection::from(PerspectiveProjection { fov: 0.56, ..default() }),
            (Hdr, Msaa::Sample4, Tonemapping::default()),
            DistanceFog {
                color: haze,
                falloff: FogFalloff::ExponentialSquared { density: 0.04 },
                ..default()
            },
        ));
        let sun = DirectionalLight {
            color: Color::srgb(1.0, 0.88, 0.7),
            illuminance: 5500.0,
            shadow_maps_enabled: true,
            ..default()
        };
        let cascades =
            CascadeShadowConfigBuilder { first_cascade_far_bound: 3.0, maximum_distance: 40.0, ..default() };
        stage.spawn((
            sun,
            cascades.build(),
            Transform::from_xyz(0.5, 0.6, 1.0).looking_at(Vec3::ZERO, Vec3::Y),
        ));
        spawn_ruin(stage);
        spawn_herd(stage);

        stage.step(4);
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/images/in-bevy.jpg");
        stage.screenshot().try_into_dynamic().unwrap().to_rgb8().save(path).unwrap();
    });
}

/// Bevy's part of the picture: the ground, and two rows of pillars.
fn spawn_ruin(stage: &mut Stage) {
    let matt = |base_color| StandardMaterial {
        base_color,
        perceptual_roughness: 1.0,
        reflectance: 0.1,
        ..default()
    };
    stage.spawn_box(
        Vec3::new(0.0, -0.05, 0.0),
        Vec3::new(600.0, 0.1, 600.0),
        matt(Color::srgb(0.36, 0.42, 0.22)),
    );
    for step in 0..8 {
        for z in [0.1, -2.4] {
            let foot = Vec3::new(-1.5 - 2.2 * step as f32, 0.0, z - 0.7 * step as f32);
            let stone = matt(Color::srgb(0.68, 0.65, 0.6));
            stage.spawn_box(foot + Vec3::Y, Vec3::new(0.24, 2.0, 0.24), stone.clone());
            stage.spawn_box(foot + 0.06 * Vec3::Y, Vec3::new(0.4, 0.12, 0.4), stone);
        }
    }
}

/// One fox close by, and a sunflower's spiral of them beyond.
fn spawn_herd(stage: &mut Stage) {
    const GOLDEN_ANGLE: f32 = 0.381_966 * TAU;
    stage.spawn((Animal(stage.furred.clone()), Clip::looping("Walk").at(0.2)));
    for index in 3..3000 {
        let place =
            Quat::from_rotation_y(GOLDEN_ANGLE * index as f32) * Vec3::X * 1.1 * (index as f32).sqrt();
        let scatter = (index as f32).sin();
        let clip = Clip::looping(["Walk", "Idle", "Walk", "Run"][index % 4]).at(0.3 + 0.3 * scatter);
        let transform =
            Transform::from_translation(place).with_rotation(Quat::from_rotation_y(0.8 * scatter));
        if place.x + place.z < 0.0 {
            stage.spawn((Animal(stage.furred.clone()), clip, transform));
        }
    }
}
