//! The settings that trade picture for time.

use std::time::Duration;

use super::debug_colours::DebugColours;
use crate::baked::VertexPath;
use crate::crowd::{MAX_SHELLS, check_shell_count};
use crate::error::{Error, Result};

/// A LOD's error is a mean over its outline. The errors of dropped influences and of baked animation are
/// those of the worst vertex at the worst instant, so they are allowed to be this much larger.
const WORST_OVER_MEAN_ERROR: f32 = 5.0;

/// A starting point for [`Detail`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// For phones: few slabs, no fins, and at most two million shaded vertices, or 128 MB of them, in a view.
    Low,
    /// Between `Low` and `High`: for laptops and handhelds.
    Medium,
    /// For desktops.
    #[default]
    High,
    /// A yardstick: the published shell method. The full mesh, skinning for every animal in view,
    /// a draw for each animal and part, and up to 32 thin shells, by distance.
    Classic,
    /// A yardstick: the full mesh, four influences and 256 thin shells. Supersampled, it is the truth.
    Reference,
}

/// How much detail to spend. Sizes are in pixels across the diagonal of an animal's bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detail {
    pub(crate) quality: Quality,
    /// How far a LOD may move the outline on average, in pixels. Fewer influences and baked animation,
    /// whose errors are measured at their worst, may move a vertex five times as far.
    pub error_pixels: f32,
    /// Animals this large are skinned by compute, if the budget allows.
    pub skinned_pixels: f32,
    /// Animals this large are lit for each pixel, and show strands; those with long fur, sooner.
    pub near_pixels: f32,
    /// Animals smaller than this are impostors. Zero for none.
    pub impostor_pixels: f32,
    /// The most shells on one animal, up to 256. With none, the body alone shows the coat.
    pub max_shells: u32,
    /// Whether large animals get fins, which show single hairs along the outline.
    pub fins: bool,
    /// The path for every animal that can take it. `None` chooses by size.
    pub path: Option<VertexPath>,
    /// The most vertices that compute skins in a frame. It is never passed.
    pub skinning_budget: u32,
    /// Lowers the budget until skinning takes this long on the GPU. It needs timestamps.
    pub skinning_time: Option<Duration>,
    /// The most vertices shaded in one view. Detail drops to fit, and then the smallest animals.
    pub max_shaded_vertices: Option<u32>,
    /// The most bytes that those vertices hand to fragment shaders, which a tiled GPU must store. Detail drops
    /// in the same way.
    pub max_varying_bytes: Option<u64>,
    /// What to show in place of the animals' own colours.
    pub debug: DebugColours,
}

impl Detail {
    /// The settings of a quality.
    pub fn new(quality: Quality) -> Self {
        let high = Self {
            quality,
            error_pixels: 0.2,
            skinned_pixels: 170.0,
            near_pixels: 150.0,
            impostor_pixels: 20.0,
            max_shells: 8,
            fins: true,
            path: None,
            skinning_budget: 400_000,
            skinning_time: None,
            max_shaded_vertices: None,
            max_varying_bytes: None,
            debug: DebugColours::Off,
        };
        let yardstick = Self { impostor_pixels: 0.0, fins: false, skinning_budget: u32::MAX, ..high };
        match quality {
            Quality::Low => Self {
                error_pixels: 0.6,
                skinned_pixels: 280.0,
                near_pixels: 220.0,
                impostor_pixels: 30.0,
                max_shells: 2,
                fins: false,
                skinning_budget: 50_000,
                max_shaded_vertices: Some(2_000_000),
                // Older Mali devices are lost at 180 MB, in which positions must fit too.
                max_varying_bytes: Some(128_000_000),
                ..high
            },
            Quality::Medium => Self {
                error_pixels: 0.35,
                skinned_pixels: 220.0,
                near_pixels: 180.0,
                impostor_pixels: 24.0,
                max_shells: 3,
                skinning_budget: 150_000,
                ..high
            },
            Quality::High => high,
            Quality::Classic => Self { max_shells: 32, ..yardstick },
            Quality::Reference => Self { max_shells: MAX_SHELLS, ..yardstick },
        }
    }

    /// The quality that these settings started from.
    pub fn quality(&self) -> Quality {
        self.quality
    }

    /// How far fewer influences, or baked animation, may move any one vertex on screen.
    pub(crate) fn worst_error_pixels(&self) -> f32 {
        WORST_OVER_MEAN_ERROR * self.error_pixels
    }

    /// Under this many pixels an animal is an impostor, if that is `error` of its size from its pose. None is, if the host
    /// has forced a path.
    #[inline]
    pub(crate) fn impostor_threshold(&self, error: f32) -> f32 {
        match self.path {
            Some(_) => 0.0,
            None if error == 0.0 => self.impostor_pixels,
            None if error.is_infinite() => 0.0,
            None => self.impostor_pixels.min(self.worst_error_pixels() / error),
        }
    }

    /// Whether this is `Classic` or `Reference`, which draw thin shells on the full mesh.
    pub(crate) fn is_yardstick(&self) -> bool {
        matches!(self.quality, Quality::Classic | Quality::Reference)
    }

    /// Whether there is a cap on what one view may shade.
    pub(crate) fn is_capped(&self) -> bool {
        self.max_shaded_vertices.is_some() || self.max_varying_bytes.is_some()
    }

    /// Whether each animal gets dispatches and draws of its own, as in the published method.
    pub(crate) fn is_unbatched(&self) -> bool {
        self.quality == Quality::Classic
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let sizes = [
            ("error_pixels", self.error_pixels),
            ("skinned_pixels", self.skinned_pixels),
            ("near_pixels", self.near_pixels),
            ("impostor_pixels", self.impostor_pixels),
        ];
        match sizes.into_iter().find(|(_, size)| size.is_nan() || *size < 0.0) {
            Some((name, size)) => Err(Error::Argument(format!("{name} is {size}, and must be zero or more"))),
            None => check_shell_count(self.max_shells),
        }
    }
}

impl Default for Detail {
    fn default() -> Self {
        Self::new(Quality::default())
    }
}
