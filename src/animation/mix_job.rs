//! Turns a mixer into a pose: the base layer, the layers above it, the host's morphs, legs, look-at, and a fade from a still pose.
//!
//! The pose is *in place*: its root motion has been taken out.

use glam::Affine3A;

use super::layer::Layer;
use super::{
    BakedMix, Clock, Fidelity, Legs, LookChain, Mixer, Moment, Overlay, Pose, Rig, RootMotion, Track,
};

/// All that a mixer needs to know of its animal's model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body<'a> {
    pub rig: &'a Rig,
    /// The model's size, in its own units.
    pub size: f32,
    pub root: &'a RootMotion,
    pub look_chain: Option<&'a LookChain>,
    /// The [reach](super::fidelity) of a look to one side.
    pub look_reach: f32,
    pub legs: &'a Legs,
}

impl Body<'_> {
    pub(super) fn gaze_reach(&self, mixer: &Mixer, now: Moment) -> f32 {
        mixer.gaze.as_ref().map_or(0.0, |gaze| self.look_reach * gaze.weight.value(now)[0])
    }

    pub(super) fn ground_reach(&self, mixer: &Mixer, now: Moment) -> f32 {
        mixer.ground.iter().map(|height| height.value(now)[0].abs()).fold(0.0, f32::max) / self.size
    }
}

/// Working memory for a [`MixJob`]. Once it has held the largest rig, nothing allocates.
#[derive(Debug, Default)]
pub(crate) struct MixScratch {
    pub sampling: SamplingScratch,
    /// A layer's result so far, and the pose beneath it under its next track.
    layer: Pose,
    track: Pose,
}

/// Working memory for sampling one track.
#[derive(Debug, Default)]
pub(crate) struct SamplingScratch {
    pub clip: Pose,
    blend: Pose,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MixJob<'a> {
    pub mixer: &'a Mixer,
    /// What the tables would show of it, which the pose becomes as fidelity falls.
    pub baked: &'a BakedMix,
    pub body: Body<'a>,
    /// Where the animal stands, which its look-at depends on.
    pub world_from_model: Affine3A,
    pub fidelity: Fidelity,
    pub now: Moment,
}

impl MixJob<'_> {
    /// Sets the `locals` and `weights` of `pose`, but for any [fade from a still pose](fade_from_still_pose).
    pub fn run(&self, pose: &mut Pose, scratch: &mut MixScratch) {
        let Self { mixer, body, fidelity, now, .. } = *self;
        let whole_share = self.blend_base(pose, &mut scratch.sampling);
        for layer in &mixer.layers[1..] {
            self.apply_layer(layer, whole_share, pose, scratch);
        }
        for held in &mixer.morphs {
            let shown = fidelity.share(held.reach(now));
            let [share, weight] = held.share_and_weight.value(now);
            let played = &mut pose.weights[held.morph as usize];
            *played += shown * (weight - share * *played);
        }

        // Legs come first, since they move the body that the head looks from.
        let shown = fidelity.share(body.ground_reach(mixer, now));
        if shown > 0.0 {
            body.legs.stand_on(
                mixer.ground.iter().map(|height| shown * height.value(now)[0]),
                body.rig,
                pose,
            );
        }
        if let Some((gaze, chain)) = mixer.gaze.as_ref().zip(body.look_chain) {
            let weight = gaze.weight.value(now)[0] * fidelity.share(body.gaze_reach(mixer, now));
            if weight > 0.0 {
                chain.turn_towards(gaze.aim(chain, &self.world_from_model, now), weight, body.rig, pose);
            }
        }
    }

    /// Sets `pose` to the base layer's, to the tables' blend, or to something between. Returns the share of the first.
    fn blend_base(&self, pose: &mut Pose, scratch: &mut SamplingScratch) -> f32 {
        let BakedMix { strongest, second, second_weight, blend_reach, .. } = self.baked;
        let layers = &self.mixer.layers;
        let is_whole = |track: &Track| track.overlay.is_whole() && !track.is_nothing();
        let is_exact =
            *blend_reach == 0.0 && !layers[1..].iter().flat_map(|layer| &layer.tracks).any(is_whole);
        let share = if is_exact { 1.0 } else { self.fidelity.share(*blend_reach) };

        let mut blend = ClipBlend { pose, clip: &mut scratch.clip, total: 0.0 };
        // Each track counts for what the newer ones leave of it.
        for (index, track) in layers[0].tracks.iter().enumerate() {
            let left: f32 = layers[0].tracks[index + 1..]
                .iter()
                .map(|newer| 1.0 - newer.fade_in.faded_in(self.now))
                .product();
            let weight = share * left * track.fade_in.faded_in(self.now);
            track.for_each_clip(|clock, part| {
                blend.add(weight * part, |pose| self.sample_in_place(clock, pose))
            });
        }
        if share < 1.0 {
            // The two are blended with each other first, so that it does not matter which of them is the stronger.
            let mut tables = ClipBlend { pose: &mut scratch.blend, clip: blend.clip, total: 0.0 };
            for (clock, weight) in [(strongest, 1.0 - second_weight), (second, *second_weight)] {
                tables.add(weight, |pose| self.sample_in_place(clock, pose));
            }
            if share > 0.0 {
                blend.pose.blend(&scratch.blend, 1.0 - share);
            } else {
                blend.pose.copy_from(&scratch.blend);
            }
        }
        share
    }

    fn sample_in_place(&self, clock: &Clock, pose: &mut Pose) {
        let Body { rig, root, .. } = self.body;
        drive(pose.rest(rig), rig, clock, None, self.now);
        if clock.root_motion {
            root.carry(root.place(clock, self.now).motion().inverse(), rig, pose);
        }
    }

    /// Lays a layer over `pose`. Whole tracks count for `whole_share`, since the tables' blend has the rest of them.
    fn apply_layer(&self, layer: &Layer, whole_share: f32, pose: &mut Pose, scratch: &mut MixScratch) {
        let Self { body: Body { rig, .. }, fidelity, now, .. } = *self;
        let weight = layer.weight(now);
        let weight_of = |Track { overlay, .. }: &Track| {
            weight * if overlay.is_whole() { whole_share } else { fidelity.share(overlay.reach * weight) }
        };
        let Some((oldest, newer)) = layer.tracks.split_first() else { return };
        let oldest_weight = weight_of(oldest) * oldest.fade_in.faded_in(now);
        if newer.is_empty() {
            return lay_track(oldest, oldest_weight, rig, now, pose, &mut scratch.sampling);
        }

        // Tracks may differ in mask and in kind. So each is laid over the pose beneath by itself, and it is the results that fade.
        lay_track(oldest, oldest_weight, rig, now, scratch.layer.copy_from(pose), &mut scratch.sampling);
        for track in newer {
            lay_track(
                track,
                weight_of(track),
                rig,
                now,
                scratch.track.copy_from(pose),
                &mut scratch.sampling,
            );
            scratch.layer.blend(&scratch.track, track.fade_in.faded_in(now));
        }
        pose.copy_from(&scratch.layer);
    }
}

/// Lays one track over `pose`, by `weight`.
pub(crate) fn lay_track(
    track: &Track,
    weight: f32,
    rig: &Rig,
    now: Moment,
    pose: &mut Pose,
    scratch: &mut SamplingScratch,
) {
    if weight == 0.0 || track.is_nothing() {
        return;
    }
    let Overlay { mask, reference, .. } = &track.overlay;
    let mask = mask.as_ref().map(|mask| &mask.0[..]);
    let mut blend = ClipBlend { pose: &mut scratch.blend, clip: &mut scratch.clip, total: 0.0 };
    track.for_each_clip(|clock, part| {
        blend.add(part, |sampled| {
            sampled.rest(rig);
            // A morph that the clip does not drive is left as it is.
            if reference.is_none() {
                sampled.weights.copy_from_slice(&pose.weights);
            }
            drive(sampled, rig, clock, mask, now);
        });
    });
    match reference {
        None => pose.blend_masked(&scratch.blend, mask, weight),
        Some(reference) => {
            scratch.clip.rest(rig);
            if let Some(clip) = rig.clips.get(*reference as usize) {
                scratch.clip.drive(clip, 0.0, mask);
            }
            pose.add_difference(&scratch.blend, &scratch.clip, mask, weight)
        }
    };
}

/// Blends the still pose that a mixer is fading from, if there is one, into `pose`.
pub(crate) fn fade_from_still_pose(mixer: &Mixer, now: Moment, pose: &mut Pose) {
    if let Some(fade) = &mixer.pose_fade {
        pose.blend_towards(&fade.locals, &fade.weights, None, fade.weight(now));
    }
}

/// Sets whatever the clip of `clock` drives in `pose`, within a mask.
fn drive(pose: &mut Pose, rig: &Rig, clock: &Clock, mask: Option<&[f32]>, now: Moment) {
    if let Some(clip) = rig.clips.get(clock.clip as usize) {
        pose.drive(clip, clock.laps_and_phase(now).1 * clip.seconds, mask);
    }
}

/// A weighted mean of poses, which takes them one at a time.
struct ClipBlend<'a> {
    /// The mean so far.
    pose: &'a mut Pose,
    /// Room for the next.
    clip: &'a mut Pose,
    total: f32,
}

impl ClipBlend<'_> {
    fn add(&mut self, weight: f32, sample: impl FnOnce(&mut Pose)) {
        if weight <= 0.0 {
            return;
        }
        if self.total == 0.0 {
            sample(self.pose);
        } else {
            sample(self.clip);
            self.pose.blend(self.clip, weight / (self.total + weight));
        }
        self.total += weight;
    }
}
