//! Choosing every visible animal's detail, within the host's cap on shaded vertices.

use glam::{Vec3A, Vec4Swizzles};

use super::choice::{Appearance, Choice, choose};
use super::cull::Sighting;
use super::{Crowd, MAX_VIEWS};
use crate::constants::NONE;

/// Each try at fitting the cap treats animals as this much smaller, down to `COARSEST`.
const STEP: f32 = 0.8;
const COARSEST: f32 = 1.0 / 64.0;
const IMPOSTOR_VERTICES: u64 = 4;

/// An animal that is drawn as a mesh.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mesh {
    pub animal: u32,
    pub model: u32,
    pub pixels: f32,
    pub choice: Choice,
    /// Frames for which it has shown this pose, this one included.
    pub age: u16,
}

#[derive(Debug)]
pub(super) struct Selection {
    pub meshes: Vec<Mesh>,
    /// Multiplies sizes on screen. It is kept from frame to frame, and recovers gradually.
    scale: f32,
}

impl Default for Selection {
    fn default() -> Self {
        Self { meshes: Vec::new(), scale: 1.0 }
    }
}

impl Crowd {
    pub(super) fn select(&mut self) {
        let Some(cap) = self.detail.max_shaded_vertices.map(u64::from) else {
            self.selection.scale = 1.0;
            return self.choose_all();
        };
        self.choose_all();
        let mut load = self.heaviest_load();
        while load > cap && self.selection.scale > COARSEST {
            self.selection.scale *= STEP;
            self.choose_all();
            load = self.heaviest_load();
        }
        if load > cap {
            self.drop_smallest(cap);
        } else if (load as f32) < 0.8 * cap as f32 {
            // Far under the cap, as after a cut, creeping back would take seconds.
            let growth = if load < cap / 4 { 1.0 / STEP } else { 1.02 };
            self.selection.scale = (self.selection.scale * growth).min(1.0);
        }
    }

    fn choose_all(&mut self) {
        let Selection { meshes, scale } = &mut self.selection;
        meshes.clear();
        let largest_impostor = if self.detail.path.is_none() { self.detail.impostor_pixels } else { 0.0 };
        for sighting in &mut self.sightings {
            let (pixels, model) = (sighting.pixels * *scale, &self.models[u32::from(sighting.model)]);
            if pixels < largest_impostor && sighting.may_be_impostor && model.baked.impostors.is_some() {
                sighting.mesh = NONE;
                continue;
            }
            let presence = &self.presences[sighting.animal as usize];
            let eye = self.cameras[usize::from(sighting.largest_view)].eye;
            let seen = Appearance {
                pixels,
                distance: eye.distance(Vec3A::from(presence.sphere.xyz())) / presence.size,
            };
            let choice = choose(&self.detail, model, &self.animals[sighting.animal], seen, self.now);
            sighting.mesh = meshes.len() as u32;
            meshes.push(Mesh {
                animal: sighting.animal,
                model: u32::from(sighting.model),
                pixels,
                choice,
                age: 1,
            });
        }
    }

    /// Adds an animal's shaded vertices to each view that sees it, and returns the heaviest's.
    fn add_load(&self, loads: &mut [u64; MAX_VIEWS], sighting: &Sighting) -> u64 {
        let vertices = match self.selection.meshes.get(sighting.mesh as usize) {
            Some(mesh) => mesh.choice.shaded_vertices(&self.models[mesh.model]),
            None => IMPOSTOR_VERTICES,
        };
        let views = loads[..self.cameras.len()].iter_mut().enumerate();
        views.fold(0, |most, (view, load)| {
            *load += vertices * u64::from(sighting.is_in(view));
            most.max(*load)
        })
    }

    fn heaviest_load(&self) -> u64 {
        let mut loads = [0; MAX_VIEWS];
        self.sightings.iter().fold(0, |_, sighting| self.add_load(&mut loads, sighting))
    }

    fn drop_smallest(&mut self, cap: u64) {
        self.sightings.sort_unstable_by(|a, b| b.pixels.total_cmp(&a.pixels).then(a.animal.cmp(&b.animal)));
        let mut loads = [0; MAX_VIEWS];
        let kept =
            self.sightings.iter().take_while(|sighting| self.add_load(&mut loads, sighting) <= cap).count();
        self.sightings.truncate(kept);
        self.choose_all();
    }
}
