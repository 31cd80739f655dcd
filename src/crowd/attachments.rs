//! Attachments: a *rider* is an animal that is placed, in every frame, by a joint of its *mount*.

use std::collections::HashMap;

use glam::Affine3A;

use super::Crowd;
use super::placement::Placement;
use crate::arena::AnimalId;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug)]
struct Attachment {
    mount: AnimalId,
    joint: u32,
    joint_from_rider: Affine3A,
}

#[derive(Debug, Default)]
pub(super) struct Attachments {
    /// Every rider exists. A mount may have been despawned since the last frame.
    by_rider: HashMap<AnimalId, Attachment>,
    /// The same, with each mount that is a rider too before its own riders.
    in_order: Vec<(AnimalId, Attachment)>,
    /// Whether `in_order` is out of date.
    has_changed: bool,
}

impl Attachments {
    /// An animal's mount, the mount of that, and so on.
    fn mounts_of(&self, rider: AnimalId) -> impl Iterator<Item = AnimalId> {
        let mount_of = |rider: &AnimalId| self.by_rider.get(rider).map(|attachment| attachment.mount);
        std::iter::successors(mount_of(&rider), mount_of)
    }

    fn sort(&mut self) {
        let mut in_order = std::mem::take(&mut self.in_order);
        in_order.clear();
        in_order.extend(self.by_rider.iter().map(|(&rider, &attachment)| (rider, attachment)));
        in_order.sort_by_cached_key(|&(rider, _)| (self.mounts_of(rider).count(), rider));
        self.in_order = in_order;
    }
}

impl Crowd {
    pub fn attach(
        &mut self,
        rider: AnimalId,
        mount: AnimalId,
        joint: usize,
        joint_from_rider: &[[f32; 4]; 4],
    ) -> Result<()> {
        self.index_of(rider)?;
        let mount_index = self.index_of(mount)?;
        self.animal_and_model(mount_index).1.baked.rig.check_joint(joint)?;
        Placement::check(joint_from_rider)?;
        if mount == rider || self.attachments.mounts_of(mount).any(|carrier| carrier == rider) {
            return Err(Error::Argument(
                "an animal cannot ride on itself, or on one of its own riders".into(),
            ));
        }

        self.unlink(rider);
        let joint_from_rider = Placement::new(joint_from_rider).world_from_model();
        let attachment = Attachment { mount, joint: joint as u32, joint_from_rider };
        self.attachments.by_rider.insert(rider, attachment);
        self.attachments.has_changed = true;
        self.animals.edit(mount_index, &self.models, self.now, |mount, _| mount.extras_mut().riders += 1);
        self.place_rider(rider, &attachment);
        Ok(())
    }

    pub fn detach(&mut self, rider: AnimalId) -> Result<()> {
        self.index_of(rider)?;
        self.unlink(rider);
        Ok(())
    }

    /// Ends the attachment of a rider, if it has one.
    pub(super) fn unlink(&mut self, rider: AnimalId) {
        if self.attachments.by_rider.is_empty() {
            return;
        }
        let Some(Attachment { mount, .. }) = self.attachments.by_rider.remove(&rider) else { return };
        self.attachments.has_changed = true;
        if let Ok(index) = self.index_of(mount) {
            self.animals.edit(index, &self.models, self.now, |mount, _| mount.extras_mut().riders -= 1);
        }
    }

    /// Moves every rider to its joint. One whose mount has gone stays where it was, and is a rider no more.
    pub(super) fn place_riders(&mut self) {
        if std::mem::take(&mut self.attachments.has_changed) {
            self.attachments.sort();
        }
        for index in 0..self.attachments.in_order.len() {
            let (rider, attachment) = self.attachments.in_order[index];
            if self.index_of(attachment.mount).is_ok() {
                self.place_rider(rider, &attachment);
            } else {
                self.unlink(rider);
            }
        }
    }

    /// Both animals must exist.
    fn place_rider(&mut self, rider: AnimalId, attachment: &Attachment) {
        let world_from_rider =
            self.world_from_joint(attachment.mount.0.index, attachment.joint) * attachment.joint_from_rider;
        if world_from_rider.is_finite() {
            self.animals.place(rider.0.index, Placement::from_affine(world_from_rider));
        }
    }
}
