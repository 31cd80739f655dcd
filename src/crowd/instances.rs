//! The record that the shaders read for one animal in one view.

use bytemuck::Zeroable;
use glam::Vec3A;
use half::f16;

use super::animal::Animal;
use super::choice::Style;
use super::records::rows_of;
use super::stored::StoredPose;
use super::{Crowd, DebugColours, Instance, VertexPath};
use crate::animation::{Cursor, Sample};
use crate::baked::{Baked, Frames};
use crate::constants::*;

/// Where the shaders find a pose.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Slot {
        first_vertex: u32,
    },
    Bones(Sample),
    Vertices(Sample),
    Stored(StoredPose),
    /// In this frame's palettes and weights.
    Palette {
        palette: u32,
        lag_palette: u32,
        weights: u32,
    },
}

impl Source {
    /// Fills in the instance's pose, for drawing with `lod`. Returns the shaders' name for the source.
    pub fn write(self, baked: &Baked, lod: u8, instance: &mut Instance) -> u32 {
        instance.flags &= !((FLAG_STORED_POSE | FLAG_STORED_MORPHS) as u16);
        let mut play = |clips: &[Frames], sample: Sample| {
            let [(a, b, blend), (c, d, fading_blend)] =
                [sample.current, sample.fading].map(|at| frame_pair(clips, at));
            (instance.frames, instance.blends) = ([a, b, c, d], [blend, fading_blend]);
            instance.fade = if sample.fade == 0.0 { f16::ZERO } else { f16::from_f32(sample.fade) };
        };
        match (self, &baked.lods[usize::from(lod)].table) {
            (Self::Vertices(sample), Some(table)) => {
                play(&table.clips, sample);
                SOURCE_VERTICES
            }
            (Self::Bones(sample) | Self::Vertices(sample), _) => {
                play(&baked.bones.clips, sample);
                SOURCE_BONES
            }
            (Self::Stored(pose), _) => {
                instance.frames = [pose.first_row, u32::from(pose.terms), 0, 0];
                instance.flags |=
                    (FLAG_STORED_POSE | if pose.has_morphs { FLAG_STORED_MORPHS } else { 0 }) as u16;
                SOURCE_BONES
            }
            (Self::Slot { first_vertex }, _) => {
                instance.frames = [first_vertex, 0, 0, 0];
                SOURCE_SKINNED
            }
            (Self::Palette { palette, lag_palette, weights }, _) => {
                instance.frames = [palette, weights, lag_palette, 0];
                SOURCE_PALETTE
            }
        }
    }
}

/// The frames either side of a cursor, and how far between them it is, out of 65,535.
#[inline]
fn frame_pair(clips: &[Frames], Cursor { clip, phase }: Cursor) -> (u32, u32, u16) {
    let Frames { first, count } = clips[clip as usize];
    let place = phase * (count - 1) as f32;
    let frame = (place as u32).min(count - 1);
    (first + frame, first + (frame + 1).min(count - 1), ((place - frame as f32) * 65535.0 + 0.5) as u16)
}

impl Crowd {
    /// For [`VertexPath::Skinned`], the animal must hold a slot.
    pub(super) fn source_of(&self, animal: &Animal, path: VertexPath) -> Source {
        match (path, animal.resident, animal.held()) {
            (VertexPath::Skinned, Some(index), _) => {
                Source::Slot { first_vertex: self.skinning.residents[index as usize].slot.start }
            }
            (_, _, Some(held)) => Source::Stored(held.stored),
            (VertexPath::Vertices, ..) => Source::Vertices(animal.player.sample(self.now)),
            _ => Source::Bones(animal.player.sample(self.now)),
        }
    }

    pub(super) fn instance(&mut self, mesh: u32, eye: Vec3A) -> Instance {
        let mesh = &self.selection.meshes[mesh as usize];
        let (animal, model, choice) = (&self.animals[mesh.animal], &self.models[mesh.model], &mesh.choice);
        let relative_from_unit = animal.relative_from_unit(model, eye);
        let mut instance = Instance {
            relative_from_unit: rows_of(relative_from_unit),
            tint: animal.tint,
            fur_scale: animal.fur_scale,
            gain: animal.light.gain,
            flags: u16::from(mesh.sighting.cascade) << CASCADE_SHIFT,
            slab_share: choice.slab_share,
            fin_share: choice.fin_share,
            ..Instance::zeroed()
        };
        if self.detail.debug != DebugColours::Off {
            let frozen = animal.held().is_some_and(|held| held.frozen);
            instance.tint = self.detail.debug.tint(Some(choice), mesh.age, frozen).unwrap_or(animal.tint);
        }
        if choice.style != Style::Far {
            instance.shells =
                if choice.style == Style::Thin { f16::NEG_ONE } else { f16::from_f32(choice.shells) };
            // The pose is drawn from here, so root motion, which the pose's own lag sees, is not counted twice.
            let position = animal.relative_from_unit(model, Vec3A::ZERO).translation;
            let lag = relative_from_unit.matrix3.inverse()
                * self.trails.follow(mesh.animal, position, self.now, self.frame);
            instance.lag = (lag.clamp_length_max(1.0) * 32767.0).to_array().map(|part| part as i16);
        }
        self.source_of(animal, choice.path).write(&model.baked, choice.lod, &mut instance);
        instance
    }

    /// `instance` as it was a frame ago. Its flags name its source where a cascade would be.
    pub(super) fn earlier_instance(&self, mesh: u32, eye: Vec3A, mut instance: Instance) -> Instance {
        let mesh = &self.selection.meshes[mesh as usize];
        let shown = self.history.before(mesh.animal, self.frame);
        if let Some(shown) = shown {
            instance.relative_from_unit = rows_of(shown.relative_from_unit(eye));
        }
        let source = shown.and_then(|shown| shown.source);
        let source = source.unwrap_or_else(|| self.source_of(&self.animals[mesh.animal], mesh.choice.path));
        instance.flags = 0;
        let name = source.write(&self.models[mesh.model].baked, mesh.choice.lod, &mut instance);
        instance.flags |= (name << CASCADE_SHIFT) as u16;
        instance
    }
}
