//! Sorting one view's animals into batches, and writing their records in that order.

use bytemuck::Zeroable;
use glam::{Vec3A, Vec4Swizzles};

use super::animal::Traits;
use super::choice::Choice;
use super::cull::Sighting;
use super::sort::{Keyed, sort_by_key};
use super::{Crowd, DebugColours, Instance, Path, Quality};
use crate::constants::NONE;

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
    meshes: Vec<Keyed>,
    impostors: Vec<Keyed>,
    scratch: Vec<Keyed>,
    /// For each sighting, where its record goes, and how much further on the earlier frame's does.
    places: Vec<(u32, u32)>,
}

/// The low bits of a key. The rest tell batches apart.
const DEPTH_BITS: u32 = 16;

/// A float's top bits are in the same order as the float. They step by a 256th.
fn depth_key(depth: f32) -> u64 {
    u64::from(depth.to_bits() >> 15 & 0xFFFF)
}

fn mesh_key(choice: &Choice, mirrored: bool) -> u64 {
    // Baked vertices need no influences, so animals that differ only in those can share a draw.
    let influences = if choice.path == Path::Vertices { 0 } else { choice.influences };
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
        self.sort_view(view);
        self.group_view(view);
        self.write_view(view);
    }

    fn is_mirrored(&self, sighting: &Sighting, view: usize) -> bool {
        self.presences[sighting.animal as usize].traits.has(Traits::MIRRORED) != self.cameras[view].mirrors
    }

    fn sort_view(&mut self, view: usize) {
        let camera = &self.cameras[view];
        self.batches.meshes.clear();
        self.batches.impostors.clear();
        for (sighting, index) in
            self.sightings.iter().zip(0..).filter(|(sighting, _)| sighting.views >> view & 1 != 0)
        {
            let shared = u64::from(sighting.model) << 48 | u64::from(sighting.light) << 40;
            match self.selection.meshes.get(sighting.mesh as usize) {
                Some(mesh) => {
                    let centre =
                        Vec3A::from(self.presences[sighting.animal as usize].sphere.xyz()) - camera.eye;
                    let depth = depth_key(camera.depth(centre));
                    let own = mesh_key(&mesh.choice, self.is_mirrored(sighting, view));
                    self.batches.meshes.push((shared | own << DEPTH_BITS | depth, index));
                }
                // Impostors are opaque and tiny: sorting them by depth would cost more than it saved.
                None => self.batches.impostors.push((shared, index)),
            }
        }
        let Batches { meshes, impostors, scratch, .. } = &mut self.batches;
        sort_by_key(meshes, scratch);
        sort_by_key(impostors, scratch);
    }

    /// Finds the batches, and makes room for their records.
    fn group_view(&mut self, view: usize) {
        let copies = 1 + u32::from(self.cameras[view].motion.is_some());
        let one_each = self.detail.quality == Quality::Classic;
        let mut batches = std::mem::take(&mut self.batches);
        batches.list.clear();
        batches.places.resize(self.sightings.len(), (0, 0));
        let mut ends = [self.plan.instances.len() as u32, self.plan.sprites.len() as u32];
        for (keys, end) in [&batches.meshes, &batches.impostors].into_iter().zip(&mut ends) {
            for run in keys.chunk_by(|a, b| a.0 >> DEPTH_BITS == b.0 >> DEPTH_BITS && !one_each) {
                let (sighting, count) = (&self.sightings[run[0].1 as usize], run.len() as u32);
                let choice = self.selection.meshes.get(sighting.mesh as usize).map(|mesh| mesh.choice);
                batches.list.push(Batch {
                    model: u32::from(sighting.model),
                    choice,
                    mirrored: self.is_mirrored(sighting, view),
                    light: sighting.light,
                    first: *end,
                    count,
                    depth: if choice.is_some() { run[0].0 as u16 } else { u16::MAX },
                });
                run.iter()
                    .zip(*end..)
                    .for_each(|(&(_, index), place)| batches.places[index as usize] = (place, count));
                *end += copies * count;
            }
        }
        batches.list.sort_unstable_by_key(|batch| (batch.depth, batch.first));
        self.plan.instances.resize(ends[0] as usize, Instance::zeroed());
        self.plan.sprites.resize(ends[1] as usize);
        self.batches = batches;
    }

    /// Reads the animals in memory order and scatters the writes, which is the cheaper way round.
    fn write_view(&mut self, view: usize) {
        let (eye, motion) = (self.cameras[view].eye, self.cameras[view].motion.is_some());
        let first_ring = self.plan.sprites.len() as u32;
        for index in 0..self.sightings.len() {
            let sighting = self.sightings[index];
            if sighting.views >> view & 1 == 0 {
                continue;
            }
            let (place, earlier) = self.batches.places[index];
            let (place, earlier) = (place as usize, (place + earlier) as usize);
            if sighting.mesh == NONE {
                self.plan.sprites[place] =
                    self.sprite(&sighting, eye, sighting.views.trailing_zeros() as usize == view);
                if motion {
                    self.plan.sprites[earlier] =
                        self.earlier_sprite(&sighting, eye, self.plan.sprites[place]);
                }
            } else {
                self.plan.instances[place] = self.instance(&sighting, eye);
                if motion {
                    self.plan.instances[earlier] =
                        self.earlier_instance(&sighting, eye, self.plan.instances[place]);
                }
            }
            if self.detail.debug == DebugColours::Bounds {
                self.plan.sprites.push(self.bounds_sprite(&sighting, eye));
            }
        }
        self.batches.rings = first_ring..self.plan.sprites.len() as u32;
    }
}
