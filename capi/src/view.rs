//! Views and lights

use ash::vk;
use bytemuck::cast;
use pelage::{Cascade, PointLight, View, ViewHistory};

use crate::boundary::fill;
use crate::result::PelageResult;

/// A camera: the player's, one eye's, or a shadow cascade's.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageView {
    pub struct_size: usize,
    /// An orthographic view must look down its own -Z. A perspective one may look either way.
    pub view_from_world: [f32; 16],
    /// Into Vulkan's clip space, with depth from 0 to 1 either way round. It may be orthographic,
    /// infinite, jittered, flipped or pre-rotated.
    pub clip_from_view: [f32; 16],
    /// The x, y, width and height of the viewport, which drawing sets, with a scissor to match.
    /// A negative height flips it. A view with no area sees nothing.
    pub viewport: [f32; 4],
    /// Multiplies sizes on screen when detail is chosen. Below one, it makes a shadow cheaper.
    pub detail_scale: f32,
    /// The three matrices below are set. A motion pass needs them, and they cost time.
    pub has_history: bool,
    /// This frame's projection, without jitter.
    pub unjittered_clip_from_view: [f32; 16],
    /// The view matrix of the frame before.
    pub previous_view_from_world: [f32; 16],
    /// The projection of the frame before, without jitter.
    pub previous_clip_from_view: [f32; 16],
}

impl Default for PelageView {
    fn default() -> Self {
        let identity = std::array::from_fn(|index| f32::from(index % 5 == 0));
        Self {
            struct_size: 0,
            view_from_world: identity,
            clip_from_view: identity,
            viewport: [0.0; 4],
            detail_scale: 1.0,
            has_history: false,
            unjittered_clip_from_view: identity,
            previous_view_from_world: identity,
            previous_clip_from_view: identity,
        }
    }
}

impl From<PelageView> for View {
    fn from(from: PelageView) -> Self {
        let mut history =
            ViewHistory::new(cast(from.previous_view_from_world), cast(from.unjittered_clip_from_view));
        history.previous_clip_from_view = cast(from.previous_clip_from_view);
        let mut view = Self::new(cast(from.view_from_world), cast(from.clip_from_view), [0; 2]);
        view.viewport = from.viewport;
        view.detail_scale = from.detail_scale;
        view.history = from.has_history.then_some(history);
        view
    }
}

/// A light that shines from a point, and casts no shadow.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePointLight {
    pub struct_size: usize,
    /// In world space.
    pub position: [f32; 3],
    /// Linear: the illuminance at one unit of distance.
    pub intensity: [f32; 3],
    /// The distance at which it has faded to nothing. It may be infinite.
    pub range: f32,
}

impl Default for PelagePointLight {
    fn default() -> Self {
        Self { struct_size: 0, position: [0.0; 3], intensity: [0.0; 3], range: f32::INFINITY }
    }
}

impl From<PelagePointLight> for PointLight {
    fn from(light: PelagePointLight) -> Self {
        Self::new(light.position, light.intensity, light.range)
    }
}

/// One rectangle of a shadow map.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageCascade {
    pub struct_size: usize,
    /// The orthographic projection, times the view, with which it was drawn.
    pub clip_from_world: [f32; 16],
    /// The x, y, width and height of its viewport, in texels.
    pub rectangle: [u32; 4],
}

impl From<PelageCascade> for Cascade {
    fn from(cascade: PelageCascade) -> Self {
        Self::new(cast(cascade.clip_from_world), cascade.rectangle)
    }
}

/// The host's shadow map: one single-sampled depth image, with its cascades side by side.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageShadowMap {
    pub struct_size: usize,
    /// A 2D view of its depth aspect, which must live until the frame is complete.
    pub image_view: vk::ImageView,
    /// Its layout when a colour pass runs. Its writes must be visible to vertex and fragment shaders.
    pub layout: vk::ImageLayout,
    /// Of the whole image, in texels.
    pub size: [u32; 2],
    /// Nearer to the sun is greater.
    pub reversed_depth: bool,
    /// Up to four, finest first. Each animal takes the first that holds it.
    pub cascades: *const PelageCascade,
    pub cascade_count: usize,
}
growable!(PelageView, PelagePointLight, PelageCascade, PelageShadowMap);

/// Sets up a view with identity matrices, full detail and an empty viewport.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_view_init(view: *mut PelageView, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(view, size, || Ok(Default::default())) }
}

/// Sets up a dark light at the origin, of infinite range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_point_light_init(light: *mut PelagePointLight, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(light, size, || Ok(Default::default())) }
}

/// Sets up a cascade of zeros.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_cascade_init(cascade: *mut PelageCascade, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(cascade, size, || Ok(Default::default())) }
}

/// Sets up a shadow map with no image, no cascades and ordinary depth.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_shadow_map_init(map: *mut PelageShadowMap, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(map, size, || Ok(Default::default())) }
}
