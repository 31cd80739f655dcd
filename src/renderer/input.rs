//! What the host says of each frame.

use std::time::Duration;

use ash::vk;

use super::occluders::Occluders;
use crate::error::{Error, Result};
use crate::gpu::HostImage;
use crate::light::Sh;
use crate::plan::{Cascade, Features, Fog, PointLight, Shadows, SpotLight, Sun, Surroundings, View, Wind};

/// What [`Renderer::prepare`](crate::Renderer::prepare) needs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FrameInput<'a> {
    /// This frame's number. Numbers start at 1 or more and rise, by any step. That of a frame which was
    /// [discarded](crate::Renderer::discard_frame) may be used again.
    pub number: u64,
    /// The latest frame that the GPU has finished, with all before it, or 0 for none. Its memory is
    /// reused, so the caller of [`Renderer::new`](crate::Renderer::new) promises that this is true.
    pub completed: u64,
    /// The time since the frame before.
    pub dt: Duration,
    /// The cameras, up to 16. An animal is skinned once, at the detail of the view that sees it largest.
    pub views: &'a [View],
    /// The light, which is the same in every view.
    pub light: Light<'a>,
    /// The wind, which is the same all over the world, but for its gusts.
    pub wind: Wind,
    /// The way that fur droops, in world space. Its length multiplies each coat's gravity.
    pub gravity: [f32; 3],
    /// Depth images for occlusion culling: at most one for each view.
    pub occluders: &'a [Occluders],
    /// The fog, which is the same in every view.
    pub fog: Option<Fog>,
}

impl<'a> FrameInput<'a> {
    /// A frame in even white light, with no wind or fog, and gravity along -Y.
    pub fn new(number: u64, completed: u64, dt: Duration, views: &'a [View]) -> Self {
        let light = Light::new(Sh::uniform([1.0; 3]), Sun::default());
        Self {
            number,
            completed,
            dt,
            views,
            light,
            wind: Wind::default(),
            gravity: [0.0, -1.0, 0.0],
            occluders: &[],
            fog: None,
        }
    }

    /// The light and the weather, checked, as planning takes them.
    pub(super) fn surroundings(&self, features: Features) -> Result<Surroundings<'a>> {
        let Light { ambient, sun, point_lights, spot_lights, shadow_map } = self.light;
        let shadows = match shadow_map {
            None => Shadows::default(),
            Some(map) if map.image_view == vk::ImageView::null() => {
                return Err(Error::Argument("the shadow map's image view is null".into()));
            }
            Some(map) if map.layers.is_some() != features.shadow_layers => {
                let rule = "a shadow map must give its layers if, and only if, its renderer was made with shadow_layers";
                return Err(Error::Argument(rule.into()));
            }
            Some(ShadowMap { cascades, size, layers, reversed_depth, .. }) => {
                Shadows { cascades, size, layers: layers.unwrap_or(1), reversed_depth }
            }
        };
        let Self { fog, wind, gravity, .. } = *self;
        let surroundings =
            Surroundings { ambient, sun, point_lights, spot_lights, shadows, fog, wind, gravity };
        surroundings.validate(features)?;
        Ok(surroundings)
    }

    /// The shadow map, as the GPU takes it.
    pub(super) fn shadow_image(&self) -> Option<HostImage> {
        self.light.shadow_map.map(|map| HostImage { view: map.image_view, layout: map.layout })
    }
}

/// The light of a frame, in linear units of the host's choosing. The default is dark.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Light<'a> {
    /// The ambient light of animals that have no probes and no SH of their own.
    pub ambient: Sh,
    /// The one light that gives fur its highlights, and casts shadows.
    pub sun: Sun,
    /// Up to four point lights; or, with [`Config::many_lights`](crate::Config::many_lights), up to 1,024 of these and the
    /// next together. Fur is lit by them at each vertex, and an impostor at its centre.
    pub point_lights: &'a [PointLight],
    /// Spot lights.
    pub spot_lights: &'a [SpotLight],
    /// The sun's shadows.
    pub shadow_map: Option<ShadowMap<'a>>,
}

impl Light<'_> {
    /// Ambient light and a sun, with no shadows.
    pub fn new(ambient: Sh, sun: Sun) -> Self {
        Self { ambient, sun, point_lights: &[], spot_lights: &[], shadow_map: None }
    }
}

/// The host's shadow map: one depth image, with its cascades side by side or in its layers.
///
/// The view must be a 2D view, or a 2D array view if it has `layers`, of the depth aspect of a single-sampled image, and live until the frame
/// is complete. When a colour pass runs, the image must be in `layout`, with its writes visible to
/// fragment shaders.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ShadowMap<'a> {
    /// The host's view of the image.
    pub image_view: vk::ImageView,
    /// The layout in which it is sampled.
    pub layout: vk::ImageLayout,
    /// The width and height of the whole image, in texels.
    pub size: [u32; 2],
    /// Up to four cascades, finest first. Each animal takes the first that holds it.
    pub cascades: &'a [Cascade],
    /// Depth is greater nearer the sun.
    pub reversed_depth: bool,
    /// How many layers the view has, if it is an array. That needs [`Config::shadow_layers`](crate::Config::shadow_layers).
    pub layers: Option<u32>,
}

impl<'a> ShadowMap<'a> {
    /// A shadow map with ordinary depth, which is not an array.
    pub fn new(
        image_view: vk::ImageView,
        layout: vk::ImageLayout,
        size: [u32; 2],
        cascades: &'a [Cascade],
    ) -> Self {
        Self { image_view, layout, size, cascades, reversed_depth: false, layers: None }
    }
}
