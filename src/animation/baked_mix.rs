//! Cuts a mixer down to what baked tables and impostors can show: its two strongest clips.

use std::f32::consts::{FRAC_PI_3, FRAC_PI_6};

use super::glide::smoothstep;
use super::mix_job::Body;
use super::{Clock, GroundMotion, Mixer, Moment};

/// The [reach](super::fidelity) of putting one clip in the place of another. A foot is often this far from where another gait
/// would have it.
const CLIP_REACH: f32 = 0.3;
/// Tables blend as matrices, which shrinks a body between two headings: by 3% at the first of these angles, and to nothing at
/// a half turn. So between the two, the weaker clip drops out.
const HEADINGS_APART: [f32; 2] = [FRAC_PI_6, FRAC_PI_3];

/// What shows of a mixer without posing it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BakedMix {
    pub strongest: Clock,
    /// It is `strongest` again if there is no other.
    pub second: Clock,
    /// The weight of `second`, from 0 to a half.
    pub second_weight: f32,
    /// Whether more than one track replaces the whole pose.
    pub is_fading: bool,
    /// The root motion that must be taken out of the blend of those two, and out of the strongest alone.
    pub root: GroundMotion,
    pub strongest_root: GroundMotion,
    /// The reach of the difference between the whole blend and those two.
    pub(super) blend_reach: f32,
    /// The greatest reach of any refinement. It is infinite in a fade from a still pose, which is never left out.
    pub reach: f32,
    /// The sum of the reaches of those that may take the mesh where no blend of clips can.
    pub overreach: f32,
}

impl BakedMix {
    /// One clip as it is, with no root motion taken out.
    pub(super) fn of_clock(clock: Clock) -> Self {
        Self {
            strongest: clock,
            second: clock,
            second_weight: 0.0,
            is_fading: false,
            root: GroundMotion::default(),
            strongest_root: GroundMotion::default(),
            blend_reach: 0.0,
            reach: 0.0,
            overreach: 0.0,
        }
    }

    pub(super) fn of(mixer: &Mixer, body: &Body<'_>, now: Moment) -> Self {
        // Go down through the layers. Whole tracks are candidates, and hide some of what is beneath them.
        let mut ranking = Ranking::default();
        let mut reaches = Reaches::default();
        let mut showing = 1.0;
        let mut whole_tracks = 0;
        for layer in mixer.layers.iter().rev() {
            let weight = layer.weight(now);
            let mut covered = 0.0;
            for (track, share) in layer.shares(now).filter(|(track, _)| !track.is_nothing()) {
                if track.overlay.is_whole() {
                    track.for_each_clip(|clock, part| ranking.add(clock, showing * weight * share * part));
                    covered += weight * share;
                    whole_tracks += usize::from(showing * weight * share > 0.0);
                } else {
                    reaches.add(track.overlay.reach * weight, track.overlay.reference.is_some());
                }
            }
            showing *= (1.0 - covered).max(0.0);
        }
        mixer.morphs.iter().for_each(|held| reaches.add(held.reach(now), true));
        reaches.add(body.gaze_reach(mixer, now), true);
        reaches.add(body.ground_reach(mixer, now), true);

        // Taking the third weight off the other two lets the second and third change places with no jump.
        let [first, second, third] = ranking.weights;
        let strongest = ranking.clocks[0].expect("the weights of whole tracks add up to one");
        let second_clock = ranking.clocks[1].unwrap_or(strongest);
        let [strongest_place, second_place] =
            [strongest, second_clock].map(|clock| body.root.place(&clock, now));
        let [begins, ends] = HEADINGS_APART;
        let agreement =
            smoothstep((ends - (strongest_place.turn - second_place.turn).abs()) / (ends - begins));
        let second_weight =
            agreement * (second - third) / (first + second - 2.0 * third).max(f32::MIN_POSITIVE);

        let is_exact = third == 0.0 && agreement == 1.0;
        let lost =
            if is_exact { 0.0 } else { 1.0 - first.min(1.0 - second_weight) - second.min(second_weight) };
        let blend_reach = CLIP_REACH * lost.max(0.0);
        Self {
            strongest,
            second: second_clock,
            second_weight,
            is_fading: whole_tracks > 1,
            root: strongest_place.lerp(second_place, second_weight).motion(),
            strongest_root: strongest_place.motion(),
            blend_reach,
            reach: if mixer.pose_fade.is_some() { f32::INFINITY } else { reaches.greatest.max(blend_reach) },
            overreach: reaches.beyond_clips,
        }
    }
}

/// The three greatest weights so far, and their clocks.
#[derive(Default)]
struct Ranking {
    weights: [f32; 3],
    clocks: [Option<Clock>; 3],
}

impl Ranking {
    fn add(&mut self, clock: &Clock, weight: f32) {
        if let Some(place) = self.weights.iter().position(|&ranked| weight > ranked) {
            self.weights[place..].rotate_right(1);
            self.clocks[place..].rotate_right(1);
            self.weights[place] = weight;
            self.clocks[place] = Some(*clock);
        }
    }
}

#[derive(Default)]
struct Reaches {
    greatest: f32,
    beyond_clips: f32,
}

impl Reaches {
    fn add(&mut self, reach: f32, goes_beyond_clips: bool) {
        self.greatest = self.greatest.max(reach);
        self.beyond_clips += if goes_beyond_clips { reach } else { 0.0 };
    }
}
