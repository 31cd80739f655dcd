//! The renderer's calls that layer, blend, aim and attach animals.

use super::Renderer;
use crate::{AnimalId, BlendPoint, BlendSpaceId, LookJoint, MaskId, ModelId, Result, Transform};

/// # Setting a model up for animation
///
/// What these define is shared by the model's animals, and is kept by [`Self::replace_model`]. Each fails with
/// [`Error::StaleHandle`](crate::Error::StaleHandle) for a stale model.
impl Renderer {
    /// Lays 1 to 64 clips out on a line or a plane, for [`Playback::blend_space`](crate::Playback::blend_space). A position
    /// blends the two or three points round it, and one outside them all counts as the nearest on their outline.
    ///
    /// # Errors
    ///
    /// If the model has no such clip or time, a position is not finite, or two points are in one place.
    pub fn add_blend_space(&mut self, model: ModelId, points: &[BlendPoint]) -> Result<BlendSpaceId> {
        self.crowd.add_blend_space(model, points)
    }

    /// Makes a mask, for [`Playback::mask`](crate::Playback::mask). Each branch is a joint's name, matched as in
    /// [`BakedModel::find_joint`](crate::BakedModel::find_joint), and a weight from 0 to 1. A joint takes the weight of the
    /// nearest branch at or above it, or zero if there is none.
    ///
    /// # Errors
    ///
    /// If the model has no joint of some name, or a weight is out of range.
    pub fn add_mask(&mut self, model: ModelId, branches: &[(&str, f32)]) -> Result<MaskId> {
        self.crowd.add_mask(model, branches)
    }

    /// Says which joints [`Self::look_at`] turns: up to 16, from the body to the head, or none to turn no more. They share a turn
    /// in proportion to their limits. In the default pose, the head is taken to look along
    /// [`BakedModel::facing`](crate::BakedModel::facing).
    ///
    /// # Errors
    ///
    /// If the model has no such joint, one does not hang from the one before it, or a limit is out of range.
    pub fn set_look_chain(&mut self, model: ModelId, joints: &[LookJoint]) -> Result<()> {
        self.crowd.set_look_chain(model, joints)
    }

    /// Says which joints [`Self::set_ground_heights`] bends. Each of up to 64 legs is the indices of a hip, a knee and a foot,
    /// which may have other joints between them.
    ///
    /// # Errors
    ///
    /// If the model has no such joint, or one does not hang from the one before it.
    pub fn set_legs(&mut self, model: ModelId, legs: &[[usize; 3]]) -> Result<()> {
        self.crowd.set_legs(model, legs)
    }

    /// Does what [`Self::add_event`] does for each of the model's [stored events](crate::BakedModel::events) that has this name,
    /// in whichever clips. The name is matched as in [`BakedModel::find_clip`](crate::BakedModel::find_clip).
    ///
    /// # Errors
    ///
    /// If no event has that name. The message lists those that there are.
    pub fn add_named_events(&mut self, model: ModelId, name: &str, tag: u32) -> Result<()> {
        self.crowd.add_named_events(model, name, tag)
    }
}

/// # Animating an animal
///
/// [`Self::play`] starts a clip or a blend space on any layer, and these go on from there.
///
/// A change takes `seconds` to arrive, or with zero is made at once. It starts from wherever the last has got to, so nothing jumps.
/// Weights, positions, targets and heights keep their speed too, and so may be given afresh in every frame.
///
/// Each call fails with [`Error::StaleHandle`](crate::Error::StaleHandle) for a stale handle, and with
/// [`Error::Argument`](crate::Error::Argument) for a number that is not finite or is out of range.
impl Renderer {
    /// Moves to another position in the blend space that a layer is playing. The base layer is 0.
    ///
    /// # Errors
    ///
    /// If what was last played on that layer is not a blend space.
    pub fn set_blend_position(
        &mut self,
        animal: AnimalId,
        layer: usize,
        position: impl Into<[f32; 2]>,
        seconds: f32,
    ) -> Result<()> {
        self.crowd.set_blend_position(animal, layer, position.into(), seconds)
    }

    /// Sets how much of a layer shows, from 0 to 1. Each of layers 1 to 7 starts at 1, and keeps its weight whatever it plays.
    pub fn set_layer_weight(
        &mut self,
        animal: AnimalId,
        layer: usize,
        weight: f32,
        seconds: f32,
    ) -> Result<()> {
        self.crowd.set_layer_weight(animal, layer, weight, seconds)
    }

    /// Fades out whatever one of layers 1 to 7 is playing.
    pub fn stop_layer(&mut self, animal: AnimalId, layer: usize, seconds: f32) -> Result<()> {
        self.crowd.stop_layer(animal, layer, seconds)
    }

    /// Sets a morph's weight, from -100 to 100, in place of whatever the layers give it. `None` hands it back to them.
    ///
    /// # Errors
    ///
    /// If the model has no such morph.
    pub fn set_morph_weight(
        &mut self,
        animal: AnimalId,
        morph: usize,
        weight: Option<f32>,
        seconds: f32,
    ) -> Result<()> {
        self.crowd.set_morph_weight(animal, morph, weight, seconds)
    }

    /// Has an animal look at a point in the world, however it then moves, until `None` lets it go. It turns as far as its limits
    /// allow, and loses interest in a point that is straight behind it.
    ///
    /// # Errors
    ///
    /// If there is a target, and the model has no [look chain](Self::set_look_chain).
    pub fn look_at(&mut self, animal: AnimalId, target: Option<[f32; 3]>, seconds: f32) -> Result<()> {
        self.crowd.look_at(animal, target, seconds)
    }

    /// Stands an animal on uneven ground. There is one height for each of its model's [legs](Self::set_legs), or none for level
    /// ground. Each is how far the ground under that foot is above the level on which the animal's transform stands it, in world
    /// units along the animal's own vertical.
    ///
    /// The body goes up or down with the lowest foot, and the other legs bend. Each foot keeps its step and its angle.
    ///
    /// # Errors
    ///
    /// If the number of heights is wrong.
    pub fn set_ground_heights(&mut self, animal: AnimalId, heights: &[f32], seconds: f32) -> Result<()> {
        self.crowd.set_ground_heights(animal, heights, seconds)
    }

    /// As [`Self::set_pose`], but fades there from the pose that the animal shows now. Meanwhile `set_pose` moves the goal, as a
    /// ragdoll needs, and the fade goes on. To fade back, [`Self::play`] something with a [fade](crate::Playback::fade).
    ///
    /// # Errors
    ///
    /// As [`Self::set_pose`].
    pub fn fade_to_pose(
        &mut self,
        animal: AnimalId,
        joints: &[Transform],
        morph_weights: &[f32],
        seconds: f32,
    ) -> Result<()> {
        self.crowd.fade_to_pose(animal, joints, morph_weights, seconds)
    }

    /// Has `rider`, which may be a prop, follow a joint of `mount`. From now on each frame sets its transform to the joint's, times
    /// `joint_from_rider`. It goes on playing its own clips, and may carry riders itself.
    ///
    /// # Errors
    ///
    /// If the mount has no such joint, the matrix is not affine, or the rider would come to carry itself.
    pub fn attach(
        &mut self,
        rider: AnimalId,
        mount: AnimalId,
        joint: usize,
        joint_from_rider: impl Into<[[f32; 4]; 4]>,
    ) -> Result<()> {
        self.crowd.attach(rider, mount, joint, &joint_from_rider.into())
    }

    /// Leaves a rider where it is, as despawning its mount also does. It does nothing to an animal that is not attached.
    pub fn detach(&mut self, rider: AnimalId) -> Result<()> {
        self.crowd.detach(rider)
    }
}
