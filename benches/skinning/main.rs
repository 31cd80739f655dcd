//! The skinning kernels, against a compute shader that only copies the same bytes. It prints a table.

use std::time::{Duration, Instant};

use ash::vk;
use glam::camera::rh::proj::vulkan::perspective_infinite_reverse;
use glam::{Mat4, Vec3};
use pelage::host::{Buffer, Device, DeviceOptions, Frames, Owned};
use pelage::*;

const ANIMALS: u32 = 100;
const ROUNDS: usize = 61;
const VERTEX_BYTES: usize = 32;

/// A pipeline that copies a mesh once for each animal.
struct Copier {
    pipeline: Owned<vk::Pipeline>,
    layout: Owned<vk::PipelineLayout>,
    set: vk::DescriptorSet,
    groups: u32,
    _kept: (Owned<vk::DescriptorPool>, Owned<vk::DescriptorSetLayout>, [Buffer; 2]),
}

impl Copier {
    fn new(device: &Device, vertices: u32) -> Result<Self> {
        let (raw, storage) = (device.raw(), vk::DescriptorType::STORAGE_BUFFER);
        let buffer = |copies: u32| {
            Buffer::new(
                device,
                "copies",
                (copies * vertices) as usize * VERTEX_BYTES,
                vk::BufferUsageFlags::STORAGE_BUFFER,
            )
        };
        let buffers = [buffer(1)?, buffer(ANIMALS)?];
        let code: Vec<u32> = bytemuck::pod_collect_to_vec(include_bytes!("spirv/copy.comp.spv"));
        let bindings = [0, 1].map(|binding| {
            let binding = vk::DescriptorSetLayoutBinding::default().binding(binding).descriptor_type(storage);
            binding.descriptor_count(1).stage_flags(vk::ShaderStageFlags::COMPUTE)
        });
        // SAFETY: each object is made on this device from those before it, and lives as long as the copier.
        unsafe {
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let set_layout = device.own("copy", raw.create_descriptor_set_layout(&info, None))?;
            let (set_layouts, sizes) =
                ([*set_layout], [vk::DescriptorPoolSize { ty: storage, descriptor_count: 2 }]);
            let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
            let layout = device.own("copy", raw.create_pipeline_layout(&info, None))?;
            let module = device.own(
                "copy",
                raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None),
            )?;
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(*module)
                .name(c"main");
            let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(*layout);
            let made = raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None);
            let pipeline = device.own("copy", made.map(|made| made[0]).map_err(|(_, error)| error))?;

            let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
            let pool = device.own("copy", raw.create_descriptor_pool(&info, None))?;
            let info =
                vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&set_layouts);
            let set = raw
                .allocate_descriptor_sets(&info)
                .map_err(|_| Error::OutOfMemory("a descriptor set".into()))?[0];
            let ranges = buffers.each_ref().map(|buffer| vk::DescriptorBufferInfo {
                buffer: buffer.raw(),
                offset: 0,
                range: vk::WHOLE_SIZE,
            });
            raw.update_descriptor_sets(
                &[vk::WriteDescriptorSet::default()
                    .dst_set(set)
                    .descriptor_type(storage)
                    .buffer_info(&ranges)],
                &[],
            );
            Ok(Self {
                pipeline,
                layout,
                set,
                groups: vertices.div_ceil(64),
                _kept: (pool, set_layout, buffers),
            })
        }
    }

    fn time(&self, device: &Device) -> Result<Duration> {
        let (raw, point, start) = (device.raw(), vk::PipelineBindPoint::COMPUTE, Instant::now());
        // SAFETY: the buffer is recording, and the shader stays inside both of its buffers.
        device.run(|commands| unsafe {
            raw.cmd_bind_pipeline(commands, point, *self.pipeline);
            raw.cmd_bind_descriptor_sets(commands, point, *self.layout, 0, &[self.set], &[]);
            raw.cmd_dispatch(commands, self.groups, ANIMALS, 1);
        })?;
        Ok(start.elapsed())
    }
}

/// From submitting one frame's updates until they are done.
fn time_skinning(renderer: &mut Renderer, frames: &mut Frames) -> Result<Duration> {
    let lens = perspective_infinite_reverse(1.0, 1.0, 0.1).to_cols_array_2d();
    let (recording, views) = (frames.begin()?, [View::new(Mat4::IDENTITY.to_cols_array_2d(), lens, [64; 2])]);
    let frame = renderer.prepare(&FrameInput::new(
        recording.number(),
        recording.completed(),
        Duration::from_millis(16),
        &views,
    ))?;
    let start = Instant::now();
    // SAFETY: the buffer is recording, and is submitted next.
    unsafe { frame.record_updates(recording.commands()) };
    recording.submit()?;
    frames.wait().map(|_| start.elapsed())
}

/// The median of some values, and their range.
fn spread(values: impl Iterator<Item = f64>, unit: &str) -> String {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_by(f64::total_cmp);
    format!("{:.1}{unit} ({:.1} to {:.1})", sorted[sorted.len() / 2], sorted[0], sorted[sorted.len() - 1])
}

fn main() -> Result<()> {
    let device = Device::new(&DeviceOptions::default())?;
    let baked = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo.glb"))?.bake()?;
    let (mut frames, mut config) = (Frames::new(&device, 1)?, Config::default());
    config.detail.skinning_budget = u32::MAX;
    // SAFETY: the device outlives the renderer, and every frame is waited for.
    let mut renderer = unsafe {
        Renderer::new(&DeviceContext::new(device.instance(), device.physical(), device.raw()), config)
    }?;
    let (model, place) =
        (renderer.add_model(&baked)?, Mat4::from_translation(-3.0 * Vec3::Z).to_cols_array_2d());
    let animals = (0..ANIMALS).map(|_| renderer.spawn(model, place)).collect::<Result<Vec<_>>>()?;

    println!("| Kernel | Nanoseconds a vertex | Over a copy |\n|---|---|---|");
    for (name, influences, near) in [
        ("1 influence", 1, false),
        ("2 influences", 2, false),
        ("4 influences", 4, false),
        ("4, with morphs and inertia", 4, true),
    ] {
        let mut overrides = Overrides::default();
        (overrides.lod, overrides.path, overrides.update_interval_frames) =
            (Some(0), Some(VertexPath::Skinned), Some(1));
        (overrides.influences, overrides.morphs, overrides.shells) =
            (Some(influences), Some(near), near.then_some(2));
        for &animal in &animals {
            renderer.set_overrides(animal, overrides)?;
            renderer.play(animal, Playback::looping(0).at(1.0))?;
        }
        (0..3).try_for_each(|_| time_skinning(&mut renderer, &mut frames).map(drop))?;
        let vertices = renderer.stats().skinned_vertices;
        let copier = Copier::new(&device, vertices / ANIMALS)?;
        let pair = |_| Ok([time_skinning(&mut renderer, &mut frames)?, copier.time(&device)?]);
        let pairs = (0..ROUNDS).map(pair).collect::<Result<Vec<_>>>()?;
        let nanoseconds =
            pairs.iter().map(|[skinning, _]| 1e9 * skinning.as_secs_f64() / f64::from(vertices));
        let ratios = pairs.iter().map(|[skinning, copying]| skinning.div_duration_f64(*copying));
        println!("| {name} | {} | {} |", spread(nanoseconds, ""), spread(ratios, "x"));
    }
    Ok(())
}
