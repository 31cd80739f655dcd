//! Draws the impostors on the CPU: from a coarse LOD and the clips to a few frames of each, seen from every
//! direction above the horizon.

mod draw;
mod frames;

use self::draw::{ImpostorMesh, Layer};
use self::frames::share_frames;
use super::geometry::{area_normal, corners};
use crate::baked::poser::Poser;
use crate::baked::{Baked, BakedMaterial, Glow, IMPOSTOR_MIPS, Impostors, Lod, LodPart, SurfaceVertex};
use crate::model::Role;
use crate::parallel;

/// The coarsest LOD whose error is within this is drawn. It is a tenth of a texel.
const TOLERANCE: f32 = 0.006;
/// The most that emission is scaled by, which keeps absurd input finite.
const BRIGHTEST: f32 = 1e9;

/// Draws the impostors, unless those that were drawn from the `old` LODs would come out the same.
pub(super) fn draw_impostors(baked: &mut Baked, old: &[Lod]) {
    let chosen = baked.lods.iter().rposition(|lod| lod.error <= TOLERANCE).unwrap_or(0);
    let lod = &baked.lods[chosen];
    if baked.impostors.is_some() && old.get(chosen).is_some_and(|old| look_alike(lod, old)) {
        return;
    }
    let mesh = ImpostorMesh::new(baked, lod);
    let rest = Poser::new(&baked.rig, baked.unit_from_model());
    let clips = share_frames(lod, &rest);
    // Frame 0 is the default pose, which is the last clip. The clips with frames of their own follow in order.
    let default_pose = clips.len() - 1;
    let mut poses = vec![(default_pose, 0)];
    for (clip, frames) in clips.iter().enumerate().filter(|(_, frames)| frames.first > 0) {
        poses.extend((0..frames.count).map(|frame| (clip, frame)));
    }
    let layers = parallel::map(poses.len(), |index| {
        let (clip, frame) = poses[index];
        mesh.draw(rest.clone().frame(clip, frame, clips[clip].count))
    });
    let stacked = |mips: fn(&Layer) -> &Vec<Vec<[u8; 4]>>| {
        (0..IMPOSTOR_MIPS)
            .map(|mip| layers.iter().map(|layer| &mips(layer)[mip][..]).collect::<Vec<_>>().concat())
            .collect()
    };
    baked.impostors = Some(Impostors {
        clips,
        spheres: layers.iter().map(|layer| layer.sphere).collect(),
        rectangles: layers.iter().flat_map(|layer| &layer.rectangles).copied().collect(),
        mips: stacked(|layer| &layer.mips),
        material: largest_material(lod, &baked.materials),
        glow: (mesh.glow_scale > 0.0)
            .then(|| Glow { mips: stacked(|layer| &layer.glow_mips), scale: mesh.glow_scale.min(BRIGHTEST) }),
    });
}

/// Whether two LODs would give the same impostors.
fn look_alike(new: &Lod, old: &Lod) -> bool {
    let seen = |vertex: &SurfaceVertex| {
        (vertex.colour, vertex.uv, vertex.length, vertex.density > 0, vertex.openness)
    };
    new.moves_like(old)
        && new.surface.iter().map(seen).eq(old.surface.iter().map(seen))
        && (&new.indices, &new.parts, &new.light) == (&old.indices, &old.parts, &old.light)
}

fn triangles_of<'a>(lod: &'a Lod, part: &LodPart) -> &'a [[u32; 3]] {
    lod.indices[part.indices.start as usize..part.indices.end as usize].as_chunks().0
}

/// Returns the material that covers the most of the animal. What is sheer counts only if nothing else is there.
fn largest_material(lod: &Lod, materials: &[BakedMaterial]) -> u32 {
    let area = |&triangle: &[u32; 3]| {
        area_normal(corners(&lod.skin, triangle).map(|vertex| vertex.position.into())).length()
    };
    let rank = |part: &LodPart| {
        let BakedMaterial { surface, coat, .. } = &materials[part.material as usize];
        (
            surface.role != Role::Scenery,
            !part.sheer || coat.is_some(),
            triangles_of(lod, part).iter().map(area).sum::<f32>(),
        )
    };
    lod.parts
        .iter()
        .reduce(|best, part| if rank(part) >= rank(best) { part } else { best })
        .map_or(0, |part| part.material)
}
