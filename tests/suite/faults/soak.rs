//! Ten thousand frames of a host that does everything at random.

use glam::Vec3;
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{self, WORM, WRIGGLE};
use crate::support::*;

const FRAMES: usize = 10_000;
const SIZE: [u32; 2] = [8, 8];
const MOST_MODELS: usize = 3;
const MOST_ANIMALS: usize = 6;

/// Marsaglia's xorshift.
struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % count
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.below(items.len())])
    }

    /// Mostly far, and sometimes behind the camera.
    fn place(&mut self) -> [[f32; 4]; 4] {
        placed(Vec3::new(0.1 * self.below(10) as f32, 0.0, 6.0 - 1.3f32.powi(self.below(24) as i32)))
    }
}

struct World {
    dice: Dice,
    kinds: [BakedModel; 2],
    models: Vec<(ModelId, usize)>,
    animals: Vec<(AnimalId, ModelId)>,
}

impl World {
    fn change_models(&mut self, renderer: &mut Renderer) -> Result<()> {
        match (self.dice.below(5), self.dice.pick(&self.models)) {
            (0, Some((model, kind))) => renderer.replace_model(model, &self.kinds[kind]),
            (1 | 2, Some((model, _))) => {
                self.models.retain(|(other, _)| *other != model);
                self.animals.retain(|(_, of)| *of != model);
                renderer.remove_model(model)
            }
            _ if self.models.len() < MOST_MODELS => {
                let kind = self.dice.below(self.kinds.len());
                renderer.add_model(&self.kinds[kind]).map(|model| self.models.push((model, kind)))
            }
            _ => Ok(()),
        }
    }

    fn change_animals(&mut self, renderer: &mut Renderer) -> Result<()> {
        let Self { dice, models, animals, .. } = self;
        if let Some((model, _)) = dice.pick(models).filter(|_| dice.below(MOST_ANIMALS) >= animals.len()) {
            animals.push((renderer.spawn(model, dice.place())?, model));
        }
        let Some((animal, _)) = dice.pick(animals) else { return Ok(()) };
        match dice.below(16) {
            0..3 => {
                animals.retain(|(other, _)| *other != animal);
                renderer.despawn(animal)
            }
            3 | 4 => renderer.freeze(animal),
            5 | 6 => renderer.thaw(animal),
            7 => renderer.set_pose(
                animal,
                &WORM.sample_pose(Some(WRIGGLE), 0.1 * dice.below(10) as f32)?,
                &[0.5],
            ),
            8..11 => renderer.play(animal, Playback::looping(dice.below(3)).fade(0.1)),
            11 => {
                let path = dice.pick(&[VertexPath::Skinned, VertexPath::Bones, VertexPath::Vertices]);
                renderer.set_overrides(animal, with(Overrides::default(), |overrides| overrides.path = path))
            }
            12 if dice.below(8) == 0 => renderer.request_mesh(animal),
            _ => renderer.set_transform(animal, dice.place()),
        }
    }
}

#[test]
fn ten_thousand_random_frames_are_silent_under_validation_and_memory_levels_off() {
    // The skinned buffer and the budget are small enough to be fought over.
    let config = with(Config::default(), |config| {
        (config.skinned_bytes, config.upload_bytes_per_frame) = (8 << 10, 1 << 20);
        (config.detail.skinning_budget, config.detail.error_pixels) = (110, 4.0);
    });
    let mut engine = Setup::spied(config).start_with(|_, context| context.timestamps = true);
    let [colour, depth, motion] =
        [PassKind::Colour, PassKind::Depth, PassKind::Motion].map(|kind| engine.canvas(kind, SIZE));
    let view = with(camera([0.5, 0.5, 4.0], [0.5, 0.5, 0.0], SIZE), |view| {
        (view.detail_scale, view.history) =
            (40.0, Some(ViewHistory::new(view.view_from_world, view.clip_from_view)));
    });
    let kinds = [WORM.clone(), models::bake(&models::worm(), Fur::none())];
    let mut world = World { dice: Dice(0x00FE_1A6E), kinds, models: Vec::new(), animals: Vec::new() };

    let (mut history, mut objects, mut idle) = (Vec::new(), Vec::new(), Vec::new());
    for frame in 1..=FRAMES {
        if world.dice.below(if world.models.is_empty() { 4 } else { 60 }) == 0 {
            world.change_models(&mut engine.renderer).unwrap();
        }
        world.change_animals(&mut engine.renderer).unwrap();
        match world.dice.below(100) {
            0 => drop(engine.rehearse(FRAME, &colour, view)),
            1 => drop(engine.try_frame(FRAME, &[view], |_| false).unwrap()),
            _ => {}
        }
        let canvas = [&colour, &depth, &depth, &motion][world.dice.below(4)];
        history.push(engine.frame(FRAME, &[view; 2], |shot| shot.draw(canvas, frame % 2)));
        spy::take();
        objects.push(spy::live().len());

        // With everything unloaded, what is left must not depend on what came before.
        if frame % (FRAMES / 4) == 0 {
            world.animals.clear();
            world.models.drain(..).for_each(|(model, _)| engine.renderer.remove_model(model).unwrap());
            let bytes = (0..5).map(|_| engine.frame(FRAME, &[], |_| {}).gpu_bytes).last();
            idle.push((bytes, spy::live().iter().filter(|(kind, _)| *kind != "DeviceMemory").count()));
        }
    }

    assert!(idle.iter().all(|state| *state == idle[0]), "{idle:?}");
    let bytes: Vec<_> = history.iter().map(|stats| stats.gpu_bytes as usize).collect();
    for (what, amounts) in [("bytes", bytes), ("objects", objects)] {
        let [early, late] =
            [&amounts[..FRAMES / 2], &amounts[FRAMES / 2..]].map(|half| *half.iter().max().unwrap());
        assert!(late < early + early / 3, "{what} grew from {early} to {late}");
    }
    let count = |happens: fn(&Stats) -> bool| history.iter().filter(|stats| happens(stats)).count();
    let busy = [
        count(|stats| stats.dispatches > 0),
        count(|stats| stats.waiting > 0),
        count(|stats| stats.impostors > 0),
        count(|stats| stats.uploaded_bytes > 100_000),
    ];
    assert!(busy.iter().all(|&frames| frames > 20), "the run was too quiet to prove much: {busy:?}");
}
