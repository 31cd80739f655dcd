//! All that one animal's animation is set to do, once that is more than a clip and a cross-fade.
//!
//! This file holds the state and the changes to it. [`mix_job`](super::mix_job) turns it into a pose, and
//! [`baked_mix`](super::baked_mix) into the two clips that stand in for that far away.

use std::ops::Range;

use glam::{Affine3A, Vec3A, Vec4};

use super::glide::{Glide, Span};
use super::layer::Layer;
use super::look_at::Gaze;
use super::{Clock, GroundMotion, LookChain, Moment, Pose, RootMotion, Track, Transform};

/// How many layers an animal has, the base included.
pub(crate) const LAYERS: usize = 8;

/// A morph's weight, as the host has set it on top of playback.
#[derive(Clone, Copy, Debug)]
pub(super) struct HostMorph {
    pub morph: u32,
    /// The host's share of the weight; and the host's weight times that. The two can then glide from any state to any other.
    pub share_and_weight: Glide<2>,
    /// The morph's [reach](super::fidelity) at a weight of one.
    pub reach: f32,
}

impl HostMorph {
    pub fn reach(&self, now: Moment) -> f32 {
        let [share, weight] = self.share_and_weight.value(now);
        self.reach * share.max(weight.abs())
    }
}

/// A still pose, from which the animal is fading to whatever else it shows.
#[derive(Clone, Debug)]
pub(crate) struct PoseFade {
    pub(super) locals: Vec<Transform>,
    pub(super) weights: Vec<f32>,
    pub(super) span: Span,
    /// The animal was standing in that pose, and did not just pass through it. Its root motion then fades in too.
    pub was_held: bool,
    /// The centre and radius of a sphere round the mesh in that pose, in unit space.
    pub bounds: Vec4,
}

impl PoseFade {
    pub fn new(from: &Pose, bounds: Vec4, span: Span) -> Self {
        Self { locals: from.locals.clone(), weights: from.weights.clone(), span, was_held: false, bounds }
    }

    /// How much of the still pose shows, from 1 down to 0.
    pub fn weight(&self, now: Moment) -> f32 {
        1.0 - self.span.faded_in(now)
    }
}

/// Call [`Self::update`] after any change, and after each step in time while it says that weights are changing.
#[derive(Clone, Debug)]
pub(crate) struct Mixer {
    /// The base first, which always has a track. Unused layers at the top are left out.
    pub(super) layers: Vec<Layer>,
    pub(super) morphs: Vec<HostMorph>,
    pub(super) gaze: Option<Gaze>,
    /// The height of the ground under each leg, in model units. It is empty on level ground.
    pub(super) ground: Vec<Glide<1>>,
    pub pose_fade: Option<PoseFade>,
    pub(super) paused: bool,
    /// As of the last update.
    is_changing: bool,
}

/// Changing.
impl Mixer {
    /// Returns one that plays `tracks` on its base layer, the oldest first.
    pub(super) fn new(tracks: Vec<Track>, paused: bool) -> Self {
        Self {
            layers: vec![Layer { tracks, ..Layer::default() }],
            morphs: Vec::new(),
            gaze: None,
            ground: Vec::new(),
            pose_fade: None,
            paused,
            is_changing: true,
        }
    }

    fn layer_mut(&mut self, layer: usize) -> &mut Layer {
        if layer >= self.layers.len() {
            self.layers.reserve_exact(layer + 1 - self.layers.len());
            self.layers.resize_with(layer + 1, Layer::default);
        }
        &mut self.layers[layer]
    }

    /// Starts a track. One on the base layer also ends a pause, though the tracks that it replaces stay as they are.
    pub fn play(&mut self, layer: usize, mut track: Track) {
        let now = track.fade_in.start;
        if layer == 0 && self.paused {
            self.paused = false;
            self.layers[1..]
                .iter_mut()
                .flat_map(|layer| &mut layer.tracks)
                .for_each(|track| track.set_paused(false, now));
        }
        track.set_paused(self.paused, now);
        self.layer_mut(layer).push(track);
    }

    pub fn set_layer_weight(&mut self, layer: usize, weight: f32, span: Span) {
        self.layer_mut(layer).weight.head_for([weight], span);
    }

    /// Moves within the blend space that a layer [plays](Self::plays_space).
    pub fn set_blend_position(&mut self, layer: usize, position: [f32; 2], span: Span) {
        if let Some(player) = self.layer_mut(layer).tracks.last_mut().and_then(Track::space_mut) {
            player.head_for(position, span);
        }
    }

    /// Takes a morph over from playback, or with `None` hands it back. `reach` is the morph's, at a weight of one.
    pub fn set_morph_weight(&mut self, morph: u32, weight: Option<f32>, reach: f32, span: Span) {
        let index = self.morphs.iter().position(|held| held.morph == morph).unwrap_or_else(|| {
            self.morphs.push(HostMorph { morph, share_and_weight: Glide::at([0.0; 2]), reach });
            self.morphs.len() - 1
        });
        self.morphs[index].share_and_weight.head_for(weight.map_or([0.0; 2], |weight| [1.0, weight]), span);
    }

    /// Looks at a `target` in the world.
    pub fn look_at(&mut self, target: Vec3A, chain: &LookChain, world_from_model: &Affine3A, span: Span) {
        let gaze = self.gaze.get_or_insert(Gaze::new(target));
        gaze.follow(target, chain, world_from_model, span);
        gaze.weight.head_for([1.0], span);
    }

    pub fn look_away(&mut self, span: Span) {
        if let Some(gaze) = &mut self.gaze {
            gaze.weight.head_for([0.0], span);
        }
    }

    /// Sets the height of the ground under each of `legs`, in model units. Any that `heights` lacks is zero.
    pub fn set_ground(&mut self, legs: usize, mut heights: impl Iterator<Item = f32>, span: Span) {
        self.ground.resize(legs, Glide::at([0.0]));
        self.ground.iter_mut().for_each(|glide| glide.head_for([heights.next().unwrap_or(0.0)], span));
    }

    pub(super) fn set_paused(&mut self, paused: bool, now: Moment) {
        self.paused = paused;
        self.layers
            .iter_mut()
            .flat_map(|layer| &mut layer.tracks)
            .for_each(|track| track.set_paused(paused, now));
    }

    /// The track that was last played on the base layer.
    pub(super) fn base_mut(&mut self) -> &mut Track {
        self.layers[0].tracks.last_mut().expect("the base layer always has a track")
    }

    /// Drops whatever has faded away, and notes whether any weight is still changing.
    pub(super) fn update(&mut self, now: Moment) {
        let is_spent = |glide: &Glide<1>| glide.has_arrived(now) && glide.goal() == [0.0];
        self.is_changing = self.layers.iter_mut().fold(false, |any, layer| layer.update(now) | any);
        while self.layers.pop_if(|layer| layer.is_unused(now)).is_some() {}
        self.morphs
            .retain(|held| !held.share_and_weight.has_arrived(now) || held.share_and_weight.goal()[0] > 0.0);
        self.gaze.take_if(|gaze| is_spent(&gaze.weight));
        self.pose_fade.take_if(|fade| fade.span.is_over(now));
        if self.ground.iter().all(is_spent) {
            self.ground.clear();
        }
        self.is_changing |= self.pose_fade.is_some()
            || self.morphs.iter().any(|held| !held.share_and_weight.has_arrived(now))
            || self.gaze.is_some_and(|gaze| !gaze.weight.has_arrived(now))
            || self.ground.iter().any(|height| !height.has_arrived(now));
    }
}

/// Reading.
impl Mixer {
    /// Whether any weight was still changing at the last update.
    pub fn is_changing(&self) -> bool {
        self.is_changing
    }

    /// Whether the passing of time changes nothing but its [aim](Self::aim).
    pub fn is_still(&self) -> bool {
        self.paused && !self.is_changing
    }

    /// Whether one more fade on a layer would push an older track out, and so make the pose jump.
    pub fn is_full(&self, layer: usize, now: Moment) -> bool {
        self.layers.get(layer).is_some_and(|layer| layer.is_full(now))
    }

    /// Whether stopping a layer over `span` would change anything. A host may ask for that in every frame.
    pub fn needs_stopping(&self, layer: usize, span: Span) -> bool {
        let newest = self.layers.get(layer).and_then(|layer| layer.tracks.last());
        newest.is_some_and(|track| !track.is_nothing() || span.cuts_short(track.fade_in))
    }

    /// Whether the track that was last played on a layer is a blend space.
    pub fn plays_space(&self, layer: usize) -> bool {
        self.layers.get(layer).and_then(|layer| layer.tracks.last()).is_some_and(Track::is_space)
    }

    pub(super) fn base(&self) -> &Track {
        self.layers[0].tracks.last().expect("the base layer always has a track")
    }

    /// The one clock that says all that it does, if it has come down to that.
    pub(super) fn plain_clock(&self) -> Option<Clock> {
        let has_more = self.is_changing
            || self.layers.len() > 1
            || !self.morphs.is_empty()
            || self.gaze.is_some()
            || !self.ground.is_empty();
        self.base().plain_clock().filter(|_| !has_more)
    }

    /// Its [aim](LookChain::aim_at), or zero if it looks at nothing.
    pub fn aim(&self, chain: Option<&LookChain>, world_from_model: &Affine3A, now: Moment) -> Vec4 {
        self.gaze
            .as_ref()
            .zip(chain)
            .map_or(Vec4::ZERO, |(gaze, chain)| gaze.aim(chain, world_from_model, now))
    }

    /// The clocks whose clips give events: in each layer that has any weight, the strongest of the track last played.
    pub fn leading_clocks(&self, now: Moment) -> impl Iterator<Item = Clock> {
        let heard = self.layers.iter().filter(move |layer| layer.weight(now) > 0.0);
        heard.filter_map(|layer| layer.tracks.last()?.leading_clock())
    }

    pub fn has_end_events(&self) -> bool {
        self.layers.iter().any(|layer| layer.tracks.last().is_some_and(|track| track.end_event.is_some()))
    }

    /// The tag of each layer's end event, and how often that falls within `step`.
    pub fn ends(&self, step: &Range<Moment>) -> impl Iterator<Item = (u32, u64)> {
        self.layers.iter().filter_map(|layer| layer.tracks.last()?.ends(step))
    }

    pub fn has_root_motion(&self) -> bool {
        self.layers[0].tracks.iter().any(|track| track.leading_clock().is_some_and(|clock| clock.root_motion))
    }

    /// How its base layer moves the body during `step`, which must not begin before the last update.
    pub fn root_step(&self, root: &RootMotion, step: &Range<Moment>) -> GroundMotion {
        let moving = 1.0
            - self.pose_fade.as_ref().filter(|fade| fade.was_held).map_or(0.0, |fade| fade.weight(step.end));
        let mut motion = GroundMotion::default();
        for (track, share) in self.layers[0].shares(step.end) {
            track.for_each_clip(|clock, weight| {
                motion = motion.plus(root.step(clock, step.start, step.end), moving * share * weight);
            });
        }
        motion
    }
}
