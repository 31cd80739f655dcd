//! The `meadow` scene, which animates its animals as a game would.
//!
//! [`flock`] decides what each does, [`repertoire`] finds what the model can show that with, and this file tells the renderer.

pub mod flock;
mod neighbours;
mod repertoire;

use anyhow::Result;
use glam::{Mat4, Vec3};
use pelage::{AnimalId, BakedModel, ModelId, Playback, Renderer};

use self::flock::{Flock, Member, Posture};
use self::repertoire::{Repertoire, WAG_LAYER};
use super::layout::{Ground, facing_azimuth};
use crate::cli::flags::SceneFlags;

/// An animal starts to look at a camera within the first of these many sizes, and stops beyond the second.
const NOTICING_DISTANCES: [f32; 2] = [5.0, 6.0];
/// How long a head takes to turn, and one clip to fade into the next.
const LOOK_SECONDS: f32 = 0.6;
const FADE_SECONDS: f32 = 0.4;
/// How long a gait takes to follow a change of pace. The flock changes pace smoothly already.
const GAIT_SECONDS: f32 = 0.1;
/// A change of pace of under this many sizes a second is not passed on, so that a steady animal costs the renderer nothing.
const LEAST_PACE_CHANGE: f32 = 0.02;
/// The most of the meadow's life that is run through to reach a later time.
const MOST_SKIPPED_SECONDS: f64 = 60.0;
/// Animals start this many seconds apart in their clips, at most.
const PHASE_SPREAD_SECONDS: f32 = 60.0;

/// What the renderer was last told of one animal.
#[derive(Clone, Copy)]
struct Shown {
    posture: Posture,
    pace: f32,
    is_looking: bool,
}

pub struct Meadow {
    /// These three have an item for each of the flock's members.
    pub animals: Vec<AnimalId>,
    shown: Vec<Shown>,
    transforms: Vec<[[f32; 4]; 4]>,
    flock: Flock,
    repertoire: Repertoire,
    ground: Ground,
    /// Stands the model on the origin, facing +Z.
    place_from_model: Mat4,
    /// The speed at which clips play.
    speed: f32,
    /// Where the camera was in the last frame, if there has been one.
    eye: Option<Vec3>,
}

impl Meadow {
    /// Spawns the animals as they are at the flags' time. `idle`, if given, is the clip for standing still.
    pub fn spawn(
        renderer: &mut Renderer,
        model_id: ModelId,
        model: &BakedModel,
        flags: &SceneFlags,
        idle: Option<usize>,
    ) -> Result<Self> {
        let repertoire = Repertoire::new(renderer, model_id, model, idle)?;
        let ground = Ground::new(model, flags);
        let transforms = vec![Mat4::IDENTITY.to_cols_array_2d(); flags.count as usize];
        let mut meadow = Self {
            animals: renderer.spawn_many(model_id, &transforms)?,
            shown: vec![Shown { posture: Posture::Standing, pace: 0.0, is_looking: false }; transforms.len()],
            transforms,
            flock: Flock::new(flags.count, flags.seed, repertoire.abilities()),
            repertoire,
            ground,
            place_from_model: Mat4::from_rotation_y(-facing_azimuth(model).to_radians())
                * Mat4::from_translation(-ground.centre),
            speed: 1.0,
            eye: None,
        };
        meadow.skip(renderer, flags.time.into())?;
        Ok(meadow)
    }

    /// Cuts to `seconds` later, or as far towards that as is quick. It cannot go back.
    pub fn skip(&mut self, renderer: &mut Renderer, seconds: f64) -> Result<()> {
        self.flock.advance(seconds.clamp(0.0, MOST_SKIPPED_SECONDS) as f32);
        for index in 0..self.animals.len() {
            self.start_posture(renderer, index, 0.0)?;
        }
        self.advance(renderer, 0.0)
    }

    /// Lets `seconds` pass. A meadow only goes forwards, so their sign is ignored.
    pub fn advance(&mut self, renderer: &mut Renderer, seconds: f64) -> Result<()> {
        self.flock.advance(seconds.abs() as f32);
        for index in 0..self.animals.len() {
            let Member { position, heading, speed: pace, posture, .. } = self.flock.members[index];
            let place = self.ground.centre + self.ground.animal_size * Vec3::new(position.x, 0.0, position.y);
            let world_from_place = Mat4::from_translation(place) * Mat4::from_rotation_y(heading);
            self.transforms[index] = (world_from_place * self.place_from_model).to_cols_array_2d();

            let shown = &mut self.shown[index];
            let has_stopped = pace == 0.0 && shown.pace > 0.0;
            let can_halt = self.repertoire.halting_seconds().is_some();
            if posture != shown.posture || (has_stopped && can_halt) {
                self.start_posture(renderer, index, FADE_SECONDS)?;
            } else if has_stopped || (pace - shown.pace).abs() > LEAST_PACE_CHANGE {
                shown.pace = pace;
                renderer.set_blend_position(
                    self.animals[index],
                    0,
                    self.repertoire.blend_position(pace),
                    GAIT_SECONDS,
                )?;
                if can_halt {
                    let speed = self.speed * self.repertoire.clip_speed(posture, pace);
                    renderer.set_speed(self.animals[index], speed)?;
                }
            }
        }
        Ok(renderer.set_transforms(&self.animals, &self.transforms)?)
    }

    /// Plays whatever shows a member's posture, from as far into that as the member is.
    fn start_posture(&mut self, renderer: &mut Renderer, index: usize, fade_seconds: f32) -> Result<()> {
        let animal = self.animals[index];
        let Member { speed: pace, posture, posture_seconds, ref mut random, .. } = self.flock.members[index];
        let Repertoire { standing, lying_down, lying, .. } = self.repertoire;
        let phase = random.within(0.0..PHASE_SPREAD_SECONDS);
        let playback = match (posture, lying_down) {
            (Posture::LyingDown, Some((clip, _))) => Playback::once(clip).at(posture_seconds),
            (Posture::Lying, Some((clip, end))) => {
                lying.map_or(Playback::once(clip).at(end), |lying| lying.at(phase))
            }
            (Posture::GettingUp, Some((clip, end))) => Playback::once(clip).at(end - posture_seconds),
            _ => match standing {
                Some(standing) => {
                    standing.at(self.repertoire.halting_seconds().filter(|_| pace == 0.0).unwrap_or(phase))
                }
                None => return Ok(()),
            },
        };
        let speed = self.speed * self.repertoire.clip_speed(posture, pace);
        renderer.play(animal, playback.speed(speed).fade(fade_seconds))?;
        if posture == Posture::Standing {
            renderer.set_blend_position(animal, 0, self.repertoire.blend_position(pace), 0.0)?;
        }
        self.shown[index] = Shown { posture, pace, ..self.shown[index] };
        Ok(())
    }

    /// Has the animals that are near the camera look at it, and wag their tails. In the first frame they are doing so already.
    pub fn notice(&mut self, renderer: &mut Renderer, eye: Vec3) -> Result<()> {
        let last_eye = self.eye.replace(eye);
        let seconds = if last_eye.is_some() { LOOK_SECONDS } else { 0.0 };
        let in_sizes = (eye - self.ground.centre) / self.ground.animal_size;
        for ((&animal, shown), member) in
            self.animals.iter().zip(&mut self.shown).zip(&mut self.flock.members)
        {
            let distance = in_sizes.distance(Vec3::new(member.position.x, 0.0, member.position.y));
            let is_looking = distance < NOTICING_DISTANCES[usize::from(shown.is_looking)];
            let has_changed = is_looking != std::mem::replace(&mut shown.is_looking, is_looking);
            if self.repertoire.can_look && (has_changed || (is_looking && last_eye != Some(eye))) {
                renderer.look_at(animal, is_looking.then_some(eye.into()), seconds)?;
            }
            match self.repertoire.wag.filter(|_| has_changed) {
                Some(wag) if is_looking => {
                    let phase = member.random.within(0.0..PHASE_SPREAD_SECONDS);
                    renderer.play(animal, wag.at(phase).fade(seconds))?;
                }
                Some(_) => renderer.stop_layer(animal, WAG_LAYER, seconds)?,
                None => {}
            }
        }
        Ok(())
    }

    /// Plays every animal's clips at this speed, whose sign is ignored.
    #[cfg(feature = "viewer")]
    pub fn set_speed(&mut self, renderer: &mut Renderer, speed: f32) -> Result<()> {
        self.speed = speed.abs();
        for (&animal, shown) in self.animals.iter().zip(&self.shown) {
            renderer.set_speed(animal, self.speed * self.repertoire.clip_speed(shown.posture, shown.pace))?;
            renderer.set_paused(animal, speed == 0.0)?;
        }
        Ok(())
    }
}
