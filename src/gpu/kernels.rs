//! The compute pipelines. Each is made when a model or a setting first needs it, and none during a frame.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::descriptors::Layouts;
use super::device::Gpu;
use super::owned::Owned;
use super::shaders::{Specialisation, Spirv, make_pipeline, path_name, source_of, spirv};
use crate::baked::{Baked, VertexPath};
use crate::constants::DEBUG_NORMALS;
use crate::error::Result;
use crate::plan::{DebugColours, Detail, Features};

/// Names a kernel. Its shader's file says what it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    Skin {
        influences: u8,
        by_texels: bool,
    },
    /// Poses by a baked path, for the host to read.
    Readback(VertexPath),
    Dress {
        path: VertexPath,
        shows_normals: bool,
    },
    Trail,
    Classify,
    Scan,
    Gather,
    Place {
        furred: bool,
        shows_normals: bool,
        occluded: bool,
        moving: bool,
    },
    Occluders {
        multisampled: bool,
    },
    Hide,
}

impl Kernel {
    /// Those that a host which reads meshes back needs.
    pub const FOR_READBACK: [Self; 2] =
        [Self::Readback(VertexPath::Bones), Self::Readback(VertexPath::Vertices)];

    /// Those that any renderer needs.
    pub fn for_renderer(features: Features) -> Vec<Self> {
        let skin = |by_texels| [1, 2, 4].map(|influences| Self::Skin { influences, by_texels });
        let mut kernels = [false, true].map(skin).concat();
        if features.occlusion_culling {
            kernels.extend([false, true].map(|multisampled| Self::Occluders { multisampled }));
            kernels.push(Self::Hide);
        }
        kernels
    }

    /// Those that a frame could draw a model with, under `detail`.
    pub fn for_model(baked: &Baked, detail: &Detail, features: Features) -> Vec<Self> {
        let mut kernels = Vec::new();
        for (occluded, moving) in [(false, false), (false, true), (true, false), (true, true)] {
            if baked.impostors.is_some() && (features.occlusion_culling || !occluded) {
                kernels.push(Self::place(baked, detail.debug, occluded, moving));
            }
        }
        if !detail.is_yardstick() && baked.materials.iter().any(|material| material.coat.is_some()) {
            let has_table = baked.lods.iter().any(|lod| lod.textured && lod.table.is_some());
            let paths = [VertexPath::Skinned, VertexPath::Bones]
                .into_iter()
                .chain(has_table.then_some(VertexPath::Vertices));
            kernels.extend(paths.map(|path| Self::dress(path, detail.debug)));
            kernels.extend([Self::Classify, Self::Scan, Self::Gather]);
            kernels.extend(features.shell_motion.then_some(Self::Trail));
        }
        kernels
    }

    pub fn dress(path: VertexPath, debug: DebugColours) -> Self {
        Self::Dress { path, shows_normals: debug == DebugColours::Normals }
    }

    /// The kernel for a model's impostors, in a view that may be `occluded`, and may want to know how they are `moving`.
    pub fn place(baked: &Baked, debug: DebugColours, occluded: bool, moving: bool) -> Self {
        Self::Place {
            furred: baked.has_furred_impostors(),
            shows_normals: debug == DebugColours::Normals,
            occluded,
            moving,
        }
    }

    /// Its name in a debugger, its code, and the constants that specialise that.
    fn describe(self, features: Features) -> (String, Spirv<'static>, Specialisation) {
        let mut constants = Specialisation {
            many_lights: features.many_lights.into(),
            touched: features.touch.into(),
            hosted: features.host_shading.into(),
            weathered: features.weather.into(),
            varied: features.individuals.into(),
            ..Specialisation::default()
        };
        let (name, code) = match self {
            Self::Skin { influences, by_texels } => {
                constants.kernel_influences = influences.into();
                constants.by_texels = by_texels.into();
                let reads = if by_texels { "" } else { ", from storage" };
                (format!("skinning, {influences} influences{reads}"), spirv!("skin.comp"))
            }
            Self::Readback(path) => {
                constants.source = source_of(path);
                (format!("readback, {}", path_name(constants.source)), spirv!("readback.comp"))
            }
            Self::Dress { path, shows_normals } => {
                constants.source = source_of(path);
                constants.furred = vk::TRUE;
                constants.shadowed = vk::TRUE;
                constants.hosted = features.dresses_normals().into();
                constants.debug = u32::from(shows_normals) * DEBUG_NORMALS;
                (format!("dressing, {}", path_name(constants.source)), spirv!("dress.comp"))
            }
            Self::Trail => ("trailing strands".into(), spirv!("trail.comp")),
            Self::Classify => ("classifying triangles".into(), spirv!("classify.comp")),
            Self::Scan => ("scanning clusters".into(), spirv!("scan.comp")),
            Self::Gather => ("gathering triangles".into(), spirv!("gather.comp")),
            Self::Place { furred, shows_normals, occluded, moving } => {
                constants.furred = furred.into();
                constants.debug = u32::from(shows_normals) * DEBUG_NORMALS;
                constants.occluded = occluded.into();
                constants.moving = moving.into();
                let occluders = if occluded { ", with occluders" } else { "" };
                let motion = if moving { ", with motion" } else { "" };
                (format!("placing impostors{occluders}{motion}"), spirv!("place.comp"))
            }
            Self::Occluders { multisampled: false } => {
                ("reducing occluders".into(), spirv!("occluders.comp"))
            }
            Self::Occluders { multisampled: true } => {
                ("reducing occluders, multisampled".into(), spirv!("occluders_samples.comp"))
            }
            Self::Hide => ("hiding meshes".into(), spirv!("hide.comp")),
        };
        (name, code, constants)
    }

    /// Makes its pipeline, for a renderer with these `features`.
    pub fn compile(
        self,
        gpu: &Arc<Gpu>,
        layouts: &Layouts,
        features: Features,
    ) -> Result<Owned<vk::Pipeline>> {
        let (name, code, constants) = self.describe(features);
        // SAFETY: one pipeline is made, of a shader that was written for this layout; and the host vouched for its cache.
        unsafe {
            make_pipeline(gpu, &name, &[(vk::ShaderStageFlags::COMPUTE, code)], &constants, |stages| {
                let info =
                    vk::ComputePipelineCreateInfo::default().stage(stages[0]).layout(*layouts.pipeline);
                gpu.device.create_compute_pipelines(gpu.pipeline_cache, &[info], None)
            })
        }
    }
}

/// The kernels that have been compiled.
pub(super) type Kernels = HashMap<Kernel, Owned<vk::Pipeline>>;
