//! Sorting one view's animals into batches, and writing their records in that order.

use glam::{Vec3A, Vec4Swizzles};

use super::animal::Traits;
use super::choice::Choice;
use super::cull::Sighting;
use super::sort::sort_by_key;
use super::sprites::Speck;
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
    pub rings: std::ops::Range<u32>,
    /// Each a key and the index of a sighting; and room for sorting them.
    meshes: [Vec<(u64, u32)>; 2],
    specks: [Vec<Speck>; 2],
}

/// The low bits of a key. The rest tell batches apart.
const DEPTH_BITS: u32 = 16;

/// A float's top bits are in the same order as the float. They step by a 256th.
fn depth_key(depth: f32) -> u64 {
    u64::from(depth.to_bits() >> 15 & 0xFFFF)
}

fn mesh_key(choice: &Choice, mirrored: bool) -> u64 {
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
    pub(super) fn batch_view(&mut self, view: usize) {
        let mut batches = std::mem::take(&mut self.batches);
        self.sort_view(view, &mut batches);
        let Batches { list, rings, meshes: [meshes, _], specks: [specks, _] } = &mut batches;

        let one_each = self.detail.quality == Quality::Classic;
        let runs = meshes.chunk_by(|a, b| a.0 >> DEPTH_BITS == b.0 >> DEPTH_BITS && !one_each);
        list.clear();
        list.extend(runs.map(|run| self.batch_meshes(run, view)));
        list.sort_unstable_by_key(|batch| (batch.depth, batch.first));
        list.extend(specks.chunk_by(|a, b| a.key() == b.key()).map(|run| self.batch_specks(run, view)));

        rings.start = self.plan.sprites.len() as u32;
        if self.detail.debug == DebugColours::Bounds {
            for sighting in self.sightings.iter().filter(|sighting| sighting.is_in(view)) {
                self.plan.sprites.push(self.ring(sighting, self.cameras[view].eye));
            }
        }
        rings.end = self.plan.sprites.len() as u32;
        self.batches = batches;
    }

    fn is_mirrored(&self, sighting: &Sighting, view: usize) -> bool {
        self.presences[sighting.animal as usize].traits.has(Traits::MIRRORED) != self.cameras[view].mirrors
    }

    fn sort_view(&self, view: usize, batches: &mut Batches) {
        let Batches { meshes: [meshes, spare_meshes], specks: [specks, spare_specks], .. } = batches;
        let camera = &self.cameras[view];
        meshes.clear();
        specks.clear();
        for (sighting, index) in self.sightings.iter().zip(0..).filter(|(sighting, _)| sighting.is_in(view)) {
            // Impostors are opaque and tiny: sorting them by depth would cost more than it saved.
            let Some(mesh) = self.selection.meshes.get(sighting.mesh as usize) else {
                specks.push(Speck::new(sighting, view));
                continue;
            };
            let centre = Vec3A::from(self.presences[sighting.animal as usize].sphere.xyz()) - camera.eye;
            let shared = u64::from(sighting.model) << 48 | u64::from(sighting.light) << 40;
            let own = mesh_key(&mesh.choice, self.is_mirrored(sighting, view));
            meshes.push((shared | own << DEPTH_BITS | depth_key(camera.depth(centre)), index));
        }
        sort_by_key(meshes, spare_meshes, |(key, _)| *key);
        sort_by_key(specks, spare_specks, Speck::key);
    }

    /// Writes the records of one batch. In a view with motion, those of the frame before follow them.
    fn batch_meshes(&mut self, run: &[(u64, u32)], view: usize) -> Batch {
        let (eye, first) = (self.cameras[view].eye, self.plan.instances.len());
        for &(_, index) in run {
            let instance = self.instance(self.sightings[index as usize], eye);
            self.plan.instances.push(instance);
        }
        if self.cameras[view].motion.is_some() {
            for (&(_, index), place) in run.iter().zip(first..) {
                let earlier =
                    self.earlier_instance(&self.sightings[index as usize], eye, self.plan.instances[place]);
                self.plan.instances.push(earlier);
            }
        }
        let nearest = &self.sightings[run[0].1 as usize];
        Batch {
            model: u32::from(nearest.model),
            choice: Some(self.selection.meshes[nearest.mesh as usize].choice),
            mirrored: self.is_mirrored(nearest, view),
            light: nearest.light,
            first: first as u32,
            count: run.len() as u32,
            depth: run[0].0 as u16,
        }
    }

    /// As [`Self::batch_meshes`].
    fn batch_specks(&mut self, run: &[Speck], view: usize) -> Batch {
        let (eye, first) = (self.cameras[view].eye, self.plan.sprites.len() as u32);
        self.write_sprites(run, eye);
        if self.cameras[view].motion.is_some() {
            self.write_earlier_sprites(run, eye);
        }
        let (model, light, count) = (u32::from(run[0].model), run[0].light, run.len() as u32);
        Batch { model, choice: None, mirrored: false, light, first, count, depth: u16::MAX }
    }
}
