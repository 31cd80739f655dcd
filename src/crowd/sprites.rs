//! The records of impostors. They are most of a large crowd, and making them is bound by memory, so
//! each is made from one cache line, and the animal itself is not read.

use std::ops::Range;

use glam::{Affine3A, Vec3, Vec3A, Vec4Swizzles};

use super::animal::Animal;
use super::cull::Sighting;
use super::models::{CrowdModel, stretch};
use super::records::snorms_of;
use super::{Crowd, DebugColours, Sprite};
use crate::animation::{FrameClock, Moment};
use crate::baked::Frames;

/// What stands in for an animal while it is an impostor. Any change to the animal remakes it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct StandIn {
    /// In world space, at its clip's first picture.
    pub sprite: Sprite,
    frame_clock: FrameClock,
}

const _: () = assert!(size_of::<StandIn>() == 64);

impl StandIn {
    /// Its sprite has yet to be placed.
    pub fn new(animal: &Animal, model: &CrowdModel, now: Moment) -> Self {
        let clock = animal.player.stronger(now);
        let frames = model.baked.impostors.as_ref().map(|impostors| impostors.clips[clock.clip as usize]);
        let Frames { first, count } = frames.unwrap_or(Frames { first: 0, count: 1 });
        let (tint, gain, row_x_and_frame) = (animal.tint, animal.light.gain, first << 24);
        Self {
            sprite: Sprite { tint, gain, row_x_and_frame, ..Sprite::default() },
            frame_clock: clock.frame_clock(count, now),
        }
    }
}

impl Sprite {
    /// `size` is the matrix's [`stretch`].
    #[inline]
    pub(super) fn place(&mut self, space_from_unit: &Affine3A, size: f32) {
        (self.centre, self.size) = (space_from_unit.translation.into(), size);
        let rows = space_from_unit.matrix3.transpose() * size.recip();
        let words = [&mut self.row_x_and_frame, &mut self.row_y_and_cascade, &mut self.row_z];
        for (word, row) in words.into_iter().zip([rows.x_axis, rows.y_axis, rows.z_axis]) {
            let [x, y, z] = snorms_of(row);
            *word = u32::from_le_bytes([x, y, z, (*word >> 24) as u8]);
        }
    }
}

/// The picture that an impostor last showed, and for how many frames.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Showing {
    frame: u8,
    age: u8,
}

impl Showing {
    #[inline]
    fn show(&mut self, frame: u8) -> u8 {
        *self = Self { frame, age: (self.age * u8::from(frame == self.frame)).saturating_add(1) };
        self.age
    }
}

impl Crowd {
    /// For those of a run of the selection's impostors that a view sees.
    pub(super) fn write_sprites(&mut self, run: Range<usize>, view: usize) {
        let (stand_ins, showings, sprites) =
            (&self.stand_ins[..], &mut self.showings[..], &mut self.plan.sprites);
        let seen = self.selection.impostors[run].iter().filter(|sighting| sighting.is_in(view));
        let (eye, now, first) = (Vec3::from(self.cameras[view].eye), self.now, sprites.len());
        let (earlier_views, mut stalest) = ((1 << view) - 1, 0);
        for sighting in seen.clone() {
            let StandIn { mut sprite, frame_clock } = stand_ins[sighting.animal as usize];
            let (step, moving) = frame_clock.nearest_frame(now);
            sprite.centre -= eye;
            sprite.row_x_and_frame += u32::from(step) << 24;
            sprite.row_y_and_cascade |= u32::from(sighting.cascade) << 24;
            if sighting.views & earlier_views == 0 {
                let age = showings[sighting.animal as usize].show((sprite.row_x_and_frame >> 24) as u8);
                stalest = stalest.max(age * u8::from(moving));
            }
            sprites.push(sprite);
        }
        self.plan.tally.stale_frames = self.plan.tally.stale_frames.max(stalest.into());

        if self.detail.debug != DebugColours::Off {
            for (sprite, sighting) in sprites[first..].iter_mut().zip(seen) {
                let age = showings[sighting.animal as usize].age.into();
                sprite.tint = self.detail.debug.tint(None, age, false).unwrap_or(sprite.tint);
            }
        }
    }

    /// Follows the sprites that were just written for a run, from `first`, with the same a frame ago.
    pub(super) fn write_earlier_sprites(&mut self, run: Range<usize>, view: usize, first: usize) {
        let seen = self.selection.impostors[run].iter().filter(|sighting| sighting.is_in(view));
        for (sighting, place) in seen.zip(first..) {
            let mut sprite = self.plan.sprites[place];
            if let Some(shown) = self.history.before(sighting.animal, self.frame) {
                let world_from_unit = shown.relative_from_unit(Vec3A::ZERO);
                sprite.place(&world_from_unit, stretch(&world_from_unit));
                sprite.centre -= Vec3::from(self.cameras[view].eye);
            }
            self.plan.sprites.push(sprite);
        }
    }

    /// The debug view's ring round an animal's culling sphere.
    pub(super) fn ring(&self, sighting: &Sighting, eye: Vec3A) -> Sprite {
        let sphere = self.presences[sighting.animal as usize].sphere;
        Sprite { centre: sphere.xyz() - Vec3::from(eye), size: sphere.w, ..Sprite::default() }
    }
}
