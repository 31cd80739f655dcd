//! Quality and detail

use std::mem::MaybeUninit;
use std::time::Duration;

use pelage::{DebugColours, Detail, Quality, VertexPath};

use crate::boundary::{Enum, Result, duration, fill, guard, optional, read};
use crate::renderer::{Changing, PelageRenderer, exclusive, shared};
use crate::result::{PELAGE_NONE, PelageResult};

/// A starting point for detail.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageQuality {
    /// For phones.
    Low = 0,
    Medium = 1,
    /// For desktops.
    High = 2,
    /// A yardstick: the published shell method.
    Classic = 3,
    /// A yardstick: the full mesh and 256 thin shells.
    Reference = 4,
}
meanings!(PelageQuality => Quality: Low, Medium, High, Classic, Reference);

/// Where an animal's vertices come from.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageVertexPath {
    /// The renderer chooses, by size on screen.
    Auto = 0,
    /// Skinned once by a compute shader, however many shells, views and passes draw it.
    Skinned = 1,
    /// Skinned in the vertex shader, from baked or stored matrices.
    Bones = 2,
    /// Read from baked vertices.
    Vertices = 3,
}
meanings!(PelageVertexPath => Option<VertexPath> {
    Auto => None,
    Skinned => Some(VertexPath::Skinned),
    Bones => Some(VertexPath::Bones),
    Vertices => Some(VertexPath::Vertices),
});

/// What to show in place of the animals' own colours.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageDebugColours {
    Off = 0,
    Lod = 1,
    Shells = 2,
    Path = 3,
    Influences = 4,
    Staleness = 5,
    Overdraw = 6,
    Normals = 7,
    Bounds = 8,
}
meanings!(PelageDebugColours => DebugColours:
    Off, Lod, Shells, Path, Influences, Staleness, Overdraw, Normals, Bounds);

/// How much detail to spend. Sizes are in pixels across the diagonal of an animal's bounds.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageDetail {
    pub struct_size: usize,
    /// The quality that these settings started from. The yardsticks draw in ways of their own.
    pub quality: MaybeUninit<PelageQuality>,
    /// How far a LOD may move the outline on average, in pixels. Fewer influences and baked animation
    /// may move a vertex five times as far.
    pub error_pixels: f32,
    /// Animals this large are skinned by compute, if the budget allows.
    pub skinned_pixels: f32,
    /// Animals this large are lit for each pixel, and show strands.
    pub near_pixels: f32,
    /// Animals smaller than this are impostors. Zero for none.
    pub impostor_pixels: f32,
    /// The most shells on one animal, up to 256.
    pub max_shells: u32,
    /// Whether large animals get fins, which show single hairs along the outline.
    pub fins: bool,
    /// The path for every animal that can take it.
    pub path: MaybeUninit<PelageVertexPath>,
    /// The most vertices that compute skins in a frame.
    pub skinning_budget: u32,
    /// The most vertices shaded in one view, or `PELAGE_NONE`. Detail drops to fit.
    pub max_shaded_vertices: u32,
    /// Unless zero, lowers the budget until skinning takes this long. It needs timestamps.
    pub skinning_seconds: f64,
    pub debug: MaybeUninit<PelageDebugColours>,
}
growable!(PelageDetail);

impl From<Detail> for PelageDetail {
    fn from(detail: Detail) -> Self {
        Self {
            struct_size: 0,
            quality: PelageQuality::encode(detail.quality()),
            error_pixels: detail.error_pixels,
            skinned_pixels: detail.skinned_pixels,
            near_pixels: detail.near_pixels,
            impostor_pixels: detail.impostor_pixels,
            max_shells: detail.max_shells,
            fins: detail.fins,
            path: PelageVertexPath::encode(detail.path),
            skinning_budget: detail.skinning_budget,
            max_shaded_vertices: detail.max_shaded_vertices.unwrap_or(PELAGE_NONE),
            skinning_seconds: detail.skinning_time.as_ref().map_or(0.0, Duration::as_secs_f64),
            debug: PelageDebugColours::encode(detail.debug),
        }
    }
}

impl Default for PelageDetail {
    fn default() -> Self {
        Detail::default().into()
    }
}

impl PelageDetail {
    /// # Safety
    ///
    /// Its enums must hold integers.
    pub(crate) unsafe fn to_rust(self) -> Result<Detail> {
        // SAFETY: as the caller promises.
        let (quality, path, debug) =
            unsafe { (Enum::decode(self.quality)?, Enum::decode(self.path)?, Enum::decode(self.debug)?) };
        let mut detail = Detail::new(quality);
        detail.error_pixels = self.error_pixels;
        detail.skinned_pixels = self.skinned_pixels;
        detail.near_pixels = self.near_pixels;
        detail.impostor_pixels = self.impostor_pixels;
        detail.max_shells = self.max_shells;
        detail.fins = self.fins;
        detail.path = path;
        detail.skinning_budget = self.skinning_budget;
        detail.max_shaded_vertices = optional(self.max_shaded_vertices);
        detail.skinning_time =
            Some(duration(self.skinning_seconds, "skinning_seconds")?).filter(|time| !time.is_zero());
        detail.debug = debug;
        Ok(detail)
    }
}

/// Sets up the settings of a quality.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_detail_init(
    detail: *mut PelageDetail,
    size: usize,
    quality: MaybeUninit<PelageQuality>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct, and passed an integer.
    unsafe { fill(detail, size, || Ok(Detail::new(Enum::decode(quality)?).into())) }
}

/// The settings in force.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_detail(
    renderer: Option<&PelageRenderer>,
    detail: *mut PelageDetail,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(detail, size, || Ok(shared(renderer)?.detail().into())) }
}

/// Changes the settings. A change of debug colours, of fins, or to or from a yardstick compiles
/// pipelines, the first time. It ends the prepared frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_detail(
    renderer: Changing<'_>,
    detail: *const PelageDetail,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    guard(|| Ok(exclusive(renderer)?.set_detail(unsafe { read(detail)?.to_rust() }?)?))
}
