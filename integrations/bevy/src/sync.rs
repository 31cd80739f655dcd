//! Copies the changes of entities to their animals. An entity that has not changed costs no call.

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;

use crate::animal::{Animal, Clip, RootMotion, Spawned};
use crate::crowd::Crowd;
use crate::faults::Faults;
use crate::models::{AnimalModel, Models};

/// Spawns an animal for each entity whose model is ready, and which has none of that model yet.
pub(crate) fn spawn_animals(
    mut commands: Commands,
    mut crowd: ResMut<Crowd>,
    models: Res<Models>,
    animals: Query<
        (Entity, &Animal, &GlobalTransform, Option<&Spawned>),
        Or<(Changed<Animal>, Without<Spawned>)>,
    >,
    mut faults: Local<Faults>,
) {
    let Some(renderer) = crowd.shared().filter(|_| !animals.is_empty()) else { return };
    let mut renderer = renderer.lock();
    for (entity, Animal(handle), transform, spawned) in &animals {
        let asset = handle.id();
        match spawned {
            Some(spawned) if spawned.asset == asset => continue,
            Some(_) => _ = commands.entity(entity).remove::<Spawned>(),
            None => {}
        }
        let Some(model) = models.get(asset) else { continue };
        let animal = renderer.spawn(model, transform.to_matrix().to_cols_array_2d());
        if let Some(animal) = faults.check(format_args!("spawn the animal of {entity}"), animal) {
            crowd.entities.insert(animal, entity);
            commands.queue(move |world: &mut World| match world.get_entity_mut(entity) {
                Ok(mut entity) if entity.contains::<Animal>() && !entity.contains::<Disabled>() => {
                    entity.insert(Spawned { animal, model, asset });
                }
                // Another system's command has despawned or disabled the entity meanwhile, or taken its `Animal`.
                _ => world.resource_mut::<Crowd>().orphans.push(animal),
            });
        }
    }
}

/// Parts an entity from its animal when it loses its [`Animal`].
pub(crate) fn release_removed(removal: On<Remove, Animal>, mut commands: Commands) {
    commands.entity(removal.entity).try_remove::<Spawned>();
}

/// Parts an entity from its animal when it is disabled, since no query would see it again.
pub(crate) fn release_disabled(addition: On<Add, Disabled>, mut commands: Commands) {
    commands.entity(addition.entity).try_remove::<Spawned>();
}

/// Starts an entity's clip again when it loses its [`RootMotion`], and puts the animal back on it. It would otherwise walk away.
pub(crate) fn end_root_motion(
    removal: On<Remove, RootMotion>,
    mut animals: Query<(&mut Clip, &mut GlobalTransform)>,
) {
    if let Ok((mut clip, mut transform)) = animals.get_mut(removal.entity) {
        clip.set_changed();
        transform.set_changed();
    }
}

/// Notes an animal that has been parted from its entity, in whatever way.
pub(crate) fn note_orphan(
    discard: On<Discard, Spawned>,
    animals: Query<&Spawned, Allow<Disabled>>,
    mut crowd: ResMut<Crowd>,
) {
    crowd.orphans.extend(animals.get(discard.entity).map(Spawned::animal));
}

pub(crate) fn despawn_orphans(mut crowd: ResMut<Crowd>) {
    let Some(renderer) = crowd.shared().filter(|_| !crowd.orphans.is_empty()) else { return };
    let mut renderer = renderer.lock();
    let Crowd { orphans, entities, .. } = &mut *crowd;
    for animal in orphans.drain(..) {
        entities.remove(&animal);
        // This fails only if the animal has gone already, with its model.
        let _ = renderer.despawn(animal);
    }
}

pub(crate) fn move_animals(
    mut crowd: ResMut<Crowd>,
    animals: Query<(Entity, &Spawned, &GlobalTransform), Changed<GlobalTransform>>,
    mut faults: Local<Faults>,
) {
    let Ok(mut renderer) = crowd.renderer() else { return };
    for (entity, spawned, transform) in &animals {
        let moved = renderer.set_transform(spawned.animal, transform.to_matrix().to_cols_array_2d());
        faults.check(format_args!("move the animal of {entity}"), moved);
    }
}

pub(crate) fn play_clips(
    mut crowd: ResMut<Crowd>,
    assets: Res<Assets<AnimalModel>>,
    animals: Query<(Entity, Ref<Spawned>, &Clip, Has<RootMotion>), Or<(Changed<Clip>, Changed<Spawned>)>>,
    mut faults: Local<Faults>,
) {
    let Ok(mut renderer) = crowd.renderer() else { return };
    for (entity, spawned, clip, has_root_motion) in &animals {
        let Some(model) = assets.get(spawned.asset) else { continue };
        let played = clip.playback(model, has_root_motion).and_then(|playback| {
            // A new animal has no clip to fade from.
            let playback = if spawned.is_changed() { playback.fade(0.0) } else { playback };
            renderer.play(spawned.animal, playback)
        });
        faults.check(format_args!("play a clip on {entity}"), played);
    }
}
