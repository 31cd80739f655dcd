//! Apps that have no device, or lose it.

use bevy::prelude::*;
use bevy::render::error_handler::{RenderErrorHandler, RenderErrorPolicy};
use bevy::render::renderer::RenderDevice;
use bevy::render::settings::WgpuSettings;
use bevy_pelage::{Animal, AnimalModel, Crowd, Spawned};

use crate::logs;
use crate::props::MIN_AREA;
use crate::stage::{Stage, headless, on_stage, validated_vulkan};

#[test]
fn an_app_with_no_renderer_runs_without_animals() {
    on_stage(|stage| {
        let mut app = headless(stage.folder.path(), WgpuSettings { backends: None, ..default() }.into());
        let model = app.world_mut().resource_mut::<Assets<AnimalModel>>().add(stage.model(&stage.bare));
        let fox = app.world_mut().spawn(Animal(model)).id();
        (0..3).for_each(|_| app.update());
        assert!(!app.world().entity(fox).contains::<Spawned>());
        let refusal = app.world_mut().resource_mut::<Crowd>().renderer().unwrap_err().to_string();
        assert!(refusal.contains("no render device"), "{refusal}");
        // Some of Bevy's own plugins log that they have nothing to draw with.
        assert!(logs::take().iter().all(|fault| !fault.contains("Pelage")));
    });
}

#[test]
fn animals_come_back_when_bevy_replaces_its_device() {
    // The shared stage only keeps other tests from running meanwhile.
    on_stage(|_| {
        let mut stage = Stage::new();
        stage
            .app
            .insert_resource(RenderErrorHandler(|_, _, _| RenderErrorPolicy::Recover(validated_vulkan())));
        stage.reset();
        stage.daylight();
        let fox = stage.spawn_fox();
        let before = stage.picture("device-before");
        assert!(before.foreground().area() > MIN_AREA);
        let id = |stage: &mut Stage| stage.entity(fox).get::<Spawned>().map(Spawned::animal);
        let first = id(&mut stage);

        // Bevy recovers from any of wgpu's errors in the same way. It does not itself survive `Device::destroy`.
        let faulty = wgpu::SamplerDescriptor { lod_min_clamp: -1.0, ..default() };
        stage.world().resource::<RenderDevice>().create_sampler(&faulty);
        stage.until(|stage| id(stage).is_some_and(|animal| Some(animal) != first));

        assert!(stage.picture("device-after").error(&before, &before.foreground()) < 0.01);
        drop(stage);
        let faults = logs::take();
        assert!(faults.iter().all(|fault| !fault.contains("VALIDATION")), "{}", faults.concat());
    });
}
