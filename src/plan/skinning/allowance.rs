//! Keeps the animals that show layers, looks and legs within the skinning budget.
//!
//! When they cannot all be served in time, each is treated as a little smaller than it is. Its refinements then fade as they
//! would with distance, and the smallest go back to baked paths with nothing left to lose.

use super::MAX_WAIT_FRAMES;
use crate::animation::Fidelity;
use crate::crowd::Crowd;
use crate::plan::detail::Detail;
use crate::plan::mesh_detail::{Refinements, fidelity};
use crate::plan::select::SelectedMesh;

/// In a frame in which some are late, sizes shrink by this factor. A refinement then takes a fifth of a second to fade.
const SHRINK_STEP: f32 = 0.97;
/// In one in which none of them waits, they grow by this. It is slower, so that the scale hardly swings.
const GROW_STEP: f32 = 1.005;
/// At this scale only an animal that fills the screen shows any. It bounds the time that growing back takes.
const SMALLEST_SCALE: f32 = 1.0 / 8.0;

/// Multiplies sizes on screen, where they decide fidelity. It carries over from frame to frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance(f32);

impl Default for Allowance {
    fn default() -> Self {
        Self(1.0)
    }
}

impl Allowance {
    /// The fidelity with which a mesh is posed.
    #[inline]
    pub fn fidelity(self, mesh: &SelectedMesh, detail: &Detail) -> Fidelity {
        match mesh.detail.refinements {
            Refinements::Full => Fidelity::FULL,
            _ => fidelity(detail, self.0 * mesh.pixels),
        }
    }

    /// Whether a mesh shows anything that a baked path cannot.
    #[inline]
    pub fn refines(self, crowd: &Crowd, mesh: &SelectedMesh, detail: &Detail) -> bool {
        mesh.detail.refinements != Refinements::Hidden
            && self.fidelity(mesh, detail).share(crowd.animals()[mesh.visible.animal].reach()) > 0.0
    }

    /// Takes account of a frame in which no animal that shows refinements had waited more than so many frames.
    pub fn adapt(&mut self, longest_wait: u16) {
        if longest_wait > MAX_WAIT_FRAMES {
            self.0 = (self.0 * SHRINK_STEP).max(SMALLEST_SCALE);
        } else if longest_wait == 0 {
            self.0 = (self.0 * GROW_STEP).min(1.0);
        }
    }
}
