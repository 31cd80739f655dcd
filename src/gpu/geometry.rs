//! Lays out the one buffer that holds everything of a model but its images.
//!
//! It starts with a header for each LOD, which says where that LOD's arrays are.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

use super::materials::MaterialUniforms;
use super::memory::{Packer, UNIFORM_ALIGNMENT};
use crate::baked::{Baked, IMPOSTOR_TILES, Impostors, Lod};
use crate::constants::NONE;
use crate::plan::lay_out_indices;

/// `Lod` in `shaders/include/buffers.glsl`, which says what each field means.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LodHeader {
    pub table_origin: Vec3,
    pub vertex_count: u32,
    pub table_step: Vec3,
    pub binding_count: u32,
    pub skin: u32,
    pub surface: u32,
    pub morph_starts: u32,
    pub morph_deltas: u32,
    pub table: u32,
    pub bones: u32,
    pub residuals: u32,
    pub indices: u32,
    pub normal_gain: f32,
    pub light: u32,
    pub variant_colours: u32,
    pub padding: u32,
}

/// Where the things are in a model's buffer that the CPU must point to.
pub(super) struct Geometry {
    /// What the skinning kernel reads lies within this many bytes of the start.
    pub skinning_bytes: usize,
    /// Each LOD's header.
    pub lods: Vec<LodHeader>,
    /// Where the impostors' frames are described, in units of 16 bytes.
    pub impostor_frames: u32,
    /// For each material, where its uniforms are, in bytes.
    pub material_offsets: Vec<usize>,
}

/// The buffer's bytes, as they are gathered.
#[derive(Default)]
struct Contents {
    packer: Packer,
    bytes: Vec<u8>,
}

impl Contents {
    /// Appends `items`, and returns their offset in units of `unit` bytes; or `NONE` for no items.
    fn push<T: Pod>(&mut self, unit: usize, items: &[T]) -> u32 {
        let offset = self.packer.reserve(unit, size_of_val(items).div_ceil(unit));
        self.bytes.resize(self.packer.length, 0);
        self.bytes[offset..][..size_of_val(items)].copy_from_slice(bytemuck::cast_slice(items));
        if items.is_empty() { NONE } else { (offset / unit) as u32 }
    }

    /// As [`Self::push`], in units of the items themselves.
    fn push_items<T: Pod>(&mut self, items: &[T]) -> u32 {
        self.push(size_of::<T>(), items)
    }

    /// As [`Self::push_items`], for vertex attributes. Mali shades vertices in aligned groups of four, and what it read
    /// past the last would be taken for bindings. So the last is repeated to fill its group.
    fn push_attributes<T: Pod>(&mut self, vertices: &[T]) -> u32 {
        const GROUP: usize = 4;
        let first = self.push_items(vertices);
        let spare = vertices.len().next_multiple_of(GROUP) - vertices.len();
        self.push_items(&Vec::from_iter(vertices.last().into_iter().cycle().take(spare).copied()));
        first
    }
}

/// The units, in bytes, by which shaders index baked vertices, and the half-float rows of baked bones.
const WORD: usize = 4;
const MATRIX_ROW: usize = 8;

/// The most that a coarse LOD's normals are lengthened. It keeps a LOD that has all but collapsed from glaring.
const MAX_NORMAL_GAIN: f32 = 1.5;

impl Geometry {
    /// Lays a model out, and returns the buffer's bytes too.
    pub fn new(baked: &Baked, materials: &[MaterialUniforms]) -> (Self, Vec<u8>) {
        let mut contents = Contents::default();
        contents.push_items(&vec![LodHeader::zeroed(); baked.lods.len()]);
        // These come first, since a phone can view only a buffer's first megabyte as texels.
        let skinning: Vec<_> = baked
            .lods
            .iter()
            .map(|lod| [contents.push_attributes(&lod.skin), contents.push_items(&lod.morph_deltas)])
            .collect();
        let skinning_bytes = contents.bytes.len();
        let shared = LodHeader {
            binding_count: baked.rig.bindings.len() as u32,
            bones: contents.push(MATRIX_ROW, &baked.bones.matrices),
            residuals: contents.push(MATRIX_ROW, &baked.bones.residuals),
            ..LodHeader::zeroed()
        };
        let full_agreement = baked.lods[0].normal_agreement();
        let header = |(lod, [skin, morph_deltas]): (&Lod, [u32; 2])| LodHeader {
            skin,
            morph_deltas,
            normal_gain: (full_agreement / lod.normal_agreement()).clamp(1.0, MAX_NORMAL_GAIN),
            ..push_lod(&mut contents, lod, shared)
        };
        let headers: Vec<_> = baked.lods.iter().zip(skinning).map(header).collect();
        contents.bytes[..size_of_val(&headers[..])].copy_from_slice(bytemuck::cast_slice(&headers));

        let geometry = Self {
            skinning_bytes,
            lods: headers,
            impostor_frames: contents
                .push_items(&baked.impostors.as_ref().map(describe_impostor_frames).unwrap_or_default()),
            material_offsets: materials
                .iter()
                .map(|&uniforms| contents.push(UNIFORM_ALIGNMENT, &[uniforms]) as usize * UNIFORM_ALIGNMENT)
                .collect(),
        };
        (geometry, contents.bytes)
    }
}

/// Appends the arrays of a LOD that skinning does not read, and returns `shared` with their offsets.
fn push_lod(contents: &mut Contents, lod: &Lod, shared: LodHeader) -> LodHeader {
    let table = lod.table.as_ref();
    LodHeader {
        table_origin: table.map_or(Vec3::ZERO, |table| table.origin),
        table_step: table.map_or(Vec3::ZERO, |table| table.extent / f32::from(u16::MAX)),
        table: table.map_or(NONE, |table| contents.push(WORD, &table.vertices)),
        vertex_count: lod.skin.len() as u32,
        surface: contents.push_attributes(&lod.surface),
        variant_colours: contents.push(WORD, &lod.variant_colours.concat()),
        light: contents.push(WORD, &lod.light),
        morph_starts: contents.push_items(&lod.morph_starts),
        indices: contents.push_items(&lay_out_indices(lod)),
        ..shared
    }
}

/// For each frame, its sphere, and then the rectangle that each of its tiles covers, four to an item.
fn describe_impostor_frames(impostors: &Impostors) -> Vec<[u32; 4]> {
    const TILES: usize = IMPOSTOR_TILES as usize;
    const _: () = assert!(TILES.is_multiple_of(4));
    let frames = impostors.spheres.iter().zip(impostors.rectangles.chunks_exact(TILES));
    let records = frames.flat_map(|(sphere, rectangles)| {
        let sphere: Vec4 = sphere.centre.extend(sphere.radius);
        std::iter::once(bytemuck::cast(sphere))
            .chain(rectangles.as_chunks::<4>().0.iter().map(|&four| bytemuck::cast(four)))
    });
    records.collect()
}
