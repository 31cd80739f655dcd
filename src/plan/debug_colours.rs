//! The debug views: tints that show how each animal is drawn, and rings round the culling spheres.

use std::ops::Range;

use glam::{Vec3, Vec4};
use half::f16;

use super::camera::Camera;
use super::mesh_detail::MeshDetail;
use super::select::Selection;
use crate::baked::VertexPath;
use crate::packing::halves_of;

/// What to show in place of the animals' own colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DebugColours {
    /// The animals' own colours.
    #[default]
    Off,
    /// Red for the full mesh, through the spectrum for coarser LODs; white for impostors.
    Lod,
    /// Grey for no shells, then blue through to red at eight or more.
    Shells,
    /// Red for skinned, green for bones, blue for vertices, yellow for frozen; white for impostors.
    Path,
    /// Red for four influences, green for two, blue for one; white where nothing is skinned.
    Influences,
    /// Green for a fresh pose, through to red for one that is eight frames old.
    Staleness,
    /// Every fragment adds light, with no depth test: red for a few, yellow for 50, white for 200.
    Overdraw,
    /// World-space normals.
    Normals,
    /// The animals' own colours, with a ring for each culling sphere.
    Bounds,
}

const WHITE: Vec3 = Vec3::splat(0.9);
const GREY: Vec3 = Vec3::splat(0.3);
/// Places along [`spectrum`].
const YELLOW: f32 = 0.25;
const GREEN: f32 = 0.5;
/// LODs, shell counts and ages are each spread over this many steps of colour.
const STEPS: f32 = 7.0;

/// A hue: red at 0, green at a half, blue at 1, and then purple.
fn spectrum(at: f32) -> Vec3 {
    // On a wheel of six, red, green and blue peak at 0, 2 and 4. No channel is quite dark or full.
    let distance_from = |peak: f32| ((at * 4.0 - peak + 3.0).rem_euclid(6.0) - 3.0).abs();
    Vec3::from([0.0, 2.0, 4.0].map(|peak| (2.0 - distance_from(peak)).clamp(0.03, 0.9)))
}

impl DebugColours {
    /// The tint that replaces an animal's own, if any does. `mesh` is `None` for an impostor, and
    /// `pose_age` counts the frames for which the animal has shown its pose.
    #[cold]
    pub(super) fn tint(self, mesh: Option<&MeshDetail>, pose_age: u16, frozen: bool) -> Option<[f16; 3]> {
        let colour = match (self, mesh) {
            (Self::Off | Self::Overdraw | Self::Normals | Self::Bounds, _) => return None,
            (Self::Staleness, _) => spectrum(GREEN - f32::from(pose_age.clamp(1, 8) - 1) / (STEPS / GREEN)),
            (_, None) => WHITE,
            (Self::Lod, Some(mesh)) => spectrum(f32::from(mesh.lod) / STEPS),
            (Self::Shells, Some(mesh)) if mesh.shells == 0.0 => GREY,
            (Self::Shells, Some(mesh)) => spectrum((1.0 + STEPS - mesh.shells.ceil()).max(0.0) / STEPS),
            (Self::Path, Some(_)) if frozen => spectrum(YELLOW),
            (Self::Path, Some(mesh)) => spectrum(f32::from(mesh.path as u8) / 2.0),
            (Self::Influences, Some(mesh)) if mesh.path == VertexPath::Vertices => WHITE,
            (Self::Influences, Some(mesh)) => spectrum(1.0 - mesh.influences.ilog2() as f32 / 2.0),
        };
        Some(halves_of(colour))
    }
}

/// Under [`DebugColours::Bounds`], appends to `spheres` the bounds of each animal that `camera` sees, in its relative
/// space, and returns where they are.
pub(super) fn write_rings(
    selection: &Selection,
    camera: &Camera,
    debug: DebugColours,
    spheres: &mut Vec<Vec4>,
) -> Range<u32> {
    let first = spheres.len() as u32;
    if debug == DebugColours::Bounds {
        let seen = selection.animals().filter(|visible| visible.is_seen_by(camera));
        spheres.extend(seen.map(|visible| visible.centre_from(camera).extend(visible.sphere.w)));
    }
    first..spheres.len() as u32
}
