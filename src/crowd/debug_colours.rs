//! The tints that show how each animal is drawn.

use glam::Vec3;
use half::f16;

use super::choice::Choice;
use super::records::halves_of;
use super::{DebugColours, VertexPath};

/// Red at 0, green at a half, blue at 1, and then purple.
fn spectrum(at: f32) -> Vec3 {
    let distance = |peak: f32| ((at * 4.0 - peak + 3.0).rem_euclid(6.0) - 3.0).abs();
    Vec3::from([0.0, 2.0, 4.0].map(|peak| (2.0 - distance(peak)).clamp(0.03, 0.9)))
}

impl DebugColours {
    /// `choice` is `None` for an impostor. `age` counts the frames for which it has shown its pose.
    #[cold]
    pub(super) fn tint(self, choice: Option<&Choice>, age: u16, frozen: bool) -> Option<[f16; 3]> {
        let colour = match (self, choice) {
            (Self::Off | Self::Overdraw | Self::Normals | Self::Bounds, _) => return None,
            (Self::Staleness, _) => spectrum(0.5 - f32::from(age.clamp(1, 8) - 1) / 14.0),
            (_, None) => Vec3::splat(0.9),
            (Self::Lod, Some(choice)) => spectrum(f32::from(choice.lod) / 7.0),
            (Self::Shells, Some(choice)) if choice.shells == 0.0 => Vec3::splat(0.3),
            (Self::Shells, Some(choice)) => spectrum((8.0 - choice.shells.ceil()).max(0.0) / 7.0),
            (Self::Path, Some(_)) if frozen => spectrum(0.25),
            (Self::Path, Some(choice)) => spectrum(f32::from(choice.path as u8) / 2.0),
            (Self::Influences, Some(choice)) if choice.path == VertexPath::Vertices => Vec3::splat(0.9),
            (Self::Influences, Some(choice)) => spectrum(1.0 - choice.influences.ilog2() as f32 / 2.0),
        };
        Some(halves_of(colour))
    }
}
