//! What a frame reads of the many animals that it does not draw as meshes.
//!
//! Culling and impostors are bound by memory traffic. So each has a packed array of its own, derived
//! from the [`Animal`]s whenever they change, and neither reads an `Animal`.

use glam::{Affine3A, Vec3, Vec4};
use half::f16;

use super::animal::Animal;
use super::model::CrowdModel;
use super::overrides::Overrides;
use crate::animation::{FrameClock, Moment};
use crate::baked::{Frames, stretch};
use crate::packing::snorms_of;

/// An animal counts as evenly scaled if its volume is at least this share of what its largest scale
/// would give it. That lets one axis be 40% shorter than the other two, or two be 23% shorter.
const EVEN_VOLUME_SHARE: f32 = 0.6;

/// What culling reads of every animal, in every frame: half a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct CullData {
    /// The centre and radius of a sphere round its pose and its fur, in world space.
    pub sphere: Vec4,
    /// The diagonal of its default pose, in world units. Zero if there is no animal at this index, or
    /// if it is scaled to no volume.
    pub size: f32,
    /// Its own up direction in world space, as snorm8s.
    pub up: [i8; 3],
    pub flags: Flags,
    /// The index of its model.
    pub model: u16,
}

const _: () = assert!(size_of::<CullData>() == 32);

impl CullData {
    /// Sets the sphere, the size and all else that depends on the animal's transform.
    #[inline]
    pub(super) fn place(
        &mut self,
        animal: &Animal,
        model: &CrowdModel,
        world_from_unit: &Affine3A,
        now: Moment,
    ) {
        let baked = &model.baked;
        let bounds = match animal.held_pose() {
            Some(held) => held.bounds,
            None if animal.player.fading(now).is_some() => baked.reach,
            None => baked.clips[animal.player.clock.clip as usize].bounds,
        };
        let size = stretch(world_from_unit.matrix3);
        let axes = world_from_unit.matrix3 * size.recip();
        let volume = axes.determinant();
        let centre = world_from_unit.transform_point3a(bounds.centre.into());
        let radius = size * (bounds.radius + baked.fur_length * animal.fur_scale.to_f32());

        // Far from the origin, the centre itself is rounded, so the radius must allow for that.
        self.sphere = centre.extend(radius + 2.0 * f32::EPSILON * centre.abs().max_element());
        self.size = if volume.abs() > 0.0 && self.sphere.is_finite() { size } else { 0.0 };
        self.up = snorms_of(axes.y_axis).map(u8::cast_signed);
        self.flags.set(Flags::MIRRORED, volume < 0.0);
        self.flags.set(Flags::EVENLY_SCALED, volume.abs() > EVEN_VOLUME_SHARE);
    }

    /// Sets the flags that say whether the animal needs work in every frame, and whether an impostor
    /// could show its pose.
    pub(super) fn classify(&mut self, animal: &Animal, model: &CrowdModel, now: Moment) {
        let clock = &animal.player.clock;
        let is_playing = animal.held_pose().is_none();
        let is_fading = animal.player.fading(now).is_some();
        let has_events = model.events.iter().any(|event| event.clip == clock.clip);
        self.flags.set(Flags::NEEDS_TICK, is_playing && (is_fading || has_events || clock.root_motion));

        let has_impostors = model.baked.impostors.is_some() && animal.overrides() == Overrides::default();
        self.flags.set(Flags::HAS_IMPOSTOR_FRAMES, is_playing && has_impostors);
    }
}

/// Facts about an animal, a bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flags(u8);

impl Flags {
    /// It has a fade, root motion or events, which need work in every frame whether it is seen or not.
    pub const NEEDS_TICK: Self = Self(1);
    /// Its transform turns counter-clockwise triangles clockwise.
    pub const MIRRORED: Self = Self(2);
    /// It plays a clip that has impostor frames, and the host has overridden none of its detail.
    pub const HAS_IMPOSTOR_FRAMES: Self = Self(4);
    /// Its scale is nearly the same along every axis.
    pub const EVENLY_SCALED: Self = Self(8);
    /// It is already listed in [`Changes::relit`](super::Changes::relit).
    pub const RELIT: Self = Self(16);
    /// Nothing about the animal itself rules out an impostor.
    pub const MAY_BE_IMPOSTOR: Self = Self(Self::HAS_IMPOSTOR_FRAMES.0 | Self::EVENLY_SCALED.0);

    /// Whether every bit of `other` is set.
    #[inline]
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    #[inline]
    pub(super) fn set(&mut self, other: Self, on: bool) {
        self.0 = if on { self.0 | other.0 } else { self.0 & !other.0 };
    }
}

/// All that drawing an animal as an impostor reads: one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct ImpostorData {
    pub world_from_unit: PackedTransform,
    pub tint: [f16; 3],
    /// The first of the model's impostor frames that belongs to its clip.
    pub first_frame: u8,
    /// Says which frame to show, counted from `first_frame`.
    pub clock: FrameClock,
}

const _: () = assert!(size_of::<ImpostorData>() == 64);

impl ImpostorData {
    /// Sets all that does not depend on the animal's transform.
    pub(super) fn classify(&mut self, animal: &Animal, model: &CrowdModel, now: Moment) {
        // An impostor cannot blend, so in a cross-fade it shows the stronger clip.
        let clock = animal.player.stronger(now);
        let frames = model.baked.impostors.as_ref().map(|impostors| impostors.clips[clock.clip as usize]);
        let Frames { first, count } = frames.unwrap_or(Frames { first: 0, count: 1 });
        self.tint = animal.tint;
        self.first_frame = first as u8;
        self.clock = clock.frame_clock(count, now);
    }
}

/// An affine matrix whose rotation has 8 bits a number, which is ample for something a few pixels tall.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PackedTransform {
    pub translation: Vec3,
    /// The matrix's largest scale.
    pub scale: f32,
    /// The rows of its linear part over `scale`. Each is three snorm8s, with a top byte of zero.
    pub rows: [u32; 3],
}

impl PackedTransform {
    /// `scale` must be the [`stretch`] of `matrix`, which most callers have to hand.
    #[inline]
    pub fn new(matrix: &Affine3A, scale: f32) -> Self {
        let rows = matrix.matrix3.transpose() * scale.recip();
        let pack = |row| {
            let [x, y, z] = snorms_of(row);
            u32::from_le_bytes([x, y, z, 0])
        };
        Self {
            translation: matrix.translation.into(),
            scale,
            rows: [pack(rows.x_axis), pack(rows.y_axis), pack(rows.z_axis)],
        }
    }
}
