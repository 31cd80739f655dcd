//! What the shaders need of an animal to show its weather, its markings and its colour variant.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::animal::Animal;
use super::model::CrowdModel;
use super::weather::Weather;
use crate::baked::{srgb, unorm};

/// The bits of each channel of the earth's colour, and of the number of a pattern of weather.
const FIELD_BITS: u32 = 6;
const FIELD_MAX: u32 = (1 << FIELD_BITS) - 1;
/// Full mud reaches this far over an animal's top, in unit space, so that its ragged edge clears that.
const MUD_OVERSHOOT: f32 = 0.05;

/// What the host has chosen of an animal's appearance. The default is what it starts with.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Choices {
    /// Its wetness, snow, dust and mud, as unorm8s.
    amounts: [u8; 4],
    /// In sRGB.
    earth_colour: [u8; 3],
    /// With `None`, or one that a new bake of its model lacks, its seed chooses.
    pub variant: Option<u8>,
}

impl Choices {
    pub fn set_weather(&mut self, Weather { wetness, snow, dust, mud, earth_colour }: Weather) {
        self.amounts = [wetness, snow, dust, mud].map(unorm);
        let [red, green, blue, _] = srgb::encode(Vec3::from(earth_colour).extend(1.0));
        self.earth_colour = [red, green, blue];
    }
}

/// `shaders/include/appearance.glsl` says what each field means. Zeros are the animal as it was modelled.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Appearance {
    weather: [u8; 4],
    earth_pattern_markings: u32,
    mean: [u8; 3],
    variant: u8,
}

impl Appearance {
    pub(super) fn new(animal: &Animal, model: &CrowdModel, choices: Choices) -> Self {
        let [wetness, snow, dust, mud] = choices.amounts;
        let height = model.baked.sides.y / model.baked.size;
        let mud_line = (height + MUD_OVERSHOOT) * f32::from(mud) / f32::from(u8::MAX) - 0.5 * height;
        let mud_line = if mud == 0 { 0 } else { unorm(0.5 + mud_line).max(1) };

        let [red, green, blue] = choices.earth_colour.map(|code| (u32::from(code) * FIELD_MAX + 127) / 255);
        let pattern = animal.seed.weather_pattern(FIELD_MAX + 1);
        let markings = (animal.seed.markings_gain(&model.variation) * f32::from(i8::MAX)).round() as i8;
        let fields = [markings.cast_unsigned().into(), pattern, blue, green, red];

        let chosen = choices.variant.filter(|&variant| variant < model.variation.variant_count);
        let variant = chosen.or(animal.seed.variant(&model.variation)).map_or(0, |variant| variant + 1);
        let mean_colour = model.variation.mean_colours.get(usize::from(variant)).copied().unwrap_or_default();
        let tint = Vec3::from(animal.shown_tint(model).map(f32::from));
        let [mean @ .., _] = srgb::encode((mean_colour * tint).min(Vec3::ONE).extend(1.0));
        Self {
            weather: [wetness, snow, dust, mud_line],
            earth_pattern_markings: fields.into_iter().fold(0, |word, field| word << FIELD_BITS | field),
            mean,
            variant,
        }
    }

    /// As a unorm8.
    #[inline]
    pub fn wetness(&self) -> u8 {
        self.weather[0]
    }

    /// Counted from one; or zero, for the model's own colours.
    #[inline]
    pub fn variant(&self) -> u8 {
        self.variant
    }
}
