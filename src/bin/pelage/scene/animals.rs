//! Spawns a scene's animals in a renderer, starts their clips, and moves those that walk.

use anyhow::Result;
use glam::{Affine3A, Mat4, Vec3};
use pelage::{AnimalId, BakedModel, ModelId, Overrides, Playback, Renderer};

use super::fallen::Ragdolls;
use super::layout::{Ground, MAX_CIRCLE_RADIUS, Place, facing_azimuth, places};
use super::meadow::Meadow;
use super::{appearance, clips};
use crate::cli::flags::{SceneFlags, SceneKind};

/// An animal whose gait is slower than this many sizes a second stays where it is, since so small a speed
/// is more likely noise in the measurement.
const MIN_WALKING_SPEED: f32 = 0.02;

/// A meadow does not cut to a time that is later by less than this.
#[cfg(feature = "viewer")]
const LEAST_SKIP_SECONDS: f64 = 0.01;

/// What the animals of a herd do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HerdMotion {
    /// Each plays any clip, on the spot.
    InPlace,
    /// Each plays a gait, if the model has any, and travels at its speed.
    Walking,
}

/// The animals of a scene, in one renderer.
pub struct Animals {
    pub ground: Ground,
    playing: Vec<Playing>,
    /// These animals are frozen, or hold the default pose.
    still: Vec<AnimalId>,
    /// These animals travel. Each is in `playing` too.
    walkers: Vec<Walker>,
    /// A meadow has animals of its own, and then there are none of the others.
    meadow: Option<Meadow>,
    /// The scene's time.
    seconds: f64,
}

/// An animal that loops a clip.
struct Playing {
    animal: AnimalId,
    /// The clip's time, in seconds, when the scene's time is zero.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code, reason = "only the viewer seeks"))]
    phase: f32,
}

/// An animal that walks a wide circle, so that a herd keeps its place however long it is watched.
struct Walker {
    animal: AnimalId,
    /// The centre of the circle, in world space.
    pivot: Vec3,
    /// The animal's transform relative to the pivot, when the scene's time is zero.
    pivot_from_model: Affine3A,
    radians_per_second: f32,
}

/// A clip that a herd animal may play.
struct HerdClip {
    index: usize,
    seconds: f32,
    /// The animal travels at this velocity while it plays the clip, in model space.
    velocity: Vec3,
}

impl Animals {
    /// Spawns the scene that `flags` describe. `model_id` must be the renderer's handle for `model`.
    pub fn spawn(
        renderer: &mut Renderer,
        model_id: ModelId,
        model: &BakedModel,
        flags: &SceneFlags,
        motion: HerdMotion,
    ) -> Result<Self> {
        let clip = flags.clip.as_ref().map(|wanted| clips::find(model, wanted)).transpose()?;
        let ground = Ground::new(model, flags);
        let mut animals = Self {
            ground,
            playing: Vec::new(),
            still: Vec::new(),
            walkers: Vec::new(),
            meadow: None,
            seconds: flags.time.into(),
        };
        match flags.scene {
            SceneKind::Single => {
                let animal = renderer.spawn(model_id, to_columns(Affine3A::IDENTITY))?;
                animals.start_clip(renderer, animal, clip.or(clips::idle(model)), 0.0)?;
            }
            SceneKind::Herd => {
                animals.spawn_herd(renderer, model_id, model, flags, &herd_clips(model, clip, motion)?)?;
            }
            SceneKind::Fallen => {
                let ragdolls = Ragdolls::new(model, clip)?;
                for Place { world_from_place, mut random } in places(ground, flags) {
                    let ragdoll = ragdolls.generate(&mut random)?;
                    let animal =
                        renderer.spawn(model_id, to_columns(world_from_place * ragdoll.place_from_model))?;
                    renderer.freeze_in(animal, &ragdoll.pose)?;
                    animals.still.push(animal);
                }
            }
            SceneKind::Meadow => {
                animals.meadow = Some(Meadow::spawn(renderer, model_id, model, flags, clip)?)
            }
        }
        appearance::seed(renderer, animals.all(), flags)?;
        animals.advance(renderer, 0.0)?;
        Ok(animals)
    }

    fn spawn_herd(
        &mut self,
        renderer: &mut Renderer,
        model_id: ModelId,
        model: &BakedModel,
        flags: &SceneFlags,
        clips: &[HerdClip],
    ) -> Result<()> {
        let Ground { centre, animal_size, .. } = self.ground;
        let place_from_model = Affine3A::from_rotation_y(-facing_azimuth(model).to_radians())
            * Affine3A::from_translation(-Vec3::from(model.bounds().centre()).with_y(centre.y));
        for Place { world_from_place, mut random } in places(self.ground, flags) {
            let world_from_model = world_from_place * place_from_model;
            let animal = renderer.spawn(model_id, to_columns(world_from_model))?;
            let clip = random.pick(clips);
            let phase = random.within(0.0..clip.map_or(0.0, |clip| clip.seconds));
            self.start_clip(renderer, animal, clip.map(|clip| clip.index), phase)?;

            let velocity = world_from_model.transform_vector3(clip.map_or(Vec3::ZERO, |clip| clip.velocity));
            if velocity.length() > MIN_WALKING_SPEED * animal_size {
                // The radius's sign says whether the animal turns left or right.
                let radius = random.sign() * random.within(0.5..1.0) * MAX_CIRCLE_RADIUS * animal_size;
                let pivot =
                    Vec3::from(world_from_place.translation) + Vec3::Y.cross(velocity.normalize()) * radius;
                self.walkers.push(Walker {
                    animal,
                    pivot,
                    pivot_from_model: Affine3A::from_translation(-pivot) * world_from_model,
                    radians_per_second: velocity.length() / radius,
                });
            }
        }
        Ok(())
    }

    /// Loops `clip`, `phase` seconds ahead of the scene's time. With no clip, the animal stays still.
    fn start_clip(
        &mut self,
        renderer: &mut Renderer,
        animal: AnimalId,
        clip: Option<usize>,
        phase: f32,
    ) -> Result<()> {
        match clip {
            Some(clip) => {
                renderer.play(animal, Playback::looping(clip).at(phase + self.seconds as f32))?;
                self.playing.push(Playing { animal, phase });
            }
            None => self.still.push(animal),
        }
        Ok(())
    }

    /// Draws every animal with the LOD at this index.
    pub fn force_lod(&self, renderer: &mut Renderer, lod: u32) -> Result<()> {
        let mut overrides = Overrides::default();
        overrides.lod = Some(lod);
        Ok(self.all().try_for_each(|animal| renderer.set_overrides(animal, overrides))?)
    }

    pub fn all(&self) -> impl Iterator<Item = AnimalId> {
        let in_meadow = self.meadow.iter().flat_map(|meadow| &meadow.animals);
        self.playing.iter().map(|playing| playing.animal).chain(self.still.iter().chain(in_meadow).copied())
    }

    /// Returns the time that the scene has reached.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Adds `seconds` to the scene's time, and moves the walkers. The renderer advances clips by itself.
    pub fn advance(&mut self, renderer: &mut Renderer, seconds: f64) -> Result<()> {
        self.seconds += seconds;
        for walker in &self.walkers {
            let angle = (self.seconds * f64::from(walker.radians_per_second)) % std::f64::consts::TAU;
            let world_from_pivot =
                Affine3A::from_translation(walker.pivot) * Affine3A::from_rotation_y(angle as f32);
            renderer.set_transform(walker.animal, to_columns(world_from_pivot * walker.pivot_from_model))?;
        }
        self.meadow.as_mut().map_or(Ok(()), |meadow| meadow.advance(renderer, seconds))
    }

    /// Tells the animals where the camera is, before a frame is prepared. Only those of a meadow care.
    pub fn notice(&mut self, renderer: &mut Renderer, eye: Vec3) -> Result<()> {
        self.meadow.as_mut().map_or(Ok(()), |meadow| meadow.notice(renderer, eye))
    }

    /// Takes every clip and walker to the scene's time `seconds`, from which the clips play on at `speed`.
    #[cfg(feature = "viewer")]
    pub fn seek(&mut self, renderer: &mut Renderer, seconds: f64, speed: f32) -> Result<()> {
        for &Playing { animal, phase } in &self.playing {
            renderer.seek(animal, phase + seconds as f32)?;
            renderer.set_speed(animal, speed)?;
        }
        if let Some(meadow) = &mut self.meadow {
            // The viewer also calls this for a change of speed alone, when the two times differ only by rounding.
            if seconds - self.seconds > LEAST_SKIP_SECONDS {
                meadow.skip(renderer, seconds - self.seconds)?;
            }
            meadow.set_speed(renderer, speed)?;
        }
        self.seconds = seconds;
        self.advance(renderer, 0.0)
    }

    #[cfg(feature = "viewer")]
    pub fn despawn(self, renderer: &mut Renderer) -> Result<()> {
        Ok(self.all().try_for_each(|animal| renderer.despawn(animal))?)
    }
}

/// Returns the clips among which a herd's animals choose: `only` if it is given, or else the gaits of a
/// walking herd, or else all.
fn herd_clips(model: &BakedModel, only: Option<usize>, motion: HerdMotion) -> Result<Vec<HerdClip>> {
    let mut gaits = match motion {
        HerdMotion::Walking => clips::gaits(model),
        HerdMotion::InPlace => Vec::new(),
    };
    gaits.retain(|&clip| clips::plays_in_place(model, clip));

    let mut chosen = Vec::new();
    for (index, clip) in model.clips().enumerate() {
        let is_gait = gaits.contains(&index);
        if only.map_or(is_gait || gaits.is_empty(), |only| index == only) {
            let velocity = if is_gait { clips::ground_velocity(model, index)? } else { Vec3::ZERO };
            chosen.push(HerdClip { index, seconds: clip.seconds, velocity });
        }
    }
    Ok(chosen)
}

fn to_columns(transform: Affine3A) -> [[f32; 4]; 4] {
    Mat4::from(transform).to_cols_array_2d()
}
