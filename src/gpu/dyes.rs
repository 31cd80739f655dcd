//! A coat's colours along and among its strands, as the numbers that `shaders/include/traits.glsl` reads.

use glam::{Vec2, Vec3};

use crate::model::Coat;

/// What a unit of each pigment absorbs of red, green and blue: d'Eon et al., "An Energy-Conserving Hair Reflectance
/// Model", 2011.
const EUMELANIN: Vec3 = Vec3::new(0.419, 0.697, 1.37);
const PHEOMELANIN: Vec3 = Vec3::new(0.187, 0.4, 1.05);
/// The units of pigment at a `melanin` of one. They go by its cube, which spreads blond to black evenly over its range.
const MOST_PIGMENT: f32 = 2.5;
/// A coat's albedo is `exp(-ALBEDO_FALLOFF * sqrt(absorption))`: Chiang et al., "A Practical and Controllable Hair and
/// Fur Model for Production Path Tracing", 2016, equation 9, at an azimuthal roughness of 0.7.
const ALBEDO_FALLOFF: f32 = 4.76;
/// The albedo that stands for what strands mirror of their surroundings, for each unit of `sheen`. It was fitted by
/// `tools/fit-fibre.py`.
const MIRRORED_PER_SHEEN: f32 = 0.0227;
/// A Gaussian's area is its height times this many deviations: the root of two pi.
const WIDTH_PER_BAND_DEVIATION: f32 = 2.507;
/// The undercoat's colour ends at this share of `undercoat`, since most of its strands are shorter than the longest.
const UNDERCOAT_TOP_SHARE: f32 = 0.7;
/// These two are `dye_at`'s, in the shaders.
const UNDERCOAT_BLUR: f32 = 0.05;
const WIDTH_PER_DEVIATION: f32 = 3.46;

/// `shaders/include/material.glsl` says what each field means.
#[derive(Debug)]
pub(super) struct Dyes {
    pub root_colour: Vec3,
    pub tip_colour: Vec3,
    pub mirrored: f32,
    pub band_deviation: f32,
    pub undercoat_top: f32,
    pub far_root_colour: Vec3,
    pub far_tip_colour: Vec3,
    pub far_added: Vec3,
}

impl Dyes {
    /// `usual_heights` is the mean and the deviation of the heights that a far pixel of the coat usually sees.
    pub fn new(coat: &Coat, usual_heights: Vec2) -> Self {
        let pigment = melanin_colour(coat.melanin, coat.melanin_redness);
        let [root_colour, tip_colour] =
            [coat.root_colour, coat.tip_colour].map(|own| pigment * Vec3::from(own));
        let grizzled = coat.grizzle * usual_heights.x;
        let kept = (1.0 - grizzled) * dye_at(coat, usual_heights);
        let mirrored = MIRRORED_PER_SHEEN * coat.sheen;
        Self {
            root_colour,
            tip_colour,
            mirrored,
            band_deviation: band_deviation(coat),
            undercoat_top: undercoat_top(coat),
            far_root_colour: kept * root_colour,
            far_tip_colour: kept * tip_colour,
            far_added: mirrored + grizzled * Vec3::from(coat.grizzle_colour),
        }
    }
}

/// The colour of white fur with this much pigment.
fn melanin_colour(melanin: f32, redness: f32) -> Vec3 {
    let absorption = MOST_PIGMENT * melanin.powi(3) * EUMELANIN.lerp(PHEOMELANIN, redness);
    (-ALBEDO_FALLOFF * absorption.map(f32::sqrt)).exp()
}

fn band_deviation(coat: &Coat) -> f32 {
    coat.band_width / WIDTH_PER_BAND_DEVIATION
}

fn undercoat_top(coat: &Coat) -> f32 {
    UNDERCOAT_TOP_SHARE * coat.undercoat
}

/// What bands and the undercoat multiply the colour by. `dye_at` in the shaders does the same.
fn dye_at(coat: &Coat, heights: Vec2) -> Vec3 {
    let blurs = Vec2::new(band_deviation(coat), UNDERCOAT_BLUR).map(|own| own.hypot(heights.y));
    let off = (heights.x - Vec2::new(coat.band_height, undercoat_top(coat))) / blurs;
    let band = band_deviation(coat) / blurs.x * (-0.5 * off.x * off.x).exp();
    let under = (0.5 - off.y / WIDTH_PER_DEVIATION).clamp(0.0, 1.0);
    Vec3::ONE.lerp(coat.band_colour.into(), band) * Vec3::ONE.lerp(coat.undercoat_colour.into(), under)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn melanin_runs_from_white_through_warm_colours_to_black() {
        assert_eq!(melanin_colour(0.0, 0.5), Vec3::ONE);
        let [brown, red] = [0.0, 1.0].map(|redness| melanin_colour(0.5, redness));
        assert!(brown.x > brown.y && brown.y > brown.z, "{brown}");
        assert!(red.x > brown.x && red.x / red.z > brown.x / brown.z, "{red} against {brown}");
        assert!(melanin_colour(1.0, 0.0).max_element() < 0.01);
    }
}
