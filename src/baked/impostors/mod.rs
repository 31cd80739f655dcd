//! A model's impostors: their data, and the layout of their tiles.
//!
//! [`texels`] encodes them and makes their mips. `matcher` finds the frame that is most like any pose, by way of
//! `probes` and `rigid_fit`.

mod matcher;
mod probes;
mod rigid_fit;
#[cfg(test)]
mod tests;
pub(crate) mod texels;

use glam::Vec3;

pub(crate) use self::matcher::{PoseMatch, PoseMatcher};
use super::poser::Poser;
use super::{Frames, Sphere};
use crate::constants::{self, IMPOSTOR_GRID};

/// How many texels lie along the side of an impostor's tile, in its largest mip.
pub(crate) const IMPOSTOR_TILE: u32 = constants::IMPOSTOR_TILE;
/// How many tiles a frame has: 6 by 6 for the horizon and above, and 4 by 4 for below.
pub(crate) const IMPOSTOR_TILES: u32 = IMPOSTOR_GRID.pow(2) + (IMPOSTOR_GRID - 2).pow(2);
/// How many tiles lie across a frame's layer.
pub(crate) const IMPOSTOR_COLUMNS: u32 = constants::IMPOSTOR_COLUMNS;
/// How many tiles lie down a frame's layer.
pub(crate) const IMPOSTOR_ROWS: u32 = constants::IMPOSTOR_ROWS;
/// How many texels a frame's layer has, in its largest mip.
pub(crate) const IMPOSTOR_LAYER_TEXELS: usize = (IMPOSTOR_TILES * IMPOSTOR_TILE.pow(2)) as usize;
/// How many mips an impostor has: its tiles are 16, 8, 4 and 2 texels a side.
pub(crate) const IMPOSTOR_MIPS: usize = constants::IMPOSTOR_MIPS as usize;
/// The most frames that a model's impostors have. Each is a layer of an image, and every Vulkan device
/// allows 256 layers.
pub(crate) const MAX_IMPOSTOR_FRAMES: usize = 256;

const _: () = assert!(IMPOSTOR_COLUMNS * IMPOSTOR_ROWS == IMPOSTOR_TILES, "the tiles fill a layer");

/// Prerendered images of the model in its coat, which replace its mesh on animals a few pixels tall.
///
/// Each frame is a layer of [`IMPOSTOR_TILES`] tiles, row by row, with [`IMPOSTOR_COLUMNS`] in a row. A tile looks at
/// the model from its [`impostor_direction`]. Its right is `normalize(cross(Y, direction))` and its top is
/// `cross(direction, right)`. It is orthographic, and just holds the frame's sphere.
#[derive(Clone, Debug, Default)]
pub(crate) struct Impostors {
    /// The run of frames of each of [`Baked::clips`](super::Baked::clips). Clips for which there are no frames left
    /// share that of the default pose.
    pub clips: Vec<Frames>,
    /// For each frame, a sphere round the mesh and its fur.
    pub spheres: Vec<Sphere>,
    /// For each frame and tile: the left, top, right and bottom of what is covered, from 0 to 255 across the tile.
    pub rectangles: Vec<[u8; 4]>,
    /// For tiles of 16, 8, 4 and 2 texels: every frame's layer, one after another. Colour is the base
    /// colour, multiplied by coverage and then encoded as sRGB; alpha is coverage.
    pub mips: Vec<Vec<[u8; 4]>>,
    /// The same in each of the model's variants.
    pub variant_mips: Vec<Vec<Vec<[u8; 4]>>>,
    /// As `mips`, in signed bytes of which 127 is one. The first three are the mean shading normal, along the tile's
    /// right, top and direction; it is shorter where normals differ. The fourth is the mean of openness times
    /// occlusion. All four are multiplied by coverage.
    pub normal_mips: Vec<Vec<[u8; 4]>>,
    /// The material that covers most of the model, whose coat shades the impostors.
    pub material: u32,
    /// The light that the model gives off. With none, the impostors glow evenly as `material` does.
    pub glow: Option<Glow>,
}

/// The emission of a model's impostors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Glow {
    /// As [`Impostors::mips`], with emission over `scale` for colour. Alpha is unused.
    pub mips: Vec<Vec<[u8; 4]>>,
    pub scale: f32,
}

/// Returns the unit vector from the model towards the eye of a tile.
///
/// The first 36 tiles are a hemi-octahedral map of the upper hemisphere: a grid of [`IMPOSTOR_GRID`] a side, row by row,
/// whose border is the horizon. The other 16 are the inside of that grid again, mirrored to below the horizon.
pub(crate) fn impostor_direction(tile: usize) -> Vec3 {
    const GRID: usize = IMPOSTOR_GRID as usize;
    const INSIDE: usize = GRID - 2;
    let (place, up) = match tile.checked_sub(GRID * GRID) {
        None => ([tile % GRID, tile / GRID], 1.0),
        Some(lower) => ([1 + lower % INSIDE, 1 + lower / INSIDE], -1.0),
    };
    let [a, b] = place.map(|index| 2.0 * index as f32 / (GRID - 1) as f32 - 1.0);
    let x = (a + b) / 2.0;
    let z = (a - b) / 2.0;
    Vec3::new(x, up * (1.0 - x.abs() - z.abs()), z).normalize()
}

/// Puts `poser` in the pose that a frame of the impostors shows. `clips` is as [`Impostors::clips`].
pub(crate) fn pose_as_frame(poser: &mut Poser, clips: &[Frames], frame: usize) {
    // The default pose is the last clip, and owns the frame that others share with it.
    let default_pose = clips.len() - 1;
    let holds =
        |&clip: &usize| (clips[clip].first..clips[clip].first + clips[clip].count).contains(&(frame as u32));
    match [default_pose].into_iter().chain(0..default_pose).find(holds) {
        Some(clip) => poser.frame(clip, frame as u32 - clips[clip].first, clips[clip].count),
        None => poser.seek(default_pose, 0.0),
    };
}
