//! Plans the compute work for near coats: dressing their vertices, and listing their fins and their slabs' triangles.

use super::batches::MeshBatch;
use super::camera::Camera;
use super::features::Features;
use super::index_layout::{Winding, furred_indices};
use super::output::{Dressing, Plan};
use super::pipeline_keys::DrawnPart;
use super::records::DressJob;
use super::vertex_counts::{PartVertices, VertexCounts};
use super::work::{CLUSTER_WORDS, DRAW_COUNTS_WORDS, DRESSED_VERTEX_WORDS, TRAIL_WORDS, WorkLayout};
use crate::constants::{GROUP_SIZE, NONE};
use crate::crowd::Crowd;

/// A batch's slabs share one list of triangles, which has those that any of its animals shows. With more animals than
/// this, that is nearly all, and so no list is made. The largest animals, which have the most triangles and slabs, are
/// seldom alike enough to share a batch.
const MOST_ANIMALS_WITH_CULLED_SLABS: u32 = 3;

/// Adds to `plan` a job for each furred part of each of a view's `batches` that is dressed, and notes them in the batch.
pub(super) fn plan_dressing(
    crowd: &Crowd,
    counts: &VertexCounts,
    camera: &Camera,
    features: Features,
    batches: &mut [MeshBatch],
    plan: &mut Plan,
) {
    for batch in batches.iter_mut().filter(|batch| batch.detail.is_dressed()) {
        let baked = &*crowd.models()[batch.model].baked;
        let lod = &baked.lods[usize::from(batch.detail.lod)];
        batch.first_dress_job = plan.dress_jobs.len() as u32;
        for (part, vertices) in lod.parts.iter().zip(&counts.of_lod(batch.model, batch.detail.lod).parts) {
            let drawn = DrawnPart::new(baked, lod, part);
            if drawn.material.coat.is_some() {
                let mut job = job(batch, drawn, vertices, &mut plan.work);
                let dressed = u64::from(job.animal_count) * u64::from(job.vertex_count);
                if features.dresses_normals() {
                    job.normals = plan.work.reserve(1, dressed);
                }
                if features.shell_motion && camera.has_motion && (job.slabs > 0 || job.fins != NONE) {
                    job.trails = plan.work.reserve(1, TRAIL_WORDS * dressed);
                }
                plan.dress_jobs.push(job);
                plan.dressings.push(Dressing {
                    view: camera.index,
                    model: batch.model,
                    material: part.material,
                    light_group: batch.light_group,
                    path: batch.detail.path,
                    lod: batch.detail.lod,
                });
            }
        }
    }
}

fn job(batch: &MeshBatch, drawn: DrawnPart<'_>, vertices: &PartVertices, work: &mut WorkLayout) -> DressJob {
    let animal_count = batch.records.len() as u32;
    let triangle_count = drawn.part.furred / 3;
    let slabs = batch.detail.shell_count();
    let two_sided = drawn.has_two_sided_shells();
    let has_fins = triangle_count > 0 && batch.detail.has_fins();
    let culls_slabs =
        triangle_count > 0 && slabs > 0 && !two_sided && animal_count <= MOST_ANIMALS_WITH_CULLED_SLABS;

    let for_each_animal = |count: u32| u64::from(animal_count) * u64::from(count);
    let mut reserve_if =
        |is_needed, item_words, count| if is_needed { work.reserve(item_words, count) } else { NONE };
    DressJob {
        furthest_instance: batch.records.end - 1,
        animal_count,
        first_vertex: vertices.range.start,
        vertex_count: vertices.range.len() as u32,
        dressed: reserve_if(true, DRESSED_VERTEX_WORDS, for_each_animal(vertices.range.len() as u32)),
        first_index: furred_indices(drawn.part, Winding::new(batch.mirrored, false)).start,
        triangle_count,
        clusters: reserve_if(
            has_fins || culls_slabs,
            CLUSTER_WORDS,
            for_each_animal(triangle_count.div_ceil(GROUP_SIZE)),
        ),
        fins: reserve_if(has_fins, 1, for_each_animal(triangle_count)),
        fin_counts: reserve_if(has_fins, DRAW_COUNTS_WORDS, 1),
        slab_indices: reserve_if(culls_slabs, 1, drawn.part.furred.into()),
        slab_counts: reserve_if(culls_slabs, DRAW_COUNTS_WORDS, 1),
        slabs,
        two_sided: two_sided.into(),
        normals: NONE,
        trails: NONE,
        influences: batch.detail.influences.into(),
    }
}
