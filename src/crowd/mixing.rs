//! The host's calls that play, layer, blend and aim. Each checks everything before it changes anything.
//!
//! The methods of the same names on [`Renderer`](crate::Renderer) say what each one does.

use glam::Vec3A;

use super::advance::update_root_offset;
use super::animal::Animal;
use super::control::{check_speed, require};
use super::held_pose::release;
use super::model::CrowdModel;
use super::{Crowd, reach};
use crate::animation::{BlendPoint, LAYERS, LookJoint, Mixer, Playback, Span, Track};
use crate::arena::{AnimalId, BlendSpaceId, MaskId, ModelId};
use crate::error::{Error, Result};

/// The largest weight that a host may give a morph, either way. It is far past any that looks right.
const MAX_MORPH_WEIGHT: f32 = 100.0;

/// What a model's animals can use.
impl Crowd {
    pub fn add_blend_space(&mut self, model: ModelId, points: &[BlendPoint]) -> Result<BlendSpaceId> {
        let CrowdModel { repertoire, baked, .. } = self.model_mut(model)?;
        repertoire.add_blend_space(baked, points)
    }

    pub fn add_mask(&mut self, model: ModelId, branches: &[(&str, f32)]) -> Result<MaskId> {
        let CrowdModel { repertoire, baked, .. } = self.model_mut(model)?;
        repertoire.add_mask(baked, branches)
    }

    pub fn set_look_chain(&mut self, model: ModelId, joints: &[LookJoint]) -> Result<()> {
        let CrowdModel { repertoire, baked, .. } = self.model_mut(model)?;
        repertoire.set_look_chain(baked, joints)?;
        self.refresh_mixers(model);
        Ok(())
    }

    pub fn set_legs(&mut self, model: ModelId, legs: &[[usize; 3]]) -> Result<()> {
        let CrowdModel { repertoire, baked, .. } = self.model_mut(model)?;
        repertoire.set_legs(baked, legs)?;
        self.refresh_mixers(model);
        Ok(())
    }

    fn model_mut(&mut self, model: ModelId) -> Result<&mut CrowdModel> {
        let index = self.models.check(model.0)?;
        Ok(&mut self.models[index])
    }

    /// Says that the poses of a model's animals may have changed, if they have mixers.
    fn refresh_mixers(&mut self, model: ModelId) {
        for AnimalId(key) in self.animals.of_model(model.0.index) {
            if self.animals()[key.index].player.mix().is_some() {
                self.edit_mixer(key.index, |_, _| {});
            }
        }
    }
}

/// What one animal does.
impl Crowd {
    pub fn play(&mut self, animal: AnimalId, playback: Playback) -> Result<()> {
        let index = self.index_of(animal)?;
        let CrowdModel { repertoire, baked, .. } = &mut self.models[self.animals.arena()[index].model()];
        let (space, overlay) = repertoire.resolve(baked, &playback)?;
        check_speed(playback.speed)?;
        check_position(playback.position)?;
        require(playback.seconds.is_none_or(f32::is_finite), "a start time must be finite")?;
        let span = self.span(playback.fade_seconds)?;
        if playback.layer == 0 {
            require(
                overlay.is_whole(),
                "the base layer cannot be masked or additive: play on a layer from 1 up",
            )?;
        } else {
            check_upper_layer(playback.layer)?;
            require(!playback.root_motion, "only the base layer has root motion")?;
        }

        let animal = &self.animals()[index];
        if animal.player.can_play(&playback, self.now)
            && (span.seconds == 0.0 || animal.held_pose().is_none())
        {
            self.animals.edit(index, &self.models, self.now, |animal, model| {
                release(animal, &mut self.stored_poses, self.now);
                animal.player.play(&model.baked.rig, &playback, self.now);
                update_root_offset(animal, &model.baked, self.now);
            });
        } else {
            self.start_track(index, playback.layer, span, |model, span| {
                Track::new(&model.baked.rig, &playback.fade(span.seconds), space, overlay, span.start)
            });
        }
        Ok(())
    }

    pub fn stop_layer(&mut self, animal: AnimalId, layer: usize, fade_seconds: f32) -> Result<()> {
        let index = self.index_of(animal)?;
        check_upper_layer(layer)?;
        let span = self.span(fade_seconds)?;
        if self.animals()[index].player.mixer().is_some_and(|mixer| mixer.needs_stopping(layer, span)) {
            self.start_track(index, layer, span, |_, span| Track::nothing(span));
        }
        Ok(())
    }

    /// Fades in, over `span`, the track that `make` gives for the span that it is passed.
    fn start_track(
        &mut self,
        index: u32,
        layer: usize,
        span: Span,
        make: impl FnOnce(&CrowdModel, Span) -> Track,
    ) {
        let posing = self.posing(index);
        let now = self.now;
        self.animals.edit(index, &self.models, now, |animal, model| {
            // Where tracks cannot carry the fade, the new one cuts in, beneath a still of what showed until now.
            let needs_still = match animal.held_pose() {
                Some(_) => layer == 0,
                None => animal.player.mixer().is_some_and(|mixer| mixer.is_full(layer, now)),
            };
            let mut still =
                (needs_still && span.seconds > 0.0).then(|| self.solver.still(animal, model, &posing, span));
            if let Some(still) = &mut still {
                still.was_held = animal.held_pose().is_some();
            }
            let span = if still.is_some() { Span { seconds: 0.0, ..span } } else { span };
            if layer == 0 {
                release(animal, &mut self.stored_poses, now);
            }
            let mixer = animal.player.mixer_mut(now);
            mixer.play(layer, make(model, span));
            if still.is_some() || (layer == 0 && span.seconds == 0.0) {
                mixer.pose_fade = still;
            }
        });
    }

    pub fn set_layer_weight(
        &mut self,
        animal: AnimalId,
        layer: usize,
        weight: f32,
        seconds: f32,
    ) -> Result<()> {
        let index = self.index_of(animal)?;
        check_upper_layer(layer)?;
        require((0.0..=1.0).contains(&weight), "a layer's weight must be from 0 to 1")?;
        let span = self.span(seconds)?;
        if weight != 1.0 || has_mixer(&self.animals()[index]) {
            self.edit_mixer(index, |mixer, _| mixer.set_layer_weight(layer, weight, span));
        }
        Ok(())
    }

    pub fn set_blend_position(
        &mut self,
        animal: AnimalId,
        layer: usize,
        position: [f32; 2],
        seconds: f32,
    ) -> Result<()> {
        let index = self.index_of(animal)?;
        if !self.animals()[index].player.mixer().is_some_and(|mixer| mixer.plays_space(layer)) {
            return Err(Error::Argument(format!("layer {layer} is not playing a blend space")));
        }
        check_position(position)?;
        let span = self.span(seconds)?;
        self.edit_mixer(index, |mixer, _| mixer.set_blend_position(layer, position, span));
        Ok(())
    }

    pub fn set_morph_weight(
        &mut self,
        animal: AnimalId,
        morph: usize,
        weight: Option<f32>,
        seconds: f32,
    ) -> Result<()> {
        let index = self.index_of(animal)?;
        self.animal_and_model(index).1.baked.rig.check_morph(morph)?;
        require(
            weight.is_none_or(|weight| weight.abs() <= MAX_MORPH_WEIGHT),
            "a morph's weight must be within 100 of zero",
        )?;
        let span = self.span(seconds)?;
        if weight.is_some() || has_mixer(&self.animals()[index]) {
            self.edit_mixer(index, |mixer, model| {
                mixer.set_morph_weight(morph as u32, weight, reach::of_morph(&model.baked, morph), span);
            });
        }
        Ok(())
    }

    pub fn look_at(&mut self, animal: AnimalId, target: Option<[f32; 3]>, seconds: f32) -> Result<()> {
        let index = self.index_of(animal)?;
        let (animal, model) = self.animal_and_model(index);
        let target = target.map(Vec3A::from);
        require(target.is_none_or(Vec3A::is_finite), "a target to look at must be finite")?;
        require(
            target.is_none() || model.repertoire.look_chain().is_some(),
            "the animal's model has no look chain: give it one with set_look_chain",
        )?;
        let span = self.span(seconds)?;
        if target.is_some() || has_mixer(animal) {
            let world_from_model = self.placements()[index as usize].world_from_model();
            self.edit_mixer(index, |mixer, model| match target.zip(model.repertoire.look_chain()) {
                Some((target, chain)) => mixer.look_at(target, chain, &world_from_model, span),
                None => mixer.look_away(span),
            });
        }
        Ok(())
    }

    pub fn set_ground_heights(&mut self, animal: AnimalId, heights: &[f32], seconds: f32) -> Result<()> {
        let index = self.index_of(animal)?;
        let (animal, model) = self.animal_and_model(index);
        let legs = model.repertoire.leg_count();
        if !heights.is_empty() && heights.len() != legs {
            let count = heights.len();
            return Err(Error::Argument(format!(
                "there are {count} ground heights, and set_legs has given the model {legs} legs"
            )));
        }
        require(heights.iter().all(|height| height.is_finite()), "a ground height is not finite")?;
        let span = self.span(seconds)?;
        if heights.iter().any(|&height| height != 0.0) || has_mixer(animal) {
            // No leg is longer than its animal, so that is as far as any height counts.
            let size = model.baked.size;
            let scale =
                self.placements()[index as usize].world_from_model().y_axis.length().max(f32::MIN_POSITIVE);
            let in_model = heights.iter().map(|height| (height / scale).clamp(-size, size));
            self.edit_mixer(index, |mixer, _| mixer.set_ground(legs, in_model, span));
        }
        Ok(())
    }

    /// Checks the length of a fade that is to start now.
    pub(super) fn span(&self, seconds: f32) -> Result<Span> {
        require((0.0..f32::INFINITY).contains(&seconds), "a fade must be finite and not negative")?;
        Ok(Span { start: self.now, seconds })
    }

    fn edit_mixer(&mut self, index: u32, change: impl FnOnce(&mut Mixer, &CrowdModel)) {
        self.animals.edit(index, &self.models, self.now, |animal, model| {
            change(animal.player.mixer_mut(self.now), model)
        });
    }
}

/// A host may say in every frame that an animal looks at nothing, or stands on level ground. That should not make it a mixer.
fn has_mixer(animal: &Animal) -> bool {
    animal.player.mix().is_some()
}

fn check_upper_layer(layer: usize) -> Result<()> {
    if !(1..LAYERS).contains(&layer) {
        let last = LAYERS - 1;
        return Err(Error::Argument(format!("{layer} is not a layer above the base: those are 1 to {last}")));
    }
    Ok(())
}

fn check_position(position: [f32; 2]) -> Result<()> {
    require(
        position.iter().all(|coordinate| coordinate.is_finite()),
        "a position in a blend space must be finite",
    )
}
