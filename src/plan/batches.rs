//! Sorts the meshes that one view sees into batches, and writes their records in that order.

use std::ops::Range;

use glam::Vec4;

use super::camera::Camera;
use super::detail::Detail;
use super::instances::{RecordInputs, dent_spans, instance, previous_instance};
use super::mesh_detail::MeshDetail;
use super::records::Instance;
use super::skinning::DrawnMesh;
use super::sort::RadixSorter;
use crate::baked::VertexPath;
use crate::crowd::Appearance;

/// A sort key is, from its top: the light group and the model, the detail, and then the depth. Meshes
/// whose keys differ only in depth can share their draws.
const DEPTH_BITS: u32 = 16;
const DETAIL_BITS: u32 = 24;

/// Meshes that can be drawn together, by one instanced draw for each part and layer.
#[derive(Clone, Debug)]
pub(super) struct MeshBatch {
    pub model: u32,
    pub light_group: u8,
    /// That of its nearest member. The others agree on all that a draw needs.
    pub detail: MeshDetail,
    /// Its triangles come out clockwise on screen.
    pub mirrored: bool,
    /// Its members, nearest first, among the plan's instances. In a view with motion, their records of
    /// the frame before follow at once.
    pub records: Range<u32>,
    /// If it is dressed: the job of its first furred part, which those of the others follow.
    pub first_dress_job: u32,
    /// The depth key of its nearest member.
    depth: u16,
}

/// The arrays that batching appends to. Each gets an item for every record.
pub(super) struct Records<'a> {
    pub instances: &'a mut Vec<Instance>,
    /// Where its dents are.
    pub dents: Option<&'a mut Vec<[u32; 2]>>,
    /// Bounds in relative space, or zeros for a record of the frame before.
    pub spheres: Option<&'a mut Vec<Vec4>>,
    /// The numbers that the host has set on the animal.
    pub values: Option<&'a mut Vec<Vec4>>,
    pub appearances: Option<&'a mut Vec<Appearance>>,
}

#[derive(Clone, Copy, Debug, Default)]
struct SortItem {
    key: u64,
    /// The index of a mesh among the drawn ones.
    mesh: u32,
}

/// Working memory for batching. It remembers nothing from one call to the next.
#[derive(Debug, Default)]
pub(super) struct MeshBatcher {
    items: Vec<SortItem>,
    sorter: RadixSorter<SortItem>,
    batches: Vec<MeshBatch>,
}

impl MeshBatcher {
    /// Appends the records of the `meshes` that `camera` sees, and returns their batches, nearest first.
    pub fn batch(
        &mut self,
        meshes: &[DrawnMesh],
        camera: &Camera,
        detail: &Detail,
        inputs: &RecordInputs<'_>,
        Records { instances: records, mut dents, mut spheres, mut values, mut appearances }: Records<'_>,
    ) -> &mut [MeshBatch] {
        let seen = meshes.iter().zip(0..).filter(|(mesh, _)| mesh.visible.is_seen_by(camera));
        self.items.clear();
        self.items
            .extend(seen.map(|(mesh, index)| SortItem { key: sort_key(mesh, camera, inputs), mesh: index }));
        let sorted = self.sorter.sort(&self.items, |item| item.key);

        self.batches.clear();
        for run in
            sorted.chunk_by(|a, b| a.key >> DEPTH_BITS == b.key >> DEPTH_BITS && !detail.is_unbatched())
        {
            let members = run.iter().map(|item| &meshes[item.mesh as usize]);
            let first = records.len();
            records.extend(members.clone().map(|mesh| instance(mesh, camera.eye, inputs)));
            if camera.has_motion {
                for (mesh, current) in members.clone().zip(first..) {
                    records.push(previous_instance(mesh, records[current], camera.eye, inputs));
                }
            }
            if let Some(values) = &mut values {
                let own = members.clone().map(|mesh| inputs.crowd.values_of(mesh.visible.animal));
                values.extend(own.cycle().take(records.len() - first));
            }
            if let Some(appearances) = &mut appearances {
                let own = members.clone().map(|mesh| inputs.crowd.appearance_of(mesh.visible.animal));
                appearances.extend(own.cycle().take(records.len() - first));
            }
            if let Some(dents) = &mut dents {
                for frames_ago in 0..=usize::from(camera.has_motion) {
                    dents.extend(members.clone().map(|mesh| dent_spans(mesh, inputs)[frames_ago]));
                }
            }
            if let Some(spheres) = &mut spheres {
                let end = spheres.len() + records.len() - first;
                spheres.extend(
                    members.map(|mesh| mesh.visible.centre_from(camera).extend(mesh.visible.sphere.w)),
                );
                spheres.resize(end, Vec4::ZERO);
            }

            let nearest = &meshes[run[0].mesh as usize];
            self.batches.push(MeshBatch {
                model: nearest.visible.model.into(),
                light_group: inputs.light_groups.light_of(nearest.visible.animal).group,
                detail: nearest.detail,
                mirrored: is_mirrored(nearest, camera),
                records: first as u32..(first + run.len()) as u32,
                first_dress_job: 0,
                depth: run[0].key as u16,
            });
        }
        self.batches.sort_unstable_by_key(|batch| (batch.depth, batch.records.start));
        &mut self.batches
    }
}

fn is_mirrored(mesh: &DrawnMesh, camera: &Camera) -> bool {
    mesh.visible.mirrored != camera.mirrors
}

fn sort_key(mesh: &DrawnMesh, camera: &Camera, inputs: &RecordInputs<'_>) -> u64 {
    let model_and_light = inputs.light_groups.batch_key(&mesh.visible);
    let detail = detail_key(&mesh.detail, is_mirrored(mesh, camera));
    (model_and_light << DETAIL_BITS | detail) << DEPTH_BITS
        | depth_key(camera.depth(mesh.visible.centre_from(camera)))
}

/// Packs all that a draw depends on into [`DETAIL_BITS`].
fn detail_key(detail: &MeshDetail, mirrored: bool) -> u64 {
    // Baked vertices need no influences, so animals that differ only in those can share a draw.
    let influences = if detail.path == VertexPath::Vertices { 0 } else { detail.influences };
    let values_and_bits = [
        (u32::from(detail.lod), 4),
        (detail.shading as u32, 3),
        (detail.path as u32, 2),
        (detail.shell_count(), 9),
        (u32::from(influences), 3),
        (u32::from(detail.has_fins()), 1),
        (u32::from(mirrored), 1),
    ];
    values_and_bits.into_iter().fold(0, |key, (value, bits)| key << bits | u64::from(value))
}

/// The bits of a float that is not negative are in the same order as the float. These are the top
/// [`DEPTH_BITS`] below its sign, which tell apart depths that differ by a 256th.
fn depth_key(depth: f32) -> u64 {
    u64::from((depth.to_bits() << 1) >> (u32::BITS - DEPTH_BITS))
}
