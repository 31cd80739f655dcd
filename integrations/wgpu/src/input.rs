//! What the caller says of each frame.

use std::time::Duration;

use pelage::{Fog, Light, PointLight, Sh, SpotLight, Sun, View, Wind};

use crate::in_flight::FrameNumbers;
use crate::shadow_map::{BoundShadowMap, ShadowMap};

/// What [`Renderer::prepare`](crate::Renderer::prepare) needs: [`pelage::FrameInput`], with no frame numbers and no
/// Vulkan handles.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FrameInput<'a> {
    /// The time since the frame before.
    pub dt: Duration,
    /// The cameras, up to 16, with the matrices and viewports that you draw with in wgpu.
    pub views: &'a [View],
    /// The ambient light of animals that have no probes and no SH of their own.
    pub ambient: Sh,
    /// The one light that gives fur its highlights, and whose shadows fall on animals.
    pub sun: Sun,
    /// The sun's shadows.
    pub shadow_map: Option<ShadowMap<'a>>,
    /// Up to four point lights; or, with [`Config::many_lights`](pelage::Config::many_lights), up to 1,024 of these and the
    /// next together.
    pub point_lights: &'a [PointLight],
    /// Spot lights.
    pub spot_lights: &'a [SpotLight],
    /// The fog, which needs [`Config::fog`](pelage::Config::fog).
    pub fog: Option<Fog>,
    /// The wind, which is the same all over the world, but for its gusts.
    pub wind: Wind,
    /// The way that fur droops, in world space. Its length multiplies each coat's gravity.
    pub gravity: [f32; 3],
}

impl<'a> FrameInput<'a> {
    /// A frame in even white light, with no wind or fog, and gravity along -Y.
    pub fn new(dt: Duration, views: &'a [View]) -> Self {
        let pelage::FrameInput { light, wind, gravity, .. } = pelage::FrameInput::new(0, 0, dt, views);
        Self {
            dt,
            views,
            ambient: light.ambient,
            sun: light.sun,
            shadow_map: None,
            point_lights: &[],
            spot_lights: &[],
            fog: None,
            wind,
            gravity,
        }
    }

    /// The same frame as Pelage takes it. `views` and `shadow_map` stand for this frame's own.
    pub(crate) fn for_pelage(
        &self,
        numbers: FrameNumbers,
        views: &'a [View],
        shadow_map: Option<&'a BoundShadowMap>,
    ) -> pelage::FrameInput<'a> {
        let mut input = pelage::FrameInput::new(numbers.number, numbers.completed, self.dt, views);
        input.light = Light::new(self.ambient, self.sun);
        input.light.shadow_map = shadow_map.map(BoundShadowMap::for_pelage);
        input.light.point_lights = self.point_lights;
        input.light.spot_lights = self.spot_lights;
        input.fog = self.fog;
        input.wind = self.wind;
        input.gravity = self.gravity;
        input
    }
}

/// Takes a view from wgpu's clip space, where +Y is up, to Vulkan's, where it is down.
pub(crate) fn flipped(view: &View) -> View {
    let mut view = *view;
    flip_y(&mut view.clip_from_view);
    if let Some(history) = &mut view.history {
        flip_y(&mut history.unjittered_clip_from_view);
        flip_y(&mut history.previous_clip_from_view);
    }
    view
}

/// Negates the Y that a column-major matrix gives.
pub(crate) fn flip_y(matrix: &mut [[f32; 4]; 4]) {
    for column in matrix {
        column[1] = -column[1];
    }
}
