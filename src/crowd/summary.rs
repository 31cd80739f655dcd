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
use super::visibility::Visibility;
use crate::animation::{FrameClock, Moment};
use crate::baked::Frames;
use crate::packing::snorms_of;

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
        let bounds = match animal.held_pose() {
            Some(held) => held.bounds,
            None if animal.player.fading(now).is_some() => baked.reach,
            None => baked.clips[animal.player.clock.clip as usize].bounds,
        };
        let centre = model.model_from_unit.transform_point3(bounds.centre) - animal.root_offset;
        self.sphere =
            centre.extend(baked.size * (bounds.radius + baked.fur_length * animal.fur_scale.to_f32()));
        self.model = animal.model() as u16;
        self.impostor_error = match animal.held_pose() {
            _ if baked.impostors.is_none() || animal.overrides() != Overrides::default() => f32::INFINITY,
            Some(held) => held.impostor.map_or(f32::INFINITY, |matched| matched.error),
            None => 0.0,
        };
    }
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
                // An impostor cannot blend, so in a cross-fade it shows the stronger clip.
                let clock = animal.player.stronger(now);
                let frames =
                    model.baked.impostors.as_ref().map(|impostors| impostors.clips[clock.clip as usize]);
                let Frames { first, count } = frames.unwrap_or(Frames { first: 0, count: 1 });
                (clock.frame_clock(count, now), first as u8, Quat::IDENTITY, Vec3::ZERO)
            }
        };
        Self {
            origin: model.model_from_unit.transform_point3(shift) - animal.root_offset,
            phase_at_zero: clock.phase_at_zero,
            rate: clock.rate,
            end: clock.end,
            frames: [clock.last_frame, clock.held_frame, first_frame, 0],
            tint: animal.tint,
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
