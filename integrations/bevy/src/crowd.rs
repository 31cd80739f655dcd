//! The renderer, as the main world holds it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::prelude::*;
use bevy::render::renderer::{RenderAdapter, RenderDevice, RenderQueue};
use pelage::{AnimalId, Config, Error};
use pelage_wgpu::Renderer;

use crate::animal::Spawned;
use crate::models::Models;

/// Gives systems Pelage's renderer, for every call that has no component: tints, poses, joints, statistics and the rest.
///
/// ```ignore
/// fn redden(mut crowd: ResMut<Crowd>, animals: Query<&Spawned, Changed<Spawned>>) -> Result {
///     for spawned in &animals {
///         crowd.renderer()?.set_tint(spawned.animal(), [1.0, 0.5, 0.5])?;
///     }
///     Ok(())
/// }
/// ```
#[derive(Resource)]
pub struct Crowd {
    /// The renderer, or why there is none.
    renderer: Result<SharedRenderer, String>,
    config: Config,
    /// The entity of each animal that the plugin has spawned.
    pub(crate) entities: HashMap<AnimalId, Entity>,
    /// Animals that have lost their entities, and are still to be despawned.
    pub(crate) orphans: Vec<AnimalId>,
}

impl Crowd {
    /// Locks the renderer. What you change shows in the frame that is being updated, and what you read is as of the one before.
    ///
    /// The render world needs the same lock for a moment to draw. So do not wait for Bevy's task pools, as `par_iter` does,
    /// while you hold it. Leave frames, passes, the detail, and the replacing and removal of models to the plugin. With
    /// pipelined rendering, those calls and `take_mesh` end the frame that is being drawn, which then has no animals.
    ///
    /// # Errors
    ///
    /// If Pelage could not start: say, because Bevy is not on Vulkan. No entity is then [`Spawned`].
    pub fn renderer(&mut self) -> pelage::Result<MutexGuard<'_, Renderer>> {
        self.renderer.as_ref().map(SharedRenderer::lock).map_err(|cause| Error::Unsupported(cause.clone()))
    }

    /// The entity whose animal this is.
    pub fn entity(&self, animal: AnimalId) -> Option<Entity> {
        self.entities.get(&animal).copied()
    }

    /// Makes a renderer on the device in `world`. An app with no device, such as a server, is no fault, and is not logged.
    pub(crate) fn new(world: &World, config: Config) -> Self {
        let renderer = match (
            world.get_resource::<RenderAdapter>(),
            world.get_resource::<RenderDevice>(),
            world.get_resource::<RenderQueue>(),
        ) {
            (Some(adapter), Some(device), Some(queue)) => {
                Renderer::new(adapter, device.wgpu_device(), queue, config)
                    .map(|renderer| SharedRenderer(Arc::new(Mutex::new(renderer))))
                    .map_err(|cause| cause.to_string())
                    .inspect_err(|cause| error!("Pelage cannot start, so no animals will be drawn: {cause}"))
            }
            _ => Err("Bevy has no render device: add `PelagePlugin` after `DefaultPlugins`".into()),
        };
        Self { renderer, config, entities: HashMap::new(), orphans: Vec::new() }
    }

    /// The renderer, if there is one, in a form that does not borrow the crowd.
    pub(crate) fn shared(&self) -> Option<SharedRenderer> {
        self.renderer.as_ref().ok().cloned()
    }
}

/// The one renderer, which both worlds hold.
#[derive(Clone)]
pub(crate) struct SharedRenderer(Arc<Mutex<Renderer>>);

impl SharedRenderer {
    /// A system that panicked with the lock was between the renderer's calls, so the renderer is still whole.
    pub fn lock(&self) -> MutexGuard<'_, Renderer> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// A run condition: Bevy has recovered from the loss of its device by making another.
pub(crate) fn device_was_replaced(device: Option<Res<RenderDevice>>, mut has_run: Local<bool>) -> bool {
    std::mem::replace(&mut *has_run, true) && device.is_some_and(|device| device.is_changed())
}

/// Starts again on the new device. The models and animals are then added as if they were new.
pub(crate) fn restart(world: &mut World) {
    let spawned: Vec<_> = world.query_filtered::<Entity, With<Spawned>>().iter(world).collect();
    for entity in spawned {
        world.entity_mut(entity).remove::<Spawned>();
    }
    let crowd = Crowd::new(world, world.resource::<Crowd>().config);
    world.insert_resource(crowd);
    world.insert_resource(Models::default());
}
