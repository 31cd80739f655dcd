//! The demo scenes: who stands where, doing what, and where they are seen from.

pub mod camera;
pub mod clips;
mod fallen;
pub mod load;
mod random;
pub mod sky;

use std::f32::consts::TAU;

use anyhow::{Result, ensure};
use glam::{Affine3A, Mat4, Vec3};
use pelage::{AnimalId, BakedModel, ModelId, Playback, Renderer};

use self::fallen::Ragdolls;
use self::random::Random;
use crate::cli::args::{Cast, Framing, SceneKind};
use crate::scene::camera::{Camera, FIELD_OF_VIEW, direction};

/// Where the animals stand.
#[derive(Clone, Copy, Debug)]
pub struct Ground {
    /// The point of the ground under their middle.
    pub centre: Vec3,
    /// The diagonal of one animal's bounds.
    pub unit: f32,
    /// Of a disc about the centre that holds them all.
    pub radius: f32,
}

impl Ground {
    pub fn new(model: &BakedModel, cast: &Cast) -> Self {
        let (bounds, unit) = (model.bounds(), model.size());
        let reach = match cast.scene {
            SceneKind::Single => 1.0,
            _ => 0.71 * columns(cast) as f32 + 2.0 * WIDEST_CIRCLE + 1.0,
        };
        Self { centre: Vec3::from(bounds.centre()).with_y(bounds.min[1]), unit, radius: reach * unit }
    }
}

/// The radius of the widest circle that a herd animal walks, in its own sizes.
const WIDEST_CIRCLE: f32 = 4.0;

fn columns(cast: &Cast) -> u32 {
    (cast.count - 1).isqrt() + 1
}

/// The camera that a scene starts with, as changed by the flags.
pub fn camera(model: &BakedModel, cast: &Cast, framing: &Framing) -> Result<Camera> {
    let Ground { centre, unit, .. } = Ground::new(model, cast);
    let (eye, target) = match cast.scene {
        SceneKind::Single => {
            let (target, towards) =
                (framing.target.unwrap_or(model.bounds().centre().into()), direction(45.0, 11.0));
            let distance =
                framing.distance.map_or_else(|| fitting_distance(model, towards, framing.size), |k| k * unit);
            (target + towards * distance, target)
        }
        SceneKind::Herd | SceneKind::Fallen => {
            let eye = centre + Vec3::new(0.0, 2.0, (columns(cast) - 1) as f32 / 2.0 + 2.0) * unit;
            let forward = direction(180.0, -12.0);
            (eye, eye + forward * (2.0 * unit / -forward.y))
        }
    };
    let camera = Camera {
        eye: framing.eye.unwrap_or(eye),
        target: framing.target.unwrap_or(target),
        near: 0.002 * unit,
    };
    ensure!(
        camera.eye != camera.target,
        "the camera is at the point that it looks at; move --eye or --target"
    );
    Ok(camera)
}

/// How far along `towards` the model's bounds just fit the picture. Their corners are empty, which
/// leaves room for fur and movement.
fn fitting_distance(model: &BakedModel, towards: Vec3, [width, height]: [u32; 2]) -> f32 {
    let bounds = model.bounds();
    let half = (Vec3::from(bounds.max) - Vec3::from(bounds.min)) / 2.0;
    let view_from_model = Camera { eye: Vec3::ZERO, target: -towards, near: 0.0 }.view_from_world();
    let slope = (FIELD_OF_VIEW / 2.0).tan();
    let needed = |corner: u32| {
        let signs = Vec3::from_array([1, 2, 4].map(|bit| if corner & bit == 0 { -1.0 } else { 1.0 }));
        let at = view_from_model.transform_point3(half * signs);
        at.z + (at.x.abs() * height as f32 / width as f32).max(at.y.abs()) / slope
    };
    (0..8).map(needed).fold(0.5 * model.size(), f32::max)
}

/// The animals of a scene, in one renderer.
pub struct Scene {
    pub ground: Ground,
    /// Those that play a clip, and the time in it at which each was when the scene's was zero.
    players: Vec<(AnimalId, f32)>,
    still: Vec<AnimalId>,
    walkers: Vec<Walker>,
    seconds: f64,
}

/// An animal that walks a wide circle, so that a herd keeps its place however long it is watched.
struct Walker {
    animal: AnimalId,
    hub: Vec3,
    hub_from_model: Affine3A,
    radians_per_second: f32,
}

impl Scene {
    /// In a `staged` herd, animals take to their gaits and travel. Otherwise each plays any clip on the spot.
    pub fn spawn(
        renderer: &mut Renderer,
        id: ModelId,
        model: &BakedModel,
        cast: &Cast,
        staged: bool,
    ) -> Result<Self> {
        let clip = cast.clip.as_ref().map(|wanted| clips::find(model, wanted)).transpose()?;
        let ground = Ground::new(model, cast);
        let mut scene = Self {
            ground,
            players: Vec::new(),
            still: Vec::new(),
            walkers: Vec::new(),
            seconds: cast.time.into(),
        };
        match cast.scene {
            SceneKind::Single => {
                let animal = renderer.spawn(id, matrix(Affine3A::IDENTITY))?;
                scene.start(renderer, animal, clip.or(clips::idle(model)), 0.0)?;
            }
            SceneKind::Herd => {
                scene.spawn_herd(renderer, id, model, cast, &repertoire(model, clip, staged)?)?
            }
            SceneKind::Fallen => {
                let ragdolls = Ragdolls::new(model, clip)?;
                for (world_from_place, mut random) in places(ground, cast) {
                    let (pose, place_from_model) = ragdolls.drop_one(&mut random)?;
                    let animal = renderer.spawn(id, matrix(world_from_place * place_from_model))?;
                    renderer.freeze_in(animal, &pose)?;
                    scene.still.push(animal);
                }
            }
        }
        scene.advance(renderer, 0.0)?;
        Ok(scene)
    }

    fn spawn_herd(
        &mut self,
        renderer: &mut Renderer,
        id: ModelId,
        model: &BakedModel,
        cast: &Cast,
        acts: &[Act],
    ) -> Result<()> {
        let place_from_model =
            Affine3A::from_translation(-Vec3::from(model.bounds().centre()).with_y(self.ground.centre.y));
        for (world_from_place, mut random) in places(self.ground, cast) {
            let world_from_model = world_from_place * place_from_model;
            let animal = renderer.spawn(id, matrix(world_from_model))?;
            let act = random.pick(acts);
            let phase = random.within(0.0..act.map_or(0.0, |act| act.seconds));
            self.start(renderer, animal, act.map(|act| act.clip), phase)?;

            let velocity = world_from_model.transform_vector3(act.map_or(Vec3::ZERO, |act| act.velocity));
            if velocity.length() > 0.02 * self.ground.unit {
                let radius = random.sign() * random.within(0.5..1.0) * WIDEST_CIRCLE * self.ground.unit;
                let hub =
                    Vec3::from(world_from_place.translation) + Vec3::Y.cross(velocity.normalize()) * radius;
                let hub_from_model = Affine3A::from_translation(-hub) * world_from_model;
                self.walkers.push(Walker {
                    animal,
                    hub,
                    hub_from_model,
                    radians_per_second: velocity.length() / radius,
                });
            }
        }
        Ok(())
    }

    fn start(
        &mut self,
        renderer: &mut Renderer,
        animal: AnimalId,
        clip: Option<usize>,
        phase: f32,
    ) -> Result<()> {
        match clip {
            Some(clip) => {
                renderer.play(animal, Playback::looping(clip).at(phase + self.seconds as f32))?;
                self.players.push((animal, phase));
            }
            None => self.still.push(animal),
        }
        Ok(())
    }

    /// The time that the scene has reached.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Moves the walkers on. The renderer advances clips by itself.
    pub fn advance(&mut self, renderer: &mut Renderer, seconds: f64) -> Result<()> {
        self.seconds += seconds;
        for walker in &self.walkers {
            let angle = (self.seconds * f64::from(walker.radians_per_second)) % std::f64::consts::TAU;
            let world_from_hub =
                Affine3A::from_translation(walker.hub) * Affine3A::from_rotation_y(angle as f32);
            renderer.set_transform(walker.animal, matrix(world_from_hub * walker.hub_from_model))?;
        }
        Ok(())
    }
}

#[cfg(feature = "viewer")]
impl Scene {
    /// Takes every clip and walker to a time, from which the clips play on at `speed`.
    pub fn seek(&mut self, renderer: &mut Renderer, seconds: f64, speed: f32) -> Result<()> {
        for &(animal, phase) in &self.players {
            renderer.seek(animal, phase + seconds as f32)?;
            renderer.set_speed(animal, speed)?;
        }
        self.seconds = seconds;
        self.advance(renderer, 0.0)
    }

    pub fn despawn(self, renderer: &mut Renderer) -> Result<()> {
        let mut animals = self.players.into_iter().map(|player| player.0).chain(self.still);
        Ok(animals.try_for_each(|animal| renderer.despawn(animal))?)
    }
}

/// Something that a herd animal may be doing.
struct Act {
    clip: usize,
    seconds: f32,
    /// Over the ground, in model space.
    velocity: Vec3,
}

fn repertoire(model: &BakedModel, only: Option<usize>, staged: bool) -> Result<Vec<Act>> {
    let mut gaits = if staged { clips::gaits(model) } else { Vec::new() };
    gaits.retain(|&clip| clips::stays_put(model, clip));
    let wanted = |clip: usize| only.map_or(gaits.is_empty() || gaits.contains(&clip), |only| clip == only);
    let act = |(clip, info): (usize, pelage::ClipInfo)| {
        let velocity = if gaits.contains(&clip) { clips::ground_velocity(model, clip)? } else { Vec3::ZERO };
        Ok(Act { clip, seconds: info.seconds, velocity })
    };
    model.clips().enumerate().filter(|(clip, _)| wanted(*clip)).map(act).collect()
}

/// Each animal's place and heading on the jittered grid, from the camera's edge back.
fn places(ground: Ground, cast: &Cast) -> impl Iterator<Item = (Affine3A, Random)> {
    let (columns, seed) = (columns(cast), cast.seed);
    let middle = (columns - 1) as f32 / 2.0;
    (0..cast.count).map(move |index| {
        let mut random = Random::new(seed, index);
        let cell = Vec3::new((index % columns) as f32 - middle, 0.0, middle - (index / columns) as f32);
        let jitter = Vec3::new(random.within(-0.25..0.25), 0.0, random.within(-0.25..0.25));
        let place = Affine3A::from_translation(ground.centre + (cell + jitter) * ground.unit);
        (place * Affine3A::from_rotation_y(random.within(0.0..TAU)), random)
    })
}

fn matrix(transform: Affine3A) -> [[f32; 4]; 4] {
    Mat4::from(transform).to_cols_array_2d()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_herd_fills_a_jittered_square() {
        let ground = Ground { centre: Vec3::new(0.0, -1.0, 0.0), unit: 2.0, radius: 0.0 };
        let cast = |seed| Cast { scene: SceneKind::Herd, count: 25, seed, clip: None, time: 0.0 };
        let spots = |seed| {
            places(ground, &cast(seed)).map(|(place, _)| Vec3::from(place.translation)).collect::<Vec<_>>()
        };
        for (index, spot) in spots(0).into_iter().enumerate() {
            let cell = Vec3::new((index % 5) as f32 * 2.0 - 4.0, -1.0, 4.0 - (index / 5) as f32 * 2.0);
            assert!(spot != cell && spot.abs_diff_eq(cell, 0.5), "{spot} is not near {cell}");
        }
        assert_eq!(spots(1), spots(1));
        assert_ne!(spots(1), spots(2));
    }
}
