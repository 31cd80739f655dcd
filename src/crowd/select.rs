//! Choosing every visible animal's detail, within the host's cap on shaded vertices.

use glam::{Vec3A, Vec4Swizzles};

use super::choice::{Appearance, Choice, choose};
use super::cull::Sighting;
use super::{Crowd, MAX_VIEWS};

/// Each try at fitting the cap treats animals as this much smaller, down to `COARSEST`.
const STEP: f32 = 0.8;
const COARSEST: f32 = 1.0 / 64.0;
const IMPOSTOR_VERTICES: u64 = 4;

/// An animal that is drawn as a mesh.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mesh {
    pub animal: u32,
    pub model: u32,
    pub sighting: Sighting,
    pub pixels: f32,
    pub choice: Choice,
    /// Frames for which it has shown this pose, this one included.
    pub age: u16,
}

#[derive(Debug)]
pub(super) struct Selection {
    pub meshes: Vec<Mesh>,
    /// Those that culling was sure of come first.
    pub impostors: Vec<Sighting>,
    /// Multiplies sizes on screen. It is kept from frame to frame, and recovers gradually.
    scale: f32,
}

impl Default for Selection {
    fn default() -> Self {
        Self { meshes: Vec::new(), impostors: Vec::new(), scale: 1.0 }
    }
}

impl Crowd {
    pub(super) fn select(&mut self) {
        let sure = self.selection.impostors.len();
        let Some(cap) = self.detail.max_shaded_vertices.map(u64::from) else {
            self.selection.scale = 1.0;
            return self.choose_all(sure);
        };
        self.choose_all(sure);
        let mut load = self.heaviest_load();
        while load > cap && self.selection.scale > COARSEST {
            self.selection.scale *= STEP;
            self.choose_all(sure);
            load = self.heaviest_load();
        }
        if load > cap {
            self.drop_smallest(sure, cap);
        } else if (load as f32) < 0.8 * cap as f32 {
            // Far under the cap, as after a cut, creeping back would take seconds.
            let growth = if load < cap / 4 { 1.0 / STEP } else { 1.02 };
            self.selection.scale = (self.selection.scale * growth).min(1.0);
        }
    }

    /// `None` for an impostor.
    #[inline]
    fn mesh_for(&self, sighting: Sighting) -> Option<Mesh> {
        let Sighting { animal, model, .. } = sighting;
        let presence = &self.presences[animal as usize];
        let (pixels, model) = (presence.held_pixels * self.selection.scale, u32::from(model));
        if sighting.may_be_impostor && pixels < self.detail.largest_impostor() {
            return None;
        }
        let eye = self.cameras[usize::from(sighting.largest_view)].eye;
        let distance = eye.distance(Vec3A::from(presence.sphere.xyz())) / presence.size;
        let seen = Appearance { pixels, distance };
        let choice = choose(&self.detail, &self.models[model], &self.animals[animal], seen, self.now);
        Some(Mesh { animal, model, sighting, pixels, choice, age: 1 })
    }

    /// Chooses afresh for all but the `sure` impostors.
    fn choose_all(&mut self, sure: usize) {
        self.selection.meshes.clear();
        self.selection.impostors.truncate(sure);
        for &sighting in &self.sightings {
            match self.mesh_for(sighting) {
                Some(mesh) => self.selection.meshes.push(mesh),
                None => self.selection.impostors.push(sighting),
            }
        }
    }

    fn vertices(&self, mesh: &Mesh) -> u64 {
        mesh.choice.shaded_vertices(&self.models[mesh.model])
    }

    fn heaviest_load(&self) -> u64 {
        let Selection { meshes, impostors, .. } = &self.selection;
        let load = |view| {
            let meshes = meshes.iter().filter(|mesh| mesh.sighting.is_in(view));
            let impostors = impostors.iter().filter(|sighting| sighting.is_in(view)).count() as u64;
            meshes.map(|mesh| self.vertices(mesh)).sum::<u64>() + IMPOSTOR_VERTICES * impostors
        };
        (0..self.cameras.len()).map(load).max().unwrap_or(0)
    }

    fn drop_smallest(&mut self, sure: usize, cap: u64) {
        self.sightings.extend_from_slice(&self.selection.impostors[..sure]);
        let pixels = |sighting: &Sighting| self.presences[sighting.animal as usize].held_pixels;
        self.sightings.sort_unstable_by(|a, b| pixels(b).total_cmp(&pixels(a)).then(a.animal.cmp(&b.animal)));
        let mut loads = [0; MAX_VIEWS];
        let fits = |sighting: &&Sighting| {
            let vertices = self.mesh_for(**sighting).map_or(IMPOSTOR_VERTICES, |mesh| self.vertices(&mesh));
            (0..self.cameras.len()).filter(|&view| sighting.is_in(view)).all(|view| {
                loads[view] += vertices;
                loads[view] <= cap
            })
        };
        let kept = self.sightings.iter().take_while(fits).count();
        self.sightings.truncate(kept);
        self.choose_all(0);
    }
}

impl Selection {
    /// Every animal that is drawn, with its mesh unless it is an impostor.
    pub fn all(&self) -> impl Iterator<Item = (&Sighting, Option<&Mesh>)> {
        let meshes = self.meshes.iter().map(|mesh| (&mesh.sighting, Some(mesh)));
        meshes.chain(self.impostors.iter().map(|sighting| (sighting, None)))
    }
}
