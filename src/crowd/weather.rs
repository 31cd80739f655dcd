//! What the weather has done to an animal.

use super::control::require;
use crate::error::Result;

/// What the weather has done to one animal. Each amount is from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weather {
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

/// Dry and clean, with the colour of a sandy loam for its earth.
impl Default for Weather {
    fn default() -> Self {
        Self { wetness: 0.0, snow: 0.0, dust: 0.0, mud: 0.0, earth_colour: [0.3, 0.21, 0.13] }
    }
}

impl Weather {
    pub(super) fn validate(&self) -> Result<()> {
        let is_share = |number: &f32| (0.0..=1.0).contains(number);
        require(is_share(&self.wetness), "the weather's wetness must be from 0 to 1")?;
        require(is_share(&self.snow), "the weather's snow must be from 0 to 1")?;
        require(is_share(&self.dust), "the weather's dust must be from 0 to 1")?;
        require(is_share(&self.mud), "the weather's mud must be from 0 to 1")?;
        require(
            self.earth_colour.iter().all(is_share),
            "each channel of the weather's earth_colour must be from 0 to 1",
        )
    }
}
