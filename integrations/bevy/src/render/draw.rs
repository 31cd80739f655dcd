//! The three places among a camera's passes at which animals are drawn.

use bevy::core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, ViewPrepassTextures};
use bevy::ecs::system::SystemParam;
use bevy::pbr::{ShadowView, ViewLightEntities};
use bevy::prelude::*;
use bevy::render::render_resource::{RenderPassColorAttachment, RenderPassDepthStencilAttachment, StoreOp};
use bevy::render::renderer::{CurrentView, FlushCommands, RenderContext, ViewQuery};
use bevy::render::view::{ViewDepthTexture, ViewTarget};
use pelage_wgpu::{Draw, Pass};

use super::extract::Extracted;
use super::passes::{self, Passes};
use super::plan::Plan;
use super::tone_mapping::{LinearLayer, ToneMapper};
use crate::faults::Faults;

/// One view's attachments.
struct Target<'a> {
    view: usize,
    colour: Option<RenderPassColorAttachment<'a>>,
    depth: RenderPassDepthStencilAttachment<'a>,
}

/// Submits draws of animals, after all that Bevy has recorded so far.
#[derive(SystemParam)]
pub(super) struct Painter<'w, 's> {
    extracted: Res<'w, Extracted>,
    passes: ResMut<'w, Passes>,
    bevys_commands: FlushCommands<'w>,
    faults: Local<'s, Faults>,
}

impl Painter<'_, '_> {
    /// Draws into each of `targets`, and returns whether anything was drawn. `what` is for the log.
    fn draw<'a>(
        &mut self,
        plan: &Plan,
        what: &str,
        pass: Pass,
        targets: impl IntoIterator<Item = Target<'a>>,
    ) -> bool {
        // A pass is described even while there are no animals. That is nearly free, and a model that loads later then has
        // its pipelines for that pass compiled in the background.
        let pass = self.passes.id(&mut self.extracted.renderer.lock(), pass);
        let Some(pass) = self.faults.check(what, pass).filter(|_| plan.has_animals) else { return false };
        let draws: Vec<_> =
            targets.into_iter().map(|it| Draw::new(it.view, pass, it.colour, it.depth)).collect();
        self.bevys_commands.flush();
        self.faults.check(what, self.extracted.renderer.lock().draw(&draws)).is_some()
    }
}

/// Cameras with a pre-pass that animals belong in. Pelage has no normals to add to one.
type WithPrepass = Or<(With<DepthPrepass>, With<MotionVectorPrepass>)>;

/// A run condition: the view that is being drawn has such a pre-pass.
pub(super) fn has_prepass(view: Res<CurrentView>, cameras: Query<(), WithPrepass>) -> bool {
    cameras.contains(view.0)
}

/// Adds animals to the pre-pass's depth and motion vectors, for temporal anti-aliasing, ambient occlusion and the like.
pub(super) fn draw_prepass(
    camera: ViewQuery<(Entity, &Msaa, &ViewDepthTexture, &ViewPrepassTextures)>,
    plan: Res<Plan>,
    mut painter: Painter,
    mut context: RenderContext,
) {
    let (entity, &msaa, depth, textures) = camera.into_inner();
    let Some(view) = plan.view(entity) else { return };
    let motion = textures.motion_vectors.as_ref();
    let pass = passes::prepass(motion.map(|it| it.texture.texture.format()), msaa);
    let target = Target {
        view,
        colour: motion.map(|it| it.get_attachment()),
        depth: depth.get_attachment(StoreOp::Store),
    };
    // Shaders read a copy of the depth, which Bevy made before the animals were in it.
    if painter.draw(&plan, "draw a pre-pass", pass, [target])
        && let Some(copy) = &textures.depth
    {
        let (from, to) = (depth.texture.as_image_copy(), copy.texture.texture.as_image_copy());
        context.command_encoder().copy_texture_to_texture(from, to, textures.size);
    }
}

/// Adds bodies to a camera's cascades. Bevy draws the shadow maps of point and spot lights before any camera, so the first
/// camera adds to those too.
pub(super) fn draw_shadows(
    camera: ViewQuery<&ViewLightEntities, With<Camera3d>>,
    shadow_views: Query<(Entity, &ShadowView)>,
    mut plan: ResMut<Plan>,
    mut painter: Painter,
) {
    let lamp_shadows = std::mem::take(&mut plan.lamp_shadows);
    let targets: Vec<_> = (shadow_views.iter_many(camera.into_inner().lights.iter().chain(&lamp_shadows)))
        .filter_map(|(entity, shadow)| {
            let view = plan.view(entity)?;
            Some(Target { view, colour: None, depth: shadow.depth_attachment.get_attachment(StoreOp::Store) })
        })
        .collect();
    if !targets.is_empty() {
        painter.draw(&plan, "draw shadows", passes::shadow(), targets);
    }
}

/// Draws the animals after Bevy's opaque meshes and skybox, and before all that is transparent.
pub(super) fn draw_colour(
    camera: ViewQuery<(Entity, &Msaa, &ViewTarget, &ViewDepthTexture, Option<&LinearLayer>)>,
    plan: Res<Plan>,
    mut painter: Painter,
    tone_mapper: ToneMapper,
    mut context: RenderContext,
) {
    let (entity, &msaa, target, depth, layer) = camera.into_inner();
    let Some(view) = plan.view(entity) else { return };
    let (format, colour) = match layer {
        Some(layer) => (LinearLayer::FORMAT, layer.cleared()),
        None => (target.main_texture_format(), target.get_color_attachment()),
    };
    let pass = passes::colour(format, msaa, plan.shadowed_camera == Some(entity));
    let attachments = Target { view, colour: Some(colour), depth: depth.get_attachment(StoreOp::Store) };
    if painter.draw(&plan, "draw animals", pass, [attachments])
        && let Some(layer) = layer
    {
        tone_mapper.blend(&mut context, entity, layer, target);
    }
}
