//! Views and lights
//!
//! The cameras, point and spot lights, shadow map and occluders that a frame's input points to, and their Rust
//! counterparts.

use std::f32::consts::FRAC_PI_4;

use ash::vk;
use bytemuck::cast;
use pelage::{Cascade, Occluders, PointLight, SpotLight, View, ViewHistory};

use crate::boundary::write_struct;
use crate::result::PelageResult;

/// A camera for which a frame is drawn: the player's, one eye's, or a shadow cascade's.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageView {
    pub struct_size: usize,
    /// The view matrix. An orthographic view must look down its own -Z. A perspective one may look either
    /// way.
    pub view_from_world: [f32; 16],
    /// The projection into Vulkan's clip space, with depth from 0 to 1 either way round. It may be
    /// orthographic, infinite, jittered, flipped or pre-rotated.
    pub clip_from_view: [f32; 16],
    /// The x, y, width and height of the viewport, in pixels. Recording sets it, with a scissor to match. A
    /// negative height flips it. A view with no area sees nothing.
    pub viewport: [f32; 4],
    /// Multiplies animals' sizes on screen when their detail is chosen. Below one, it makes a shadow cheaper.
    pub detail_scale: f32,
    /// Whether the three matrices below are set. A motion pass needs them; otherwise they only cost time.
    pub has_history: bool,
    /// This frame's projection, without jitter.
    pub unjittered_clip_from_view: [f32; 16],
    /// The view matrix of the frame before.
    pub previous_view_from_world: [f32; 16],
    /// The projection of the frame before, without jitter.
    pub previous_clip_from_view: [f32; 16],
    /// Set this if the view is drawn only in depth passes, as a shadow's is. Its animals then take cheap
    /// shaders and detail of their own, and add nothing to the detail of the other views. Such a view may
    /// have no history. Leave it off for a depth pre-pass, which must match its colour pass.
    pub depth_only: bool,
    /// Multiplies all colour that is drawn, emission and fog included, so that physical light fits a
    /// half-float target. Zero means one.
    pub exposure: f32,
    /// The view sees only the animals whose mask shares a bit with this. Zero means every bit.
    pub mask: u32,
    /// Unless it is zero: how many views, from this one on, a multiview pass draws at once. They may differ
    /// only in their matrices, and are drawn by this one's index. There may be up to six.
    pub multiview: u32,
}

impl Default for PelageView {
    fn default() -> Self {
        let identity = cast([
            [1.0_f32, 0.0, 0.0, 0.0],
            [0.0, 1.0, 0.0, 0.0],
            [0.0, 0.0, 1.0, 0.0],
            [0.0, 0.0, 0.0, 1.0],
        ]);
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
            depth_only: false,
            exposure: 1.0,
            mask: u32::MAX,
            multiview: 0,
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
        view.depth_only = from.depth_only;
        if from.exposure != 0.0 {
            view.exposure = from.exposure;
        }
        if from.mask != 0 {
            view.mask = from.mask;
        }
        view.multiview = from.multiview;
        view
    }
}

/// A light that shines from a point, and casts no shadow.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePointLight {
    pub struct_size: usize,
    /// The light's position in world space.
    pub position: [f32; 3],
    /// The illuminance at a distance of one world unit, in linear RGB.
    pub intensity: [f32; 3],
    /// The distance at which the light has faded to nothing, in world units. It may be infinite.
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

/// A point light that shines only within a cone, as glTF's spot lights do.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageSpotLight {
    pub struct_size: usize,
    /// The light's position in world space.
    pub position: [f32; 3],
    /// The way that it shines, in world space. It need not be of unit length.
    pub direction: [f32; 3],
    /// The illuminance at a distance of one world unit along its axis, in linear RGB.
    pub intensity: [f32; 3],
    /// The distance at which the light has faded to nothing, in world units. It may be infinite.
    pub range: f32,
    /// The angles from its axis at which it starts to fade, and has faded to nothing. The second is at most a
    /// right angle.
    pub cone_radians: [f32; 2],
}

impl Default for PelageSpotLight {
    fn default() -> Self {
        let PelagePointLight { struct_size, position, intensity, range } = PelagePointLight::default();
        Self {
            struct_size,
            position,
            direction: [0.0, 0.0, -1.0],
            intensity,
            range,
            cone_radians: [0.0, FRAC_PI_4],
        }
    }
}

impl From<PelageSpotLight> for SpotLight {
    fn from(light: PelageSpotLight) -> Self {
        Self::new(light.position, light.direction, light.intensity, light.range, light.cone_radians)
    }
}

/// One cascade of a shadow map: a rectangle of the image, and the sun's view that was drawn into it.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageCascade {
    pub struct_size: usize,
    /// The orthographic projection times the view matrix with which the cascade was drawn.
    pub clip_from_world: [f32; 16],
    /// The x, y, width and height of the cascade's viewport, in texels.
    pub rectangle: [u32; 4],
    /// The cascade's layer, if the map is an array.
    pub layer: u32,
}

impl From<PelageCascade> for Cascade {
    fn from(cascade: PelageCascade) -> Self {
        let mut converted = Self::new(cast(cascade.clip_from_world), cascade.rectangle);
        converted.layer = cascade.layer;
        converted
    }
}

/// The host's shadow map for the sun: one single-sampled depth image, with its cascades side by side or in
/// its layers.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageShadowMap {
    pub struct_size: usize,
    /// A 2D view of the image's depth aspect, or a 2D array view if it has `layers`. The host owns it, and it
    /// must live until the frame is complete.
    pub image_view: vk::ImageView,
    /// The image's layout when a colour pass runs. By then the host's barrier must have made its writes
    /// visible to fragment shaders.
    pub layout: vk::ImageLayout,
    /// The width and height of the whole image, in texels.
    pub size: [u32; 2],
    /// Set this if surfaces nearer to the sun have greater depth.
    pub reversed_depth: bool,
    /// Up to four cascades, finest first. Each animal uses the first that contains it.
    pub cascades: *const PelageCascade,
    pub cascade_count: usize,
    /// How many layers the view has, if the renderer was created with `shadow_layers`. Otherwise zero.
    pub layers: u32,
}

/// The depths of what the host has drawn in one view of this very frame, such as its terrain and buildings.
/// Animals that lie wholly behind them are not drawn in that view. The renderer must have been created with
/// `occlusion_culling`.
///
/// The image must have been drawn with the view's own matrices and viewport, and every pass of that view must
/// be depth tested against the same occluders. No animal that would show is then left out. The depths of an
/// earlier frame give no such promise.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageOccluders {
    pub struct_size: usize,
    /// A 2D view of the image's depth aspect. The host owns it, and it must live until the frame is complete.
    pub image_view: vk::ImageView,
    /// The index of the camera in the frame's `views`.
    pub view: u32,
    /// The image's layout when the frame's updates run. By then the host's barrier must have made its writes
    /// visible to compute shaders.
    pub layout: vk::ImageLayout,
    /// The image's depth format, which says how its depths were rounded.
    pub format: vk::Format,
    /// The width and height of the whole image, in pixels: from 1 to 32,768. It must hold the view's
    /// viewport.
    pub size: [u32; 2],
    /// The image's sample count, from 1 to 16, which should be that of the view's passes.
    pub samples: vk::SampleCountFlags,
    /// Set this if nearer surfaces have greater depth.
    pub reversed_depth: bool,
}
growable!(PelageView, PelagePointLight, PelageSpotLight, PelageCascade, PelageShadowMap, PelageOccluders);

impl Default for PelageOccluders {
    fn default() -> Self {
        Self {
            struct_size: 0,
            image_view: vk::ImageView::null(),
            view: 0,
            layout: vk::ImageLayout::UNDEFINED,
            format: vk::Format::UNDEFINED,
            size: [0; 2],
            samples: vk::SampleCountFlags::TYPE_1,
            reversed_depth: false,
        }
    }
}

impl From<PelageOccluders> for Occluders {
    fn from(from: PelageOccluders) -> Self {
        let mut occluders =
            Self::new(from.view as usize, from.image_view, from.layout, from.format, from.size);
        occluders.samples = from.samples;
        occluders.reversed_depth = from.reversed_depth;
        occluders
    }
}

/// Initialises a view with identity matrices, full detail and an empty viewport.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_view_init(view: *mut PelageView, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(view, size, || Ok(Default::default())) }
}

/// Initialises a point light at the origin, with no intensity and infinite range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_point_light_init(light: *mut PelagePointLight, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(light, size, || Ok(Default::default())) }
}

/// Initialises a spot light at the origin that shines along -Z, with no intensity, infinite range, and a cone
/// that fades from its axis to 45 degrees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_spot_light_init(light: *mut PelageSpotLight, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(light, size, || Ok(Default::default())) }
}

/// Initialises a cascade whose matrix and rectangle are all zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_cascade_init(cascade: *mut PelageCascade, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(cascade, size, || Ok(Default::default())) }
}

/// Initialises a shadow map with no image, no cascades and ordinary depth.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_shadow_map_init(map: *mut PelageShadowMap, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(map, size, || Ok(Default::default())) }
}

/// Initialises the occluders of view 0, with one sample and ordinary depth. The image view, layout, format
/// and size remain to be set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_occluders_init(occluders: *mut PelageOccluders, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(occluders, size, || Ok(Default::default())) }
}
