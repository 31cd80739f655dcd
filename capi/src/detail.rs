//! Quality and detail
//!
//! Converts the settings that trade image quality for time, to and from `pelage::Detail`.

use std::mem::MaybeUninit;
use std::time::Duration;

use pelage::{DebugColours, Detail, Quality, VertexPath};

use crate::boundary::{CEnum, Result, duration, guard, optional, read_struct, write_struct};
use crate::renderer::{PelageRenderer, RendererMut, lock_exclusive, lock_shared};
use crate::result::{PELAGE_NONE, PelageResult};

/// A preset of the detail settings. The last two are yardsticks, which exist to be compared against.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageQuality {
    /// For phones: few shells and no fins.
    Low = 0,
    /// Between low and high.
    Medium = 1,
    /// For desktops. This is the default.
    High = 2,
    /// The yardstick for speed: the published shell method, on the full mesh.
    Classic = 3,
    /// The yardstick for looks: the full mesh and 256 thin shells.
    Reference = 4,
}
c_enum!(PelageQuality => Quality: Low, Medium, High, Classic, Reference);

/// How an animal's vertices are posed on the GPU.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageVertexPath {
    /// The renderer chooses, by the animal's size on screen.
    Auto = 0,
    /// A compute shader skins the vertices once, however many shells, views and passes draw them.
    Skinned = 1,
    /// The vertex shader skins them, with joint matrices from a baked clip or a stored pose.
    Bones = 2,
    /// The vertex shader reads them, already posed, from a baked vertex table.
    Vertices = 3,
}
c_enum!(PelageVertexPath => Option<VertexPath> {
    Auto => None,
    Skinned => Some(VertexPath::Skinned),
    Bones => Some(VertexPath::Bones),
    Vertices => Some(VertexPath::Vertices),
});

/// What to show in place of the animals' own colours.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageDebugColours {
    /// The animals' own colours.
    Off = 0,
    /// Red for the full mesh, through the spectrum for coarser LODs; white for impostors.
    Lod = 1,
    /// Grey for no shells, then blue through to red at eight or more.
    Shells = 2,
    /// The vertex path: red for skinned, green for bones, blue for vertices, yellow for frozen; white for
    /// impostors.
    Path = 3,
    /// Joints for each vertex: red for four, green for two, blue for one; white where nothing is skinned.
    Influences = 4,
    /// Green for a fresh pose, through to red for one that is eight frames old.
    Staleness = 5,
    /// Every fragment adds light, with no depth test: red for a few, yellow for 50, white for 200.
    Overdraw = 6,
    /// World-space normals.
    Normals = 7,
    /// The animals' own colours, with a ring for each culling sphere.
    Bounds = 8,
}
c_enum!(PelageDebugColours => DebugColours:
    Off, Lod, Shells, Path, Influences, Staleness, Overdraw, Normals, Bounds);

/// The settings that trade image quality for time. An animal's size is the number of pixels across the
/// diagonal of its bounds, in the view that sees it largest.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageDetail {
    pub struct_size: usize,
    /// The preset that these settings started from. The two yardsticks also draw in ways of their own.
    pub quality: MaybeUninit<PelageQuality>,
    /// How far a LOD may move the outline on average, in pixels. Skinning with fewer joints for each vertex,
    /// and baked animation, may move a vertex five times as far.
    pub error_pixels: f32,
    /// Animals of at least this size are skinned by compute, if `skinning_budget` allows.
    pub skinned_pixels: f32,
    /// Animals of at least this size are lit for each pixel, and show strands.
    pub near_pixels: f32,
    /// Animals below this size are drawn as impostors. Zero turns impostors off.
    pub impostor_pixels: f32,
    /// The most shells on one animal, up to 256.
    pub max_shells: u32,
    /// Whether large animals get fins, which show single hairs along the outline.
    pub fins: bool,
    /// The vertex path for every animal that can take it.
    pub path: MaybeUninit<PelageVertexPath>,
    /// The most vertices that compute skins in a frame.
    pub skinning_budget: u32,
    /// The most vertices shaded in one view, or `PELAGE_NONE` for no limit. Detail drops to fit.
    pub max_shaded_vertices: u32,
    /// A target for skinning's GPU time in each frame, or zero for none. The budget is lowered until skinning
    /// takes this long. It needs `timestamps` in the device context.
    pub skinning_seconds: f64,
    pub debug: MaybeUninit<PelageDebugColours>,
    /// The most bytes that one view's vertices hand to fragment shaders, which a tiled GPU must store. Detail
    /// drops to fit. `UINT64_MAX` is no limit, and zero is the limit of `quality`.
    pub max_varying_bytes: u64,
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
            max_varying_bytes: detail.max_varying_bytes.unwrap_or(u64::MAX),
        }
    }
}

impl Default for PelageDetail {
    fn default() -> Self {
        // A caller that is too old to have this field gets the limit of its own quality.
        let defaults = Self::from(Detail::default());
        Self { max_varying_bytes: 0, ..defaults }
    }
}

impl PelageDetail {
    /// # Safety
    ///
    /// Its enums must hold integers.
    pub(crate) unsafe fn to_rust(self) -> Result<Detail> {
        // SAFETY: as the caller promises.
        let mut detail = Detail::new(unsafe { CEnum::decode(self.quality) }?);
        detail.error_pixels = self.error_pixels;
        detail.skinned_pixels = self.skinned_pixels;
        detail.near_pixels = self.near_pixels;
        detail.impostor_pixels = self.impostor_pixels;
        detail.max_shells = self.max_shells;
        detail.fins = self.fins;
        // SAFETY: as the caller promises.
        detail.path = unsafe { CEnum::decode(self.path) }?;
        detail.skinning_budget = self.skinning_budget;
        detail.max_shaded_vertices = optional(self.max_shaded_vertices);
        detail.skinning_time =
            Some(duration(self.skinning_seconds, "skinning_seconds")?).filter(|time| !time.is_zero());
        // SAFETY: as the caller promises.
        detail.debug = unsafe { CEnum::decode(self.debug) }?;
        detail.max_varying_bytes = match self.max_varying_bytes {
            0 => detail.max_varying_bytes,
            u64::MAX => None,
            bytes => Some(bytes),
        };
        Ok(detail)
    }
}

/// Initialises detail settings to the preset `quality`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_detail_init(
    detail: *mut PelageDetail,
    size: usize,
    quality: MaybeUninit<PelageQuality>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct, and passed an integer.
    unsafe { write_struct(detail, size, || Ok(Detail::new(CEnum::decode(quality)?).into())) }
}

/// Gives the renderer's current detail settings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_detail(
    renderer: Option<&PelageRenderer>,
    detail: *mut PelageDetail,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(detail, size, || Ok(lock_shared(renderer)?.detail().into())) }
}

/// Changes the renderer's detail settings. A change of debug colours, of fins, or to or from a yardstick
/// compiles pipelines the first time; any other change is free. This call ends the prepared frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_detail(
    renderer: RendererMut<'_>,
    detail: *const PelageDetail,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    guard(|| Ok(lock_exclusive(renderer)?.set_detail(unsafe { read_struct(detail)?.to_rust() }?)?))
}
