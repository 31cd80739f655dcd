//! Draws the impostors of a model that was read from an old file, unless that would take too long for the file's size.
//!
//! A few bytes can describe a triangle that fills every tile of every frame, so the work is counted before it is done.
//! It is counted in *steps*, of which testing one sample against one triangle is one. The counts are upper bounds, and
//! depend only on the model, so a file opens in the same way on every machine.

use super::draw::TILE_SAMPLES;
use super::frames::{MOTION_STEPS, share_frames};
use super::mesh::{Face, ImpostorMesh, PosedMesh, TEXTURE_SAMPLES};
use super::{choose_lod, draw_frames};
use crate::bake::geometry::corners;
use crate::baked::impostors::pose_as_frame;
use crate::baked::poser::Poser;
use crate::baked::{Baked, Frames, IMPOSTOR_TILES, Impostors, Lod, MAX_IMPOSTOR_FRAMES};

/// Any file may ask for this many steps, which take under a second of one core, and [`STEPS_PER_BYTE`] more for each of
/// its bytes.
const BASE_STEPS: f64 = 5e8;
const STEPS_PER_BYTE: f64 = 1000.0;
/// About how many steps it takes to pose a joint or a vertex, to sample a channel, to set up a triangle, or to shade a
/// sample.
const STEPS_PER_ITEM: f64 = 16.0;

const NOT_REDRAWN: &str = "the impostors of this old file could not be redrawn within the limits for its size, so far \
    animals are drawn as meshes; bake the model again";

/// Gives a valid model, from a file of this many bytes, its impostors; or else a warning. Its textures must
/// not be in blocks, and those of a version 1 file never are.
pub(crate) fn redraw_impostors(baked: &mut Baked, file_bytes: usize) {
    let drawn = draw_within(baked, BASE_STEPS + STEPS_PER_BYTE * file_bytes as f64);
    // A clip may throw the mesh out of range.
    baked.impostors = drawn.filter(|impostors| baked.check_impostors(impostors).is_ok());
    if baked.impostors.is_none() {
        baked.warnings.push(NOT_REDRAWN.into());
    }
}

/// Draws the impostors if that takes at most `steps`.
fn draw_within(baked: &Baked, mut steps: f64) -> Option<Impostors> {
    let mut charge = |cost: f64| {
        steps -= cost;
        (steps >= 0.0).then_some(())
    };
    let lod = &baked.lods[choose_lod(baked)];
    let posing = posing_steps(baked, lod);
    let measured_clips = baked.rig.clips.len().min(MAX_IMPOSTOR_FRAMES);
    charge(posing * f64::from(MOTION_STEPS + 1) * measured_clips as f64)?;
    let mut poser = Poser::new(&baked.rig, baked.unit_from_model());
    let clips = share_frames(lod, &poser);

    charge(STEPS_PER_ITEM * (lod.indices.len() * TEXTURE_SAMPLES) as f64)?;
    let mesh = ImpostorMesh::new(baked, lod, None);
    for frame in 0..Frames::end_of(&clips) {
        // Each frame is posed twice: here, and to be drawn.
        charge(2.0 * (posing + STEPS_PER_ITEM * lod.skin.len() as f64))?;
        pose_as_frame(&mut poser, &clips, frame);
        charge(f64::from(IMPOSTOR_TILES) * tile_steps(&mesh, &mesh.pose(&poser)))?;
    }
    Some(draw_frames(baked, lod, &mesh, clips))
}

/// Returns the most steps that it takes to pose the rig, and to add the morphs to a LOD.
fn posing_steps(baked: &Baked, lod: &Lod) -> f64 {
    let rig = &baked.rig;
    let channels = rig.clips.iter().map(|clip| clip.channels.len()).max().unwrap_or(0);
    let items = rig.joints.len() + rig.bindings.len() + rig.morphs.len() + channels;
    STEPS_PER_ITEM * items as f64 + lod.morph_deltas.len() as f64
}

/// Returns the most steps that it takes to draw a pose from any one direction.
fn tile_steps(mesh: &ImpostorMesh, posed: &PosedMesh) -> f64 {
    let side = TILE_SAMPLES as f32;
    let samples_per_unit = side / (2.0 * posed.sphere.radius);
    // However it is turned, a triangle's box is no wider or taller than its longest edge.
    let samples_in_box = |face: &Face| {
        let [a, b, c] = corners(&posed.positions, face.corners);
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        f64::from((longest * samples_per_unit + 1.0).min(side).powi(2))
    };
    // A sample is shaded once for the nearest solid face, and again for each sheer one.
    let solid: f64 = mesh.solid.iter().map(samples_in_box).sum();
    let sheer: f64 = mesh.sheer.iter().map(samples_in_box).sum();
    let items = posed.positions.len() + mesh.solid.len() + mesh.sheer.len() + TILE_SAMPLES.pow(2);
    solid + STEPS_PER_ITEM * (sheer + items as f64)
}
