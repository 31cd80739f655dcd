//! All that the renderer asks of Vulkan, against the values of `VP_ANDROID_baseline_2022`.
//!
//! Features need no list: the device has none enabled, so the validation layer faults the use of
//! any. The shaders' own needs are held in `src/gpu/interface_tests`.

use ash::vk::{self, DescriptorType as Type, Format, ShaderStageFlags as Stage};
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{self, Shape};
use crate::support::spy::Calls;
use crate::support::trio::{self, SIZE};
use crate::support::*;

/// Those of the profile's formats that could be of use, with whether they filter linearly.
/// All can be sampled and copied to, with optimal tiling.
const FORMATS: [(Format, bool); 8] = [
    (Format::R8_UNORM, true),
    (Format::R8G8_UNORM, true),
    (Format::R8G8B8A8_UNORM, true),
    (Format::R8G8B8A8_SNORM, true),
    (Format::R8G8B8A8_SRGB, true),
    (Format::R16G16_SFLOAT, true),
    (Format::R16G16B16A16_SFLOAT, true),
    (Format::D16_UNORM, false),
];

/// Every map that a material and a coat can have, each wider than a phone allows; and more clips
/// than an image may have layers.
fn oversized() -> BakedModel {
    let (mut builder, texels) = (ModelBuilder::new(), vec![[128, 128, 255, 255]; 9000 * 2]);
    let (image, joint) =
        (builder.add_image(9000, 2, &texels), builder.add_joint("root", None, Transform::IDENTITY));
    let material = MaterialBuilder::new("hide").colour_map(image).metallic_roughness_map(image);
    let material =
        builder.add_material(material.normal_map(image, 1.0).sampling([Wrap::Mirror, Wrap::Clamp], true));
    let shape = Shape::ellipsoid(glam::Vec3::ZERO, glam::Vec3::splat(0.5), 4, 5);
    builder.add_part(shape.part("ball").material(material).rigid(joint));
    for clip in 0..260 {
        let keys = [[0.0; 3], [0.1; 3]];
        builder.add_clip(ClipBuilder::new(&format!("clip{clip}")).translation(
            joint,
            Interpolation::Linear,
            &[0.0, 0.1],
            &keys,
        ));
    }
    let mut fur = Fur::default();
    [CoatMap::Pattern, CoatMap::Mask]
        .into_iter()
        .for_each(|map| fur.coat.set_map(map, 9000, 2, &texels).unwrap());
    models::bake(&builder.build().unwrap(), fur)
}

/// Uses all of the renderer, with its largest settings.
fn exercise() -> Calls {
    let config =
        with(trio::config(), |config| config.skinned_bytes = Config::new(Quality::Classic).skinned_bytes);
    let mut engine = Setup::spied(config).start();
    let canvases =
        [PassKind::Colour, PassKind::Depth, PassKind::Motion].map(|kind| engine.canvas(kind, SIZE));
    let (_, animals) = trio::spawn(&mut engine.renderer);
    engine.renderer.add_model(&oversized()).unwrap();
    engine.renderer.freeze(animals[1]).unwrap();
    engine.renderer.request_mesh(animals[0]).unwrap();
    let view = with(trio::view(), |view| {
        view.history = Some(ViewHistory::new(view.view_from_world, view.clip_from_view))
    });
    engine.frame(FRAME, &[view; 16], |shot| canvases.iter().for_each(|canvas| shot.draw(canvas, 15)));
    spy::take()
}

#[track_caller]
fn at_most<T: Into<u64>>(limit: &str, most: u64, used: impl IntoIterator<Item = T>) {
    let used = used.into_iter().map(Into::into).max().unwrap_or_else(|| panic!("nothing tried {limit}"));
    assert!(used <= most, "{limit} is {most}, and the renderer uses {used}");
}

#[test]
fn every_limit_and_format_is_within_the_android_baseline_2022() {
    let calls = exercise();
    layouts(&calls);
    buffers(&calls);
    images(&calls);
    at_most("maxDrawIndirectCount", 1, calls.indirect_draws);
    at_most("maxComputeWorkGroupCount", 65_535, calls.dispatches.into_iter().flatten());
    at_most("maxVertexInputBindings", 16, calls.vertex_bindings.iter().map(|list| list.len() as u64));
    at_most("maxVertexInputAttributes", 16, calls.vertex_attributes.iter().map(|list| list.len() as u64));
    assert!(calls.vertex_bindings.iter().flatten().all(|binding| binding.stride <= 2048));
    assert!(calls.vertex_attributes.iter().flatten().all(|attribute| attribute.offset <= 2047));
}

#[test]
fn palettes_past_a_phones_texel_buffer_skin_just_the_same() {
    let mut builder = ModelBuilder::new();
    let joints: Vec<_> = (0..300).map(|_| builder.add_joint("spine", None, Transform::IDENTITY)).collect();
    let shape = Shape::ellipsoid(glam::Vec3::ZERO, glam::Vec3::splat(0.5), 16, 20);
    let bound = Vec::from_iter(
        (0..shape.positions.len()).map(|index| [0, 1, 2, 3].map(|n| ((index + n) % 300) as u16)),
    );
    builder.add_part(shape.part("ball").skin(&bound, &vec![[0.4, 0.3, 0.2, 0.1]; bound.len()]));
    let baked = models::bake(&builder.build().unwrap(), Fur::none());
    let pose = Vec::from_iter(joints.iter().map(|&joint| Transform::at([0.01 * joint as f32, 0.0, 0.0])));

    let [(roomy, _), (cramped, calls)] = [Setup::new, Setup::spied].map(|setup| {
        let mut engine = setup(Config::new(Quality::Reference)).start();
        let model = engine.renderer.add_model(&baked).unwrap();
        let animals = [(); 80].map(|()| engine.renderer.spawn(model, placed([0.0; 3])).unwrap());
        engine.renderer.set_pose(animals[0], &pose, &[]).unwrap();
        // Its palette comes after all the others.
        engine.renderer.request_mesh(animals[0]).unwrap();
        engine.frame(FRAME, &[trio::view()], |_| {});
        (engine.renderer.take_mesh(engine.frames.wait().unwrap()).unwrap().positions, spy::take())
    });
    assert_eq!(
        calls.buffer_views.iter().map(|view| view.range / 16).max(),
        Some(65_536),
        "maxTexelBufferElements"
    );
    assert!(roomy == cramped && roomy.iter().any(|position| position[0] > 2.0));
}

fn layouts(calls: &Calls) {
    let [(sets, pushed)] = calls.pipeline_layouts[..] else { panic!("sums below are over one layout") };
    assert_eq!(sets as usize, calls.set_layouts.len());
    at_most("maxBoundDescriptorSets", 4, [sets]);
    at_most("maxPushConstantsSize", 128, [pushed]);

    let count = |kinds: &[Type], stages: Stage| -> u32 {
        let bindings = calls.set_layouts.iter().flatten();
        let bindings =
            bindings.filter(|b| kinds.contains(&b.descriptor_type) && b.stage_flags.intersects(stages));
        bindings.map(|binding| binding.descriptor_count).sum()
    };
    let per_stage =
        |kinds: &[Type]| [Stage::VERTEX, Stage::FRAGMENT, Stage::COMPUTE].map(|stage| count(kinds, stage));
    let (uniform, storage) = ([Type::UNIFORM_BUFFER, Type::UNIFORM_BUFFER_DYNAMIC], [Type::STORAGE_BUFFER]);
    let sampled = [Type::COMBINED_IMAGE_SAMPLER, Type::UNIFORM_TEXEL_BUFFER];
    let all = [&uniform[..], &storage, &sampled].concat();
    assert!(calls.set_layouts.iter().flatten().all(|binding| all.contains(&binding.descriptor_type)));
    at_most("maxPerStageDescriptorStorageBuffers", 4, per_stage(&storage));
    at_most("maxPerStageDescriptorUniformBuffers", 12, per_stage(&uniform));
    at_most("maxPerStageDescriptorSamplers and SampledImages", 16, per_stage(&sampled));
    at_most("maxPerStageResources, less a colour attachment", 44 - 1, per_stage(&all));
    at_most("maxFragmentCombinedOutputResources, likewise", 8 - 1, [count(&storage, Stage::FRAGMENT)]);
    at_most("maxDescriptorSetStorageBuffers", 24, [count(&storage, Stage::ALL)]);
    at_most("maxDescriptorSetUniformBuffers", 36, [count(&uniform, Stage::ALL)]);
    at_most("maxDescriptorSetUniformBuffersDynamic", 8, [count(&uniform[1..], Stage::ALL)]);
    at_most("maxDescriptorSetSamplers and SampledImages", 48, [count(&sampled, Stage::ALL)]);
}

fn buffers(calls: &Calls) {
    let storage =
        calls.buffers.iter().filter(|info| info.usage.contains(vk::BufferUsageFlags::STORAGE_BUFFER));
    at_most("maxStorageBufferRange", 1 << 27, storage.map(|info| info.size));
    assert!(
        calls.buffer_views.iter().all(|view| view.format == Format::R32G32B32A32_UINT && view.offset == 0)
    );
    let uniforms = calls.buffer_descriptors.iter().filter(|(kind, _)| *kind != Type::STORAGE_BUFFER);
    at_most("maxUniformBufferRange", 16_384, uniforms.map(|(_, info)| info.range));
    let offsets = calls.buffer_descriptors.iter().map(|(_, info)| info.offset);
    let offsets = offsets.chain(calls.dynamic_offsets.iter().map(|&offset| offset.into()));
    at_most(
        "the remainder by minUniform- and minStorageBufferOffsetAlignment",
        0,
        offsets.map(|at| at % 256),
    );
}

fn images(calls: &Calls) {
    at_most(
        "maxImageDimension2D",
        4096,
        calls.images.iter().map(|info| info.extent.width.max(info.extent.height)),
    );
    at_most("maxImageArrayLayers", 256, calls.images.iter().map(|info| info.array_layers));
    for info in &calls.images {
        let filters = FORMATS.iter().find(|(format, _)| *format == info.format).map(|(_, filters)| *filters);
        // Depth is only ever compared, which any device may do through a linear sampler.
        assert_eq!(filters, Some(info.format != Format::D16_UNORM), "{:?}", info.format);
        assert!((vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST).contains(info.usage));
        assert_eq!((info.image_type, info.tiling), (vk::ImageType::TYPE_2D, vk::ImageTiling::OPTIMAL));
        assert!(info.samples == vk::SampleCountFlags::TYPE_1 && info.flags.is_empty());
    }
    at_most("maxSamplerLodBias", 2, calls.samplers.iter().map(|info| info.mip_lod_bias.abs().ceil() as u64));
}
