//! Gives a scene's animals their seeds and their weather.

use anyhow::Result;
use pelage::{AnimalId, BakedModel, Renderer, Weather};

use super::random::Random;
use crate::cli::flags::{AppearanceFlags, SceneFlags, SceneKind};

/// Sets the stream of a crowd's seeds apart from that of its places.
const SEED_STREAM: u64 = 0x5eed;
/// A crowd's seeds are drawn from as many as an `f32` counts exactly.
const SEED_COUNT: f32 = (1 << 24) as f32;

/// Gives each animal a seed. A single animal has the flag's own, so by default it is as it was modelled.
pub fn seed(
    renderer: &mut Renderer,
    animals: impl Iterator<Item = AnimalId>,
    flags: &SceneFlags,
) -> Result<()> {
    for (animal, index) in animals.zip(0..) {
        let seed = match flags.scene {
            SceneKind::Single => flags.seed as u32,
            _ => Random::new(flags.seed ^ SEED_STREAM, index).within(1.0..SEED_COUNT) as u32,
        };
        renderer.set_seed(animal, seed)?;
    }
    Ok(())
}

/// Returns whether a model's animals differ in more than a tint and a length of fur, and so need `Config::individuals`.
pub fn has_individuals(model: &BakedModel) -> bool {
    let fur = model.fur();
    model.variant_names().len() > 0
        || fur.materials.iter().map(|(_, coat)| coat).chain([&fur.coat]).any(|coat| coat.vary_markings > 0.0)
}

impl AppearanceFlags {
    /// Returns the number of the model's variant that they ask for, if they ask for one. A name comes before an index.
    pub fn variant(&self, model: &BakedModel) -> Result<Option<usize>> {
        let Some(wanted) = &self.variant else { return Ok(None) };
        let index = wanted.parse().ok().filter(|&index| index < model.variant_names().len());
        Ok(Some(model.find_variant(wanted).or_else(|error| index.ok_or(error))?))
    }

    /// Returns the weather that they ask for, or `None` if they leave animals dry and clean.
    pub fn weather(&self) -> Option<Weather> {
        let mut weather = Weather::default();
        weather.wetness = self.wet;
        weather.snow = self.snow;
        weather.dust = self.dust;
        weather.mud = self.mud;
        weather.earth_colour = self.earth_colour.unwrap_or(weather.earth_colour);
        (self.wet + self.snow + self.dust + self.mud > 0.0).then_some(weather)
    }
}
