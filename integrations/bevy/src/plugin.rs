//! The plugin, and the order of its systems in the main world.

use bevy::camera::visibility::VisibilitySystems;
use bevy::light::SimulationLightSystems;
use bevy::prelude::*;
use pelage::Config;

use crate::crowd::{self, Crowd};
use crate::feedback::{self, AnimalEvent};
use crate::loader::AnimalModelLoader;
use crate::models::{self, AnimalModel, ModelAdded, Models};
use crate::settings::PelageSettings;
use crate::{cascades, render, sync, touch, visibility};

/// Draws every [`Animal`](crate::Animal) in every `Camera3d`. Add it after `DefaultPlugins`.
#[derive(Clone, Debug)]
pub struct PelagePlugin {
    /// How to make the renderer. For a phone, use `Config::new(Quality::Low)`.
    ///
    /// `fog`, `many_lights` and `shadow_layers` are turned on whatever this says, since Bevy's scene needs them.
    pub config: Config,
}

impl Default for PelagePlugin {
    /// Pelage's defaults, and motion vectors for fur, which cost nothing unless a camera has a `MotionVectorPrepass`.
    fn default() -> Self {
        let mut config = Config::default();
        config.shell_motion = true;
        Self { config }
    }
}

/// The plugin's systems in the main world, to order your own against.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PelageSystems {
    /// In `First`: takes the events and root motion of the frame before. Use the [`Crowd`] only after this.
    Receive,
    /// In `PostUpdate`, after transforms and visibility have propagated: copies entities' changes to their animals.
    Sync,
}

impl Plugin for PelagePlugin {
    fn build(&self, app: &mut App) {
        let receive = (
            feedback::await_plan,
            crowd::restart.run_if(crowd::device_was_replaced),
            feedback::follow_root_motion,
        );
        let sync = (
            models::add_models,
            sync::spawn_animals,
            sync::despawn_orphans,
            sync::move_animals,
            visibility::show_animals,
            sync::play_clips,
            touch::place_colliders,
        );
        app.init_asset::<AnimalModel>()
            .init_asset_loader::<AnimalModelLoader>()
            .init_resource::<Models>()
            .insert_resource(PelageSettings::new(self.config.detail))
            .add_message::<AnimalEvent>()
            .add_message::<ModelAdded>()
            .add_observer(sync::release_removed)
            .add_observer(sync::release_disabled)
            .add_observer(sync::end_root_motion)
            .add_observer(sync::note_orphan)
            .configure_sets(First, PelageSystems::Receive.after(bevy::ecs::message::MessageUpdateSystems))
            .configure_sets(
                PostUpdate,
                PelageSystems::Sync
                    .after(TransformSystems::Propagate)
                    .after(VisibilitySystems::VisibilityPropagate),
            )
            .add_systems(First, receive.chain().in_set(PelageSystems::Receive))
            .add_systems(PostUpdate, sync.chain().in_set(PelageSystems::Sync))
            .add_systems(
                PostUpdate,
                cascades::deepen_cascades
                    .after(SimulationLightSystems::UpdateDirectionalLightCascades)
                    .before(SimulationLightSystems::UpdateLightFrusta),
            );
        render::build(app);
    }

    /// Bevy has its device by now.
    fn finish(&self, app: &mut App) {
        let mut config = self.config;
        config.fog = true;
        config.many_lights = true;
        config.shadow_layers = true;
        let crowd = Crowd::new(app.world(), config);
        app.insert_resource(crowd);
    }
}
