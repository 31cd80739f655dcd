//! Describing materials, parts and channels
//!
//! The structs that `pelage_builder_add_…` take, and their conversion to Rust's builders.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr::null;

use pelage::{AlphaMode, ClipBuilder, Interpolation, MaterialBuilder, PartBuilder, Wrap};

use crate::boundary::{
    CEnum, Failure, Result, array, optional_array, optional_index, optional_text, read_structs, write_struct,
};
use crate::fur::PelageFur;
use crate::result::{PELAGE_NONE, PelageResult};

/// What a material's alpha means, as in glTF.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageAlphaMode {
    /// Alpha is ignored.
    Opaque = 0,
    /// The surface is drawn only where alpha reaches the material's `alpha_cutoff`.
    Mask = 1,
    /// The surface is blended over what is behind it.
    Blend = 2,
}

/// The alpha cutoff that glTF gives a material which states none.
const DEFAULT_ALPHA_CUTOFF: f32 = 0.5;

c_enum!(PelageAlphaMode => AlphaMode {
    Opaque => AlphaMode::Opaque,
    Mask => AlphaMode::Mask(DEFAULT_ALPHA_CUTOFF),
    Blend => AlphaMode::Blend,
});

/// How an image is sampled outside the coordinates 0 to 1.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageWrap {
    Repeat = 0,
    Mirror = 1,
    Clamp = 2,
}
c_enum!(PelageWrap => Wrap: Repeat, Mirror, Clamp);

/// A glTF metallic-roughness material. Each map is an index from `pelage_builder_add_image`, or
/// `PELAGE_NONE`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageMaterial {
    pub struct_size: usize,
    /// The name by which fur settings find the material. Optional.
    pub name: *const c_char,
    /// Fur settings, from which the material copies the coat that they have for its name. Optional.
    pub fur: *const PelageFur,
    /// The base colour, in linear RGB with straight alpha.
    pub colour: [f32; 4],
    /// An sRGB image that multiplies the base colour.
    pub colour_map: u32,
    /// Metalness and roughness each run from 0 to 1.
    pub metallic: f32,
    pub roughness: f32,
    /// An image whose green multiplies roughness, and whose blue multiplies metalness.
    pub metallic_roughness_map: u32,
    /// An image of normals in tangent space.
    pub normal_map: u32,
    /// The strength of the normal map.
    pub normal_scale: f32,
    /// The light that the surface gives off, in linear RGB.
    pub emissive: [f32; 3],
    pub alpha_mode: MaybeUninit<PelageAlphaMode>,
    pub alpha_cutoff: f32,
    /// How all the material's maps wrap, along u and along v.
    pub wrap_u: MaybeUninit<PelageWrap>,
    pub wrap_v: MaybeUninit<PelageWrap>,
    /// Set this to magnify the material's maps without filtering.
    pub nearest: bool,
    pub double_sided: bool,
    pub unlit: bool,
    /// An sRGB image that multiplies `emissive`.
    pub emissive_map: u32,
    /// An image whose red multiplies the ambient light, and how much of its darkening applies, from 0 to 1.
    pub occlusion_map: u32,
    pub occlusion_strength: f32,
}

// A program that knows the struct only as far as `unlit` gives a size of 96, which must not reach what follows.
#[cfg(target_pointer_width = "64")]
const _: () = assert!(std::mem::offset_of!(PelageMaterial, emissive_map) == 96);

impl Default for PelageMaterial {
    fn default() -> Self {
        Self {
            struct_size: 0,
            name: null(),
            fur: null(),
            colour: [1.0; 4],
            colour_map: PELAGE_NONE,
            metallic: 0.0,
            roughness: 1.0,
            metallic_roughness_map: PELAGE_NONE,
            normal_map: PELAGE_NONE,
            normal_scale: 1.0,
            emissive: [0.0; 3],
            alpha_mode: PelageAlphaMode::encode(AlphaMode::Opaque),
            alpha_cutoff: DEFAULT_ALPHA_CUTOFF,
            wrap_u: PelageWrap::encode(Wrap::Repeat),
            wrap_v: PelageWrap::encode(Wrap::Repeat),
            nearest: false,
            double_sided: false,
            unlit: false,
            emissive_map: PELAGE_NONE,
            occlusion_map: PELAGE_NONE,
            occlusion_strength: 1.0,
        }
    }
}

impl PelageMaterial {
    /// Converts the material, copying its name and its coat.
    ///
    /// # Safety
    ///
    /// Its enums must hold integers, and its pointers be null or valid.
    pub(crate) unsafe fn to_rust(self) -> Result<MaterialBuilder> {
        // SAFETY: as the caller promises.
        let name = unsafe { optional_text(self.name, "name") }?.unwrap_or_default();
        // SAFETY: as the caller promises.
        let wrap = unsafe { [CEnum::decode(self.wrap_u)?, CEnum::decode(self.wrap_v)?] };
        // SAFETY: as the caller promises.
        let alpha_mode = match unsafe { CEnum::decode(self.alpha_mode) }? {
            AlphaMode::Mask(_) => AlphaMode::Mask(self.alpha_cutoff),
            other => other,
        };

        let mut material = MaterialBuilder::new(name)
            .colour(self.colour)
            .metallic_roughness(self.metallic, self.roughness)
            .emissive(self.emissive)
            .alpha_mode(alpha_mode)
            .sampling(wrap, self.nearest);
        if let Some(image) = optional_index(self.colour_map) {
            material = material.colour_map(image);
        }
        if let Some(image) = optional_index(self.metallic_roughness_map) {
            material = material.metallic_roughness_map(image);
        }
        if let Some(image) = optional_index(self.normal_map) {
            material = material.normal_map(image, self.normal_scale);
        }
        if let Some(image) = optional_index(self.emissive_map) {
            material = material.emissive_map(image);
        }
        if let Some(image) = optional_index(self.occlusion_map) {
            material = material.occlusion_map(image, self.occlusion_strength);
        }
        if self.double_sided {
            material = material.double_sided();
        }
        if self.unlit {
            material = material.unlit();
        }
        // SAFETY: as the caller promises.
        if let Some(fur) = unsafe { self.fur.as_ref() } {
            material = material.coat(fur.fur.coat_of(name).clone());
        }
        Ok(material)
    }
}

/// The offsets that one morph adds to a part's vertices at full weight.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageMorphTarget {
    pub struct_size: usize,
    /// The morph's index, from `pelage_builder_add_morph`.
    pub morph: u32,
    /// Offsets of positions and of normals: three floats for each of the part's vertices. Either may be null.
    pub positions: *const f32,
    pub normals: *const f32,
}

/// A part of a model: triangles that share a material. Every array but `positions` and `indices` is optional.
/// A part may be skinned, by `joints` and `weights`, or rigid, by `rigid_joint`, but not both.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePart {
    pub struct_size: usize,
    /// The part's name. Optional.
    pub name: *const c_char,
    /// An index from `pelage_builder_add_material`, or `PELAGE_NONE` for matt white.
    pub material: u32,
    /// The joint to which the part is fixed, and in whose space its positions are; or `PELAGE_NONE`.
    pub rigid_joint: u32,
    pub triangle_count: usize,
    /// Three vertex indices for each triangle, counter-clockwise from outside.
    pub indices: *const u32,
    pub vertex_count: usize,
    /// Three floats for each vertex. They are in model space in the default pose, unless `rigid_joint` or
    /// `inverse_binds` says otherwise.
    pub positions: *const f32,
    /// Three floats for each vertex. Without normals the part is flat-shaded.
    pub normals: *const f32,
    /// Four floats for each vertex. The last is the bitangent's sign.
    pub tangents: *const f32,
    /// Two floats for each vertex, measured from an image's top left.
    pub uvs: *const f32,
    /// Four floats for each vertex: linear RGB, with straight alpha.
    pub colours: *const f32,
    /// For a skinned part, four joint indices and four weights for each vertex. Give both arrays or neither.
    pub joints: *const u16,
    pub weights: *const f32,
    /// A `joint_from_mesh` matrix of 16 floats for each of the model's joints, if the skin was not bound in
    /// the default pose. `inverse_bind_count` counts matrices.
    pub inverse_binds: *const f32,
    pub inverse_bind_count: usize,
    /// One float for each vertex, which multiplies the coat's length.
    pub fur_lengths: *const f32,
    /// One float for each vertex: the share of strands that grow, from 0 to 1.
    pub fur_densities: *const f32,
    /// One float for each vertex, which cuts strands down: 0 leaves them whole, and 1 is bald.
    pub fur_masks: *const f32,
    /// Three floats for each vertex: the direction in which strands lie, in the space of the positions.
    pub fur_flows: *const f32,
    pub morph_targets: *const PelageMorphTarget,
    pub morph_target_count: usize,
}

impl Default for PelagePart {
    fn default() -> Self {
        // SAFETY: every field is an integer or a pointer.
        Self { material: PELAGE_NONE, rigid_joint: PELAGE_NONE, ..unsafe { std::mem::zeroed() } }
    }
}

impl PelagePart {
    /// Converts the part, copying all its arrays.
    ///
    /// # Safety
    ///
    /// Its pointers must be null or valid.
    pub(crate) unsafe fn to_rust(self) -> Result<PartBuilder> {
        let count = self.vertex_count;
        // SAFETY: as the caller promises; and each item type is the run of numbers that its field describes.
        unsafe {
            let name = optional_text(self.name, "name")?.unwrap_or_default();
            let triangles = array(self.indices, self.triangle_count, "indices")?;
            let mut part = PartBuilder::new(name, array(self.positions, count, "positions")?, triangles);
            if let Some(material) = optional_index(self.material) {
                part = part.material(material);
            }

            // How the part follows the skeleton.
            if let Some(joint) = optional_index(self.rigid_joint) {
                part = part.rigid(joint);
            }
            if !self.joints.is_null() || !self.weights.is_null() {
                if self.rigid_joint != PELAGE_NONE {
                    return Err(Failure::argument(format!("part `{name}` is both skinned and rigid")));
                }
                part =
                    part.skin(array(self.joints, count, "joints")?, array(self.weights, count, "weights")?);
            }
            if self.inverse_bind_count > 0 {
                part =
                    part.inverse_binds(array(self.inverse_binds, self.inverse_bind_count, "inverse_binds")?);
            }

            // The optional attributes of each vertex.
            if let Some(normals) = optional_array(self.normals, count, "normals")? {
                part = part.normals(normals);
            }
            if let Some(tangents) = optional_array(self.tangents, count, "tangents")? {
                part = part.tangents(tangents);
            }
            if let Some(uvs) = optional_array(self.uvs, count, "uvs")? {
                part = part.uvs(uvs);
            }
            if let Some(colours) = optional_array(self.colours, count, "colours")? {
                part = part.colours(colours);
            }
            if let Some(lengths) = optional_array(self.fur_lengths, count, "fur_lengths")? {
                part = part.fur_lengths(lengths);
            }
            if let Some(densities) = optional_array(self.fur_densities, count, "fur_densities")? {
                part = part.fur_densities(densities);
            }
            if let Some(masks) = optional_array(self.fur_masks, count, "fur_masks")? {
                part = part.fur_masks(masks);
            }
            if let Some(flows) = optional_array(self.fur_flows, count, "fur_flows")? {
                part = part.fur_flows(flows);
            }

            for target in read_structs(self.morph_targets, self.morph_target_count) {
                let PelageMorphTarget { morph, positions, normals, .. } = target?;
                let positions = optional_array(positions, count, "positions")?.unwrap_or_default();
                let normals = optional_array(normals, count, "normals")?.unwrap_or_default();
                part = part.morph(morph as usize, positions, normals);
            }
            Ok(part)
        }
    }
}

/// The property that a channel of a clip animates.
#[repr(u32)]
#[derive(Clone, Copy, PartialEq)]
pub enum PelageProperty {
    /// A joint's translation: three floats for each value.
    Translation = 0,
    /// A joint's rotation: a quaternion of four floats for each value, as x, y, z, w.
    Rotation = 1,
    /// A joint's scale: three floats for each value.
    Scale = 2,
    /// A morph's weight: one float for each value.
    Weight = 3,
}
c_enum!(PelageProperty => PelageProperty: Translation, Rotation, Scale, Weight);

/// How a channel's values are interpolated between keys, as in glTF.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageInterpolation {
    Linear = 0,
    Step = 1,
    /// Each key has three values: in-tangent, value and out-tangent.
    CubicSpline = 2,
}
c_enum!(PelageInterpolation => Interpolation: Linear, Step, CubicSpline);

/// One channel of a clip: the keys that animate one property of one joint or morph.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageChannel {
    pub struct_size: usize,
    /// The index of the joint or, for `PELAGE_PROPERTY_WEIGHT`, of the morph.
    pub target: u32,
    pub property: MaybeUninit<PelageProperty>,
    pub interpolation: MaybeUninit<PelageInterpolation>,
    pub key_count: usize,
    /// The time of each key in seconds, never decreasing.
    pub times: *const f32,
    /// One value for each key, or three for a cubic spline. `property` says how many floats make a value.
    pub values: *const f32,
}
growable!(PelageMaterial, PelageMorphTarget, PelagePart, PelageChannel);

impl Default for PelageChannel {
    fn default() -> Self {
        // SAFETY: every field is an integer, a pointer or a `MaybeUninit`.
        unsafe { std::mem::zeroed() }
    }
}

impl PelageChannel {
    /// Returns `clip` with a copy of this channel added.
    ///
    /// # Safety
    ///
    /// Its enums must hold integers, and its pointers be null or valid.
    pub(crate) unsafe fn add_to(self, clip: ClipBuilder) -> Result<ClipBuilder> {
        // SAFETY: as the caller promises; and each item type is the value that the property describes.
        unsafe {
            let target = self.target as usize;
            let interpolation = CEnum::decode(self.interpolation)?;
            let times = array(self.times, self.key_count, "times")?;
            let values = self.values;
            let values_per_key = if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
            let count = times.len() * values_per_key;
            Ok(match CEnum::decode(self.property)? {
                PelageProperty::Translation => {
                    clip.translation(target, interpolation, times, array(values, count, "values")?)
                }
                PelageProperty::Rotation => {
                    clip.rotation(target, interpolation, times, array(values, count, "values")?)
                }
                PelageProperty::Scale => {
                    clip.scale(target, interpolation, times, array(values, count, "values")?)
                }
                PelageProperty::Weight => {
                    clip.morph(target, interpolation, times, array(values, count, "values")?)
                }
            })
        }
    }
}

/// Initialises a matt, opaque, white material with no maps, whose wrap mode is to repeat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_material_init(material: *mut PelageMaterial, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(material, size, || Ok(Default::default())) }
}

/// Initialises an empty part with no material, which is neither skinned nor fixed to a joint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_part_init(part: *mut PelagePart, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(part, size, || Ok(Default::default())) }
}

/// Initialises a morph target that moves nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_morph_target_init(
    target: *mut PelageMorphTarget,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(target, size, || Ok(Default::default())) }
}

/// Initialises a linear translation channel with no keys.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_channel_init(channel: *mut PelageChannel, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(channel, size, || Ok(Default::default())) }
}
