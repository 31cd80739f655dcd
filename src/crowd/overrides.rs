//! Choices of detail that the host takes out of the renderer's hands, for one animal.

use crate::baked::VertexPath;
use crate::error::{Error, Result};

/// The most shells on one animal.
pub(crate) const MAX_SHELLS: u32 = 256;

/// Choices that the host makes for one animal. `None` leaves each to the renderer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overrides {
    /// The LOD, from 0 for the full mesh. A number past the coarsest means the coarsest.
    pub lod: Option<u32>,
    /// The path. The skinning budget still holds, a LOD with no baked vertices gives way to the next
    /// that has them, and a frozen animal always takes [`VertexPath::Bones`].
    pub path: Option<VertexPath>,
    /// The number of shells, up to 256.
    pub shells: Option<u32>,
    /// How many joints may move each vertex: 1, 2 or 4.
    pub influences: Option<u32>,
    /// Frames from one skinning to the next, from 1 to 255.
    pub update_interval_frames: Option<u32>,
    /// Whether skinning applies morphs.
    pub morphs: Option<bool>,
}

impl Overrides {
    pub(super) fn validate(&self) -> Result<()> {
        if let Some(count) = self.influences.filter(|count| ![1, 2, 4].contains(count)) {
            return Err(Error::Argument(format!("influences is {count}, and must be 1, 2 or 4")));
        }
        if let Some(frames) = self.update_interval_frames.filter(|frames| !(1..=255).contains(frames)) {
            return Err(Error::Argument(format!(
                "update_interval_frames is {frames}, and must be from 1 to 255"
            )));
        }
        check_shell_count(self.shells.unwrap_or(0))
    }
}

pub(crate) fn check_shell_count(count: u32) -> Result<()> {
    if count > MAX_SHELLS {
        return Err(Error::Argument(format!("{count} shells is past the limit of {MAX_SHELLS}")));
    }
    Ok(())
}
