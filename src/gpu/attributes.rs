//! The vertex attributes that `shaders/include/attributes.glsl` declares. Each record is fed as its raw words.

use ash::vk::{self, VertexInputRate as Rate};

use crate::baked::{SkinVertex, SurfaceVertex};
use crate::plan::Instance;

/// An attribute is four words, in a format that every device has.
const FORMAT: vk::Format = vk::Format::R32G32B32A32_UINT;
const ATTRIBUTE_BYTES: u32 = 16;

/// The first of the three bindings. They are the last that every device has, so that those of a host are left alone.
pub(super) const FIRST_BINDING: u32 = 13;

/// By binding: the size of each record, and what it comes with.
const RECORDS: [(usize, Rate); 3] = [
    (size_of::<SurfaceVertex>(), Rate::VERTEX),
    (size_of::<SkinVertex>(), Rate::VERTEX),
    (size_of::<Instance>(), Rate::INSTANCE),
];

/// Which records a vertex shader is fed. Each kind takes those of the kinds before it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Attributes {
    None,
    Surface,
    Skin,
    Instance,
}

impl Attributes {
    pub fn bindings(self) -> Vec<vk::VertexInputBindingDescription> {
        let describe = |(&(bytes, input_rate), binding)| vk::VertexInputBindingDescription {
            binding,
            stride: bytes as u32,
            input_rate,
        };
        RECORDS[..self as usize].iter().zip(FIRST_BINDING..).map(describe).collect()
    }

    pub fn descriptions(self) -> Vec<vk::VertexInputAttributeDescription> {
        let places = self.bindings().into_iter().flat_map(|record| {
            (0..record.stride).step_by(ATTRIBUTE_BYTES as usize).map(move |offset| (record.binding, offset))
        });
        let describe = |((binding, offset), location)| vk::VertexInputAttributeDescription {
            location,
            binding,
            format: FORMAT,
            offset,
        };
        places.zip(0..).map(describe).collect()
    }
}
