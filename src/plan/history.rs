//! Remembers where each mesh was a frame ago, and in what pose, for motion vectors. It costs nothing
//! until a view asks for them.

use glam::{Affine3A, Vec3A};

use super::output::Palettes;
use super::pose_source::PoseSource;
use super::skinning::{DrawnMesh, Slots};
use crate::crowd::Crowd;

/// How one animal was drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shown {
    /// Its place, relative to `origin`, which keeps the matrix precise.
    local_from_unit: Affine3A,
    /// In world space.
    origin: Vec3A,
    /// `None` for a skinned animal, whose slot is soon rewritten, until [`History::save_skinned_poses`].
    pub pose: Option<PoseSource>,
    model: u16,
    /// The frame that drew it so.
    frame: u64,
}

impl Shown {
    /// Its place in the relative space of a view whose eye is at `eye`.
    pub fn relative_from_unit(&self, eye: Vec3A) -> Affine3A {
        Affine3A {
            translation: self.local_from_unit.translation + (self.origin - eye),
            ..self.local_from_unit
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct History {
    /// By animal index: how it was last drawn.
    shown: Vec<Option<Shown>>,
}

/// What the frame before drew.
#[derive(Clone, Copy, Debug)]
pub(super) struct PreviousFrame<'a> {
    shown: &'a [Option<Shown>],
    frame: u64,
}

impl PreviousFrame<'_> {
    /// `None` for an animal that was not drawn as a mesh.
    #[inline]
    pub fn shown(&self, animal: u32) -> Option<&Shown> {
        self.shown.get(animal as usize)?.as_ref().filter(|shown| shown.frame == self.frame)
    }
}

impl History {
    /// What was drawn in the frame before `frame`.
    pub fn previous_frame(&self, frame: u64) -> PreviousFrame<'_> {
        PreviousFrame { shown: &self.shown, frame: frame - 1 }
    }

    /// Copies to `palettes` the poses that the frame before drew from `slots`, which `frame` may rewrite
    /// or free. The motion pass skins those again in its vertex shader.
    pub fn save_skinned_poses(&mut self, slots: &Slots, frame: u64, palettes: &mut Palettes) {
        for (animal, slot) in slots.held() {
            let Some(Some(shown)) = self.shown.get_mut(animal as usize) else { continue };
            if shown.frame + 1 == frame && shown.pose.is_none() {
                // The job has the lag too. That bends the coat which the body is raised into, so it moves the body.
                shown.pose = Some(PoseSource::Palette(slot.job(palettes)));
            }
        }
    }

    /// Remembers how `frame` draws these meshes.
    pub fn remember(&mut self, crowd: &Crowd, meshes: &[DrawnMesh], frame: u64) {
        self.shown.resize(crowd.cull_data().len(), None);
        for mesh in meshes {
            let index = mesh.visible.animal;
            let origin = Vec3A::from_vec4(mesh.visible.sphere);
            let is_baked = mesh.first_skinned_vertex.is_none();
            self.shown[index as usize] = Some(Shown {
                local_from_unit: crowd.relative_from_unit(index, origin, !is_baked),
                origin,
                pose: is_baked.then(|| PoseSource::of_mesh(mesh, &crowd.animals()[index], crowd.now())),
                model: mesh.visible.model,
                frame,
            });
        }
    }

    pub fn forget_animal(&mut self, animal: u32) {
        if let Some(shown) = self.shown.get_mut(animal as usize) {
            *shown = None;
        }
    }

    /// Forgets a model's animals, whose poses were those of another bake.
    pub fn forget_model(&mut self, model: u32) {
        for shown in &mut self.shown {
            shown.take_if(|shown| u32::from(shown.model) == model);
        }
    }
}
