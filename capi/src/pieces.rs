//! The pieces of a model

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr::null;

use pelage::{AlphaMode, ClipBuilder, Interpolation, MaterialBuilder, PartBuilder, Wrap};

use crate::boundary::{
    Enum, Failure, Result, array, fill, optional_array, optional_index, optional_text, read_all,
};
use crate::fur::PelageFur;
use crate::result::{PELAGE_NONE, PelageResult};

/// What a material's alpha means.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageAlphaMode {
    Opaque = 0,
    /// Kept where alpha reaches the cutoff.
    Mask = 1,
    Blend = 2,
}
meanings!(PelageAlphaMode => AlphaMode {
    Opaque => AlphaMode::Opaque,
    Mask => AlphaMode::Mask(0.5),
    Blend => AlphaMode::Blend,
});

/// What lies outside an image.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageWrap {
    Repeat = 0,
    Mirror = 1,
    Clamp = 2,
}
meanings!(PelageWrap => Wrap: Repeat, Mirror, Clamp);

/// A glTF metallic-roughness material. Each map is an image's index, or `PELAGE_NONE`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageMaterial {
    pub struct_size: usize,
    /// Fur settings find it by this. Optional.
    pub name: *const c_char,
    /// Optional: the material takes the coat that this fur has for its name.
    pub fur: *const PelageFur,
    /// Linear, with straight alpha.
    pub colour: [f32; 4],
    /// An sRGB image that multiplies the colour.
    pub colour_map: u32,
    pub metallic: f32,
    pub roughness: f32,
    /// Its green multiplies roughness, and its blue metalness.
    pub metallic_roughness_map: u32,
    /// In tangent space.
    pub normal_map: u32,
    pub normal_scale: f32,
    /// The light that it gives off. Linear.
    pub emissive: [f32; 3],
    pub alpha_mode: MaybeUninit<PelageAlphaMode>,
    pub alpha_cutoff: f32,
    /// For all its maps.
    pub wrap_u: MaybeUninit<PelageWrap>,
    pub wrap_v: MaybeUninit<PelageWrap>,
    /// Its maps are magnified without filtering.
    pub nearest: bool,
    pub double_sided: bool,
    pub unlit: bool,
}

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
            alpha_cutoff: 0.5,
            wrap_u: PelageWrap::encode(Wrap::Repeat),
            wrap_v: PelageWrap::encode(Wrap::Repeat),
            nearest: false,
            double_sided: false,
            unlit: false,
        }
    }
}

/// Takes a builder through one of its steps, if there is anything for that to set.
trait Maybe: Sized {
    fn maybe<T>(self, value: Option<T>, step: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => step(self, value),
            None => self,
        }
    }
}
impl Maybe for MaterialBuilder {}
impl Maybe for PartBuilder {}

impl PelageMaterial {
    /// # Safety
    ///
    /// Its enums must hold integers, and its pointers be null or valid.
    pub(crate) unsafe fn to_rust(self) -> Result<MaterialBuilder> {
        // SAFETY: as the caller promises.
        let (name, fur, alpha, wrap) = unsafe {
            let wrap = [Enum::decode(self.wrap_u)?, Enum::decode(self.wrap_v)?];
            let name = optional_text(self.name, "name")?.unwrap_or_default();
            (name, self.fur.as_ref(), Enum::decode(self.alpha_mode)?, wrap)
        };
        Ok(MaterialBuilder::new(name)
            .colour(self.colour)
            .metallic_roughness(self.metallic, self.roughness)
            .emissive(self.emissive)
            .alpha_mode(if let AlphaMode::Mask(_) = alpha {
                AlphaMode::Mask(self.alpha_cutoff)
            } else {
                alpha
            })
            .sampling(wrap, self.nearest)
            .maybe(optional_index(self.colour_map), MaterialBuilder::colour_map)
            .maybe(optional_index(self.metallic_roughness_map), MaterialBuilder::metallic_roughness_map)
            .maybe(optional_index(self.normal_map), |material, map| {
                material.normal_map(map, self.normal_scale)
            })
            .maybe(self.double_sided.then_some(()), |material, ()| material.double_sided())
            .maybe(self.unlit.then_some(()), |material, ()| material.unlit())
            .maybe(fur.map(|fur| fur.fur.coat_of(name).clone()), MaterialBuilder::coat))
    }
}

/// What a morph adds to a part at full weight.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageMorphTarget {
    pub struct_size: usize,
    pub morph: u32,
    /// Three floats for each of the part's vertices. Either may be null.
    pub positions: *const f32,
    pub normals: *const f32,
}

/// Triangles that share a material. Every array but `positions` and `indices` is optional.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePart {
    pub struct_size: usize,
    pub name: *const c_char,
    /// An index, or `PELAGE_NONE` for matt white.
    pub material: u32,
    /// The joint to which it is fixed, and in whose space its positions are; or `PELAGE_NONE`.
    pub rigid_joint: u32,
    pub triangle_count: usize,
    /// Three a triangle, counter-clockwise from outside.
    pub indices: *const u32,
    pub vertex_count: usize,
    /// Three a vertex.
    pub positions: *const f32,
    /// Three a vertex. Without them it is flat-shaded.
    pub normals: *const f32,
    /// Four a vertex. The last is the bitangent's sign.
    pub tangents: *const f32,
    /// Two a vertex, from an image's top left.
    pub uvs: *const f32,
    /// Four a vertex: linear, with straight alpha.
    pub colours: *const f32,
    /// Four a vertex in each, for a skinned part.
    pub joints: *const u16,
    pub weights: *const f32,
    /// A matrix for each of the model's joints, if the skin was not bound in the default pose.
    pub inverse_binds: *const f32,
    pub inverse_bind_count: usize,
    /// One a vertex, which multiplies the coat's length.
    pub fur_lengths: *const f32,
    /// One a vertex: the share of strands that grow.
    pub fur_densities: *const f32,
    /// One a vertex, from 0, whole, to 1, bald.
    pub fur_masks: *const f32,
    /// Three a vertex: the direction in which strands lie.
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
    /// # Safety
    ///
    /// Its pointers must be null or valid.
    pub(crate) unsafe fn to_rust(self) -> Result<PartBuilder> {
        let count = self.vertex_count;
        // SAFETY: as the caller promises; and each item type is the run of numbers that its field describes.
        unsafe {
            let name = optional_text(self.name, "name")?.unwrap_or_default();
            let skin = if self.joints.is_null() && self.weights.is_null() {
                None
            } else if self.rigid_joint == PELAGE_NONE {
                Some((array(self.joints, count, "joints")?, array(self.weights, count, "weights")?))
            } else {
                return Err(Failure::argument(format!("part `{name}` is both skinned and rigid")));
            };
            let binds = array(self.inverse_binds, self.inverse_bind_count, "inverse_binds")?;
            let triangles = array(self.indices, self.triangle_count, "indices")?;
            let mut part = PartBuilder::new(name, array(self.positions, count, "positions")?, triangles)
                .maybe(optional_index(self.material), PartBuilder::material)
                .maybe(optional_index(self.rigid_joint), PartBuilder::rigid)
                .maybe(skin, |part, (joints, weights)| part.skin(joints, weights))
                .maybe(Some(binds).filter(|binds| !binds.is_empty()), PartBuilder::inverse_binds)
                .maybe(optional_array(self.normals, count, "normals")?, PartBuilder::normals)
                .maybe(optional_array(self.tangents, count, "tangents")?, PartBuilder::tangents)
                .maybe(optional_array(self.uvs, count, "uvs")?, PartBuilder::uvs)
                .maybe(optional_array(self.colours, count, "colours")?, PartBuilder::colours)
                .maybe(optional_array(self.fur_lengths, count, "fur_lengths")?, PartBuilder::fur_lengths)
                .maybe(
                    optional_array(self.fur_densities, count, "fur_densities")?,
                    PartBuilder::fur_densities,
                )
                .maybe(optional_array(self.fur_masks, count, "fur_masks")?, PartBuilder::fur_masks)
                .maybe(optional_array(self.fur_flows, count, "fur_flows")?, PartBuilder::fur_flows);
            for target in read_all(self.morph_targets, self.morph_target_count) {
                let PelageMorphTarget { morph, positions, normals, .. } = target?;
                let positions = optional_array(positions, count, "positions")?.unwrap_or_default();
                let normals = optional_array(normals, count, "normals")?.unwrap_or_default();
                part = part.morph(morph as usize, positions, normals);
            }
            Ok(part)
        }
    }
}

/// What a channel drives.
#[repr(u32)]
#[derive(Clone, Copy, PartialEq)]
pub enum PelageProperty {
    /// Of a joint: three floats a value.
    Translation = 0,
    /// Of a joint: four floats a value, as x, y, z, w.
    Rotation = 1,
    /// Of a joint: three floats a value.
    Scale = 2,
    /// Of a morph: one float a value.
    Weight = 3,
}
meanings!(PelageProperty => PelageProperty: Translation, Rotation, Scale, Weight);

/// How values between keys are found, as in glTF.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageInterpolation {
    Linear = 0,
    Step = 1,
    /// Each key has three values: in-tangent, value and out-tangent.
    CubicSpline = 2,
}
meanings!(PelageInterpolation => Interpolation: Linear, Step, CubicSpline);

/// The keys of one property in a clip.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageChannel {
    pub struct_size: usize,
    /// The index of a joint, or of a morph.
    pub target: u32,
    pub property: MaybeUninit<PelageProperty>,
    pub interpolation: MaybeUninit<PelageInterpolation>,
    pub key_count: usize,
    /// In seconds, never decreasing.
    pub times: *const f32,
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
    /// # Safety
    ///
    /// Its enums must hold integers, and its pointers be null or valid.
    pub(crate) unsafe fn add_to(self, clip: ClipBuilder) -> Result<ClipBuilder> {
        // SAFETY: as the caller promises; and each item type is the value that the property describes.
        unsafe {
            let (target, between) = (self.target as usize, Enum::decode(self.interpolation)?);
            let (times, values) = (array(self.times, self.key_count, "times")?, self.values);
            let count = times.len() * if between == Interpolation::CubicSpline { 3 } else { 1 };
            Ok(match Enum::decode(self.property)? {
                PelageProperty::Translation => {
                    clip.translation(target, between, times, array(values, count, "values")?)
                }
                PelageProperty::Rotation => {
                    clip.rotation(target, between, times, array(values, count, "values")?)
                }
                PelageProperty::Scale => clip.scale(target, between, times, array(values, count, "values")?),
                PelageProperty::Weight => clip.morph(target, between, times, array(values, count, "values")?),
            })
        }
    }
}

/// Sets up matt, opaque white, whose maps repeat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_material_init(material: *mut PelageMaterial, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(material, size, || Ok(Default::default())) }
}

/// Sets up an empty part, which stays where it is in model space.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_part_init(part: *mut PelagePart, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(part, size, || Ok(Default::default())) }
}

/// Sets up a target that moves nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_morph_target_init(
    target: *mut PelageMorphTarget,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(target, size, || Ok(Default::default())) }
}

/// Sets up a linear channel with no keys.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_channel_init(channel: *mut PelageChannel, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(channel, size, || Ok(Default::default())) }
}
