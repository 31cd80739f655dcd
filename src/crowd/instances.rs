//! The record that the shaders read for one animal in one view.

use bytemuck::Zeroable;
use glam::{Affine3A, Vec3, Vec3A};
use half::f16;

use super::animal::Animal;
use super::choice::Style;
use super::cull::Sighting;
use super::records::{halves_of, rows_of};
use super::select::Mesh;
use super::stored::StoredPose;
use super::{AnimalId, Crowd, DebugColours, Instance, Path, Readback, SkinJob, Sprite};
use crate::animation::{Cursor, Sample};
use crate::bake::{Baked, Frames};
use crate::constants::*;
use crate::{Error, Result};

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
    fn write(self, baked: &Baked, lod: u8, instance: &mut Instance) -> u32 {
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

fn cascade_flags(sighting: &Sighting) -> u16 {
    u16::from(sighting.cascade) << CASCADE_SHIFT
}

impl Crowd {
    /// For [`Path::Skinned`], the animal must hold a slot.
    pub(super) fn source_of(&self, animal: &Animal, path: Path) -> Source {
        match (path, animal.resident, animal.held()) {
            (Path::Skinned, Some(index), _) => {
                Source::Slot { first_vertex: self.skinning.residents[index as usize].slot.start }
            }
            (_, _, Some(held)) => Source::Stored(held.stored),
            (Path::Vertices, ..) => Source::Vertices(animal.player.sample(self.now)),
            _ => Source::Bones(animal.player.sample(self.now)),
        }
    }

    pub(super) fn instance(&mut self, sighting: &Sighting, eye: Vec3A) -> Instance {
        let mesh = &self.selection.meshes[sighting.mesh as usize];
        let (animal, model, choice) = (&self.animals[mesh.animal], &self.models[mesh.model], &mesh.choice);
        let relative_from_unit = animal.relative_from_unit(model, eye);
        let mut instance = Instance {
            relative_from_unit: rows_of(relative_from_unit),
            tint: debug_tint(self.detail.debug, Some(mesh), mesh.age, animal).unwrap_or(animal.tint),
            fur_scale: animal.fur_scale,
            gain: animal.light.gain,
            flags: cascade_flags(sighting),
            slab_share: choice.slab_share,
            fin_share: choice.fin_share,
            ..Instance::zeroed()
        };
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
    pub(super) fn earlier_instance(
        &self,
        sighting: &Sighting,
        eye: Vec3A,
        mut instance: Instance,
    ) -> Instance {
        let mesh = &self.selection.meshes[sighting.mesh as usize];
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

    /// `first_view` says that no earlier view has drawn the animal in this frame.
    #[inline(always)]
    pub(super) fn sprite(&mut self, sighting: &Sighting, eye: Vec3A, first_view: bool) -> Sprite {
        let (animal, model) = (&self.animals[sighting.animal], &self.models[u32::from(sighting.model)]);
        let sample = animal.player.sample(self.now);
        let cursor = if sample.fade > 0.5 { sample.fading } else { sample.current };
        let clips = model.baked.impostors.as_ref().map(|impostors| impostors.clips[cursor.clip as usize]);
        let Frames { first, count } = clips.unwrap_or(Frames { first: 0, count: 1 });
        let frame = (first + (cursor.phase * (count - 1) as f32 + 0.5) as u32) as u8;

        let picture = &mut self.pictures[sighting.animal as usize];
        if first_view {
            let (last, age) = *picture;
            *picture = (frame, if frame == last { age.saturating_add(1) } else { 1 });
            let age = u32::from(picture.1);
            if age > self.plan.tally.stale_frames && count > 1 && animal.player.clock.is_moving(self.now) {
                self.plan.tally.stale_frames = age;
            }
        }
        Sprite {
            relative_from_unit: rows_of(animal.relative_from_unit(model, eye)),
            tint: debug_tint(self.detail.debug, None, picture.1.into(), animal).unwrap_or(animal.tint),
            frame: u16::from(frame),
            gain: animal.light.gain,
            flags: cascade_flags(sighting),
        }
    }

    pub(super) fn earlier_sprite(&self, sighting: &Sighting, eye: Vec3A, sprite: Sprite) -> Sprite {
        match self.history.before(sighting.animal, self.frame) {
            Some(shown) => Sprite { relative_from_unit: rows_of(shown.relative_from_unit(eye)), ..sprite },
            None => sprite,
        }
    }

    /// The debug view's ring round an animal's culling sphere.
    pub(super) fn bounds_sprite(&self, sighting: &Sighting, eye: Vec3A) -> Sprite {
        let sphere = self.presences[sighting.animal as usize].sphere;
        let placed = Affine3A::from_translation(sphere.truncate() - Vec3::from(eye))
            * Affine3A::from_scale(Vec3::splat(sphere.w));
        Sprite { relative_from_unit: rows_of(placed), ..Sprite::zeroed() }
    }

    /// The path and the influences by which an animal's full mesh would be read back.
    fn readback_detail(&self, animal: AnimalId) -> Result<(Path, u8)> {
        let index = self.animals.check(animal.0)?;
        let (animal, baked) = (&self.animals[index], &self.models[self.model_of(index)].baked);
        let overrides = animal.overrides();
        let path = match (overrides.path.or(self.detail.path).unwrap_or(Path::Skinned), animal.held()) {
            (Path::Skinned, Some(held)) if !held.frozen => Path::Skinned,
            (_, Some(_)) => Path::Bones,
            (path, None) => path,
        };
        if path == Path::Vertices && baked.lods[0].table.is_none() {
            return Err(Error::Argument("the model was baked without vertices for its full mesh".into()));
        }
        Ok((path, overrides.influences.unwrap_or(4) as u8))
    }

    pub fn request_mesh(&mut self, animal: AnimalId) -> Result<()> {
        self.readback_detail(animal)?;
        self.wanted_mesh = Some(animal);
        Ok(())
    }

    /// The request stands until the model is on the GPU, and lapses if the animal has gone.
    pub(super) fn plan_readback(&mut self) {
        let Some(id) = self.wanted_mesh.take() else { return };
        let Ok((path, influences)) = self.readback_detail(id) else { return };
        let model_index = self.model_of(id.0.index);
        let (animal, model) = (&self.animals[id.0.index], &self.models[model_index]);
        if !model.ready {
            self.wanted_mesh = Some(id);
            return;
        }
        let first = if path == Path::Skinned {
            animal.pose(model, self.now, &mut self.poses);
            model.palette(&self.poses[0], &mut self.palette);
            let (palette, weights) =
                (self.plan.push_palette(&self.palette), self.plan.push_weights(&self.poses[0].weights));
            self.plan.jobs.push(SkinJob { first_vertex: 0, palette, lag_palette: NONE, weights });
            self.plan.jobs.len() - 1
        } else {
            let mut instance = Instance::zeroed();
            self.source_of(animal, path).write(&model.baked, 0, &mut instance);
            self.plan.instances.push(instance);
            self.plan.instances.len() - 1
        };
        let model_from_unit = Affine3A::from_translation(-animal.root_offset) * model.model_from_unit;
        self.plan.readback = Some(Readback {
            animal: id,
            model: model_index,
            path,
            influences,
            first: first as u32,
            model_from_unit,
        });
    }
}

/// `mesh` is `None` for an impostor.
#[inline]
fn debug_tint(debug: DebugColours, mesh: Option<&Mesh>, age: u16, animal: &Animal) -> Option<[f16; 3]> {
    (debug != DebugColours::Off).then(|| debug_colour(debug, mesh, age, animal)).flatten()
}

#[cold]
fn debug_colour(debug: DebugColours, mesh: Option<&Mesh>, age: u16, animal: &Animal) -> Option<[f16; 3]> {
    /// Red at 0, green at a half, blue at 1, and then purple.
    fn spectrum(at: f32) -> Vec3 {
        let distance = |peak: f32| ((at * 4.0 - peak + 3.0).rem_euclid(6.0) - 3.0).abs();
        Vec3::from([0.0, 2.0, 4.0].map(|peak| (2.0 - distance(peak)).clamp(0.03, 0.9)))
    }
    let colour = match (debug, mesh) {
        (DebugColours::Off | DebugColours::Overdraw | DebugColours::Normals | DebugColours::Bounds, _) => {
            return None;
        }
        (DebugColours::Staleness, _) => spectrum(0.5 - f32::from(age.clamp(1, 8) - 1) / 14.0),
        (_, None) => Vec3::splat(0.9),
        (DebugColours::Lod, Some(mesh)) => spectrum(f32::from(mesh.choice.lod) / 7.0),
        (DebugColours::Shells, Some(mesh)) if mesh.choice.shells == 0.0 => Vec3::splat(0.3),
        (DebugColours::Shells, Some(mesh)) => spectrum((8.0 - mesh.choice.shells.ceil()).max(0.0) / 7.0),
        (DebugColours::Path, Some(_)) if animal.held().is_some_and(|held| held.frozen) => spectrum(0.25),
        (DebugColours::Path, Some(mesh)) => spectrum(f32::from(mesh.choice.path as u8) / 2.0),
        (DebugColours::Influences, Some(mesh)) if mesh.choice.path == Path::Vertices => Vec3::splat(0.9),
        (DebugColours::Influences, Some(mesh)) => spectrum(1.0 - mesh.choice.influences.ilog2() as f32 / 2.0),
    };
    Some(halves_of(colour))
}
