//! The committed SPIR-V, and the constants that specialise it.

use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::device::Gpu;
use super::owned::Owned;
use crate::baked::VertexPath;
use crate::constants::{SOURCE_BONES, SOURCE_SKINNED, SOURCE_VERTICES};
use crate::error::Result;

/// One compiled shader.
#[derive(Clone, Copy)]
pub(super) struct Spirv<'a> {
    /// The name of its file in `shaders/spirv`, less the extension.
    pub name: &'static str,
    pub bytes: &'a [u8],
}

/// The [`Spirv`] of the file with this name in `shaders/`.
macro_rules! spirv {
    ($name:expr) => {
        $crate::gpu::shaders::Spirv {
            name: $name,
            bytes: include_bytes!(concat!("../../shaders/spirv/", $name, ".spv")),
        }
    };
}
pub(super) use spirv;

/// The specialisation constants of `shaders/include/variant.glsl`, in order of their ids. That file says
/// what each means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Specialisation {
    pub source: u32,
    pub layer: u32,
    pub alpha: u32,
    pub textured: vk::Bool32,
    pub shadowed: vk::Bool32,
    pub encode_srgb: vk::Bool32,
    pub debug: u32,
    pub kernel_influences: u32,
    pub styled: vk::Bool32,
    pub furred: vk::Bool32,
    pub shape: u32,
    pub samples: u32,
    pub faceted: vk::Bool32,
    pub by_texels: vk::Bool32,
    pub sheer: vk::Bool32,
    pub light_mapped: vk::Bool32,
    pub back_faces: vk::Bool32,
    pub occluded: vk::Bool32,
    pub moving: vk::Bool32,
    pub fogged: vk::Bool32,
    pub many_lights: vk::Bool32,
    pub shadow_layers: vk::Bool32,
    pub hosted: vk::Bool32,
    pub weathered: vk::Bool32,
    pub varied: vk::Bool32,
    pub touched: vk::Bool32,
}

/// The shaders' number for a path.
pub(super) fn source_of(path: VertexPath) -> u32 {
    match path {
        VertexPath::Skinned => SOURCE_SKINNED,
        VertexPath::Bones => SOURCE_BONES,
        VertexPath::Vertices => SOURCE_VERTICES,
    }
}

/// The name of the path that has this number.
pub(super) fn path_name(source: u32) -> &'static str {
    ["skinned", "bones", "vertices"][source as usize]
}

/// What Vulkan returns from a call that makes pipelines.
type MadePipelines = Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>;

/// Makes one pipeline, called `name`, by calling `create` with the stages of `shaders`, specialised by
/// `constants`. Their modules live until it returns.
///
/// # Safety
///
/// `create` must return just one new pipeline of `gpu`'s device, or an error.
pub(super) unsafe fn make_pipeline(
    gpu: &Arc<Gpu>,
    name: &str,
    shaders: &[(vk::ShaderStageFlags, Spirv<'_>)],
    constants: &Specialisation,
    create: impl FnOnce(&[vk::PipelineShaderStageCreateInfo<'_>]) -> MadePipelines,
) -> Result<Owned<vk::Pipeline>> {
    const WORD: usize = size_of::<u32>();
    let entries: Vec<_> = (0..(size_of::<Specialisation>() / WORD) as u32)
        .map(|id| vk::SpecializationMapEntry { constant_id: id, offset: WORD as u32 * id, size: WORD })
        .collect();
    let specialisation =
        vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::bytes_of(constants));

    let modules = shaders.iter().map(|&(_, code)| make_module(gpu, code)).collect::<Result<Vec<_>>>()?;
    let stages = shaders.iter().zip(&modules).map(|(&(stage, _), module)| {
        let info = vk::PipelineShaderStageCreateInfo::default().stage(stage).module(**module);
        info.name(c"main").specialization_info(&specialisation)
    });
    let made = create(&stages.collect::<Vec<_>>()).map(|pipelines| pipelines[0]).map_err(|(_, error)| error);
    // SAFETY: as the caller promises.
    unsafe { gpu.own(name, made) }
}

fn make_module(gpu: &Arc<Gpu>, code: Spirv<'_>) -> Result<Owned<vk::ShaderModule>> {
    // Included bytes need not be aligned as words.
    let words: Vec<u32> = code.bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let info = vk::ShaderModuleCreateInfo::default().code(&words);
    // SAFETY: the SPIR-V is the crate's own, and valid for Vulkan 1.1 with no optional feature but the multiview that a
    // pass may say is enabled; or else it is a shading's, for which the host has vouched.
    unsafe { gpu.own(code.name, gpu.device.create_shader_module(&info, None)) }
}
