//! The table of a coat's settings, from which parsing, validation and editors are all derived.

use std::ops::RangeInclusive;

use super::{Coat, CoatMode, Fault, Fur, refuse};
use crate::{Error, Result};

/// One of a [`Coat`]'s settings, described well enough to make an editor for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setting {
    /// The setting's key in a settings file, and the name of its field.
    pub key: &'static str,
    /// The heading that it belongs under. Settings of one group are adjacent.
    pub group: &'static str,
    /// One line that says what the setting does.
    pub help: &'static str,
    /// The range of each of the setting's numbers. It means nothing for a setting that has none.
    pub range: RangeInclusive<f32>,
    /// Borrows the setting's field from a coat.
    access: fn(&mut Coat) -> SettingValue<'_>,
}

/// A setting's value, borrowed from its coat.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub enum SettingValue<'a> {
    /// One number.
    Number(&'a mut f32),
    /// One number along u and one along v.
    Pair(&'a mut [f32; 2]),
    /// Linear red, green and blue.
    Colour(&'a mut [f32; 3]),
    /// A direction of any length but zero, or `None` to guess.
    Direction(&'a mut Option<[f32; 3]>),
    /// On or off.
    Flag(&'a mut bool),
    /// On, off, or `None` to guess.
    GuessedFlag(&'a mut Option<bool>),
    /// How strands are composited.
    Mode(&'a mut CoatMode),
}

/// Makes a list of [`Setting`]s from groups of `field: Kind(range), "help";` lines.
macro_rules! settings {
    ($($group:literal { $($key:ident: $kind:ident $(($range:expr))?, $help:literal;)* })*) => {
        &[$($(Setting {
            key: stringify!($key),
            group: $group,
            help: $help,
            range: settings!(@range $($range)?),
            access: |coat| SettingValue::$kind(&mut coat.$key),
        },)*)*]
    };
    (@range) => { 0.0..=1.0 };
    (@range $range:expr) => { $range };
}

impl Setting {
    /// Every setting but `joints` and the maps, in the order in which to show them.
    pub const ALL: &'static [Self] = settings! {
        "Strands" {
            bare: GuessedFlag, "Whether the material has no fur";
            length: Number(0.0..=0.5), "The longest strands, as a share of the model's size";
            auto_length: Flag, "Whether fur shortens on thin parts, faces and paws";
            density: Number(1.0..=10_000.0), "Strands side by side across the model's size";
            thickness: Number(0.01..=2.0), "A strand's width at its root, as a share of the spacing";
            taper: Number(0.0..=1.0), "How much of that width is lost by the tip";
            length_variation: Number(0.0..=1.0), "How much strands differ in length";
            clumping: Number(0.0..=1.0), "How strongly strands gather into locks";
            clump_size: Number(1.0..=64.0), "Strands side by side across one lock";
            guard_hairs: Number(0.0..=1.0), "The share of strands that stand above the undercoat";
            undercoat: Number(0.0..=1.0), "The undercoat's length, as a share of the guard hairs'";
        }
        "Shape" {
            comb: Number(0.0..=1.0), "How flat strands are combed";
            comb_direction: Direction(-1000.0..=1000.0), "The direction of combing in model space";
            curl: Number(0.0..=1.0), "The radius of a curl, as a share of the length";
            curl_turns: Number(0.0..=16.0), "Turns of the curl from root to tip";
            gravity: Number(0.0..=4.0), "How far strands droop";
            gravity_exponent: Number(0.25..=8.0), "The power of height by which forces bend a strand";
            wind: Number(0.0..=4.0), "How far wind bends strands";
            inertia: Number(0.0..=4.0), "How far strands trail the animal's movement";
            springiness: Number(0.0..=0.8), "How much of each swing is left in the next, once the animal stops";
            recovery: Number(0.0..=10.0), "How many seconds strands take to rise again after a touch";
        }
        "Light" {
            root_colour: Colour(0.0..=4.0), "Multiplies the base colour at the roots";
            tip_colour: Colour(0.0..=4.0), "Multiplies the base colour at the tips";
            root_darkening: Number(0.0..=1.0), "How much darker the roots are than the tips";
            root_darkening_exponent: Number(0.1..=8.0), "The power of height by which the darkening lifts";
            self_shadow: Number(0.0..=4.0), "How quickly direct light fades with depth in the coat";
            sheen: Number(0.0..=4.0), "The strength of the white highlight";
            glint: Number(0.0..=4.0), "The strength of the coloured highlight";
            roughness: Number(0.02..=1.0), "The width of both highlights";
            highlight_shift: Number(-1.0..=1.0), "How far apart the two highlights lie";
            backlight: Number(0.0..=4.0), "How brightly the outline glows against the light";
        }
        "Pigment" {
            band_colour: Colour(0.0..=4.0), "Multiplies the base colour in a band across every strand";
            band_height: Number(0.0..=1.0), "The height of the middle of the band";
            band_width: Number(0.01..=1.0), "The width of the band, as a share of the length";
            undercoat_colour: Colour(0.0..=4.0), "Multiplies the base colour beneath the guard hairs";
            grizzle: Number(0.0..=1.0), "The share of strands that are grizzled";
            grizzle_colour: Colour(0.0..=1.0), "The colour of a grizzled tip";
            melanin: Number(0.0..=1.0), "How much natural pigment darkens the base colour";
            melanin_redness: Number(0.0..=1.0), "The share of that pigment which is red";
        }
        "Individuals" {
            vary_brightness: Number(0.0..=2.0), "How much paler or darker a seed may make an animal, in stops";
            vary_warmth: Number(0.0..=2.0), "How much redder or greyer a seed may make an animal, in stops";
            vary_markings: Number(0.0..=1.0), "How much bolder or fainter a seed may make an animal's markings";
            vary_length: Number(0.0..=0.9), "How much longer or shorter a seed may make an animal's fur";
        }
        "Compositing" {
            mode: Mode, "How strands are composited";
            tip_fade: Number(0.0..=1.0), "How transparent the tips are";
            both_faces: Flag, "Whether shells that face away are drawn too";
        }
        "Pattern" {
            pattern_tiling: Pair(-1000.0..=1000.0), "Repeats of the pattern map across the UVs";
            pattern_offset: Pair(-1000.0..=1000.0), "Shifts the pattern map, after tiling";
            cut_exponent: Number(0.05..=16.0), "The power to which the pattern is raised";
        }
    };

    /// The range of each factor in [`Coat::joints`].
    pub const JOINT_RANGE: RangeInclusive<f32> = 0.0..=10.0;

    /// Borrows this setting's value in `coat`, to read or change it.
    pub fn value<'a>(&self, coat: &'a mut Coat) -> SettingValue<'a> {
        (self.access)(coat)
    }

    /// Checks this setting's value in `coat`, which is left as it is.
    pub(crate) fn check(&self, coat: &mut Coat) -> Result<(), Fault> {
        let numbers: &[f32] = match self.value(coat) {
            SettingValue::Number(number) => std::slice::from_mut(number),
            SettingValue::Pair(pair) => pair,
            SettingValue::Direction(Some(direction))
                if glam::Vec3::from(*direction).try_normalize().is_none() =>
            {
                refuse!("`{}` points nowhere; give a direction such as [0, 0, -1]", self.key)
            }
            SettingValue::Colour(triple) | SettingValue::Direction(Some(triple)) => triple,
            _ => &[],
        };
        numbers.iter().try_for_each(|&number| check_range(self.key, number, &self.range, self.help))
    }
}

/// Refuses a coat with very many joint factors, because each name is tried against each of a model's joints.
pub(crate) fn check_joint_count(coat: &Coat) -> Result<(), Fault> {
    const MAX_NAMES: usize = 4096;
    if coat.joints.len() > MAX_NAMES {
        refuse!("`joints` has more than {MAX_NAMES} names; one name covers a joint and all its descendants");
    }
    Ok(())
}

/// Refuses a joint factor whose name is blank, or whose value is out of range.
pub(crate) fn check_joint_factor(name: &str, factor: f32) -> Result<(), Fault> {
    if name.trim().is_empty() {
        refuse!("a name under `joints` is empty; write part of a joint's name, such as `tail`");
    }
    check_range(name, factor, &Setting::JOINT_RANGE, "Multiplies the length on a joint")
}

fn check_range(key: &str, number: f32, range: &RangeInclusive<f32>, help: &str) -> Result<(), Fault> {
    if !range.contains(&number) {
        let least = range.start();
        let most = range.end();
        refuse!(
            "`{key}` is {number}, which is out of range; use {least} to {most} ({})",
            help.to_lowercase()
        );
    }
    Ok(())
}

impl Coat {
    /// Checks that every setting is in its range.
    pub(crate) fn validate(&self) -> Result<()> {
        self.check_settings().map_err(|fault| Error::Argument(fault.to_string()))
    }

    fn check_settings(&self) -> Result<(), Fault> {
        // A setting can only be borrowed mutably, so a copy is checked.
        let mut coat = self.clone();
        for setting in Setting::ALL {
            setting.check(&mut coat)?;
        }
        check_joint_count(self)?;
        self.joints.iter().try_for_each(|(name, factor)| check_joint_factor(name, *factor))
    }
}

impl CoatMode {
    /// Every mode, with its name in a settings file.
    pub const ALL: &'static [(Self, &'static str)] =
        &[(Self::Blended, "blended"), (Self::Cutout, "cutout"), (Self::AlphaToCoverage, "alpha_to_coverage")];
}

impl Fur {
    /// Returns settings with no fur on any material.
    pub fn none() -> Self {
        Coat { bare: Some(true), ..Coat::default() }.into()
    }

    /// Returns the coat of the material called `name`, in any letter case.
    pub fn coat_of(&self, name: &str) -> &Coat {
        let name = name.to_lowercase();
        self.materials.iter().find(|(key, _)| key.to_lowercase() == name).map_or(&self.coat, |(_, coat)| coat)
    }
}

impl From<Coat> for Fur {
    /// Uses one coat for every material.
    fn from(coat: Coat) -> Self {
        Self { coat, materials: Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_is_held_to_its_range() {
        Coat::default().validate().unwrap();
        for setting in Setting::ALL {
            for wrong in [setting.range.start() - 0.005, setting.range.end() + 0.01, f32::NAN] {
                let mut coat = Coat::default();
                match setting.value(&mut coat) {
                    SettingValue::Number(number) => *number = wrong,
                    SettingValue::Pair([_, last]) | SettingValue::Colour([.., last]) => *last = wrong,
                    SettingValue::Direction(direction) => *direction = Some([1.0, 0.0, wrong]),
                    _ => continue,
                }
                let said = coat.validate().unwrap_err().to_string();
                assert!(said.contains(setting.key), "{said}");
            }
        }
    }
}
