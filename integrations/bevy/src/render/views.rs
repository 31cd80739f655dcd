//! Turns Bevy's cameras and shadow views into Pelage's views.

use bevy::camera::MainPassResolutionOverride;
use bevy::camera::visibility::RenderLayers;
use bevy::core_pipeline::prepass::{MotionVectorPrepass, PreviousViewData};
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::pbr::{ExtractedPointLight, LightEntity, ShadowView, ViewLightEntities, ViewShadowBindings};
use bevy::prelude::*;
use bevy::render::camera::{ExtractedCamera, SortedCameras, TemporalJitter};
use bevy::render::view::ExtractedView;
use pelage::{Cascade, View, ViewHistory};

use crate::visibility::mask;

/// The most views that Pelage takes in a frame.
pub(super) const MAX_VIEWS: usize = 16;

/// All that is read of a camera.
#[derive(QueryData)]
pub(super) struct CameraData {
    pub entity: Entity,
    pub camera: &'static ExtractedCamera,
    pub view: &'static ExtractedView,
    pub layers: Option<&'static RenderLayers>,
    pub ambient: Option<&'static AmbientLight>,
    pub fog: Option<&'static DistanceFog>,
    pub shadow_maps: Option<&'static ViewShadowBindings>,
    cascades: Option<&'static ViewLightEntities>,
    jitter: Option<&'static TemporalJitter>,
    resolution: Option<&'static MainPassResolutionOverride>,
    previous: Option<&'static PreviousViewData>,
    wants_motion: Has<MotionVectorPrepass>,
}

pub(super) type Camera<'a> = CameraDataItem<'a, 'a>;

impl Camera<'_> {
    /// Whether this camera sees something that is on `layers`.
    pub fn sees(&self, layers: Option<&RenderLayers>) -> bool {
        self.layers.unwrap_or_default().intersects(layers.unwrap_or_default())
    }

    /// The entities of its directional lights' cascades. Each is drawn into the layer of the shadow map at its own index.
    pub fn cascades(&self) -> &[Entity] {
        self.cascades.map_or(&[], |cascades| &cascades.lights)
    }

    /// The frame's light is exposed for the `main` camera already, so the view makes up only the difference.
    fn for_pelage(&self, main: &Self) -> View {
        let mut view = plain_view(self.view, self.layers);
        view.exposure = self.camera.exposure / main.camera.exposure;
        let size = self.resolution.map_or(self.view.viewport.zw(), |resolution| resolution.0).as_vec2();
        [view.viewport[2], view.viewport[3]] = size.to_array();
        if let Some(previous) = self.previous.filter(|_| self.wants_motion) {
            let mut history =
                ViewHistory::new(previous.view_from_world.to_cols_array_2d(), view.clip_from_view);
            history.previous_clip_from_view = previous.clip_from_view.to_cols_array_2d();
            view.history = Some(history);
        }
        if let Some(jitter) = self.jitter {
            let mut clip_from_view = self.view.clip_from_view;
            jitter.jitter_projection(&mut clip_from_view, size);
            view.clip_from_view = clip_from_view.to_cols_array_2d();
        }
        view
    }
}

fn plain_view(bevy: &ExtractedView, layers: Option<&RenderLayers>) -> View {
    let view_from_world = bevy.world_from_view.to_matrix().inverse();
    let mut view =
        View::new(view_from_world.to_cols_array_2d(), bevy.clip_from_view.to_cols_array_2d(), [0, 0]);
    view.viewport = bevy.viewport.as_vec4().to_array();
    view.mask = mask(layers);
    view
}

/// The frame's cameras and shadow views.
#[derive(SystemParam)]
pub(super) struct SceneViews<'w, 's> {
    order: Res<'w, SortedCameras>,
    cameras: Query<'w, 's, CameraData, With<Camera3d>>,
    shadows: Query<'w, 's, (Entity, &'static ExtractedView, &'static LightEntity), With<ShadowView>>,
    lamps: Query<'w, 's, (), With<ExtractedPointLight>>,
    layers: Query<'w, 's, &'static RenderLayers>,
}

impl SceneViews<'_, '_> {
    /// The 3D cameras, largest first, and otherwise in Bevy's order. The first is the *main* camera.
    pub fn cameras(&self) -> Vec<Camera<'_>> {
        let mut cameras: Vec<_> =
            self.order.0.iter().filter_map(|it| self.cameras.get(it.entity).ok()).collect();
        cameras.sort_by_key(|camera| std::cmp::Reverse(camera.view.viewport.zw().element_product()));
        cameras
    }

    /// Every view in which animals belong, with its entity, most important first: `cameras`, their cascades, and then
    /// `lamp_shadows`.
    pub fn all(&self, cameras: &[Camera<'_>], lamp_shadows: &[Entity]) -> Vec<(Entity, View)> {
        let shadows = cameras.iter().flat_map(Camera::cascades).chain(lamp_shadows);
        let shadows = self.shadows.iter_many(shadows).map(|(entity, bevy, _)| {
            let mut view = plain_view(bevy, self.layers.get(entity).ok());
            view.depth_only = true;
            (entity, view)
        });
        cameras.iter().map(|camera| (camera.entity, camera.for_pelage(&cameras[0]))).chain(shadows).collect()
    }

    /// The shadow views of point and spot lights, which all cameras share, nearest to `camera` first.
    pub fn lamp_shadows(&self, camera: &Camera<'_>) -> Vec<Entity> {
        let eye = camera.view.world_from_view.translation();
        let mut views: Vec<_> = (self.shadows.iter())
            // Bevy keeps the views of a lamp that is hidden or out of sight, and gives their layers to other lamps.
            .filter(|(.., light)| match **light {
                LightEntity::Point { light_entity, .. } | LightEntity::Spot { light_entity } => {
                    self.lamps.contains(light_entity)
                }
                LightEntity::Directional { .. } => false,
            })
            .map(|(entity, view, _)| (view.world_from_view.translation().distance_squared(eye), entity))
            .collect();
        views.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        views.into_iter().map(|(_, entity)| entity).collect()
    }

    /// The cascades of the light `sun` for `camera`, finest first. There are none if it casts no shadows.
    pub fn cascades(&self, camera: &Camera<'_>, sun: Entity) -> Vec<Cascade> {
        let cascade = |(layer, &entity)| match self.shadows.get(entity).ok()? {
            (_, view, &LightEntity::Directional { light_entity, .. }) if light_entity == sun => {
                let mut cascade =
                    Cascade::new(view.clip_from_world?.to_cols_array_2d(), view.viewport.to_array());
                cascade.layer = layer;
                Some(cascade)
            }
            _ => None,
        };
        (0u32..).zip(camera.cascades()).filter_map(cascade).collect()
    }
}
