//! Has Pelage plan one frame for all of Bevy's views.

use bevy::prelude::*;
use pelage_wgpu::{FrameInput, ShadowMap};

use super::extract::Extracted;
use super::lights::SceneLights;
use super::views::{MAX_VIEWS, SceneViews};
use crate::faults::Faults;
use crate::feedback::PlanSender;

/// What the draws need to know of the frame that was planned. It is empty if none was.
#[derive(Resource, Default)]
pub(super) struct Plan {
    /// The entity of each of the frame's views.
    views: Vec<Entity>,
    /// The camera whose cascades the frame was given. Bevy draws every camera's into the same layers, so only while this
    /// one is being drawn does the shadow map hold what Pelage expects.
    pub shadowed_camera: Option<Entity>,
    /// The shadow views of point and spot lights that are still to be drawn.
    pub lamp_shadows: Vec<Entity>,
    /// There were animals when it was planned. The main world may have despawned them since.
    pub has_animals: bool,
}

impl Plan {
    /// The index of the view of `entity`, if it is in the frame.
    pub fn view(&self, entity: Entity) -> Option<usize> {
        self.views.iter().position(|&view| view == entity)
    }
}

/// A run condition: a frame was planned, and has a camera.
pub(super) fn has_views(plan: Res<Plan>) -> bool {
    !plan.views.is_empty()
}

/// Moves the animals' time on, even with no camera, and submits the frame's uploads and skinning.
pub(super) fn plan_frame(
    extracted: Option<Res<Extracted>>,
    scene_views: SceneViews,
    scene_lights: SceneLights,
    mut plan: ResMut<Plan>,
    mut sender: ResMut<PlanSender>,
    mut faults: Local<Faults>,
) {
    *plan = Plan::default();
    let Some(extracted) = extracted else { return };
    let cameras = scene_views.cameras();
    let main_camera = cameras.first();
    let lights = main_camera.map(|camera| scene_lights.seen_by(camera)).unwrap_or_default();
    let cascades = main_camera.zip(lights.sun_entity).map(|(camera, sun)| scene_views.cascades(camera, sun));
    let lamp_shadows = main_camera.map(|camera| scene_views.lamp_shadows(camera)).unwrap_or_default();

    let views = scene_views.all(&cameras, &lamp_shadows);
    if views.len() > MAX_VIEWS {
        let cause = format_args!("it takes {MAX_VIEWS} views in a frame, so the furthest lights go without");
        faults.report("cast animals' shadows from every light", cause);
    }
    let (entities, views): (Vec<_>, Vec<_>) = views.into_iter().take(MAX_VIEWS).unzip();

    let mut input = FrameInput::new(extracted.dt, &views);
    input.ambient = lights.ambient;
    input.sun = lights.sun;
    input.point_lights = &lights.points;
    input.spot_lights = &lights.spots;
    input.fog = lights.fog;
    input.wind = extracted.settings.wind;
    input.gravity = extracted.settings.gravity.to_array();
    if let Some(cascades) = cascades.as_ref().filter(|cascades| !cascades.is_empty())
        && let Some(maps) = main_camera.and_then(|camera| camera.shadow_maps)
    {
        let mut map = ShadowMap::new(&maps.directional_light_depth_texture, cascades);
        map.reversed_depth = true;
        input.shadow_map = Some(map);
    }

    let mut renderer = extracted.renderer.lock();
    if faults.check("plan a frame", renderer.prepare(&input)).is_none() {
        return;
    }
    let shadowed_camera = input.shadow_map.and(main_camera).map(|camera| camera.entity);
    *plan =
        Plan { views: entities, shadowed_camera, lamp_shadows, has_animals: renderer.stats().animals > 0 };
    sender.finish(renderer.events().to_vec());
}
