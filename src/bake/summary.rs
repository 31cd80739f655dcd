//! A baked model in figures and words, for tools to show.

use std::fmt;

use super::options::megabytes;
use super::shape::Shape;
use super::{Baked, BakedModel, Bounds, Lod};

/// What a baked model holds. Errors and fur lengths are shares of the model's size.
///
/// It displays as a report for a terminal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Of the bare mesh in the default pose.
    pub bounds: Bounds,
    /// The diagonal of the bounds, in model units.
    pub size: f32,
    /// One for each material that the mesh uses.
    pub parts: Vec<PartSummary>,
    /// Their names.
    pub joints: Vec<String>,
    /// Their names.
    pub morphs: Vec<String>,
    /// In the order by which playback numbers them.
    pub clips: Vec<ClipSummary>,
    /// The full mesh first.
    pub lods: Vec<LodSummary>,
    /// The worst error measured in the bone table, morphs aside.
    pub bone_table_error: f32,
    /// How many poses the impostors show.
    pub impostor_frames: usize,
    /// What it takes.
    pub memory: MemorySummary,
    /// As [`BakedModel::warnings`].
    pub warnings: Vec<String>,
}

/// The triangles of one material, in the full mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartSummary {
    /// The material's name, by which fur settings find it.
    pub material: String,
    /// How many there are.
    pub triangles: usize,
    /// How many of them get shells.
    pub furred_triangles: usize,
    /// Its longest strands. Zero if it is bare.
    pub fur_length: f32,
    /// What grooming guessed, in words.
    pub guesses: Vec<String>,
}

/// One clip.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClipSummary {
    /// As its file gives it.
    pub name: String,
    /// Its length.
    pub seconds: f32,
    /// Its frames in the bone table.
    pub frames: usize,
    /// How far it carries the root over the ground, in model units.
    pub travel: f32,
}

/// One level of detail.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LodSummary {
    /// How many it has.
    pub vertices: usize,
    /// How many it has.
    pub triangles: usize,
    /// How many draws its body takes.
    pub parts: usize,
    /// The mean distance of its outline, or its markings, from the full mesh's.
    pub error: f32,
    /// False where textures have been averaged into the vertices.
    pub textured: bool,
    /// Zero if it has no vertex table.
    pub vertex_table_bytes: u64,
    /// The worst error measured in its vertex table, if it has one.
    pub vertex_table_error: Option<f32>,
}

/// Bytes, by what they hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemorySummary {
    /// The vertices, indices and morphs of every LOD.
    pub meshes: u64,
    /// With their mips.
    pub images: u64,
    /// With its residuals.
    pub bone_table: u64,
    /// Of every LOD.
    pub vertex_tables: u64,
    /// With their mips.
    pub impostors: u64,
    /// The clips' keys, which stay on the CPU.
    pub clips: u64,
    /// What [`BakedModel::with_fur`] needs, which stays on the CPU.
    pub grooming: u64,
}

impl MemorySummary {
    /// All of it, which is about the size of the model's file.
    pub fn total(&self) -> u64 {
        self.meshes
            + self.images
            + self.bone_table
            + self.vertex_tables
            + self.impostors
            + self.clips
            + self.grooming
    }
}

impl BakedModel {
    /// Describes the model.
    pub fn summary(&self) -> Summary {
        let baked = &*self.0;
        let full = &baked.lods[0];
        let part = |part: &super::LodPart| {
            let material = &baked.materials[part.material as usize];
            let indices = &full.indices[part.indices.start as usize..part.indices.end as usize];
            PartSummary {
                material: material.surface.name.clone(),
                triangles: indices.len() / 3,
                furred_triangles: part.furred as usize / 3,
                fur_length: indices
                    .iter()
                    .map(|&index| full.surface[index as usize].length.to_f32())
                    .fold(0.0, f32::max),
                guesses: material.guesses.clone(),
            }
        };
        let clips = self.clips().zip(&baked.bones.clips).map(|(clip, frames)| ClipSummary {
            name: clip.name.to_owned(),
            seconds: clip.seconds,
            frames: frames.count as usize,
            travel: glam::Vec3::from(clip.travel).length(),
        });
        let lods = baked.lods.iter().map(|lod| LodSummary {
            vertices: lod.skin.len(),
            triangles: lod.indices.len() / 3,
            parts: lod.parts.len(),
            error: lod.error,
            textured: lod.textured,
            vertex_table_bytes: table_bytes(lod),
            vertex_table_error: lod.table.as_ref().map(|table| table.error),
        });
        Summary {
            bounds: self.bounds(),
            size: baked.size,
            parts: full.parts.iter().map(part).collect(),
            joints: self.joint_names().map(str::to_owned).collect(),
            morphs: self.morph_names().map(str::to_owned).collect(),
            clips: clips.collect(),
            lods: lods.collect(),
            bone_table_error: baked.bones.error,
            impostor_frames: baked.impostors.as_ref().map_or(0, |impostors| impostors.spheres.len()),
            memory: baked.memory(),
            warnings: baked.warnings.clone(),
        }
    }
}

fn bytes<T>(items: &[T]) -> u64 {
    size_of_val(items) as u64
}

fn table_bytes(lod: &Lod) -> u64 {
    lod.table.as_ref().map_or(0, |table| bytes(&table.vertices))
}

impl Baked {
    pub(super) fn memory(&self) -> MemorySummary {
        let mesh = |lod: &Lod| {
            bytes(&lod.skin)
                + bytes(&lod.surface)
                + bytes(&lod.indices)
                + bytes(&lod.morph_starts)
                + bytes(&lod.morph_deltas)
        };
        let channels = self.rig.clips.iter().flat_map(|clip| &clip.channels);
        MemorySummary {
            meshes: self.lods.iter().map(mesh).sum(),
            images: self.images.iter().flat_map(|image| &image.mips).map(|mip| bytes(&mip.texels)).sum(),
            bone_table: bytes(&self.bones.matrices) + bytes(&self.bones.residuals),
            vertex_tables: self.lods.iter().map(table_bytes).sum(),
            impostors: self
                .impostors
                .iter()
                .flat_map(|all| all.mips.iter().chain([&all.rectangles]))
                .map(|mip| bytes(mip))
                .sum(),
            clips: channels.map(|channel| bytes(&channel.times) + bytes(&channel.values)).sum(),
            grooming: self.shape.bytes(),
        }
    }
}

impl Shape {
    fn bytes(&self) -> u64 {
        let Self { mesh, survey, levels, .. } = self;
        let levels =
            levels.iter().map(|level| bytes(&level.points) + bytes(&level.faces) + bytes(&level.colours));
        let deltas = bytes(&mesh.point_deltas.items) + bytes(&mesh.vertex_deltas.items);
        let surface =
            bytes(&mesh.points) + bytes(&mesh.vertices) + bytes(&mesh.triangles) + bytes(&mesh.paints);
        surface + deltas + bytes(&survey.sites) + levels.sum::<u64>()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = |share: f32| format!("{:.2}%", 100.0 * share);
        writeln!(f, "Size {}, {} joints, {} morphs", self.size, self.joints.len(), self.morphs.len())?;
        writeln!(f, "Errors and fur lengths are shares of the size.\n\nParts")?;
        for part in &self.parts {
            write!(f, "  {:?}: {} triangles, ", part.material, part.triangles)?;
            match part.furred_triangles {
                0 => writeln!(f, "no fur")?,
                furred => writeln!(f, "{furred} with fur up to {} long", percent(part.fur_length))?,
            }
            part.guesses.iter().try_for_each(|guess| writeln!(f, "    guessed: {guess}"))?;
        }
        if !self.clips.is_empty() {
            writeln!(f, "\nClip  Seconds  Frames  Name")?;
        }
        for (index, ClipSummary { name, seconds, frames, travel }) in self.clips.iter().enumerate() {
            let travels = if *travel > 0.0 { format!(", travels {travel:.2}") } else { String::new() };
            writeln!(f, "{index:4}  {seconds:7.2}  {frames:6}  {name:?}{travels}")?;
        }
        writeln!(f, "\nLOD  Vertices  Triangles  Parts   Error  Textured  Vertex table")?;
        for (index, lod) in self.lods.iter().enumerate() {
            let LodSummary { vertices, triangles, parts, .. } = lod;
            let (error, textured) = (percent(lod.error), if lod.textured { "yes" } else { "no" });
            let table = lod.vertex_table_error.map_or("none".into(), |error| {
                format!("{}, error {}", megabytes(lod.vertex_table_bytes), percent(error))
            });
            writeln!(
                f,
                "{index:3}  {vertices:8}  {triangles:9}  {parts:5}  {error:>6}  {textured:8}  {table}"
            )?;
        }
        let memory = &self.memory;
        let rows = [
            ("meshes", memory.meshes, String::new()),
            ("images", memory.images, String::new()),
            ("bone table", memory.bone_table, format!(", error {}", percent(self.bone_table_error))),
            ("vertex tables", memory.vertex_tables, String::new()),
            ("impostors", memory.impostors, format!(", {} frames", self.impostor_frames)),
            ("clips", memory.clips, ", on the CPU only".into()),
            ("grooming", memory.grooming, ", on the CPU only".into()),
            ("total", memory.total(), String::new()),
        ];
        write!(f, "\nMemory")?;
        rows.iter()
            .try_for_each(|(what, bytes, note)| write!(f, "\n  {what:13} {:>11}{note}", megabytes(*bytes)))?;
        if !self.warnings.is_empty() {
            write!(f, "\n\nWarnings")?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\n  {warning}"))
    }
}
