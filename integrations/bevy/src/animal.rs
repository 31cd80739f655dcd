//! The components of an animal's entity.

use std::borrow::Cow;

use bevy::prelude::*;
use pelage::{AnimalId, BakedModel, ModelId, Playback};

use crate::models::AnimalModel;

/// Draws an animal of this model at the entity.
///
/// It follows the entity's `GlobalTransform`, `Visibility`, `RenderLayers` and `NotShadowCaster`. It appears once its model
/// has loaded, and goes when the component or the entity does. With no [`Clip`], it holds its default pose.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default)]
#[require(Transform, Visibility)]
pub struct Animal(pub Handle<AnimalModel>);

/// Plays one of the model's clips on the entity's [`Animal`].
///
/// The clip starts again whenever the component is inserted or changed, so use `set_if_neq` to set it in every frame.
/// Removing the component leaves the clip playing.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component)]
#[non_exhaustive]
pub struct Clip {
    /// The clip's name in the model.
    pub name: Cow<'static, str>,
    /// It plays over and over. Otherwise it holds its last pose.
    pub looping: bool,
    /// Multiplies time. A negative speed plays backwards.
    pub speed: f32,
    /// How far into the clip it starts. `None` is its start, or its end when playing backwards.
    pub start_seconds: Option<f32>,
    /// How long it takes to fade in over the clip before.
    pub fade_seconds: f32,
    /// On an entity with [`RootMotion`], the clip's turn about the vertical turns the entity too, and not its pose.
    pub turning: bool,
    /// The tag of an [`AnimalEvent`](crate::AnimalEvent) that comes when it ends, or each time that it loops.
    pub end_event: Option<u32>,
}

impl Clip {
    /// Plays the clip with this name over and over.
    pub fn looping(name: impl Into<Cow<'static, str>>) -> Self {
        Self {
            name: name.into(),
            looping: true,
            speed: 1.0,
            start_seconds: None,
            fade_seconds: 0.0,
            turning: false,
            end_event: None,
        }
    }

    /// Plays the clip with this name to its end, and holds that pose.
    pub fn once(name: impl Into<Cow<'static, str>>) -> Self {
        Self { looping: false, ..Self::looping(name) }
    }

    /// Sets [`start_seconds`](Self::start_seconds).
    #[must_use]
    pub fn at(self, seconds: f32) -> Self {
        Self { start_seconds: Some(seconds), ..self }
    }

    /// Sets [`speed`](field@Self::speed).
    #[must_use]
    pub fn speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// Sets [`fade_seconds`](Self::fade_seconds).
    #[must_use]
    pub fn fade(self, seconds: f32) -> Self {
        Self { fade_seconds: seconds, ..self }
    }

    /// Sets [`turning`](field@Self::turning).
    #[must_use]
    pub fn turning(self) -> Self {
        Self { turning: true, ..self }
    }

    /// Sets [`end_event`](field@Self::end_event).
    #[must_use]
    pub fn end_event(self, tag: u32) -> Self {
        Self { end_event: Some(tag), ..self }
    }

    /// The same request as Pelage takes it. It fails if `model` has no such clip.
    pub(crate) fn playback(&self, model: &BakedModel, has_root_motion: bool) -> pelage::Result<Playback> {
        let index = model.find_clip(&self.name)?;
        let playback = if self.looping { Playback::looping(index) } else { Playback::once(index) };
        let playback = playback.speed(self.speed).fade(self.fade_seconds);
        let playback = match (has_root_motion, self.turning) {
            (true, true) => playback.turning(),
            (true, false) => playback.root_motion(),
            (false, _) => playback,
        };
        let playback = self.end_event.map_or(playback, |tag| playback.end_event(tag));
        Ok(self.start_seconds.map_or(playback, |seconds| playback.at(seconds)))
    }
}

/// Makes a clip's travel over the ground move the entity's `Transform`, and not its pose. Add it no later than the
/// [`Clip`]. If you start clips through the renderer, ask for [`Playback::root_motion`] there too.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Default)]
pub struct RootMotion;

/// The ids by which the [`Crowd`](crate::Crowd)'s renderer knows an entity's [`Animal`].
///
/// The plugin inserts this once the model has loaded. It inserts it afresh if the animal has to be made again: when its
/// model is exchanged, or the device is. What you had set through the renderer is then lost, so set that in a system that
/// queries `Changed<Spawned>`.
#[derive(Component, Debug)]
#[component(immutable)]
pub struct Spawned {
    pub(crate) animal: AnimalId,
    pub(crate) model: ModelId,
    pub(crate) asset: AssetId<AnimalModel>,
}

impl Spawned {
    /// The animal's id.
    pub fn animal(&self) -> AnimalId {
        self.animal
    }

    /// Its model's id.
    pub fn model(&self) -> ModelId {
        self.model
    }
}
