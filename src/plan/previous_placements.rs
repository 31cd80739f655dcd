//! Remembers where every animal stood a frame ago, for the motion vectors of impostors, which the CPU may never visit.
//! It costs nothing until a view asks for motion vectors, and then only by the animals that move.

use std::ops::Range;

use crate::crowd::{Crowd, Placement};
use crate::mirror::Mirror;

#[derive(Debug, Default)]
pub(super) struct PreviousPlacements {
    /// By animal index: as they were in the frame before `frame`, and in `frame` itself.
    previous: Mirror<Placement>,
    latest: Vec<Placement>,
    /// Where those two may differ.
    moved: Vec<Range<usize>>,
    /// The indices of animals that were despawned, and that no new animal has taken yet.
    vacant: Vec<u32>,
    frame: u64,
}

impl PreviousPlacements {
    /// Moves on to `frame`. An animal that is new, or whose last frame was not followed, has stood still.
    pub fn update(&mut self, crowd: &Crowd, frame: u64) {
        let placements = crowd.placements();
        if std::mem::replace(&mut self.frame, frame) + 1 != frame {
            self.latest.clear();
            self.vacant.clear();
            self.vacant
                .extend((0..placements.len() as u32).filter(|&index| crowd.animals().key(index).is_none()));
        } else {
            self.vacant.extend(&crowd.changes().despawned);
        }

        // Those that moved in the last frame catch up, and the new start where they are.
        let known = self.latest.len();
        self.latest.extend_from_slice(&placements[known..]);
        self.previous.grow_to(placements.len(), bytemuck::Zeroable::zeroed());
        for range in self.moved.drain(..).chain(std::iter::once(known..placements.len())) {
            // What was only spawned has caught up already, and need not be uploaded again.
            let latest = &self.latest[range.clone()];
            let previous: &[u8] = bytemuck::cast_slice(&self.previous[range.clone()]);
            if previous != bytemuck::cast_slice::<_, u8>(latest) {
                self.previous.write(range.start, latest);
            }
        }
        self.vacant.retain(|&index| {
            let is_taken = crowd.animals().key(index).is_some();
            if is_taken {
                *self.previous.get_mut(index as usize) = placements[index as usize];
            }
            !is_taken
        });

        // What the GPU lacks includes all that has moved since.
        self.moved.extend(placements.whole().unsent());
        for range in &self.moved {
            self.latest[range.clone()].copy_from_slice(&placements[range.clone()]);
        }
    }

    /// By animal index. They are current only after [`Self::update`].
    pub fn placements(&self) -> &Mirror<Placement> {
        &self.previous
    }

    pub fn mark_sent(&mut self) {
        self.previous.mark_sent();
    }
}
