//! The renderer's calls on animals.

use super::Renderer;
use crate::{AnimalId, ModelId, Overrides, Playback, Result, Sh, Transform, Visibility};

/// # Animals
///
/// Matrices are column-major and affine. They may mirror, and scale unevenly; an animal that is
/// scaled to no volume is not drawn.
///
/// Each call fails with [`Error::StaleHandle`](crate::Error::StaleHandle) for a stale handle, and with
/// [`Error::Argument`](crate::Error::Argument) for a number that is not finite or is out of range.
impl Renderer {
    /// Adds an animal, in its model's default pose.
    ///
    /// # Errors
    ///
    /// If the model is stale, the matrix is not finite and affine, or there are 16,777,216 animals.
    pub fn spawn(&mut self, model: ModelId, world_from_model: impl Into<[[f32; 4]; 4]>) -> Result<AnimalId> {
        self.crowd.spawn(model, &world_from_model.into())
    }

    /// [`Self::spawn`] for each of `transforms`, all of them or none. It returns the animals in the same order.
    ///
    /// # Errors
    ///
    /// As [`Self::spawn`]. A matrix that is refused is named by its index.
    pub fn spawn_many(&mut self, model: ModelId, transforms: &[[[f32; 4]; 4]]) -> Result<Vec<AnimalId>> {
        self.crowd.spawn_many(model, transforms)
    }

    /// Removes an animal. Frames in flight still draw it.
    pub fn despawn(&mut self, animal: AnimalId) -> Result<()> {
        self.crowd.despawn(animal)
    }

    /// Moves an animal. This shows in the next frame, however stale its pose.
    pub fn set_transform(
        &mut self,
        animal: AnimalId,
        world_from_model: impl Into<[[f32; 4]; 4]>,
    ) -> Result<()> {
        self.crowd.set_transform(animal, &world_from_model.into())
    }

    /// [`Self::set_transform`] for each of `animals`, with the transform at the same index: all of them or none. It is
    /// quickest when they are in the order in which they were spawned.
    ///
    /// # Errors
    ///
    /// If the two differ in length, any animal is stale, or any matrix is not finite and affine.
    pub fn set_transforms(&mut self, animals: &[AnimalId], transforms: &[[[f32; 4]; 4]]) -> Result<()> {
        self.crowd.set_transforms(animals, transforms)
    }

    /// An animal's `world_from_model`, with all root motion so far.
    pub fn transform(&self, animal: AnimalId) -> Result<[[f32; 4]; 4]> {
        self.crowd.transform(animal)
    }

    /// A joint's `world_from_joint` at the latest frame's time, with all layers and aiming. It poses the
    /// skeleton afresh, so it is exact on every path and for animals out of sight.
    ///
    /// # Errors
    ///
    /// If the animal is stale, or its model has no such joint.
    pub fn joint_transform(&mut self, animal: AnimalId, joint: usize) -> Result<[[f32; 4]; 4]> {
        self.crowd.joint_transform(animal, joint)
    }

    /// Multiplies an animal's base colour by a linear RGB `tint`.
    pub fn set_tint(&mut self, animal: AnimalId, tint: impl Into<[f32; 3]>) -> Result<()> {
        self.crowd.set_tint(animal, tint.into())
    }

    /// Multiplies the length of an animal's fur, by 0 to 16.
    pub fn set_fur_scale(&mut self, animal: AnimalId, scale: f32) -> Result<()> {
        self.crowd.set_fur_scale(animal, scale)
    }

    /// Lights an animal by SH of its own, in place of the probes or the frame's. `None` undoes that.
    pub fn set_ambient(&mut self, animal: AnimalId, ambient: Option<Sh>) -> Result<()> {
        self.crowd.set_ambient(animal, ambient)
    }

    /// Chooses which views draw an animal, and whether it casts a shadow.
    pub fn set_visibility(&mut self, animal: AnimalId, visibility: Visibility) -> Result<()> {
        self.crowd.set_visibility(animal, visibility)
    }

    /// Gives an animal four numbers, which a host's [`Shading`](crate::Shading) reads as `surface.values`. They start as zeros.
    pub fn set_values(&mut self, animal: AnimalId, values: impl Into<[f32; 4]>) -> Result<()> {
        self.crowd.set_values(animal, values.into())
    }

    /// Takes some choices of detail out of the renderer's hands. Any override rules out an impostor.
    pub fn set_overrides(&mut self, animal: AnimalId, overrides: Overrides) -> Result<()> {
        self.crowd.set_overrides(animal, overrides)
    }

    /// Starts a clip or a blend space. On the base layer, that thaws the animal, and takes over from any pose that the host
    /// supplied. Other layers go on as they were.
    ///
    /// # Errors
    ///
    /// If the animal is stale, its model has no such clip, blend space or mask, the fade is negative, or the speed is past a
    /// million; or if there is no such layer, or it cannot do what is asked.
    pub fn play(&mut self, animal: AnimalId, playback: Playback) -> Result<()> {
        self.crowd.play(animal, playback)
    }

    /// Stops the clocks of all an animal's layers, or starts them again. A fade that is under way still finishes.
    pub fn set_paused(&mut self, animal: AnimalId, paused: bool) -> Result<()> {
        self.crowd.set_paused(animal, paused)
    }

    /// Jumps to a time in the base layer's clip or stride, with no events and no root motion for what is skipped.
    pub fn seek(&mut self, animal: AnimalId, seconds: f32) -> Result<()> {
        self.crowd.seek(animal, seconds)
    }

    /// Changes the speed of the base layer, from where it is. A negative speed plays backwards.
    pub fn set_speed(&mut self, animal: AnimalId, speed: f32) -> Result<()> {
        self.crowd.set_speed(animal, speed)
    }

    /// How far into its base layer's clip or stride an animal is, in seconds.
    pub fn clip_time(&self, animal: AnimalId) -> Result<f32> {
        self.crowd.clip_time(animal)
    }

    /// Poses an animal from the host's own animation, until the next call, [`Self::play`] or
    /// [`Self::thaw`]. There must be one transform for each joint, relative to its parent, and one
    /// weight for each morph, or none for the defaults.
    ///
    /// # Errors
    ///
    /// If the animal is stale, a count is wrong, a number is not finite, or a rotation is zero; or as
    /// [`Self::freeze`].
    pub fn set_pose(&mut self, animal: AnimalId, joints: &[Transform], morph_weights: &[f32]) -> Result<()> {
        self.crowd.set_pose(animal, joints, morph_weights)
    }

    /// Keeps an animal in its present pose. The pose is uploaded once, and is never skinned by compute.
    ///
    /// # Errors
    ///
    /// If the animal is stale, or the renderer's 128 MiB of stored poses, at 24 bytes a binding, are full.
    pub fn freeze(&mut self, animal: AnimalId) -> Result<()> {
        self.crowd.freeze(animal)
    }

    /// [`Self::set_pose`] with the default morph weights, and [`Self::freeze`], in one.
    ///
    /// # Errors
    ///
    /// As [`Self::set_pose`].
    pub fn freeze_in(&mut self, animal: AnimalId, joints: &[Transform]) -> Result<()> {
        self.crowd.freeze_in(animal, joints)
    }

    /// Hands a frozen or posed animal back to its clip, where that left off.
    pub fn thaw(&mut self, animal: AnimalId) -> Result<()> {
        self.crowd.thaw(animal)
    }
}
