//! How many vertices it takes to draw each LOD of each model, for statistics and for the host's cap.

use std::ops::{Add, Range};

use super::detail::Detail;
use super::features::Features;
use super::mesh_detail::{MeshDetail, Shading};
use super::pipeline_keys::{DrawnPart, Shader};
use super::work::WORD_BYTES;
use crate::baked::{Baked, Lod};
use crate::constants::QUAD_VERTICES;
use crate::crowd::Crowd;

/// What it takes to shade some vertices, by both of the measures that a host may cap.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VertexLoad {
    vertices: u64,
    varying_bytes: u64,
}

impl VertexLoad {
    fn new(vertices: u64, bytes_each: u32) -> Self {
        Self { vertices, varying_bytes: vertices * u64::from(bytes_each) }
    }

    /// The larger of its shares of `detail`'s two caps. It is over one just when either is passed.
    pub fn share_of_cap(self, detail: &Detail) -> f64 {
        let share = |used: u64, cap: Option<u64>| match cap {
            Some(cap) if used > 0 => used as f64 / cap as f64,
            _ => 0.0,
        };
        share(self.vertices, detail.max_shaded_vertices.map(u64::from))
            .max(share(self.varying_bytes, detail.max_varying_bytes))
    }
}

impl Add for VertexLoad {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            vertices: self.vertices + other.vertices,
            varying_bytes: self.varying_bytes + other.varying_bytes,
        }
    }
}

/// The distinct vertices that one animal's body shades, and that each of its shells does.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LayerVertices {
    pub body: u32,
    pub shell: u32,
}

#[derive(Clone, Debug)]
pub(super) struct PartVertices {
    pub layers: LayerVertices,
    /// The least range of the LOD's vertices that has all of the part's.
    pub range: Range<u32>,
    /// How many of the LOD's earlier parts have a coat.
    pub coats_before: u32,
}

#[derive(Debug, Default)]
pub(super) struct LodVertices {
    /// For each of the LOD's parts.
    pub parts: Vec<PartVertices>,
    all_parts: LayerVertices,
    fins: u32,
    /// About the most of the work buffer that dressing one animal takes, in one view.
    pub dressing_bytes: u64,
    /// What each vertex hands on beside its shader's own bytes, if any part does.
    optional_varying_bytes: u32,
}

#[derive(Debug)]
pub(super) struct VertexCounts {
    /// By model index, and then by LOD.
    models: Vec<Vec<LodVertices>>,
    features: Features,
}

impl VertexCounts {
    pub fn new(features: Features) -> Self {
        Self { models: Vec::new(), features }
    }

    /// What one view shades in drawing so many impostors.
    pub fn of_impostors(&self, count: usize) -> VertexLoad {
        let bytes_each = Shader::Impostor.varying_bytes() + self.features.varying_bytes();
        VertexLoad::new(u64::from(QUAD_VERTICES) * count as u64, bytes_each)
    }

    /// The bytes of the work buffer that an impostor takes, in a view that `has_motion` or not.
    pub fn impostor_bytes(&self, has_motion: bool) -> u64 {
        WORD_BYTES * self.features.impostor_words(has_motion)
    }

    /// Counts the vertices of the model at this index afresh, if there is still one there.
    pub fn recount(&mut self, crowd: &Crowd, model: u32) {
        let Some(baked) = crowd.models().at(model).map(|model| &*model.baked) else { return };
        if self.models.len() <= model as usize {
            self.models.resize_with(model as usize + 1, Vec::new);
        }
        self.models[model as usize] =
            baked.lods.iter().map(|lod| LodVertices::count(baked, lod, self.features)).collect();
    }

    pub fn of_lod(&self, model: u32, lod: u8) -> &LodVertices {
        &self.models[model as usize][usize::from(lod)]
    }

    /// What one view shades in drawing one animal: its body, its shells and its fins.
    /// Every part is counted by the widest shader that it could have.
    pub fn of_mesh(&self, model: u32, detail: &MeshDetail) -> VertexLoad {
        let LodVertices { all_parts, fins, optional_varying_bytes, .. } = self.of_lod(model, detail.lod);
        let shells = u64::from(all_parts.shell) * u64::from(detail.shell_count());
        let vertices =
            u64::from(all_parts.body) + shells + if detail.has_fins() { u64::from(*fins) } else { 0 };
        let shader = match detail.shading {
            Shading::Near | Shading::UnderSlabs => Shader::Slab,
            Shading::ThinShells | Shading::FilteredShells => Shader::Bare,
            Shading::Far => Shader::Far,
        };
        VertexLoad::new(
            vertices,
            shader.varying_bytes() + optional_varying_bytes + self.features.varying_bytes(),
        )
    }
}

impl LodVertices {
    fn count(baked: &Baked, lod: &Lod, features: Features) -> Self {
        let mut counts = Self::default();
        let mut coats_before = 0;
        for part in &lod.parts {
            let drawn = DrawnPart::new(baked, lod, part);
            let indices = &lod.indices[part.indices.start as usize..part.indices.end as usize];
            let furred = &indices[..if drawn.material.coat.is_some() { part.furred as usize } else { 0 }];

            // A second face is a second trip through the indices, long after the cache has moved on.
            let faces = |both: bool| 1 + u32::from(both);
            let body = count_distinct(indices, lod) * faces(part.two_sided || part.mirrors);
            let shell = count_distinct(furred, lod) * faces(drawn.has_two_sided_shells());
            if part.sheer || lod.lights_by_vertex(&drawn.material.surface) {
                counts.optional_varying_bytes = Shader::OPTIONAL_VARYING_BYTES;
            }

            let (least, most) = indices
                .iter()
                .fold((u32::MAX, 0), |(least, most), &index| (least.min(index), most.max(index)));
            let range = least..most + 1;
            if drawn.material.coat.is_some() {
                // The lists take a word for each index, and a third as much again.
                let list_words = 2 * furred.len() as u64;
                counts.dressing_bytes +=
                    WORD_BYTES * (features.dressed_vertex_words() * range.len() as u64 + list_words);
            }
            counts.parts.push(PartVertices { layers: LayerVertices { body, shell }, range, coats_before });
            coats_before += u32::from(drawn.material.coat.is_some());
            counts.all_parts.body += body;
            counts.all_parts.shell += shell;
            counts.fins += QUAD_VERTICES * (furred.len() as u32 / 3);
        }
        counts
    }
}

/// How many different vertices of `lod` these indices name.
fn count_distinct(indices: &[u32], lod: &Lod) -> u32 {
    let mut used = vec![false; lod.skin.len()];
    for &index in indices {
        used[index as usize] = true;
    }
    used.iter().filter(|&&used| used).count() as u32
}
