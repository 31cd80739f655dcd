//! Weather and individuals
//!
//! What sets one animal apart from others of its model.

use pelage::Weather;

use crate::boundary::{guard, read_optional_struct, write_struct};
use crate::renderer::{PelageAnimalId, RendererMut, animal_id, lock_exclusive};
use crate::result::{PELAGE_NONE, PelageResult};

/// What the weather has done to one animal. Each amount is from 0 to 1.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageWeather {
    pub struct_size: usize,
    /// How wet it is. Wet fur is darker, lies flatter, shines, and gathers into locks.
    pub wetness: f32,
    /// How much snow lies on what faces up: from a few flakes on the tips to a blanket.
    pub snow: f32,
    /// How thickly dust veils it, on top most of all.
    pub dust: f32,
    /// How far mud reaches up from its feet, as a share of its height in the default pose.
    pub mud: f32,
    /// The colour of dust and of dry mud, in linear RGB from 0 to 1. Wet mud is darker.
    pub earth_colour: [f32; 3],
}
growable!(PelageWeather);

impl Default for PelageWeather {
    fn default() -> Self {
        let Weather { wetness, snow, dust, mud, earth_colour, .. } = Weather::default();
        Self { struct_size: 0, wetness, snow, dust, mud, earth_colour }
    }
}

impl From<PelageWeather> for Weather {
    fn from(given: PelageWeather) -> Self {
        let mut weather = Self::default();
        weather.wetness = given.wetness;
        weather.snow = given.snow;
        weather.dust = given.dust;
        weather.mud = given.mud;
        weather.earth_colour = given.earth_colour;
        weather
    }
}

/// Initialises weather that leaves an animal dry and clean, with the colour of a sandy loam for its earth.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_weather_init(weather: *mut PelageWeather, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(weather, size, || Ok(Default::default())) }
}

/// Wets, soils or snows on an animal, from the next frame. Null makes it dry and clean. Fails unless the
/// renderer was created with `weather`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_weather(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    weather: *const PelageWeather,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for the struct.
        let weather = unsafe { read_optional_struct(weather) }?.unwrap_or_default();
        Ok(lock_exclusive(renderer)?.set_weather(animal_id(animal)?, weather.into())?)
    })
}

/// Makes an individual of an animal. The seed picks its colour, the length of its fur and the strength of its
/// markings, within the "vary_" settings of its model; and one of the model's colour variants. Markings and
/// variants show only if the renderer was created with `individuals`. A new animal has the seed 0, which
/// leaves it as it was modelled.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_seed(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    seed: u32,
) -> PelageResult {
    guard(|| Ok(lock_exclusive(renderer)?.set_seed(animal_id(animal)?, seed)?))
}

/// Gives an animal one of its model's colour variants, by index. `PELAGE_NONE` leaves the choice to its seed
/// again. Fails if there is no such variant, or unless the renderer was created with `individuals`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_variant(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    variant: u32,
) -> PelageResult {
    let variant = (variant != PELAGE_NONE).then_some(variant as usize);
    guard(|| Ok(lock_exclusive(renderer)?.set_variant(animal_id(animal)?, variant)?))
}
