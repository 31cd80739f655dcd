//! The three descriptor sets, the push constants, and the pipeline layout that has them.

use std::sync::Arc;

use ash::vk::{self, DescriptorType as Type, ShaderStageFlags as Stages};
use bytemuck::{Pod, Zeroable};

use super::device::{Gpu, failure};
use super::owned::Owned;
use crate::error::Result;
use crate::plan::PackedSh;

/// `Batch` in `shaders/include/batch.glsl`, which says what each field means.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PushConstants {
    pub sh: PackedSh,
    pub first_record: u32,
    pub lod: u8,
    pub influences: u8,
    pub shells: u16,
    pub job: u32,
    pub first_invocation: u32,
}

const _: () = assert!(size_of::<PushConstants>() == 128);

const GRAPHICS: Stages = Stages::from_raw(Stages::VERTEX.as_raw() | Stages::FRAGMENT.as_raw());
/// The stages that pose vertices.
const POSING: Stages = Stages::from_raw(Stages::VERTEX.as_raw() | Stages::COMPUTE.as_raw());
const ALL_STAGES: Stages = Stages::from_raw(GRAPHICS.as_raw() | POSING.as_raw());

/// The sets, in order of their numbers.
#[derive(Clone, Copy, Debug)]
pub(super) enum Set {
    /// By binding: the view's uniforms, the frame's records, two more [buffers](super::frame_sets::Bindings), the shadow
    /// map, the records again as texels, the host's occluders, and the shadow map if it is an array.
    Frame,
    /// By binding: the model's buffer, and the same as texels.
    Model,
    /// By binding: the material's uniforms, and then the ten maps of `shaders/include/material.glsl`.
    Material,
}

impl Set {
    pub const ALL: [Self; 3] = [Self::Frame, Self::Model, Self::Material];

    /// The type of each of the set's bindings, and the stages that may read it.
    pub fn bindings(self) -> &'static [(Type, Stages)] {
        const STORAGE: (Type, Stages) = (Type::STORAGE_BUFFER, POSING);
        // Fragment shaders read the light grid there.
        const RECORDS: (Type, Stages) = (Type::STORAGE_BUFFER, ALL_STAGES);
        const MAP: (Type, Stages) = (Type::COMBINED_IMAGE_SAMPLER, Stages::FRAGMENT);
        const TEXELS: (Type, Stages) = (Type::UNIFORM_TEXEL_BUFFER, Stages::COMPUTE);
        const DEPTHS: (Type, Stages) = (Type::COMBINED_IMAGE_SAMPLER, Stages::COMPUTE);
        match self {
            Self::Frame => &[
                (Type::UNIFORM_BUFFER_DYNAMIC, ALL_STAGES),
                RECORDS,
                STORAGE,
                STORAGE,
                MAP,
                TEXELS,
                DEPTHS,
                MAP,
            ],
            Self::Model => &[STORAGE, TEXELS],
            Self::Material => {
                &[(Type::UNIFORM_BUFFER, ALL_STAGES), MAP, MAP, MAP, MAP, MAP, MAP, MAP, MAP, MAP, MAP]
            }
        }
    }
}

/// The number of a host's own set, which follows those.
pub(super) const HOST_SET: u32 = Set::ALL.len() as u32;

/// The layouts that every pipeline of a pass shares, so that changing pipeline disturbs no binding.
pub(super) struct Layouts {
    pub pipeline: Owned<vk::PipelineLayout>,
    /// In the order of [`Set::ALL`].
    sets: Vec<Owned<vk::DescriptorSetLayout>>,
}

impl Layouts {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let set_layout = |set: &Set| {
            let binding = |(&(kind, stages), number): (&(Type, Stages), u32)| {
                let binding = vk::DescriptorSetLayoutBinding::default().binding(number);
                binding.descriptor_type(kind).descriptor_count(1).stage_flags(stages)
            };
            let bindings: Vec<_> = set.bindings().iter().zip(0..).map(binding).collect();
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            // SAFETY: the bindings are within the limits of every device.
            unsafe {
                gpu.own(&format!("{set:?} set layout"), gpu.device.create_descriptor_set_layout(&info, None))
            }
        };
        let sets = Set::ALL.iter().map(set_layout).collect::<Result<Vec<_>>>()?;
        Ok(Self { pipeline: pipeline_layout(gpu, &sets, None)?, sets })
    }

    /// A pipeline layout that has a host's set too. It is compatible with the shared one for all else.
    pub fn with_host_set(
        &self,
        gpu: &Arc<Gpu>,
        set: vk::DescriptorSetLayout,
    ) -> Result<Owned<vk::PipelineLayout>> {
        pipeline_layout(gpu, &self.sets, Some(set))
    }

    /// Makes one set for each of `kinds`, in a pool that holds just those.
    pub fn allocate(&self, gpu: &Arc<Gpu>, name: &str, kinds: &[Set]) -> Result<Sets> {
        let mut sizes: Vec<vk::DescriptorPoolSize> = Vec::new();
        for &(ty, _) in kinds.iter().flat_map(|set| set.bindings()) {
            match sizes.iter_mut().find(|size| size.ty == ty) {
                Some(size) => size.descriptor_count += 1,
                None => sizes.push(vk::DescriptorPoolSize { ty, descriptor_count: 1 }),
            }
        }
        let layouts: Vec<_> = kinds.iter().map(|&set| *self.sets[set as usize]).collect();
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(kinds.len() as u32).pool_sizes(&sizes);
        // SAFETY: the pool is new, and sized for these layouts.
        unsafe {
            let pool = gpu.own(name, gpu.device.create_descriptor_pool(&info, None))?;
            let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
            let sets = gpu.device.allocate_descriptor_sets(&info).map_err(failure(name))?;
            sets.iter().for_each(|&set| gpu.name(set, name));
            Ok(Sets { sets, _pool: pool })
        }
    }

    /// Pushes all 128 bytes of constants, for every stage.
    ///
    /// # Safety
    ///
    /// `commands` must be recording.
    pub unsafe fn push(&self, device: &ash::Device, commands: vk::CommandBuffer, constants: &PushConstants) {
        // SAFETY: as the caller promises; the range is the layout's own.
        unsafe {
            device.cmd_push_constants(commands, *self.pipeline, ALL_STAGES, 0, bytemuck::bytes_of(constants))
        };
    }
}

fn pipeline_layout(
    gpu: &Arc<Gpu>,
    sets: &[Owned<vk::DescriptorSetLayout>],
    host_set: Option<vk::DescriptorSetLayout>,
) -> Result<Owned<vk::PipelineLayout>> {
    let handles: Vec<_> = sets.iter().map(|set| **set).chain(host_set).collect();
    let pushed = [vk::PushConstantRange {
        stage_flags: ALL_STAGES,
        offset: 0,
        size: size_of::<PushConstants>() as u32,
    }];
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&handles).push_constant_ranges(&pushed);
    // SAFETY: the set layouts are live, a host's by its promise; and every device has four sets, and 128 bytes of push constants.
    unsafe { gpu.own("pipeline layout", gpu.device.create_pipeline_layout(&info, None)) }
}

/// Descriptor sets, and the pool that frees them.
pub(super) struct Sets {
    pub sets: Vec<vk::DescriptorSet>,
    _pool: Owned<vk::DescriptorPool>,
}

/// What one binding points to.
#[derive(Clone, Copy)]
pub(super) enum Resource {
    Buffer(vk::DescriptorBufferInfo),
    Image(vk::DescriptorImageInfo),
    Texels(vk::BufferView),
}

impl Resource {
    /// All of a storage buffer.
    pub fn whole(buffer: vk::Buffer) -> Self {
        Self::Buffer(vk::DescriptorBufferInfo { buffer, offset: 0, range: vk::WHOLE_SIZE })
    }

    /// One `T` of uniforms, `offset` bytes into a buffer.
    pub fn uniforms<T>(buffer: vk::Buffer, offset: usize) -> Self {
        Self::Buffer(vk::DescriptorBufferInfo { buffer, offset: offset as u64, range: size_of::<T>() as u64 })
    }

    /// One of the renderer's own images.
    pub fn map(image_view: vk::ImageView, sampler: vk::Sampler) -> Self {
        Self::Image(vk::DescriptorImageInfo {
            sampler,
            image_view,
            image_layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
        })
    }
}

/// Points every binding of a set, in order, at `resources`.
///
/// # Safety
///
/// No frame in flight may use `set`, and the resources must be live and suit their bindings.
pub(super) unsafe fn write_set<const N: usize>(
    gpu: &Gpu,
    kind: Set,
    set: vk::DescriptorSet,
    resources: &[Resource; N],
) {
    let writes: [_; N] = std::array::from_fn(|binding| {
        let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding as u32);
        match &resources[binding] {
            Resource::Buffer(info) => write.buffer_info(std::slice::from_ref(info)),
            Resource::Image(info) => write.image_info(std::slice::from_ref(info)),
            Resource::Texels(view) => write.texel_buffer_view(std::slice::from_ref(view)),
        }
        .descriptor_type(kind.bindings()[binding].0)
    });
    // SAFETY: as the caller promises.
    unsafe { gpu.device.update_descriptor_sets(&writes, &[]) };
}
