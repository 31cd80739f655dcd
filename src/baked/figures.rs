//! A baked model's sizes and errors, for tools to show. Errors and fur lengths are shares of the model's
//! size.

use super::regroom::RegroomData;
use super::{Baked, BakedImage, BakedModel, BoneTable, Lod, LodPart, Mips};

/// The triangles of one material, in the full mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartInfo {
    /// The material's name, by which fur settings find it.
    pub material: String,
    /// The number of triangles.
    pub triangles: usize,
    /// The number of those triangles that get shells.
    pub furred_triangles: usize,
    /// The length of the longest strands, as a share of the model's size. It is zero if the part is bare.
    pub fur_length: f32,
    /// What grooming guessed, in words.
    pub guesses: Vec<String>,
}

/// One level of detail.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LodInfo {
    /// The number of vertices.
    pub vertices: usize,
    /// The number of triangles.
    pub triangles: usize,
    /// The mean distance of its outline, or its markings, from the full mesh's, as a share of the size.
    pub error: f32,
    /// The size of its vertex table, or zero if it has none.
    pub vertex_table_bytes: u64,
    /// The worst error measured in its vertex table, if it has one, as a share of the size.
    pub vertex_table_error: Option<f32>,
}

/// The memory that a baked model takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MemoryInfo {
    /// The sum of the other fields, the clips' keys and what regrooming needs. The model's file is smaller.
    pub total_bytes: u64,
    /// The vertices, indices and morphs of every LOD.
    pub mesh_bytes: u64,
    /// Textures, the coats' maps, and impostors.
    pub image_bytes: u64,
    /// The matrices of every frame of every clip.
    pub bone_table_bytes: u64,
    /// The vertex tables of every LOD.
    pub vertex_table_bytes: u64,
}

impl BakedModel {
    /// Describes each material that the full mesh uses.
    pub fn parts(&self) -> Vec<PartInfo> {
        let full = &self.0.lods[0];
        let part = |part: &LodPart| {
            let material = &self.0.materials[part.material as usize];
            let indices = &full.indices[part.indices.start as usize..part.indices.end as usize];
            let lengths = indices.iter().map(|&index| full.surface[index as usize].length.to_f32());
            PartInfo {
                material: material.surface.name.clone(),
                triangles: indices.len() / 3,
                furred_triangles: part.furred as usize / 3,
                fur_length: lengths.fold(0.0, f32::max),
                guesses: material.guesses.clone(),
            }
        };
        full.parts.iter().map(part).collect()
    }

    /// Describes each LOD: the full mesh first, and then ever coarser ones.
    pub fn lods(&self) -> Vec<LodInfo> {
        let lods = self.0.lods.iter().map(|lod| LodInfo {
            vertices: lod.skin.len(),
            triangles: lod.indices.len() / 3,
            error: lod.error,
            vertex_table_bytes: table_bytes(lod),
            vertex_table_error: lod.table.as_ref().map(|table| table.error),
        });
        lods.collect()
    }

    /// The worst error measured in the bone table, as a share of the size. It leaves out the clips' morphs, which
    /// [`ClipInfo::morph_error`](crate::ClipInfo::morph_error) gives.
    pub fn bone_table_error(&self) -> f32 {
        self.0.bones.error
    }

    /// Counts the memory that the model takes.
    pub fn memory(&self) -> MemoryInfo {
        self.0.memory()
    }
}

fn bytes<T>(items: &[T]) -> u64 {
    size_of_val(items) as u64
}

fn table_bytes(lod: &Lod) -> u64 {
    lod.table.as_ref().map_or(0, |table| bytes(&table.vertices))
}

impl BoneTable {
    pub(crate) fn bytes(&self) -> u64 {
        bytes(&self.matrices) + bytes(&self.residuals)
    }
}

impl BakedImage {
    fn bytes(&self) -> u64 {
        match &self.mips {
            Mips::Plain(mips) => mips.iter().map(|mip| bytes(&mip.texels)).sum(),
            Mips::Blocks(mips) => mips.iter().map(|mip| bytes(&mip.blocks)).sum(),
        }
    }
}

impl Lod {
    pub(crate) fn mesh_bytes(&self) -> u64 {
        let morphs = bytes(&self.morph_starts) + bytes(&self.morph_deltas);
        let variants: u64 = self.variant_colours.iter().map(|colours| bytes(colours)).sum();
        bytes(&self.skin)
            + bytes(&self.surface)
            + bytes(&self.light)
            + bytes(&self.indices)
            + morphs
            + variants
    }
}

impl Baked {
    pub(crate) fn memory(&self) -> MemoryInfo {
        let maps = super::coat_images::maps(&self.materials);
        let layered = self.impostors.iter().flat_map(|all| {
            let glow = all.glow.iter().flat_map(|glow| &glow.mips);
            all.mips
                .iter()
                .chain(&all.normal_mips)
                .chain(glow)
                .chain(all.variant_mips.iter().flatten())
                .chain([&all.rectangles])
        });
        let channels = self.rig.clips.iter().flat_map(|clip| &clip.channels);
        let keys: u64 = channels.map(|channel| bytes(&channel.times) + bytes(&channel.values)).sum();

        let mesh_bytes = self.lods.iter().map(Lod::mesh_bytes).sum();
        let image_bytes =
            maps.iter().map(|image| &image.texels).chain(layered).map(|texels| bytes(texels)).sum::<u64>()
                + self.images.iter().map(|image| image.bytes()).sum::<u64>();
        let regroom_bytes = self.regroom.as_ref().map_or(0, |regroom| regroom.bytes());
        let bone_table_bytes = self.bones.bytes();
        let vertex_table_bytes = self.lods.iter().map(table_bytes).sum();
        let total_bytes =
            mesh_bytes + image_bytes + bone_table_bytes + vertex_table_bytes + keys + regroom_bytes;
        MemoryInfo { total_bytes, mesh_bytes, image_bytes, bone_table_bytes, vertex_table_bytes }
    }
}

impl RegroomData {
    fn bytes(&self) -> u64 {
        let Self { mesh, lod_meshes, .. } = self;
        let lod_meshes = lod_meshes.iter().map(|lod| {
            bytes(&lod.points)
                + bytes(&lod.faces)
                + bytes(&lod.colours) * (1 + lod.variant_colours.len() as u64)
        });
        let deltas = bytes(&mesh.point_deltas.items) + bytes(&mesh.vertex_deltas.items);
        let surface =
            bytes(&mesh.points) + bytes(&mesh.vertices) + bytes(&mesh.triangles) + bytes(&mesh.paints);
        surface + deltas + bytes(&mesh.light_map_uvs) + lod_meshes.sum::<u64>()
    }
}
