//! A Bevy app with no window, whose rendering is pipelined as a game's is.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, mpsc};
use std::time::{Duration, Instant};

use bevy::app::PluginsState;
use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::ecs::entity_disabling::Disabled;
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy::render::renderer::RenderDevice;
use bevy::render::settings::{Backends, InstanceFlags, RenderCreation, WgpuSettings};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::render::{Render, RenderApp, RenderPlugin, RenderSystems};
use bevy::time::TimeUpdateStrategy;
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use bevy_pelage::pelage::Fur;
use bevy_pelage::{Animal, AnimalModel, PelagePlugin, PelageSettings, Spawned};
use tempfile::TempDir;

use crate::logs;
use crate::picture::Picture;

pub const SIZE: UVec2 = UVec2::new(320, 240);
pub const STEP: Duration = Duration::from_millis(20);
/// How long a test waits for something that should come, on a slow machine.
const PATIENCE: Duration = Duration::from_secs(90);

/// Whether the render thread is in the middle of a frame.
static IS_RENDERING: AtomicBool = AtomicBool::new(false);

pub struct Stage {
    pub app: App,
    /// The app's asset folder, which starts with `demo.glb`.
    pub folder: TempDir,
    /// The demo fox: as it loads, with no fur, and as Bevy loads it.
    pub furred: Handle<AnimalModel>,
    pub bare: Handle<AnimalModel>,
    pub gltf: Handle<WorldAsset>,
    pub target: Handle<Image>,
    /// Looks at the side of a fox at the origin, from +X. It has one sample, and no tone mapping.
    pub camera: Entity,
}

/// Runs `test` on an empty stage, and fails if an error is logged or the validation layer speaks.
///
/// Bevy takes many seconds to compile its shaders, so all tests share one app, on a thread of its own.
pub fn on_stage(test: fn(&mut Stage)) {
    type Job = (fn(&mut Stage), mpsc::Sender<std::thread::Result<()>>);
    static JOBS: LazyLock<mpsc::Sender<Job>> = LazyLock::new(|| {
        let (sender, jobs) = mpsc::channel::<Job>();
        std::thread::spawn(move || {
            let mut stage = Stage::new();
            for (test, outcome) in jobs {
                let run = AssertUnwindSafe(|| {
                    stage.reset();
                    test(&mut stage);
                    stage.reset();
                });
                let result = catch_unwind(run);
                stage.rest();
                outcome.send(result).unwrap();
            }
        });
        sender
    });
    let (sender, outcome) = mpsc::channel();
    JOBS.send((test, sender)).expect("the stage could not be made");
    outcome.recv().expect("the stage could not be made").unwrap_or_else(|panic| resume_unwind(panic));
}

/// Asks for Vulkan, under the validation layer.
pub fn validated_vulkan() -> RenderCreation {
    let instance_flags = InstanceFlags::VALIDATION | InstanceFlags::DEBUG;
    WgpuSettings { backends: Some(Backends::VULKAN), instance_flags, ..default() }.into()
}

/// Starts an app whose assets are in `folder`.
pub fn headless(folder: &Path, render_creation: RenderCreation) -> App {
    let plugins = DefaultPlugins
        .set(AssetPlugin { file_path: folder.to_string_lossy().into(), ..default() })
        .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
        .set(RenderPlugin { render_creation, synchronous_pipeline_compilation: true, ..default() })
        .disable::<LogPlugin>()
        .disable::<WinitPlugin>();
    let mut app = App::new();
    let mut pelage = PelagePlugin::default();
    pelage.config.touch = true;
    app.add_plugins((plugins, pelage, crate::cameras::prepass_viewer));
    app.insert_resource(TimeUpdateStrategy::ManualDuration(STEP));
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.add_systems(ExtractSchedule, || IS_RENDERING.store(true, Ordering::SeqCst));
        let end = || IS_RENDERING.store(false, Ordering::SeqCst);
        render_app.add_systems(Render, end.in_set(RenderSystems::PostCleanup));
    }
    while app.plugins_state() == PluginsState::Adding {
        std::thread::yield_now();
    }
    app.finish();
    app.cleanup();
    app
}

impl Stage {
    pub fn new() -> Self {
        logs::listen();
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("demo.glb"), include_bytes!("../../../../assets/demo.glb"))
            .unwrap();
        let app = headless(folder.path(), validated_vulkan());
        crate::layer::assert_active(app.world().resource::<RenderDevice>().wgpu_device());

        let assets = app.world().resource::<AssetServer>().clone();
        let (furred, gltf) = (assets.load("demo.glb"), assets.load("demo.glb#Scene0"));
        let mut stage = Self {
            app,
            folder,
            furred,
            gltf,
            bare: default(),
            target: default(),
            camera: Entity::PLACEHOLDER,
        };
        stage.until(|it| assets.is_loaded(&it.furred) && assets.is_loaded_with_dependencies(&it.gltf));
        let bare = stage.model(&stage.furred).with_fur(&Fur::none()).unwrap();
        stage.bare = stage.add(AnimalModel(bare));
        for model in [stage.furred.clone(), stage.bare.clone()] {
            let animal = stage.spawn(Animal(model));
            stage.until_spawned(animal);
        }
        stage
    }

    /// Checks the logs, and leaves nothing but a camera before a blue background, in no light.
    pub fn reset(&mut self) {
        let world = self.world();
        let mut placed = world.query_filtered::<Entity, (With<Transform>, Allow<Disabled>)>();
        for entity in placed.iter(world).collect::<Vec<_>>() {
            // A child has gone with its parent.
            let _ = world.try_despawn(entity);
        }
        world.insert_resource(GlobalAmbientLight::NONE);
        world.insert_resource(ClearColor(Color::linear_rgb(0.0, 0.0, 1.0)));
        world.resource_mut::<Time<Virtual>>().unpause();
        // Bevy draws the full mesh, so a comparison of pixels needs that of Pelage too.
        world.resource_mut::<PelageSettings>().detail.error_pixels = 1e-3;
        self.step(2);
        let faults = logs::take();
        assert!(faults.is_empty(), "{}", faults.concat());

        self.target =
            self.add(Image::new_target_texture(SIZE.x, SIZE.y, TextureFormat::Rgba8UnormSrgb, None));
        self.camera = self.spawn_camera();
    }

    /// Waits for the render thread and the GPU. The process may end after any test, and the driver must be idle then.
    fn rest(&mut self) {
        let start = Instant::now();
        while IS_RENDERING.load(Ordering::SeqCst) && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(5));
        }
        self.world().resource::<RenderDevice>().poll(wgpu::PollType::wait_indefinitely()).unwrap();
    }

    pub fn spawn_camera(&mut self) -> Entity {
        let place = Transform::from_xyz(1.4, 0.55, 0.1).looking_at(Vec3::new(0.0, 0.28, -0.1), Vec3::Y);
        let plain = (Msaa::Off, Tonemapping::None, DebandDither::Disabled);
        self.spawn((Camera3d::default(), RenderTarget::from(self.target.clone()), place, plain))
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world().spawn(bundle).id()
    }

    pub fn entity(&mut self, entity: Entity) -> EntityWorldMut<'_> {
        self.world().entity_mut(entity)
    }

    pub fn set_camera(&mut self, bundle: impl Bundle) {
        self.entity(self.camera).insert(bundle);
    }

    pub fn add<A: Asset>(&mut self, asset: A) -> Handle<A> {
        self.world().resource_mut::<Assets<A>>().add(asset)
    }

    pub fn model(&self, handle: &Handle<AnimalModel>) -> AnimalModel {
        self.app.world().resource::<Assets<AnimalModel>>().get(handle).unwrap().clone()
    }

    pub fn step(&mut self, frames: u32) {
        (0..frames).for_each(|_| self.app.update());
    }

    /// Runs frames until `is_done`.
    pub fn until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < PATIENCE, "it never came: {}", logs::take().concat());
            self.app.update();
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Runs frames until the model of `entity` has its pipelines, and the entity its animal.
    pub fn until_spawned(&mut self, entity: Entity) {
        self.until(|stage| stage.entity(entity).contains::<Spawned>());
    }

    /// Lets Bevy spawn its scenes and upload its meshes, and then takes a picture.
    pub fn picture(&mut self, name: &str) -> Picture {
        self.step(3);
        self.next_frame(name)
    }

    /// Takes a picture of the very next frame.
    pub fn next_frame(&mut self, name: &str) -> Picture {
        let image = self.screenshot();
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
        image.clone().try_into_dynamic().unwrap().to_rgb8().save(path).unwrap();
        Picture::new(&image)
    }

    pub fn screenshot(&mut self) -> Image {
        let (sender, images) = mpsc::channel();
        let request = Screenshot::image(self.target.clone());
        self.world()
            .spawn(request)
            .observe(move |it: On<ScreenshotCaptured>| sender.send(it.image.clone()).unwrap());
        let mut image = None;
        self.until(|_| {
            image = images.try_recv().ok();
            image.is_some()
        });
        image.unwrap()
    }
}
