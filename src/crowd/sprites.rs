//! The records of impostors. They are most of a large crowd, and making them is bound by memory, so
//! each is made from one cache line, and the animal itself is not read.

use glam::{Affine3A, Vec3, Vec3A, Vec4Swizzles};

use super::animal::Animal;
use super::cull::Sighting;
use super::models::{CrowdModel, stretch};
use super::{Crowd, DebugColours, Sprite};
use crate::animation::{Moment, Turning};
use crate::bake::Frames;

/// What stands in for an animal while it is an impostor. Any change to the animal remakes it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct StandIn {
    /// In world space, at its clip's first picture.
    pub sprite: Sprite,
    turning: Turning,
}

const _: () = assert!(size_of::<StandIn>() == 64);

impl StandIn {
    pub fn new(animal: &Animal, model: &CrowdModel, world_from_unit: &Affine3A, now: Moment) -> Self {
        let clock = animal.player.stronger(now);
        let frames = model.baked.impostors.as_ref().map(|impostors| impostors.clips[clock.clip as usize]);
        let Frames { first, count } = frames.unwrap_or(Frames { first: 0, count: 1 });
        let sprite =
            Sprite { tint: animal.tint, gain: animal.light.gain, frame: first as u8, ..Sprite::default() };
        Self { sprite: sprite.placed(world_from_unit), turning: clock.turning(count) }
    }
}

impl Sprite {
    fn placed(self, space_from_unit: &Affine3A) -> Self {
        let size = stretch(space_from_unit);
        let rows = space_from_unit.matrix3.transpose() * (127.0 / size);
        // Adding a half rounds only what is positive.
        let [x, y, z] = [rows.x_axis, rows.y_axis, rows.z_axis]
            .map(|row| (row + 128.5).to_array().map(|part| (part as u8 ^ 0x80) as i8));
        Self { centre: space_from_unit.translation.into(), size, row_x: x, row_y: y, row_z: z, ..self }
    }
}

/// The picture that an impostor last showed, and for how many frames.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Showing {
    frame: u8,
    age: u8,
}

/// An impostor in one view.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Speck {
    /// The index, which needs 24 bits, and above it the cascade.
    animal_and_cascade: u32,
    pub model: u16,
    pub light: u8,
    /// No earlier view draws it in this frame.
    first_view: bool,
}

impl Speck {
    #[inline]
    pub fn new(sighting: &Sighting, view: usize) -> Self {
        Self {
            animal_and_cascade: sighting.animal | u32::from(sighting.cascade) << 24,
            model: sighting.model,
            light: sighting.light,
            first_view: sighting.views.trailing_zeros() as usize == view,
        }
    }

    /// The same for specks that can share a draw.
    #[inline]
    pub fn key(&self) -> u64 {
        u64::from(self.model) << 8 | u64::from(self.light)
    }

    #[inline]
    fn animal(&self) -> usize {
        (self.animal_and_cascade & 0xFF_FFFF) as usize
    }
}

impl Crowd {
    pub(super) fn write_sprites(&mut self, specks: &[Speck], eye: Vec3A) {
        let (stand_ins, showings) = (&self.stand_ins[..], &mut self.showings[..]);
        let (eye, now, mut stalest) = (Vec3::from(eye), self.now, self.plan.tally.stale_frames);
        let first = self.plan.sprites.len();
        self.plan.sprites.extend(specks.iter().map(|speck| {
            let StandIn { sprite, turning } = &stand_ins[speck.animal()];
            let (step, moving) = turning.nearest_frame(now);
            let frame = sprite.frame.wrapping_add(step);
            if speck.first_view {
                let showing = &mut showings[speck.animal()];
                let age = (showing.age * u8::from(frame == showing.frame)).saturating_add(1);
                *showing = Showing { frame, age };
                stalest = stalest.max(u32::from(age) * u32::from(moving));
            }
            let cascade = (speck.animal_and_cascade >> 24) as u8;
            Sprite { centre: sprite.centre - eye, frame, cascade, ..*sprite }
        }));
        self.plan.tally.stale_frames = stalest;

        if self.detail.debug != DebugColours::Off {
            for (sprite, speck) in self.plan.sprites[first..].iter_mut().zip(specks) {
                let age = showings[speck.animal()].age.into();
                sprite.tint = self.detail.debug.tint(None, age, false).unwrap_or(sprite.tint);
            }
        }
    }

    /// Follows the sprites that were just written for `specks` with the same, a frame ago.
    pub(super) fn write_earlier_sprites(&mut self, specks: &[Speck], eye: Vec3A) {
        let sprites = &mut self.plan.sprites;
        sprites.extend_from_within(sprites.len() - specks.len()..);
        for (sprite, speck) in sprites.iter_mut().rev().zip(specks.iter().rev()) {
            if let Some(shown) = self.history.before(speck.animal() as u32, self.frame) {
                *sprite = sprite.placed(&shown.relative_from_unit(Vec3A::ZERO));
                sprite.centre -= Vec3::from(eye);
            }
        }
    }

    /// The debug view's ring round an animal's culling sphere.
    pub(super) fn ring(&self, sighting: &Sighting, eye: Vec3A) -> Sprite {
        let sphere = self.presences[sighting.animal as usize].sphere;
        Sprite { centre: sphere.xyz() - Vec3::from(eye), size: sphere.w, ..Sprite::default() }
    }
}
