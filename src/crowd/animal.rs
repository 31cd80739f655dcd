//! One animal: all that the host has set on it, but for where it stands.

use glam::{Affine3A, Vec3, Vec3A};
use half::f16;

use super::held_pose::HeldPose;
use super::model::CrowdModel;
use super::overrides::Overrides;
use crate::animation::{Moment, Player};
use crate::light::Sh;

/// An animal's whole state, but for its [`placement`](super::placement). Culling and impostors read only its
/// [`summary`](super::summary), unless its light has changed.
#[derive(Debug)]
pub(crate) struct Animal {
    /// The travel that root motion has taken out of the pose, in model space.
    pub root_offset: Vec3,
    pub player: Player,
    /// Multiplies the base colour. Linear.
    pub tint: [f16; 3],
    /// Multiplies the length of the fur.
    pub fur_scale: f16,
    model: u16,
    extras: Option<Box<Extras>>,
}

/// State that few animals have. It is boxed, so that the others pay for one pointer.
#[derive(Debug, Default)]
pub(super) struct Extras {
    pub overrides: Overrides,
    /// Replaces the probes' light, and the frame's.
    pub ambient: Option<Sh>,
    pub held_pose: Option<HeldPose>,
}

impl Animal {
    /// An animal in the default pose of `model`, whose index is `model_index`.
    pub(super) fn new(model_index: u32, model: &CrowdModel, now: Moment) -> Self {
        Self {
            root_offset: Vec3::ZERO,
            player: Player::at_rest(&model.baked.rig, now),
            tint: [f16::ONE; 3],
            fur_scale: f16::ONE,
            model: model_index as u16,
            extras: None,
        }
    }

    /// The index of its model.
    #[inline]
    pub fn model(&self) -> u32 {
        self.model.into()
    }

    /// The pose that it shows in place of its clip, if the host has supplied or frozen one.
    #[inline]
    pub fn held_pose(&self) -> Option<&HeldPose> {
        self.extras.as_ref()?.held_pose.as_ref()
    }

    #[inline]
    pub fn is_frozen(&self) -> bool {
        self.held_pose().is_some_and(HeldPose::is_frozen)
    }

    #[inline]
    pub fn overrides(&self) -> Overrides {
        self.extras.as_ref().map(|extras| extras.overrides).unwrap_or_default()
    }

    pub(super) fn own_ambient(&self) -> Option<Sh> {
        self.extras.as_ref()?.ambient
    }

    /// Its extras, which are made on first use.
    pub(super) fn extras_mut(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    /// Its extras, if it has ever needed any.
    pub(super) fn existing_extras_mut(&mut self) -> Option<&mut Extras> {
        self.extras.as_deref_mut()
    }

    /// The matrix that places its pose in a world whose origin has moved to `origin`. That is subtracted
    /// first, so the result is precise for an animal near `origin`, however far out they both are.
    #[inline]
    pub fn relative_from_unit(
        &self,
        model: &CrowdModel,
        world_from_model: Affine3A,
        origin: Vec3A,
    ) -> Affine3A {
        let Affine3A { matrix3, translation } = world_from_model;
        let centre = model.model_from_unit.translation - Vec3A::from(self.root_offset);
        Affine3A {
            matrix3: matrix3 * model.baked.size,
            translation: (translation - origin) + matrix3 * centre,
        }
    }
}
