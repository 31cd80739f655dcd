//! Tone-maps animals for a camera that is not `Hdr`.
//!
//! Such a camera has no tone-mapping pass: each of Bevy's materials maps its own output. Pelage's shaders write linear
//! light, so there they draw into a float layer, which is then mapped by Bevy's own function and blended over the target.

use bevy::asset::{embedded_asset, load_embedded_asset};
use bevy::core_pipeline::FullscreenShader;
use bevy::core_pipeline::tonemapping::{
    Tonemapping, TonemappingLuts, get_lut_bind_group_layout_entries, get_lut_bindings,
};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::camera::ExtractedCamera;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::binding_types::{texture_2d, texture_2d_multisampled, uniform_buffer};
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, RenderDevice};
use bevy::render::texture::{CachedTexture, FallbackImage, GpuImage, TextureCache};
use bevy::render::view::{ExtractedView, ViewTarget, ViewUniform, ViewUniformOffset, ViewUniforms};
use bevy::shader::ShaderDefVal;

use super::plan::Plan;

const LABEL: &str = "pelage tone mapping";
/// The bindings of the look-up table and its sampler, after those of the view and the layer.
const LUT_BINDINGS: [u32; 2] = [2, 3];

/// The float texture into which a camera's animals are drawn, and what is needed to tone-map it.
#[derive(Component)]
pub(super) struct LinearLayer {
    texture: CachedTexture,
    key: PipelineKey,
    pipeline: CachedRenderPipelineId,
}

impl LinearLayer {
    pub const FORMAT: TextureFormat = TextureFormat::Rgba16Float;

    /// The layer as an attachment, which starts transparent.
    pub fn cleared(&self) -> RenderPassColorAttachment<'_> {
        let view = &self.texture.default_view;
        RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: default() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PipelineKey {
    method: Tonemapping,
    target_format: TextureFormat,
    samples: u32,
}

impl PipelineKey {
    fn layout(&self) -> BindGroupLayoutDescriptor {
        let texels = TextureSampleType::Float { filterable: false };
        let layer = if self.samples > 1 { texture_2d_multisampled(texels) } else { texture_2d(texels) };
        let [lut, lut_sampler] = get_lut_bind_group_layout_entries();
        let entries = (uniform_buffer::<ViewUniform>(true), layer, lut, lut_sampler);
        BindGroupLayoutDescriptor::new(
            LABEL,
            &BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, entries),
        )
    }

    /// The definitions that Bevy's tone-mapping function reads, and the one that our shader does.
    fn shader_definitions(&self) -> Vec<ShaderDefVal> {
        let method = match self.method {
            Tonemapping::None => "NONE",
            Tonemapping::Reinhard => "REINHARD",
            Tonemapping::ReinhardLuminance => "REINHARD_LUMINANCE",
            Tonemapping::AcesFitted => "ACES_FITTED",
            Tonemapping::AgX => "AGX",
            Tonemapping::SomewhatBoringDisplayTransform => "SOMEWHAT_BORING_DISPLAY_TRANSFORM",
            Tonemapping::TonyMcMapface => "TONY_MC_MAPFACE",
            Tonemapping::BlenderFilmic => "BLENDER_FILMIC",
            Tonemapping::KhronosPbrNeutral => "PBR_NEUTRAL",
        };
        let mut definitions = vec![
            format!("TONEMAP_METHOD_{method}").into(),
            ShaderDefVal::UInt("TONEMAPPING_LUT_TEXTURE_BINDING_INDEX".into(), LUT_BINDINGS[0]),
            ShaderDefVal::UInt("TONEMAPPING_LUT_SAMPLER_BINDING_INDEX".into(), LUT_BINDINGS[1]),
        ];
        definitions.extend((self.samples > 1).then(|| "MULTISAMPLED".into()));
        definitions
    }
}

#[derive(Resource)]
pub(super) struct ToneMappingPipeline {
    vertex: VertexState,
    fragment: Handle<Shader>,
}

impl SpecializedRenderPipeline for ToneMappingPipeline {
    type Key = PipelineKey;

    fn specialize(&self, key: PipelineKey) -> RenderPipelineDescriptor {
        let blend = Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        RenderPipelineDescriptor {
            label: Some(LABEL.into()),
            layout: vec![key.layout()],
            vertex: self.vertex.clone(),
            fragment: Some(FragmentState {
                shader: self.fragment.clone(),
                shader_defs: key.shader_definitions(),
                targets: vec![Some(ColorTargetState { blend, ..key.target_format.into() })],
                ..default()
            }),
            multisample: MultisampleState { count: key.samples, ..default() },
            ..default()
        }
    }
}

pub(super) fn embed_shader(app: &mut App) {
    embedded_asset!(app, "tone_mapping.wgsl");
}

/// Runs once for each device.
pub(super) fn init_pipeline(
    mut commands: Commands,
    fullscreen: Res<FullscreenShader>,
    assets: Res<AssetServer>,
) {
    let fragment = load_embedded_asset!(assets.as_ref(), "tone_mapping.wgsl");
    commands.insert_resource(ToneMappingPipeline { vertex: fullscreen.to_vertex_state(), fragment });
    commands.insert_resource(SpecializedRenderPipelines::<ToneMappingPipeline>::default());
}

/// Finds or compiles the pipeline for a key.
#[derive(SystemParam)]
pub(super) struct Pipelines<'w> {
    template: Res<'w, ToneMappingPipeline>,
    known: ResMut<'w, SpecializedRenderPipelines<ToneMappingPipeline>>,
    cache: Res<'w, PipelineCache>,
}

/// Gives a layer to each camera that needs one in this frame, and takes it from the others.
pub(super) fn prepare_layers(
    mut commands: Commands,
    cameras: Query<(Entity, &ExtractedCamera, &ExtractedView, &Msaa, Option<&Tonemapping>)>,
    plan: Res<Plan>,
    device: Res<RenderDevice>,
    mut textures: ResMut<TextureCache>,
    mut pipelines: Pipelines,
) {
    for (entity, camera, view, msaa, method) in &cameras {
        let method = method.copied().unwrap_or(Tonemapping::None);
        let needs_layer = !camera.hdr && method != Tonemapping::None && plan.view(entity).is_some();
        let Some(size) = camera.physical_target_size.filter(|_| needs_layer) else {
            commands.entity(entity).remove::<LinearLayer>();
            continue;
        };
        let descriptor = TextureDescriptor {
            label: Some(LABEL),
            size: Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: msaa.samples(),
            dimension: TextureDimension::D2,
            format: LinearLayer::FORMAT,
            usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        };
        let key = PipelineKey { method, target_format: view.target_format, samples: msaa.samples() };
        let pipeline = pipelines.known.specialize(&pipelines.cache, &pipelines.template, key);
        commands.entity(entity).insert(LinearLayer {
            texture: textures.get(&device, descriptor),
            key,
            pipeline,
        });
    }
}

#[derive(SystemParam)]
pub(super) struct ToneMapper<'w, 's> {
    cameras: Query<'w, 's, (&'static ExtractedView, &'static ViewUniformOffset)>,
    uniforms: Res<'w, ViewUniforms>,
    pipelines: Res<'w, PipelineCache>,
    luts: Res<'w, TonemappingLuts>,
    images: Res<'w, RenderAssets<GpuImage>>,
    fallback: Res<'w, FallbackImage>,
}

impl ToneMapper<'_, '_> {
    /// Maps `camera`'s `layer`, and blends it over `target`. Like Bevy's meshes, it is left out until its pipeline is ready.
    pub fn blend(
        &self,
        context: &mut RenderContext,
        camera: Entity,
        layer: &LinearLayer,
        target: &ViewTarget,
    ) {
        let Some(pipeline) = self.pipelines.get_render_pipeline(layer.pipeline) else { return };
        let (Ok((view, offset)), Some(uniforms)) =
            (self.cameras.get(camera), self.uniforms.uniforms.binding())
        else {
            return;
        };
        let (lut, lut_sampler) =
            get_lut_bindings(&self.images, &self.luts, &layer.key.method, &self.fallback);
        let bind_group = context.render_device().create_bind_group(
            LABEL,
            &self.pipelines.get_bind_group_layout(&layer.key.layout()),
            &BindGroupEntries::sequential((uniforms, &layer.texture.default_view, lut, lut_sampler)),
        );
        let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
            label: Some(LABEL),
            color_attachments: &[Some(target.get_color_attachment())],
            ..default()
        });
        let [x, y, width, height] = view.viewport.to_array();
        pass.set_scissor_rect(x, y, width, height);
        pass.set_render_pipeline(pipeline);
        pass.set_bind_group(0, &bind_group, &[offset.offset]);
        pass.draw(0..3, 0..1);
    }
}
