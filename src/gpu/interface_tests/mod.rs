//! The committed SPIR-V, held against the Rust that feeds it and against the device floor.

mod spirv;

use std::collections::BTreeSet;
use std::fmt::Debug;

use ash::vk::{DescriptorType, ShaderStageFlags};
use bytemuck::Pod;
use rspirv::spirv::{Capability, Decoration, Op, StorageClass};
use spirv::Shader;

use super::descriptors::{PushConstants, Set};
use super::far_pages::PageHeader;
use super::geometry::LodHeader;
use super::materials::MaterialUniforms;
use super::shaders::Specialisation;
use crate::baked::{MorphDelta, SkinVertex, SurfaceVertex};
use crate::crowd::{Appearance, Look};
use crate::plan::work::{
    APPEARANCE_WORDS, CLUSTER_WORDS, DRAW_COUNTS_WORDS, DRESSED_VERTEX_WORDS, HOSTED_QUAD_WORDS, QUAD_WORDS,
    TRAIL_WORDS, WORD_BYTES,
};
use crate::plan::{
    CascadeUniforms, DentRecord, DressJob, Features, FogUniforms, GridLight, ImpostorJob, ImpostorRun,
    Instance, LightGridUniforms, OcclusionJob, PointLightUniforms, Projection, SkinJob, SkinnedVertex,
    ViewUniforms,
};

/// Every include file, without its comments.
fn glsl() -> String {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/include")).unwrap();
    let text: String = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    text.lines().flat_map(|line| [line.split("//").next().unwrap(), "\n"]).collect()
}

/// For each byte of a struct, the name of its field: the one whose `Debug` text changes with it.
/// So there is no second list of fields to keep.
fn fields_by_byte<T: Pod + Debug>() -> Vec<String> {
    let zero = format!("{:#?}", T::zeroed());
    let field_at = |byte: usize| {
        let mut value = T::zeroed();
        bytemuck::bytes_of_mut(&mut value)[byte] = 1;
        let same = format!("{value:#?}").bytes().zip(zero.bytes()).take_while(|(a, b)| a == b).count();
        let fields =
            zero[..same].lines().filter_map(|line| Some(line.strip_prefix("    ")?.split_once(':')?.0));
        fields.rev().find(|name| !name.starts_with(' ')).unwrap().to_owned()
    };
    (0..size_of::<T>()).map(field_at).collect()
}

/// A Rust struct, and the names of its GLSL twin's members, which optimised SPIR-V has lost.
struct Record {
    name: &'static str,
    members: Vec<String>,
    fields: Vec<String>,
}

impl Record {
    fn new<T: Pod + Debug>(glsl: &str, name: &'static str) -> Self {
        let body = glsl.split_once(&format!(" {name} {{\n")).unwrap().1.split_once('}').unwrap().0;
        let members =
            body.split(';').filter_map(|member| member.split('[').next()?.split_whitespace().last());
        Self { name, members: members.map(String::from).collect(), fields: fields_by_byte::<T>() }
    }

    /// One that only shaders read and write, of which Rust knows just the size. Any name fits its unnamed fields.
    fn opaque(glsl: &str, name: &'static str, words: u64) -> Self {
        Self { fields: vec![String::new(); (words * WORD_BYTES) as usize], ..Self::new::<()>(glsl, name) }
    }

    /// A member that packs several fields names the first. Any other has its field's name and start.
    fn fits(&self, offsets: &[usize], stride: Option<u32>) -> bool {
        let lines_up =
            |(member, &offset): (&String, &usize)| match self.fields.iter().position(|field| field == member)
            {
                Some(start) => start == offset,
                None => self.fields.get(offset).is_some_and(|field| member.starts_with(field.as_str())),
            };
        offsets.len() == self.members.len()
            && self.members.iter().zip(offsets).all(lines_up)
            && stride.is_none_or(|stride| stride as usize == self.fields.len())
    }
}

#[test]
fn every_struct_that_a_shader_reads_has_the_offsets_and_stride_of_its_rust_twin() {
    let glsl = glsl();
    let records = [
        Record::new::<PushConstants>(&glsl, "Batch"),
        Record::new::<ViewUniforms>(&glsl, "View"),
        Record::new::<PointLightUniforms>(&glsl, "PointLight"),
        Record::new::<CascadeUniforms>(&glsl, "Cascade"),
        Record::new::<Projection>(&glsl, "Projection"),
        Record::new::<FogUniforms>(&glsl, "Fog"),
        Record::new::<LightGridUniforms>(&glsl, "LightGrid"),
        Record::new::<GridLight>(&glsl, "GridLight"),
        Record::new::<MaterialUniforms>(&glsl, "Material"),
        Record::new::<Instance>(&glsl, "Instance"),
        Record::new::<DentRecord>(&glsl, "Dent"),
        Record::new::<DressJob>(&glsl, "DressJob"),
        Record::new::<ImpostorJob>(&glsl, "ImpostorJob"),
        Record::new::<ImpostorRun>(&glsl, "ImpostorRun"),
        Record::new::<OcclusionJob>(&glsl, "OcclusionJob"),
        Record::new::<PageHeader>(&glsl, "PageHeader"),
        Record::new::<Look>(&glsl, "Look"),
        Record::new::<Appearance>(&glsl, "Appearance"),
        Record::new::<SkinJob>(&glsl, "SkinJob"),
        Record::new::<SkinnedVertex>(&glsl, "SkinnedVertex"),
        Record::new::<LodHeader>(&glsl, "Lod"),
        Record::new::<SkinVertex>(&glsl, "SkinVertex"),
        Record::new::<SurfaceVertex>(&glsl, "SurfaceVertex"),
        Record::new::<MorphDelta>(&glsl, "MorphDelta"),
        Record::opaque(&glsl, "DressedVertex", DRESSED_VERTEX_WORDS),
        Record::opaque(&glsl, "Cluster", CLUSTER_WORDS),
        Record::opaque(&glsl, "DrawCounts", DRAW_COUNTS_WORDS),
        Record::opaque(&glsl, "Quad", QUAD_WORDS),
        // These two lie inside a quad, so they have no stride of their own.
        Record::opaque(&glsl, "QuadShape", QUAD_WORDS),
        Record::opaque(&glsl, "PackedLight", QUAD_WORDS),
    ];
    let mut unmet: BTreeSet<_> = records.iter().map(|record| record.name).collect();
    for shader in Shader::all() {
        for id in shader.declarations(Op::TypeStruct).map(|declared| declared.result_id.unwrap()) {
            let members = shader.member_decorations(id, Decoration::Offset);
            let offsets: Vec<_> =
                members.iter().map(|arguments| arguments[0].unwrap_literal_bit32() as usize).collect();
            // A struct of one member only wraps a buffer's array.
            if offsets.len() > 1 {
                let twins = records.iter().filter(|record| record.fits(&offsets, shader.array_stride(id)));
                let met = twins.map(|twin| unmet.remove(twin.name)).count();
                assert!(met > 0, "{} has a struct at {offsets:?}, and Rust has none like it", shader.name);
            }
        }
    }
    assert!(unmet.is_empty(), "no shader lays out {unmet:?} as Rust does");
}

#[test]
fn kernels_that_go_by_words_know_the_sizes_of_the_structs() {
    let glsl = glsl();
    for (name, words) in [
        ("DRESSED_VERTEX", DRESSED_VERTEX_WORDS),
        ("CLUSTER", CLUSTER_WORDS),
        ("DRAW_COUNTS", DRAW_COUNTS_WORDS),
        ("QUAD", QUAD_WORDS),
        ("TRAIL", TRAIL_WORDS),
        ("HOSTED_QUAD", HOSTED_QUAD_WORDS),
        ("APPEARANCE", APPEARANCE_WORDS),
    ] {
        assert!(glsl.contains(&format!("const uint {name}_WORDS = {words}u;")), "{name}");
    }
}

#[test]
fn specialisation_constants_have_the_ids_that_pipelines_give_them() {
    let glsl = glsl();
    let declared = glsl.split("constant_id = ").skip(1).map(|rest| {
        let words: Vec<_> = rest.split([' ', ')']).filter(|word| !word.is_empty()).take(4).collect();
        (words[0].parse::<u32>().unwrap(), words[3].to_lowercase())
    });
    let given = (0..).zip(fields_by_byte::<Specialisation>().into_iter().step_by(4)).collect::<BTreeSet<_>>();
    assert_eq!(declared.collect::<BTreeSet<_>>(), given);

    let mut used = BTreeSet::new();
    for shader in Shader::all() {
        used.extend(shader.specialisation_ids());
    }
    assert_eq!(used, given.iter().map(|(id, _)| *id).collect());
}

fn stage_of(shader: &Shader) -> ShaderStageFlags {
    match shader.name.rsplit('.').next() {
        Some("vert") => ShaderStageFlags::VERTEX,
        Some("frag") => ShaderStageFlags::FRAGMENT,
        Some("comp") => ShaderStageFlags::COMPUTE,
        _ => panic!("the floor has no stage for {}", shader.name),
    }
}

#[test]
fn every_resource_of_a_shader_is_in_the_layout_for_its_stage() {
    for shader in Shader::all() {
        for variable in shader.variables() {
            let Some(set) = shader.decoration(variable.id, Decoration::DescriptorSet) else { continue };
            let binding = shader.decoration(variable.id, Decoration::Binding).unwrap();
            let (kind, stages) = Set::ALL[set as usize].bindings()[binding as usize];
            let wanted = match kind {
                DescriptorType::STORAGE_BUFFER => StorageClass::StorageBuffer,
                DescriptorType::COMBINED_IMAGE_SAMPLER | DescriptorType::UNIFORM_TEXEL_BUFFER => {
                    StorageClass::UniformConstant
                }
                _ => StorageClass::Uniform,
            };
            let fits = variable.storage == wanted && stages.contains(stage_of(&shader));
            assert!(fits, "{}: set {set}, binding {binding}", shader.name);
        }
    }
}

/// The limits on what the renderer creates and records are held in `tests/suite/phones`.
#[test]
fn shaders_keep_to_the_android_baseline_2022() {
    const SPIRV_1_3: (u8, u8) = (1, 3);
    /// The capabilities that need no device feature.
    const CAPABILITIES: [Capability; 5] = [
        Capability::Matrix,
        Capability::Shader,
        Capability::SampledBuffer,
        Capability::ImageQuery,
        Capability::DerivativeControl,
    ];
    // The profile's `maxVertexOutputComponents` and `maxFragmentInputComponents` are 64, in vectors of four.
    const VARYINGS: u32 = 64 / 4;
    const VERTEX_ATTRIBUTES: u32 = 16;
    const FRAGMENT_OUTPUTS: u32 = 4;
    const GROUP_SIZE: [u32; 3] = [128, 128, 64];
    const GROUP_INVOCATIONS: u32 = 128;
    const SHARED_BYTES: u32 = 16 << 10;

    let shaders = Shader::all();
    assert_eq!(shaders.iter().map(|shader| stage_of(shader).as_raw()).collect::<BTreeSet<_>>().len(), 3);
    for shader in &shaders {
        let (name, stage) = (&shader.name, stage_of(shader));
        let version = shader.module.header.as_ref().unwrap().version();
        assert!(version <= SPIRV_1_3 && shader.module.extensions.is_empty(), "{name}");
        for declared in &shader.module.capabilities {
            let capability = declared.operands[0].unwrap_capability();
            assert!(CAPABILITIES.contains(&capability), "{name} needs the capability {capability:?}");
        }

        // Built-in variables count too, and the most that a stage here has fit in two vectors.
        let taken = |class: StorageClass| {
            let ends =
                shader.variables().filter(|variable| variable.storage == class).filter_map(|variable| {
                    Some(
                        shader.decoration(variable.id, Decoration::Location)?
                            + shader.location_count(variable.pointee),
                    )
                });
            ends.max().unwrap_or(0)
        };
        let (inputs, outputs) = (taken(StorageClass::Input), taken(StorageClass::Output));
        if stage == ShaderStageFlags::VERTEX {
            assert!(
                inputs <= VERTEX_ATTRIBUTES && (1..=VARYINGS - 2).contains(&outputs),
                "{name}: {outputs}"
            );
        } else if stage == ShaderStageFlags::FRAGMENT {
            assert!(inputs <= VARYINGS - 2 && outputs <= FRAGMENT_OUTPUTS, "{name}: {inputs}");
        } else {
            let size = shader.workgroup_size();
            assert!(size.iter().zip(GROUP_SIZE).all(|(&side, most)| side <= most), "{name}: {size:?}");
            assert!(size.iter().product::<u32>() <= GROUP_INVOCATIONS, "{name}: {size:?}");
        }

        let shared = shader.variables().filter(|variable| variable.storage == StorageClass::Workgroup);
        let shared_vectors: u32 = shared.map(|variable| shader.location_count(variable.pointee)).sum();
        assert!(16 * shared_vectors <= SHARED_BYTES, "{name}: {shared_vectors}");

        for variable in shader.variables() {
            let writable = variable.storage == StorageClass::StorageBuffer
                && shader.member_decorations(variable.pointee, Decoration::NonWritable).is_empty();
            assert!(!writable || stage == ShaderStageFlags::COMPUTE, "{name} may write a storage buffer");
        }
    }
}

#[test]
fn the_cap_on_vertices_knows_the_bytes_of_every_shaders_varyings() {
    use crate::plan::Shader as Drawn;
    for shader in Shader::all().iter().filter(|shader| stage_of(shader) == ShaderStageFlags::VERTEX) {
        let drawn = match shader.name.as_str() {
            "bare.vert" => Drawn::Bare,
            "bounds.vert" => Drawn::Bounds,
            "coat.vert" => Drawn::Slab,
            "far.vert" => Drawn::Far,
            "fin.vert" => Drawn::Fin,
            "impostor.vert" => Drawn::Impostor,
            "thin.vert" => Drawn::ThinShell,
            "coat_motion.vert" | "fin_motion.vert" => {
                assert!(shader.varying_bytes() <= Drawn::Slab.varying_bytes(), "{}", shader.name);
                continue;
            }
            // The cap goes by colour, so any other pass must hand on less than the leanest of those.
            name => {
                assert!(shader.varying_bytes() <= Drawn::Impostor.varying_bytes(), "{name}");
                continue;
            }
        };
        let optional =
            if matches!(drawn, Drawn::Bounds | Drawn::Impostor) { 0 } else { Drawn::OPTIONAL_VARYING_BYTES };
        // What a shader does without: the way up, and the heights that are seen.
        let unneeded = match drawn {
            Drawn::Impostor => 0,
            Drawn::Slab | Drawn::Fin | Drawn::ThinShell => 12 + 8,
            _ => 12,
        };
        let of_features = Features::FOG_VARYING_BYTES
            + Features::APPEARANCE_VARYING_BYTES
            + Features::WEATHER_VARYING_BYTES;
        assert_eq!(
            shader.varying_bytes() + unneeded,
            drawn.varying_bytes() + optional + of_features,
            "{}",
            shader.name
        );
    }
}
