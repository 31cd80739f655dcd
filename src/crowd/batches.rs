//! Sorting one view's animals into batches, and writing their records in that order.

use std::ops::Range;

use glam::{Vec3A, Vec4Swizzles};

use super::animal::Traits;
use super::choice::Choice;
use super::cull::Sighting;
use super::select::Mesh;
use super::sort::sort_by_key;
use super::{Crowd, DebugColours, Quality, VertexPath};

/// Animals that can be drawn together. Meshes are in it nearest first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Batch {
    pub model: u32,
    /// One member's, since they all agree on what a draw needs. `None` for impostors.
    pub choice: Option<Choice>,
    /// Its triangles come out clockwise.
    pub mirrored: bool,
    pub light: u8,
    /// Its records, among the plan's instances or sprites.
    pub first: u32,
    pub count: u32,
    /// The nearest member's.
    pub depth: u16,
}

#[derive(Debug, Default)]
pub(super) struct Batches {
    /// Nearest first.
    pub list: Vec<Batch>,
    /// The debug view's rings, among the plan's sprites.
    pub rings: Range<u32>,
    /// Each a key and the index of a mesh.
    keys: Vec<(u64, u32)>,
    /// Room for sorting.
    spare_keys: Vec<(u64, u32)>,
    spare_impostors: Vec<Sighting>,
    /// Where each run of impostors that can share a draw lies among them all.
    impostor_runs: Vec<Range<usize>>,
}

/// The low bits of a key. The rest tell batches apart.
const DEPTH_BITS: u32 = 16;

/// A float's top bits are in the same order as the float. They step by a 256th.
fn depth_key(depth: f32) -> u64 {
    u64::from(depth.to_bits() >> 15 & 0xFFFF)
}

fn choice_key(choice: &Choice, mirrored: bool) -> u64 {
    // Baked vertices need no influences, so animals that differ only in those can share a draw.
    let influences = if choice.path == VertexPath::Vertices { 0 } else { choice.influences };
    let fields = [
        (u32::from(choice.lod), 4),
        (choice.style as u32, 2),
        (choice.path as u32, 2),
        (choice.shell_count(), 9),
        (u32::from(influences), 3),
        (u32::from(choice.fin_share > 0), 1),
        (u32::from(mirrored), 1),
    ];
    fields.into_iter().fold(0, |key, (value, bits)| key << bits | u64::from(value))
}

impl Crowd {
    /// Once for all views. Impostors are opaque and tiny: sorting by depth would cost more than it saved.
    pub(super) fn sort_impostors(&mut self) {
        let (impostors, runs) = (&mut self.selection.impostors, &mut self.batches.impostor_runs);
        sort_by_key(impostors, &mut self.batches.spare_impostors, Sighting::key);
        runs.clear();
        let mut start = 0;
        while let Some(key) = impostors.get(start).map(Sighting::key) {
            let end = impostors.partition_point(|sighting| sighting.key() <= key);
            runs.push(std::mem::replace(&mut start, end)..end);
        }
    }

    pub(super) fn batch_view(&mut self, view: usize) {
        let mut batches = std::mem::take(&mut self.batches);
        let Batches { list, rings, keys, spare_keys, impostor_runs, .. } = &mut batches;
        let meshes = self.selection.meshes.iter().zip(0..).filter(|(mesh, _)| mesh.sighting.is_in(view));
        keys.clear();
        keys.extend(meshes.map(|(mesh, index)| (self.key(mesh, view), index)));
        sort_by_key(keys, spare_keys, |(key, _)| *key);

        let one_each = self.detail.quality == Quality::Classic;
        let runs = keys.chunk_by(|a, b| a.0 >> DEPTH_BITS == b.0 >> DEPTH_BITS && !one_each);
        list.clear();
        list.extend(runs.map(|run| self.batch_meshes(run, view)));
        list.sort_unstable_by_key(|batch| (batch.depth, batch.first));
        list.extend(impostor_runs.iter().filter_map(|run| self.batch_impostors(run.clone(), view)));

        rings.start = self.plan.sprites.len() as u32;
        if self.detail.debug == DebugColours::Bounds {
            for (sighting, _) in self.selection.all().filter(|(sighting, _)| sighting.is_in(view)) {
                self.plan.sprites.push(self.ring(sighting, self.cameras[view].eye));
            }
        }
        rings.end = self.plan.sprites.len() as u32;
        self.batches = batches;
    }

    fn is_mirrored(&self, mesh: &Mesh, view: usize) -> bool {
        self.presences[mesh.animal as usize].traits.has(Traits::MIRRORED) != self.cameras[view].mirrors
    }

    fn key(&self, mesh: &Mesh, view: usize) -> u64 {
        let camera = &self.cameras[view];
        let centre = Vec3A::from(self.presences[mesh.animal as usize].sphere.xyz()) - camera.eye;
        let own = choice_key(&mesh.choice, self.is_mirrored(mesh, view));
        mesh.sighting.key() << 40 | own << DEPTH_BITS | depth_key(camera.depth(centre))
    }

    /// Writes the records of one batch. In a view with motion, those of the frame before follow them.
    fn batch_meshes(&mut self, run: &[(u64, u32)], view: usize) -> Batch {
        let (eye, first) = (self.cameras[view].eye, self.plan.instances.len());
        for &(_, mesh) in run {
            let instance = self.instance(mesh, eye);
            self.plan.instances.push(instance);
        }
        if self.cameras[view].motion.is_some() {
            for (&(_, mesh), place) in run.iter().zip(first..) {
                let earlier = self.earlier_instance(mesh, eye, self.plan.instances[place]);
                self.plan.instances.push(earlier);
            }
        }
        let nearest = &self.selection.meshes[run[0].1 as usize];
        Batch {
            model: nearest.model,
            choice: Some(nearest.choice),
            mirrored: self.is_mirrored(nearest, view),
            light: nearest.sighting.light,
            first: first as u32,
            count: run.len() as u32,
            depth: run[0].0 as u16,
        }
    }

    /// As [`Self::batch_meshes`], for those of a run of impostors that the view sees.
    fn batch_impostors(&mut self, run: Range<usize>, view: usize) -> Option<Batch> {
        let (Sighting { model, light, .. }, first) =
            (self.selection.impostors[run.start], self.plan.sprites.len() as u32);
        self.write_sprites(run.clone(), view);
        let count = self.plan.sprites.len() as u32 - first;
        if self.cameras[view].motion.is_some() {
            self.write_earlier_sprites(run, view, first as usize);
        }
        (count > 0).then_some(Batch {
            model: model.into(),
            choice: None,
            mirrored: false,
            light,
            first,
            count,
            depth: u16::MAX,
        })
    }
}
