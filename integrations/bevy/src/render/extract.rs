//! The moment between frames, when neither world is running.

use std::time::Duration;

use bevy::prelude::*;
use bevy::render::MainWorld;

use super::passes::Passes;
use crate::crowd::{Crowd, SharedRenderer};
use crate::faults::Faults;
use crate::feedback::{PlanSender, plan_channel};
use crate::models::update_models;
use crate::settings::PelageSettings;

/// What the render world takes from the main one. It is absent if Pelage could not start.
#[derive(Resource)]
pub(super) struct Extracted {
    pub renderer: SharedRenderer,
    pub settings: PelageSettings,
    /// The step in virtual time, so that animals stop when the game is paused.
    pub dt: Duration,
}

pub(super) fn extract(
    mut commands: Commands,
    mut main_world: ResMut<MainWorld>,
    previous: Option<Res<Extracted>>,
    mut sender: ResMut<PlanSender>,
    mut faults: Local<Faults>,
) -> Result {
    let Some(renderer) = main_world.resource::<Crowd>().shared() else {
        commands.remove_resource::<Extracted>();
        return Ok(());
    };
    if !previous.is_some_and(|previous| previous.renderer.is(&renderer)) {
        commands.insert_resource(Passes::default());
    }

    main_world.run_system_cached(update_models)?;
    let settings = main_world.resource::<PelageSettings>().clone();
    faults.check("take the detail in `PelageSettings`", renderer.lock().set_detail(settings.detail));

    let receiver;
    (*sender, receiver) = plan_channel();
    main_world.insert_resource(receiver);

    let dt = main_world.resource::<Time<Virtual>>().delta();
    commands.insert_resource(Extracted { renderer, settings, dt });
    Ok(())
}
