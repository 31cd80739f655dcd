//! Turns Bevy's visibility and render layers into Pelage's masks.

use bevy::camera::visibility::RenderLayers;
use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use pelage::ShadowCasting;

use crate::animal::Spawned;
use crate::crowd::Crowd;
use crate::faults::Faults;

/// The mask of an entity or a view that is on `layers`. It has room only for the first 32.
pub(crate) fn mask(layers: Option<&RenderLayers>) -> u32 {
    layers.unwrap_or_default().bits().first().map_or(0, |&bits| bits as u32)
}

/// Tells the renderer of each animal whose visibility may have changed. Bevy's `ViewVisibility` has no part in this, since
/// Pelage does its own culling.
pub(crate) fn show_animals(
    mut crowd: ResMut<Crowd>,
    animals: Query<(Entity, &Spawned, &InheritedVisibility, Option<&RenderLayers>, Has<NotShadowCaster>)>,
    changed: Query<
        Entity,
        (
            With<Spawned>,
            Or<(
                Changed<Spawned>,
                Changed<InheritedVisibility>,
                Changed<RenderLayers>,
                Added<NotShadowCaster>,
            )>,
        ),
    >,
    mut lost_layers: RemovedComponents<RenderLayers>,
    mut cast_again: RemovedComponents<NotShadowCaster>,
    mut faults: Local<Faults>,
) {
    let Ok(mut renderer) = crowd.renderer() else { return };
    let entities = changed.iter().chain(lost_layers.read()).chain(cast_again.read());
    for (entity, spawned, inherited, layers, casts_none) in animals.iter_many(entities) {
        if layers.is_some_and(|layers| layers.iter().any(|layer| layer >= u32::BITS as usize)) {
            faults.report(
                format_args!("put {entity} on all its layers"),
                "animals have only render layers 0 to 31",
            );
        }
        let mask = if inherited.get() { mask(layers) } else { 0 };
        let shadow = if casts_none { ShadowCasting::Off } else { ShadowCasting::On };
        let shown = renderer.set_visibility(spawned.animal, pelage::Visibility::new(mask, shadow));
        faults.check(format_args!("show or hide {entity}"), shown);
    }
}
