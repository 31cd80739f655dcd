//! One animal: all that the host has set on it, but for where it stands.

use glam::{Affine3A, Mat3A, Vec3, Vec3A};
use half::f16;

use super::held_pose::HeldPose;
use super::model::CrowdModel;
use super::overrides::Overrides;
use super::seed::Seed;
use crate::animation::{Mix, Moment, Player};
use crate::light::Sh;
use crate::packing::halves_of;

/// An animal's whole state, but for its [`placement`](super::placement). Culling and impostors read only its
/// [`summary`](super::summary), unless its light has changed.
#[derive(Debug)]
pub(crate) struct Animal {
    /// The travel that root motion takes out of its baked or held pose, in model space, once any turn has been taken out.
    pub root_offset: Vec3,
    pub player: Player,
    /// Multiplies the base colour. Linear.
    pub(super) tint: [f16; 3],
    /// Multiplies the length of the fur.
    pub(super) fur_scale: f16,
    pub(super) seed: Seed,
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
    /// How many animals are attached to its joints.
    pub riders: u32,
}

impl Animal {
    /// An animal in the default pose of `model`, whose index is `model_index`.
    pub(super) fn new(model_index: u32, model: &CrowdModel, now: Moment) -> Self {
        Self {
            root_offset: Vec3::ZERO,
            player: Player::at_rest(&model.baked.rig, now),
            tint: [f16::ONE; 3],
            fur_scale: f16::ONE,
            seed: Seed::default(),
            model: model_index as u16,
            extras: None,
        }
    }

    /// The index of its model.
    #[inline]
    pub fn model(&self) -> u32 {
        self.model.into()
    }

    /// The host's tint, times what its seed picks.
    #[inline]
    pub fn shown_tint(&self, model: &CrowdModel) -> [f16; 3] {
        let varied = |factor: Vec3| halves_of(factor * Vec3::from(self.tint.map(f32::from)));
        self.seed.tint(&model.variation).map_or(self.tint, varied)
    }

    /// The host's factor on the length of its fur, times what its seed picks.
    #[inline]
    pub fn shown_fur_scale(&self, model: &CrowdModel) -> f16 {
        let varied = |factor: f32| f16::from_f32(factor * self.fur_scale.to_f32());
        self.seed.fur_scale(&model.variation).map_or(self.fur_scale, varied)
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

    /// Its mixer, if it has one and that has a say in its pose.
    #[inline]
    pub fn showing_mix(&self) -> Option<&Mix> {
        self.player.mix().filter(|mix| self.held_pose().is_none() || mix.mixer.pose_fade.is_some())
    }

    /// How far its full pose may be from what baked paths show, as a share of its size.
    #[inline]
    pub fn reach(&self) -> f32 {
        let reach = self.player.reach();
        if reach > 0.0 && self.showing_mix().is_some() { reach } else { 0.0 }
    }

    /// The travel that is still in the pose that a [`PoseSolver`](super::PoseSolver) gives it. A mixer leaves none.
    #[inline]
    pub fn solved_root_offset(&self) -> Vec3 {
        if self.showing_mix().is_some() { Vec3::ZERO } else { self.root_offset }
    }

    /// The `model_from_unit` of its baked or held pose, which takes root motion out of that.
    pub fn model_from_baked_unit(&self, model: &CrowdModel) -> Affine3A {
        let turn = if self.held_pose().is_some() { 0.0 } else { self.player.root_turn() };
        Affine3A { matrix3: Mat3A::from_rotation_y(-turn), translation: (-self.root_offset).into() }
            * model.model_from_unit
    }

    /// Whether any animal is attached to its joints.
    #[inline]
    pub fn is_mount(&self) -> bool {
        self.extras.as_ref().is_some_and(|extras| extras.riders > 0)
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
    ///
    /// `is_solved` says that the pose is a solver's, and not a baked or stored one.
    #[inline]
    pub fn relative_from_unit(
        &self,
        model: &CrowdModel,
        world_from_model: Affine3A,
        origin: Vec3A,
        is_solved: bool,
    ) -> Affine3A {
        let Affine3A { matrix3, translation } = world_from_model;
        if !is_solved && self.player.root_turn() != 0.0 {
            return Affine3A { matrix3, translation: translation - origin }
                * self.model_from_baked_unit(model);
        }
        let root_offset = if is_solved { self.solved_root_offset() } else { self.root_offset };
        let centre = model.model_from_unit.translation - Vec3A::from(root_offset);
        Affine3A {
            matrix3: matrix3 * model.baked.size,
            translation: (translation - origin) + matrix3 * centre,
        }
    }
}
