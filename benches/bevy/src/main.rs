//! The command's `herd` scene in Bevy: the same model, places, clips, camera and sample count, with no fur.
//!
//! `tools/performance.py --peer` runs it. It prints the median time of a frame in milliseconds, from the
//! start of its CPU work until the GPU has finished it, as `pelage bench` does.

#[path = "../../../src/bin/pelage/scene/random.rs"]
#[allow(dead_code, reason = "the other scenes use the rest")]
mod random;

use std::error::Error;
use std::f32::consts::TAU;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use bevy::app::SubApps;
use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::render_resource::{PollType, TextureFormat};
use bevy::render::renderer::RenderDevice;
use bevy::render::view::screenshot::{Screenshot, save_to_disk};
use bevy::time::TimeUpdateStrategy;
use bevy::window::ExitCondition;
use bevy::world_serialization::WorldInstanceReady;
use random::Random;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: pelage-bevy-peer MODEL PICTURE COUNT FRAMES SIZE X Y Z
SIZE is the diagonal of the model's bounds, and X Y Z is the middle of their underside.";

/// What an animal is to play, once its scene has been spawned.
#[derive(Component)]
struct Act {
    graph: Handle<AnimationGraph>,
    node: AnimationNodeIndex,
    seconds: f32,
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [model, picture, count, frames, size, x, y, z] = &arguments[..] else { return Err(USAGE.into()) };
    let model = PathBuf::from(model).canonicalize()?;
    let (count, size, ground) =
        (count.parse::<u32>()?, size.parse()?, Vec3::new(x.parse()?, y.parse()?, z.parse()?));

    let mut apps = headless(model.parent().ok_or(USAGE)?.to_string_lossy().into());
    let assets = apps.main.world().resource::<AssetServer>().clone();
    let gltf: Handle<Gltf> = assets.load(PathBuf::from(model.file_name().ok_or(USAGE)?));
    while !assets.is_loaded_with_dependencies(&gltf) {
        if assets.load_state(&gltf).is_failed() {
            return Err("Bevy could not load the model".into());
        }
        frame(&mut apps)?;
    }
    let columns = (count - 1).isqrt() + 1;
    spawn_herd(apps.main.world_mut(), &gltf, count, columns, size, ground)?;
    let target = spawn_camera(apps.main.world_mut(), columns, size);

    // Scenes spawn, and pipelines compile, over the first few frames.
    (0..6).try_for_each(|_| frame(&mut apps).map(drop))?;
    let mut times =
        (0..frames.parse::<u32>()?.max(1)).map(|_| frame(&mut apps)).collect::<Result<Vec<_>>>()?;
    times.sort();
    println!("{:.3}", times[times.len() / 2].as_secs_f64() * 1e3);

    apps.main.world_mut().spawn(Screenshot::image(target)).observe(save_to_disk(picture.clone()));
    (0..4).try_for_each(|_| frame(&mut apps).map(drop))
}

/// Pipelined rendering is off, so that a frame's time is its own.
fn headless(file_path: String) -> SubApps {
    let plugins = DefaultPlugins
        .set(AssetPlugin { file_path, ..default() })
        .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        .disable::<bevy::render::pipelined_rendering::PipelinedRenderingPlugin>();
    let mut app = App::new();
    app.add_plugins(plugins).insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60));
    app.add_observer(start_playing);
    app.finish();
    app.cleanup();
    std::mem::take(app.sub_apps_mut())
}

fn frame(apps: &mut SubApps) -> Result<Duration> {
    let start = Instant::now();
    apps.update();
    apps.main.world().resource::<RenderDevice>().wgpu_device().poll(PollType::wait_indefinitely())?;
    Ok(start.elapsed())
}

/// Draws its random numbers in the same order as the command's herd, so each animal matches its twin.
fn spawn_herd(
    world: &mut World,
    gltf: &Handle<Gltf>,
    count: u32,
    columns: u32,
    size: f32,
    ground: Vec3,
) -> Result<()> {
    let gltf = world.resource::<Assets<Gltf>>().get(gltf).ok_or("the model has gone")?;
    let (scene, clips) =
        (gltf.scenes.first().ok_or("the model has no scene")?.clone(), gltf.animations.clone());
    let length =
        |clip| world.resource::<Assets<AnimationClip>>().get(clip).map_or(0.0, AnimationClip::duration);
    let lengths: Vec<f32> = clips.iter().map(length).collect();
    let (graph, nodes) = AnimationGraph::from_clips(clips);
    let graph = world.resource_mut::<Assets<AnimationGraph>>().add(graph);
    let repertoire: Vec<_> = nodes.into_iter().zip(lengths).collect();

    let middle = (columns - 1) as f32 / 2.0;
    for index in 0..count {
        let mut random = Random::new(0, index);
        let cell = Vec3::new((index % columns) as f32 - middle, 0.0, middle - (index / columns) as f32);
        let jitter = Vec3::new(random.within(-0.25..0.25), 0.0, random.within(-0.25..0.25));
        let heading = Quat::from_rotation_y(random.within(0.0..TAU));
        let &(node, length) = random.pick(&repertoire).ok_or("the model has no clips")?;
        world.spawn((
            WorldAssetRoot(scene.clone()),
            Transform::from_translation((cell + jitter) * size - heading * ground).with_rotation(heading),
            Act { graph: graph.clone(), node, seconds: random.within(0.0..length) },
        ));
    }
    Ok(())
}

fn start_playing(
    ready: On<WorldInstanceReady>,
    mut commands: Commands,
    acts: Query<&Act>,
    children: Query<&Children>,
    mut players: Query<&mut AnimationPlayer>,
) {
    let Ok(act) = acts.get(ready.entity) else { return };
    for entity in children.iter_descendants(ready.entity) {
        if let Ok(mut player) = players.get_mut(entity) {
            player.play(act.node).repeat().seek_to(act.seconds);
            commands.entity(entity).insert(AnimationGraphHandle(act.graph.clone()));
        }
    }
}

fn spawn_camera(world: &mut World, columns: u32, size: f32) -> Handle<Image> {
    let image = Image::new_target_texture(1280, 720, TextureFormat::Rgba8UnormSrgb, None);
    let target = world.resource_mut::<Assets<Image>>().add(image);
    let eye = size * Vec3::new(0.0, 2.0, (columns - 1) as f32 / 2.0 + 2.0);
    let lens =
        PerspectiveProjection { fov: 40f32.to_radians(), near: 0.002 * size, far: 1e6 * size, ..default() };
    world.spawn((
        Camera3d::default(),
        RenderTarget::from(target.clone()),
        Projection::Perspective(lens),
        Transform::from_translation(eye).with_rotation(Quat::from_rotation_x(-12f32.to_radians())),
        (Msaa::Off, Tonemapping::None, DebandDither::Disabled),
    ));
    let sun = DirectionalLight { illuminance: 3000.0, shadow_maps_enabled: false, ..default() };
    world.spawn((sun, Transform::from_xyz(0.87, 0.41, 0.28).looking_at(Vec3::ZERO, Vec3::Y)));
    target
}
