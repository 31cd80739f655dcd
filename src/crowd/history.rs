//! What each animal showed a frame ago, for motion vectors. It is kept only while a view asks.

use glam::{Affine3A, Vec3A};

use super::instances::Source;
use super::{Crowd, VertexPath};
use crate::constants::NONE;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shown {
    /// Relative to `origin`, which keeps it precise.
    relative_from_unit: Affine3A,
    origin: Vec3A,
    /// `None` for an impostor, whose pose is too small to see moving, and for a skinned animal until
    /// its palette is recalled.
    pub source: Option<Source>,
    frame: u64,
}

impl Shown {
    pub fn relative_from_unit(&self, eye: Vec3A) -> Affine3A {
        Affine3A {
            translation: self.relative_from_unit.translation + (self.origin - eye),
            ..self.relative_from_unit
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Memory {
    /// By animal.
    shown: Vec<Option<Shown>>,
}

impl Memory {
    /// `None` for an animal that is new, or was out of sight: there is nothing on screen to move from.
    #[inline]
    pub fn before(&self, animal: u32, frame: u64) -> Option<&Shown> {
        self.shown.get(animal as usize)?.as_ref().filter(|shown| shown.frame + 1 == frame)
    }

    pub fn forget_animal(&mut self, animal: u32) {
        if let Some(shown) = self.shown.get_mut(animal as usize) {
            *shown = None;
        }
    }
}

impl Crowd {
    fn wants_motion(&self) -> bool {
        self.cameras.iter().any(|camera| camera.motion.is_some())
    }

    /// Slots are about to be rewritten or freed, so their palettes take their place in the memory.
    pub(super) fn recall_skinned_poses(&mut self) {
        if !self.wants_motion() {
            return;
        }
        for resident in &self.skinning.residents {
            let shown =
                resident.animal.and_then(|animal| self.history.shown.get_mut(animal as usize)?.as_mut());
            if let Some(shown) = shown.filter(|shown| shown.frame + 1 == self.frame && shown.source.is_none())
            {
                let (palette, weights) =
                    (self.plan.push_palette(&resident.palette), self.plan.push_weights(&resident.weights));
                // The lag bends the coat that the body is raised into, so it moves the body too.
                let lag_palette =
                    if resident.lag.is_empty() { NONE } else { self.plan.push_palette(&resident.lag) };
                shown.source = Some(Source::Palette { palette, lag_palette, weights });
            }
        }
    }

    pub(super) fn remember(&mut self) {
        self.trails.prune(self.frame);
        if !self.wants_motion() {
            return;
        }
        self.history.shown.resize(self.presences.len(), None);
        for (sighting, mesh) in self.selection.all() {
            let (animal, model) = (&self.animals[sighting.animal], &self.models[u32::from(sighting.model)]);
            let baked = mesh.filter(|mesh| mesh.choice.path != VertexPath::Skinned);
            let origin = animal.world_from_model.translation;
            self.history.shown[sighting.animal as usize] = Some(Shown {
                relative_from_unit: animal.relative_from_unit(model, origin),
                origin,
                source: baked.map(|mesh| self.source_of(animal, mesh.choice.path)),
                frame: self.frame,
            });
        }
    }
}
