//! The Vulkan objects that an engine would have its own wrappers for.

use ash::vk;
use pelage::Result;
use pelage::host::{Device, Owned};

/// A device-local image with one sample, and a view of all of it.
pub struct Attachment {
    pub view: Owned<vk::ImageView>,
    pub image: Owned<vk::Image>,
    _memory: Owned<vk::DeviceMemory>,
}

impl Attachment {
    /// With more than one of `layers` it is an array. It may be a depth attachment if its format is `D32_SFLOAT`, and otherwise a
    /// colour attachment; and it has any other `usage` too.
    pub fn new(
        device: &Device,
        format: vk::Format,
        [width, height, layers]: [u32; 3],
        usage: vk::ImageUsageFlags,
    ) -> Result<Self> {
        let (aspect, own_usage) = match format {
            vk::Format::D32_SFLOAT => {
                (vk::ImageAspectFlags::DEPTH, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT)
            }
            _ => (vk::ImageAspectFlags::COLOR, vk::ImageUsageFlags::COLOR_ATTACHMENT),
        };
        let image_info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(vk::Extent3D { width, height, depth: 1 })
            .mip_levels(1)
            .array_layers(layers)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage | own_usage);
        let view_info = vk::ImageViewCreateInfo::default()
            .view_type(if layers > 1 { vk::ImageViewType::TYPE_2D_ARRAY } else { vk::ImageViewType::TYPE_2D })
            .format(format)
            .subresource_range(
                vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(layers),
            );
        let raw = device.raw();
        // SAFETY: the image is bound to memory that was made for it, before its view is made.
        unsafe {
            let image = device.own("attachment", raw.create_image(&image_info, None))?;
            let needs = raw.get_image_memory_requirements(*image);
            // Vulkan lists the faster of two memory types first.
            let first_type = needs.memory_type_bits.trailing_zeros();
            let memory_info =
                vk::MemoryAllocateInfo::default().allocation_size(needs.size).memory_type_index(first_type);
            let memory = device.own("attachment", raw.allocate_memory(&memory_info, None))?;
            let view = raw
                .bind_image_memory(*image, *memory, 0)
                .and_then(|()| raw.create_image_view(&view_info.image(*image), None));
            Ok(Self { view: device.own("attachment", view)?, image, _memory: memory })
        }
    }
}

/// What one binding of a [`DescriptorSet`] points to.
#[derive(Clone, Copy)]
pub enum Resource {
    /// So many bytes from the start of a buffer.
    Buffer(vk::Buffer, u64),
    Image(vk::ImageView, vk::ImageLayout, vk::Sampler),
}

/// A descriptor set for fragment shaders, with its layout.
pub struct DescriptorSet {
    pub set: vk::DescriptorSet,
    pub layout: Owned<vk::DescriptorSetLayout>,
    _pool: Owned<vk::DescriptorPool>,
}

impl DescriptorSet {
    /// Its `bindings` are numbered from zero.
    ///
    /// # Safety
    ///
    /// Each resource must suit its type, and outlive the set's last use.
    pub unsafe fn new(
        device: &Device,
        bindings: &[(vk::DescriptorType, Resource)],
    ) -> Result<Self, Box<dyn std::error::Error>> {
        let declared = bindings.iter().zip(0..).map(|(&(kind, _), number)| {
            let binding = vk::DescriptorSetLayoutBinding::default().binding(number).descriptor_type(kind);
            binding.descriptor_count(1).stage_flags(vk::ShaderStageFlags::FRAGMENT)
        });
        let declared = Vec::from_iter(declared);
        let sizes = Vec::from_iter(
            bindings.iter().map(|&(ty, _)| vk::DescriptorPoolSize { ty, descriptor_count: 1 }),
        );
        let raw = device.raw();
        // SAFETY: the pool is sized for the one set, which nothing uses yet; and the caller vouches for the resources.
        unsafe {
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&declared);
            let layout = device.own("host's set", raw.create_descriptor_set_layout(&info, None))?;
            let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
            let pool = device.own("host's set", raw.create_descriptor_pool(&info, None))?;
            let layouts = [*layout];
            let set = raw.allocate_descriptor_sets(
                &vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts),
            )?[0];
            for (&(kind, resource), number) in bindings.iter().zip(0..) {
                let write =
                    vk::WriteDescriptorSet::default().dst_set(set).dst_binding(number).descriptor_type(kind);
                match resource {
                    Resource::Buffer(buffer, range) => {
                        raw.update_descriptor_sets(
                            &[write.buffer_info(&[vk::DescriptorBufferInfo { buffer, offset: 0, range }])],
                            &[],
                        );
                    }
                    Resource::Image(image_view, image_layout, sampler) => {
                        raw.update_descriptor_sets(
                            &[write.image_info(&[vk::DescriptorImageInfo {
                                sampler,
                                image_view,
                                image_layout,
                            }])],
                            &[],
                        );
                    }
                }
            }
            Ok(Self { set, layout, _pool: pool })
        }
    }
}
