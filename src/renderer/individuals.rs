//! The renderer's calls that set one animal apart from others of its model.

use super::Renderer;
use crate::{AnimalId, Error, Result, Weather};

/// # Weather and individuals
///
/// None of these adds a draw, and each holds at every distance.
impl Renderer {
    /// Wets, soils or snows on an animal, from the next frame. It starts dry and clean.
    ///
    /// # Errors
    ///
    /// If the animal is stale, a number is not from 0 to 1, or the renderer was made without
    /// [`Config::weather`](crate::Config::weather).
    pub fn set_weather(&mut self, animal: AnimalId, weather: Weather) -> Result<()> {
        if !self.config.weather {
            return Err(Error::Argument("weather needs a renderer that was made with `weather`".into()));
        }
        self.crowd.set_weather(animal, weather)
    }

    /// Makes an individual of an animal. The seed picks its colour, the length of its fur and the strength of its markings,
    /// within the `vary_` settings of its model's [`Coat`](crate::Coat)s; and one of the model's colour variants. Markings
    /// and variants show only with [`Config::individuals`](crate::Config::individuals).
    ///
    /// An animal starts with the seed 0, which leaves it as it was modelled. Its tint and its fur's scale multiply what the
    /// seed picks.
    ///
    /// # Errors
    ///
    /// If the animal is stale.
    pub fn set_seed(&mut self, animal: AnimalId, seed: u32) -> Result<()> {
        self.crowd.set_seed(animal, seed)
    }

    /// Gives an animal one of its model's [colour variants](crate::BakedModel::variant_names). `None` leaves the choice to its
    /// seed again.
    ///
    /// # Errors
    ///
    /// If the animal is stale, its model has no such variant, or the renderer was made without
    /// [`Config::individuals`](crate::Config::individuals).
    pub fn set_variant(&mut self, animal: AnimalId, variant: Option<usize>) -> Result<()> {
        if !self.config.individuals {
            return Err(Error::Argument(
                "a variant needs a renderer that was made with `individuals`".into(),
            ));
        }
        self.crowd.set_variant(animal, variant)
    }
}
