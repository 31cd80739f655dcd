//! Draws the impostors on the CPU: from a coarse LOD and the clips to a few frames of each, seen from every
//! direction.

mod draw;
mod frames;
mod mesh;
mod redraw;

use self::draw::{Layer, draw_layer};
use self::frames::share_frames;
use self::mesh::ImpostorMesh;
pub(crate) use self::redraw::redraw_impostors;
use super::geometry::{area_normal, corners};
use crate::baked::impostors::pose_as_frame;
use crate::baked::impostors::texels::{colour_mips, normal_mips};
use crate::baked::poser::Poser;
use crate::baked::{Baked, BakedMaterial, Frames, Glow, Impostors, Lod, LodPart, SurfaceVertex};
use crate::model::Role;
use crate::parallel;

/// The coarsest LOD whose error is within this is drawn. It is a tenth of a texel.
const TOLERANCE: f32 = 0.006;
/// The most that emission is scaled by, which keeps absurd input finite.
const BRIGHTEST: f32 = 1e9;

/// Draws the impostors, unless those that were drawn from the `old` LODs would come out the same.
pub(super) fn draw_impostors(baked: &mut Baked, old: &[Lod]) {
    let chosen = choose_lod(baked);
    let lod = &baked.lods[chosen];
    if baked.impostors.is_some() && old.get(chosen).is_some_and(|old| look_alike(lod, old)) {
        return;
    }
    let clips = share_frames(lod, &Poser::new(&baked.rig, baked.unit_from_model()));
    let draw = |variant| draw_frames(baked, lod, &ImpostorMesh::new(baked, lod, variant), clips.clone());
    let variant_mips = (0..baked.variant_names.len()).map(|variant| draw(Some(variant)).mips).collect();
    baked.impostors = Some(Impostors { variant_mips, ..draw(None) });
}

/// Returns the index of the LOD that is drawn.
fn choose_lod(baked: &Baked) -> usize {
    baked.lods.iter().rposition(|lod| lod.error <= TOLERANCE).unwrap_or(0)
}

/// Draws `mesh`, which was made from `lod`, in every frame of the runs in `clips`.
fn draw_frames(baked: &Baked, lod: &Lod, mesh: &ImpostorMesh, clips: Vec<Frames>) -> Impostors {
    let rest = Poser::new(&baked.rig, baked.unit_from_model());
    let layers = parallel::map(Frames::end_of(&clips), |frame| {
        let mut poser = rest.clone();
        pose_as_frame(&mut poser, &clips, frame);
        draw_layer(mesh, &mesh.pose(&poser))
    });
    let stacked = |field: fn(&Layer) -> &[[u8; 4]]| layers.iter().map(field).collect::<Vec<_>>().concat();
    Impostors {
        clips,
        spheres: layers.iter().map(|layer| layer.sphere).collect(),
        rectangles: stacked(|layer| &layer.rectangles),
        mips: colour_mips(stacked(|layer| &layer.colours)),
        variant_mips: Vec::new(),
        normal_mips: normal_mips(stacked(|layer| &layer.normals)),
        material: largest_material(lod, &baked.materials),
        glow: (mesh.glow_scale > 0.0).then(|| Glow {
            mips: colour_mips(stacked(|layer| &layer.glows)),
            scale: mesh.glow_scale.min(BRIGHTEST),
        }),
    }
}

/// Whether two LODs would give the same impostors.
fn look_alike(new: &Lod, old: &Lod) -> bool {
    let seen = |vertex: &SurfaceVertex| {
        (vertex.colour, vertex.uv, vertex.length, vertex.density > 0, vertex.openness)
    };
    new.moves_like(old)
        && new.surface.iter().map(seen).eq(old.surface.iter().map(seen))
        && (&new.indices, &new.parts, &new.light) == (&old.indices, &old.parts, &old.light)
        && new.variant_colours == old.variant_colours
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
