//! The compute pipelines: skinning, and posing a mesh for the host to read.

use std::sync::Arc;

use ash::vk;

use super::descriptors::Layouts;
use super::device::Gpu;
use super::owned::Owned;
use super::shaders::{Specialisation, Spirv, make_pipeline, source_of, spirv};
use crate::baked::VertexPath;
use crate::error::Result;

type Kernel = Owned<vk::Pipeline>;

pub(super) struct Kernels {
    /// Skinning that reads storage buffers, for 1, 2 and 4 influences.
    from_storage: [Kernel; 3],
    /// The same, reading texel buffers.
    from_texels: [Kernel; 3],
    /// `None` until the host first asks for a mesh.
    readback: Option<ReadbackKernels>,
}

struct ReadbackKernels {
    bones: Kernel,
    vertices: Kernel,
}

impl Kernels {
    pub fn new(gpu: &Arc<Gpu>, layouts: &Layouts) -> Result<Self> {
        let skinning = |by_texels: bool| -> Result<_> {
            let with_influences = |influences| {
                let name = format!(
                    "skinning, {influences} influences{}",
                    if by_texels { "" } else { ", from storage" }
                );
                let constants = Specialisation {
                    kernel_influences: influences,
                    by_texels: by_texels.into(),
                    ..Default::default()
                };
                make_kernel(gpu, layouts, &name, spirv!("skin.comp"), &constants)
            };
            Ok([with_influences(1)?, with_influences(2)?, with_influences(4)?])
        };
        Ok(Self { from_storage: skinning(false)?, from_texels: skinning(true)?, readback: None })
    }

    /// Makes the kernels that pose by the baked paths, unless they are made already.
    pub fn compile_readback(&mut self, gpu: &Arc<Gpu>, layouts: &Layouts) -> Result<()> {
        if self.readback.is_none() {
            let by_path = |path| {
                let constants = Specialisation { source: source_of(path), ..Default::default() };
                make_kernel(gpu, layouts, &format!("readback, {path:?}"), spirv!("readback.comp"), &constants)
            };
            self.readback = Some(ReadbackKernels {
                bones: by_path(VertexPath::Bones)?,
                vertices: by_path(VertexPath::Vertices)?,
            });
        }
        Ok(())
    }

    /// The kernel that skins with 1, 2 or 4 `influences`.
    pub fn skinning(&self, influences: u8, by_texels: bool) -> vk::Pipeline {
        let kernels = if by_texels { &self.from_texels } else { &self.from_storage };
        *kernels[influences.ilog2() as usize]
    }

    /// The kernel that poses by a baked `path`, once [`Self::compile_readback`] has made it.
    pub fn readback(&self, path: VertexPath) -> Option<vk::Pipeline> {
        let kernels = self.readback.as_ref()?;
        Some(if path == VertexPath::Vertices { *kernels.vertices } else { *kernels.bones })
    }
}

fn make_kernel(
    gpu: &Arc<Gpu>,
    layouts: &Layouts,
    name: &str,
    code: Spirv,
    constants: &Specialisation,
) -> Result<Kernel> {
    // SAFETY: one pipeline is made, of a shader that was written for this layout; and the host vouched
    // for its cache.
    unsafe {
        make_pipeline(gpu, name, &[(vk::ShaderStageFlags::COMPUTE, code)], constants, |stages| {
            let info = vk::ComputePipelineCreateInfo::default().stage(stages[0]).layout(*layouts.pipeline);
            gpu.device.create_compute_pipelines(gpu.pipeline_cache, &[info], None)
        })
    }
}
