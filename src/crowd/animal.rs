//! One animal's state, split by how often a frame reads it.

use glam::{Affine3A, Mat4, Vec3, Vec3A, Vec4};
use half::f16;

use super::Overrides;
use super::ambient::Membership;
use super::models::{CrowdModel, stretch};
use super::records::snorms_of;
use super::stored::StoredPose;
use crate::animation::{Moment, Player, Pose};
use crate::baked::Sphere;
use crate::{Error, Result, Sh, Transform};

/// What culling and the choice of detail read of every animal, in every frame.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Presence {
    /// Round its pose and its fur, in world space.
    pub sphere: Vec4,
    /// The diagonal of its default pose, in world units. Zero for an empty slot, or no scale.
    pub size: f32,
    /// Its size on screen, with the slack that keeps choices from dithering. Zero while unseen.
    pub held_pixels: f32,
    /// Its own up, in world space, times 127.
    pub up: [i8; 3],
    pub traits: Traits,
    /// Its group for ambient light.
    pub light: u8,
    pub model: u16,
}

impl Presence {
    /// Takes up all that depends on the animal's transform.
    #[inline]
    pub fn place(&mut self, animal: &Animal, model: &CrowdModel, world_from_unit: &Affine3A, now: Moment) {
        let baked = &model.baked;
        let bounds = match animal.held() {
            Some(held) => held.bounds,
            None if animal.player.fading(now).is_some() => baked.reach,
            None => baked.clips[animal.player.clock.clip as usize].bounds,
        };
        let size = stretch(world_from_unit);
        let axes = world_from_unit.matrix3 * size.recip();
        let (centre, volume) = (world_from_unit.transform_point3a(bounds.centre.into()), axes.determinant());
        let radius = size * (bounds.radius + baked.fur_length * animal.fur_scale.to_f32());
        // Far from the origin, the centre itself is rounded.
        self.sphere = centre.extend(radius + 2.0 * f32::EPSILON * centre.abs().max_element());
        self.size = if volume.abs() > 0.0 && self.sphere.is_finite() { size } else { 0.0 };
        self.up = snorms_of(axes.y_axis).map(u8::cast_signed);
        self.traits.set(Traits::MIRRORED, volume < 0.0);
        self.traits.set(Traits::EVEN, volume.abs() > 0.6);
    }

    /// Takes up the rest.
    pub fn classify(&mut self, animal: &Animal, model: &CrowdModel, now: Moment) {
        let (playing, clock) = (animal.held().is_none(), &animal.player.clock);
        let marked = model.marks.iter().any(|mark| mark.clip == clock.clip);
        let pictured = model.baked.impostors.is_some() && animal.overrides() == Overrides::default();
        self.traits.set(
            Traits::BUSY,
            playing && (animal.player.fading(now).is_some() || marked || clock.root_motion),
        );
        self.traits.set(Traits::PLAIN, playing && pictured);
    }
}

/// A set of facts about an animal, each of which would otherwise be a cache miss away.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Traits(u8);

impl Traits {
    /// It has a fade, root motion or marks to attend to in every frame, seen or not.
    pub const BUSY: Self = Self(1);
    pub const MIRRORED: Self = Self(2);
    /// It plays a clip, with no overrides. If it is also scaled evenly, a picture can stand for it.
    pub const PLAIN: Self = Self(4);
    pub const EVEN: Self = Self(16);
    pub const PICTURED: Self = Self(Self::PLAIN.0 | Self::EVEN.0);
    /// Its ambient light must be looked up again before it is drawn.
    pub const UNLIT: Self = Self(8);

    #[inline]
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    #[inline]
    pub fn set(&mut self, other: Self, on: bool) {
        self.0 = if on { self.0 | other.0 } else { self.0 & !other.0 };
    }
}

/// What a frame reads of the animals that it draws as meshes.
#[derive(Debug)]
pub(super) struct Animal {
    pub world_from_model: Affine3A,
    /// The travel that root motion has taken out of the pose, in model space.
    pub root_offset: Vec3,
    pub player: Player,
    pub tint: [f16; 3],
    pub fur_scale: f16,
    pub light: Membership,
    /// Frames for which its skinning has been due.
    pub waited: u16,
    /// Its index among those that hold a slot of the skinned buffer.
    pub resident: Option<u32>,
    pub extras: Option<Box<Extras>>,
}

/// What few animals have.
#[derive(Debug, Default)]
pub(super) struct Extras {
    pub overrides: Overrides,
    pub ambient: Option<Sh>,
    /// A pose that stands in for playback.
    pub held: Option<HeldPose>,
}

#[derive(Debug)]
pub(super) struct HeldPose {
    pub locals: Vec<Transform>,
    pub weights: Vec<f32>,
    pub stored: StoredPose,
    pub bounds: Sphere,
    /// Tells one pose from the next.
    pub serial: u64,
    /// It will not change, so it is never worth skinning.
    pub frozen: bool,
    /// Playback was running, and runs again on thawing.
    pub resumes: bool,
}

impl Animal {
    pub fn new(model: &CrowdModel, world_from_model: Affine3A, now: Moment) -> Self {
        Self {
            world_from_model,
            root_offset: Vec3::ZERO,
            player: Player::at_rest(&model.baked.rig, now),
            tint: [f16::ONE; 3],
            fur_scale: f16::ONE,
            light: Membership::default(),
            waited: 0,
            resident: None,
            extras: None,
        }
    }

    #[inline]
    pub fn held(&self) -> Option<&HeldPose> {
        self.extras.as_ref()?.held.as_ref()
    }

    #[inline]
    pub fn overrides(&self) -> Overrides {
        self.extras.as_ref().map(|extras| extras.overrides).unwrap_or_default()
    }

    pub fn ambient(&self) -> Option<Sh> {
        self.extras.as_ref()?.ambient
    }

    /// Where the pose is drawn, with `origin` moved to zero before anything is added to it.
    #[inline]
    pub fn relative_from_unit(&self, model: &CrowdModel, origin: Vec3A) -> Affine3A {
        let Affine3A { matrix3, translation } = self.world_from_model;
        let centre = model.model_from_unit.translation - Vec3A::from(self.root_offset);
        Affine3A {
            matrix3: matrix3 * model.baked.size,
            translation: (translation - origin) + matrix3 * centre,
        }
    }

    /// Leaves its solved pose in `pose`.
    pub fn pose(&self, model: &CrowdModel, now: Moment, [pose, scratch]: &mut [Pose; 2]) {
        match self.held() {
            Some(held) => {
                pose.locals.clone_from(&held.locals);
                pose.weights.clone_from(&held.weights);
            }
            None => self.player.sample(now).evaluate(&model.baked.rig, pose, scratch),
        }
        pose.solve(&model.baked.rig);
    }
}

/// Checks a host's matrix.
#[inline]
pub(super) fn placement(world_from_model: &[[f32; 4]; 4]) -> Result<Affine3A> {
    let matrix = Mat4::from_cols_array_2d(world_from_model);
    // Zero times a number is zero, unless it is not finite.
    if (matrix * 0.0) * Vec4::ONE != Vec4::ZERO {
        return Err(Error::Argument("the transform is not finite".into()));
    }
    if !matrix.row(3).abs_diff_eq(Vec4::W, 1e-4) {
        return Err(Error::Argument("the transform's last row must be 0, 0, 0, 1: is it transposed?".into()));
    }
    Ok(Affine3A::from_mat4(matrix))
}
