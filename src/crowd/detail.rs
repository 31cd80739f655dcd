//! The settings that trade picture for time.

use std::time::Duration;

use crate::{Error, Result};

/// A starting point for [`Detail`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// For phones: few slabs, no fins, and at most two million shaded vertices in a view.
    Low,
    /// Between the two.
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

/// Where an animal's vertices come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VertexPath {
    /// Skinned once by a compute shader, however many shells, views and passes draw it.
    Skinned,
    /// Skinned in the vertex shader, from baked or stored matrices.
    Bones,
    /// Read from baked vertices.
    Vertices,
}

/// What to show in place of the animals' own colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DebugColours {
    /// Nothing.
    #[default]
    Off,
    /// Red for the full mesh, through the spectrum for coarser LODs; white for impostors.
    Lod,
    /// Grey for no shells, then blue through to red at eight or more.
    Shells,
    /// Red for skinned, green for bones, blue for vertices, yellow for frozen; white for impostors.
    Path,
    /// Red for four influences, green for two, blue for one; white where nothing is skinned.
    Influences,
    /// Green for a fresh pose, through to red for one that is eight frames old.
    Staleness,
    /// Every fragment adds light, with no depth test: red for a few, yellow for 50, white for 200.
    Overdraw,
    /// World-space normals.
    Normals,
    /// The animals' own colours, with a ring for each culling sphere.
    Bounds,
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
            impostor_pixels: 16.0,
            max_shells: 8,
            fins: true,
            path: None,
            skinning_budget: 400_000,
            skinning_time: None,
            max_shaded_vertices: None,
            debug: DebugColours::Off,
        };
        let yardstick = Self { impostor_pixels: 0.0, fins: false, skinning_budget: u32::MAX, ..high };
        match quality {
            Quality::Low => Self {
                error_pixels: 0.6,
                skinned_pixels: 280.0,
                near_pixels: 220.0,
                impostor_pixels: 26.0,
                max_shells: 2,
                fins: false,
                skinning_budget: 50_000,
                max_shaded_vertices: Some(2_000_000),
                ..high
            },
            Quality::Medium => Self {
                error_pixels: 0.35,
                skinned_pixels: 220.0,
                near_pixels: 180.0,
                impostor_pixels: 20.0,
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

    pub(crate) fn worst_error_pixels(&self) -> f32 {
        5.0 * self.error_pixels
    }

    pub(crate) fn largest_impostor(&self) -> f32 {
        if self.path.is_none() { self.impostor_pixels } else { 0.0 }
    }

    pub(crate) fn is_yardstick(&self) -> bool {
        matches!(self.quality, Quality::Classic | Quality::Reference)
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
            None => check_shells(self.max_shells),
        }
    }
}

impl Default for Detail {
    fn default() -> Self {
        Self::new(Quality::default())
    }
}

/// Choices that the host makes for one animal. `None` leaves each to the renderer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overrides {
    /// The LOD, from 0 for the full mesh. Past the coarsest means the coarsest.
    pub lod: Option<u32>,
    /// The path. The skinning budget still holds, a LOD with no baked vertices gives way to the next
    /// that has them, and a frozen animal always takes [`VertexPath::Bones`].
    pub path: Option<VertexPath>,
    /// The number of shells, up to 256.
    pub shells: Option<u32>,
    /// Influences on each vertex: 1, 2 or 4.
    pub influences: Option<u32>,
    /// Frames from one skinning to the next, from 1 to 255.
    pub update_interval_frames: Option<u32>,
    /// Whether skinning applies morphs.
    pub morphs: Option<bool>,
}

impl Overrides {
    pub(crate) fn validate(&self) -> Result<()> {
        if let Some(count) = self.influences.filter(|count| ![1, 2, 4].contains(count)) {
            return Err(Error::Argument(format!("influences is {count}, and must be 1, 2 or 4")));
        }
        if let Some(frames) = self.update_interval_frames.filter(|frames| !(1..=255).contains(frames)) {
            return Err(Error::Argument(format!(
                "update_interval_frames is {frames}, and must be from 1 to 255"
            )));
        }
        check_shells(self.shells.unwrap_or(0))
    }
}

const MAX_SHELLS: u32 = 256;

fn check_shells(count: u32) -> Result<()> {
    if count > MAX_SHELLS {
        return Err(Error::Argument(format!("{count} shells is past the limit of {MAX_SHELLS}")));
    }
    Ok(())
}
