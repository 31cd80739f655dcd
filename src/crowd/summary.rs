//! What a frame reads of the many animals that it does not draw as meshes.
//!
//! Both records are derived from an [`Animal`] whenever it changes, and are in model space, so that moving an animal
//! changes neither.

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec3, Vec4};
use half::f16;

use super::animal::Animal;
use super::model::CrowdModel;
use super::overrides::Overrides;
use super::reach::WORST_OVER_REACH;
use super::visibility::Visibility;
use crate::animation::{FrameClock, Mix, Moment};
use crate::baked::{Frames, Sphere};
use crate::packing::snorms_of;

/// In a fade from a still pose, an impostor shows where the fade ends. The still is taken to be this far from that, as a share of
/// the animal's size: about as far as lying is from standing.
const STILL_POSE_ERROR: f32 = 0.25;

/// What the CPU reads to cull one animal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CullData {
    /// The centre and radius of a sphere round its pose and its fur, in model space.
    pub sphere: Vec4,
    /// How far an impostor is from its pose, as a share of its size. It is zero while it plays a clip, and infinite if it
    /// may not be an impostor.
    pub impostor_error: f32,
    /// The index of its model.
    pub model: u16,
    /// All the members of a cell have the same, so culling reads only the cell's.
    pub(super) visibility: Visibility,
    /// It is already listed in [`Changes::relit`](super::Changes::relit).
    pub(super) is_relit: bool,
}

impl CullData {
    /// Sets all that depends on how the animal is posed and drawn.
    pub(super) fn summarise(&mut self, animal: &Animal, model: &CrowdModel, now: Moment) {
        let baked = &model.baked;
        let mix = animal.showing_mix();
        let bounds = match (mix, animal.held_pose()) {
            (Some(mix), held) => mix_bounds(mix, held.map(|held| held.bounds), baked.reach),
            (None, Some(held)) => held.bounds,
            (None, None) if animal.player.fading(now).is_some() => baked.reach,
            (None, None) => baked.clips[animal.player.clock().clip as usize].bounds,
        };
        let centre = model.model_from_unit.transform_point3(bounds.centre) - animal.solved_root_offset();
        self.sphere = centre
            .extend(baked.size * (bounds.radius + baked.fur_length * animal.shown_fur_scale(model).to_f32()));
        self.model = animal.model() as u16;
        self.impostor_error = match animal.held_pose() {
            _ if baked.impostors.is_none() || animal.overrides() != Overrides::default() => f32::INFINITY,
            Some(held) => held.impostor.map_or(f32::INFINITY, |matched| matched.error),
            None => 0.0,
        };
        if let Some(fade) = mix.and_then(|mix| mix.mixer.pose_fade.as_ref()) {
            self.impostor_error += STILL_POSE_ERROR * fade.weight(now);
        }
    }
}

/// A sphere round whatever a mixer shows, in unit space. `any_blend` holds any blend of the model's clips, and `held` the pose
/// that the animal is fading to, if there is one.
fn mix_bounds(mix: &Mix, held: Option<Sphere>, any_blend: Sphere) -> Sphere {
    // Size on screen is taken at the centre. Clips that travel draw that of `any_blend` far from where the animal stands.
    let radius = any_blend.centre.length() + any_blend.radius + WORST_OVER_REACH * mix.baked.overreach;
    let playing = Sphere { centre: Vec3::ZERO, radius };
    let Some(fade) = &mix.mixer.pose_fade else { return playing };
    // On its way between two poses, a limb may swing out of the bounds of both.
    let still = Sphere { centre: fade.bounds.truncate(), radius: fade.bounds.w };
    Sphere::enclosing([still, held.unwrap_or(playing)].into_iter()).padded(still.radius)
}

/// All that the GPU needs, besides its transform, to draw an animal as an impostor. `shaders/include/far_records.glsl` says
/// what each field means.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Look {
    origin: Vec3,
    phase_at_zero: u32,
    rate: u64,
    end: Moment,
    frames: [u8; 4],
    tint: [f16; 3],
    turn: [i16; 3],
}

const _: () = assert!(size_of::<Look>() == 48);

impl Look {
    pub(super) fn new(animal: &Animal, model: &CrowdModel, now: Moment) -> Self {
        let (clock, first_frame, turn, shift) = match animal.held_pose().and_then(|held| held.impostor) {
            Some(matched) => (FrameClock::default(), matched.frame, matched.rotation, matched.translation),
            None => {
                // An impostor cannot blend, so it shows the strongest clip.
                let clock = animal.player.stronger(now);
                let frames =
                    model.baked.impostors.as_ref().map(|impostors| impostors.clips[clock.clip as usize]);
                let Frames { first, count } = frames.unwrap_or(Frames { first: 0, count: 1 });
                (clock.frame_clock(count, now), first as u8, Quat::IDENTITY, Vec3::ZERO)
            }
        };
        let origin = model.model_from_unit.transform_point3(shift);
        let (origin, turn) = match animal.player.mix().filter(|_| animal.held_pose().is_none()) {
            Some(mix) => {
                let back = mix.baked.strongest_root.inverse();
                let turn = back.rotation().as_quat();
                (turn * origin + back.shift.as_vec3(), turn)
            }
            None => (origin - animal.root_offset, turn),
        };
        Self {
            origin,
            phase_at_zero: clock.phase_at_zero,
            rate: clock.rate,
            end: clock.end,
            frames: [clock.last_frame, clock.held_frame, first_frame, 0],
            tint: animal.shown_tint(model),
            turn: snorms_of((turn.xyz() * 1f32.copysign(turn.w)).into()),
        }
    }

    /// The model's impostor frame that it shows at `now`, and whether its clock is running.
    pub fn frame(&self, now: Moment) -> (u8, bool) {
        let Self { phase_at_zero, rate, end, frames: [last_frame, held_frame, first_frame, _], .. } = *self;
        let (frame, is_running) =
            FrameClock { rate, end, phase_at_zero, last_frame, held_frame }.nearest_frame(now);
        (first_frame + frame, is_running)
    }
}
