//! From one view's batches to its draws, in the order that composites properly.

use std::ops::Range;

use super::batches::MeshBatch;
use super::impostors::ImpostorBatch;
use super::index_layout::{Winding, body_indices, furred_indices};
use super::output::{Draw, DrawKind, ViewDraws};
use super::pipeline_keys::{Alpha, DrawnPart, PipelineKey};
use super::vertex_counts::{LayerVertices, VertexCounts};
use crate::constants::{QUAD_INDICES, QUAD_VERTICES, QUADS_PER_INSTANCE};
use crate::crowd::Crowd;

/// Appends to `draws` those of one view, and returns where they are. `meshes` must be nearest first, and
/// `rings` are the records of the debug view of bounds.
pub(super) fn list_draws(
    crowd: &Crowd,
    counts: &VertexCounts,
    meshes: &[MeshBatch],
    impostors: &[ImpostorBatch],
    rings: Range<u32>,
    draws: &mut Vec<Draw>,
) -> ViewDraws {
    let parts = || meshes.iter().flat_map(|batch| BatchPart::all(crowd, counts, batch));
    let bodies = |alpha: Alpha| {
        parts().flat_map(|part| part.bodies()).filter(move |draw| draw.pipeline.alpha == alpha)
    };

    // What discards goes after what does not, since it makes a tiled GPU write depth late.
    let start = draws.len();
    draws.extend(bodies(Alpha::Opaque));
    draws.extend(bodies(Alpha::Coverage));
    for batch in impostors {
        let pipeline = PipelineKey::impostor(&crowd.models()[batch.model].baked);
        draws.extend(pipeline.map(|pipeline| quad_for_each(pipeline, batch)));
    }

    // Slabs lie over their own animal, and only fins stand out over others. So fins go last, and a leg's
    // outline is never painted over by the coat of the body behind it.
    let middle = draws.len();
    draws.extend(parts().rev().filter_map(|part| part.shells()));
    draws.extend(bodies(Alpha::Blend).rev());
    draws.extend(parts().rev().filter_map(|part| part.fins()));

    // Rings read nothing of a model, but the pipeline layout needs some model's sets to be bound.
    let any_model = meshes.first().map(|batch| batch.model).or(impostors.first().map(|batch| batch.model));
    if let Some(model) = any_model.filter(|_| !rings.is_empty()) {
        let batch = ImpostorBatch { model, light_group: 0, records: rings };
        draws.push(Draw { material: Some(0), ..quad_for_each(PipelineKey::BOUNDS, &batch) });
    }
    ViewDraws { bodies: start..middle, shells: middle..draws.len() }
}

/// Many quads, drawn in blocks of [`QUADS_PER_INSTANCE`].
struct QuadBlocks {
    quads_per_block: u32,
    blocks: u32,
}

impl QuadBlocks {
    fn new(quads: u32) -> Self {
        Self { quads_per_block: quads.min(QUADS_PER_INSTANCE), blocks: quads.div_ceil(QUADS_PER_INSTANCE) }
    }

    /// The indices of one block.
    fn indices(&self) -> Range<u32> {
        0..QUAD_INDICES * self.quads_per_block
    }
}

/// The draw of one quad for each member of a batch.
fn quad_for_each(pipeline: PipelineKey, batch: &ImpostorBatch) -> Draw {
    let count = batch.records.len() as u32;
    let quads = QuadBlocks::new(count);
    Draw {
        kind: DrawKind::Impostors,
        pipeline,
        model: batch.model,
        material: None,
        light_group: batch.light_group,
        lod: 0,
        influences: 0,
        records: batch.records.clone(),
        indices: quads.indices(),
        instance_count: quads.blocks,
        shaded_vertices: u64::from(QUAD_VERTICES) * u64::from(count),
    }
}

/// One part of a batch of meshes. It makes a draw for each layer that it has.
struct BatchPart<'a> {
    batch: &'a MeshBatch,
    drawn: DrawnPart<'a>,
    vertices: LayerVertices,
}

impl<'a> BatchPart<'a> {
    fn all(
        crowd: &'a Crowd,
        counts: &'a VertexCounts,
        batch: &'a MeshBatch,
    ) -> impl DoubleEndedIterator<Item = Self> {
        let baked = &*crowd.models()[batch.model].baked;
        let lod = &baked.lods[usize::from(batch.detail.lod)];
        let vertices = &counts.of_lod(batch.model, batch.detail.lod).parts;
        lod.parts.iter().zip(vertices).map(move |(part, &vertices)| Self {
            batch,
            drawn: DrawnPart::new(baked, lod, part),
            vertices,
        })
    }

    fn animal_count(&self) -> u32 {
        self.batch.records.len() as u32
    }

    /// The draw of its body; or those of its fronts and then its backs, where they are lit apart.
    fn bodies(&self) -> impl DoubleEndedIterator<Item = Draw> + use<> {
        let MeshBatch { detail, mirrored, .. } = *self.batch;
        let whole = self.body();
        let one_side = |pipeline, is_reversed| Draw {
            pipeline,
            indices: body_indices(self.drawn.part, Winding::new(is_reversed, false)),
            shaded_vertices: whole.shaded_vertices / 2,
            ..self.body()
        };
        let draws = match PipelineKey::backs(self.drawn, detail.shading, detail.path) {
            Some(backs) => [Some(one_side(whole.pipeline, mirrored)), Some(one_side(backs, !mirrored))],
            None => [Some(whole), None],
        };
        draws.into_iter().flatten()
    }

    fn body(&self) -> Draw {
        let MeshBatch { model, light_group, detail, mirrored, .. } = *self.batch;
        let part = self.drawn.part;
        Draw {
            kind: DrawKind::Body,
            pipeline: PipelineKey::body(self.drawn, detail.shading, detail.path),
            model,
            material: Some(part.material),
            light_group,
            lod: detail.lod,
            influences: detail.influences,
            records: self.batch.records.clone(),
            indices: body_indices(part, Winding::new(mirrored, part.two_sided || part.mirrors)),
            instance_count: self.animal_count(),
            shaded_vertices: u64::from(self.vertices.body) * u64::from(self.animal_count()),
        }
    }

    fn shells(&self) -> Option<Draw> {
        let detail = &self.batch.detail;
        let count = detail.shell_count();
        if count == 0 || self.drawn.part.furred == 0 {
            return None;
        }
        let both_faces = self.drawn.has_two_sided_shells();
        let instance_count = self.animal_count() * count;
        Some(Draw {
            kind: DrawKind::Shells { count: count as u16 },
            pipeline: PipelineKey::shells(self.drawn, detail.shading, detail.path)?,
            indices: furred_indices(self.drawn.part, Winding::new(self.batch.mirrored, both_faces)),
            instance_count,
            shaded_vertices: u64::from(self.vertices.shell) * u64::from(instance_count),
            ..self.body()
        })
    }

    fn fins(&self) -> Option<Draw> {
        if !self.batch.detail.has_fins() || self.drawn.part.furred == 0 {
            return None;
        }
        let triangle_count = self.drawn.part.furred / 3;
        let quads = QuadBlocks::new(triangle_count);
        let instance_count = self.animal_count() * quads.blocks;
        Some(Draw {
            kind: DrawKind::Fins {
                first_index: furred_indices(self.drawn.part, Winding::AsBaked).start,
                triangle_count,
            },
            pipeline: PipelineKey::fins(self.drawn, self.batch.detail.path)?,
            indices: quads.indices(),
            instance_count,
            shaded_vertices: u64::from(QUAD_VERTICES * quads.quads_per_block) * u64::from(instance_count),
            ..self.body()
        })
    }
}
