//! From one view's batches to its draws, in the order that composites properly.

use std::ops::Range;

use super::batches::MeshBatch;
use super::impostors::ImpostorBatch;
use super::index_layout::{Winding, body_indices, furred_indices};
use super::output::{Draw, DrawKind, ViewDraws};
use super::pipeline_keys::{Alpha, DrawnPart, PipelineKey};
use super::vertex_counts::{LayerVertices, VertexCounts};
use crate::constants::QUAD_VERTICES;
use crate::crowd::Crowd;

/// Appends to `draws` those of one view, and returns where they are. `meshes` must be nearest first, and
/// `rings` are the spheres of the debug view of bounds.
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
    for &ImpostorBatch { model, light_group, job, count } in impostors {
        let kind = DrawKind::Impostors { job, most: count };
        let pipeline = PipelineKey::impostor(&crowd.models()[model].baked);
        draws.extend(pipeline.map(|pipeline| Draw { light_group, ..quads(kind, pipeline, model, count) }));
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
        draws.push(Draw {
            material: Some(0),
            instance_count: rings.len() as u32,
            records: rings.clone(),
            ..quads(DrawKind::Rings, PipelineKey::BOUNDS, model, rings.len() as u32)
        });
    }
    ViewDraws { bodies: start..middle, shells: middle..draws.len() }
}

/// A draw of up to `count` quads that need no mesh.
fn quads(kind: DrawKind, pipeline: PipelineKey, model: u32, count: u32) -> Draw {
    Draw {
        kind,
        pipeline,
        model,
        material: None,
        light_group: 0,
        lod: 0,
        influences: 0,
        records: 0..0,
        indices: 0..0,
        instance_count: 0,
        shaded_vertices: u64::from(QUAD_VERTICES) * u64::from(count),
    }
}

/// One part of a batch of meshes. It makes a draw for each layer that it has.
struct BatchPart<'a> {
    batch: &'a MeshBatch,
    drawn: DrawnPart<'a>,
    vertices: LayerVertices,
    /// Its dress job, if it has one.
    job: Option<u32>,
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
        lod.parts.iter().zip(vertices).map(move |(part, vertices)| {
            let drawn = DrawnPart::new(baked, lod, part);
            let is_dressed = batch.detail.is_dressed() && drawn.material.coat.is_some();
            let job = is_dressed.then_some(batch.first_dress_job + vertices.coats_before);
            Self { batch, drawn, vertices: vertices.layers, job }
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
            kind: DrawKind::Body { job: self.job },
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
            kind: DrawKind::Shells { count: count as u16, job: self.job },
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
        let most = self.animal_count() * (self.drawn.part.furred / 3);
        Some(Draw {
            kind: DrawKind::Fins { job: self.job?, most },
            pipeline: PipelineKey::fins(self.drawn)?,
            indices: 0..0,
            instance_count: 0,
            shaded_vertices: u64::from(QUAD_VERTICES) * u64::from(most),
            ..self.body()
        })
    }
}
