//! Vertex tables.

use glam::Vec3;

use super::pacing::{FASTEST, Pace, Pacer};
use crate::bake::options::megabytes;
use crate::bake::poser::Poser;
use crate::baked::{
    BakedClip, BoneTable, Extent, Frames, Lod, PackedVertex, TablePlan, VertexTable, VertexTables, octahedral,
};
use crate::error::{Error, Result};
use crate::parallel;

/// A LOD with at most this many vertices is coarse, and gets a table unasked.
const COARSE: usize = 600;
/// The share of the limit that tables which were not asked for may take.
const UNASKED_SHARE: u64 = 8;
/// The error, in unit space, that a table is allowed however fine its LOD: the first of these that
/// fits the limit.
const TOLERANCES: [f32; 6] = [0.003, 0.005, 0.0075, 0.01, 0.012, 0.014];

/// Gives tables to the LODs that should have them. `old` are the LODs that these replace, whose
/// tables are taken over wherever they would come out the same.
pub(crate) fn bake_vertex_tables(
    pacer: &Pacer,
    clips: &[BakedClip],
    plan: &TablePlan,
    bones: &BoneTable,
    lods: &mut [Lod],
    old: &[Lod],
) -> Result<()> {
    if lods.len() == old.len() && lods.iter().zip(old).all(|(new, old)| new.moves_like(old)) {
        lods.iter_mut().zip(old).for_each(|(new, old)| new.table.clone_from(&old.table));
        return Ok(());
    }
    let limit = byte_limit(plan, bones, lods);
    let fit = |asked: Vec<usize>| fit_asked(pacer, lods, &asked, limit);
    let mut chosen = match &plan.lods {
        VertexTables::None => return Ok(()),
        VertexTables::Auto => Vec::new(),
        VertexTables::Also(asked) => fit((0..lods.len()).filter(|lod| asked.contains(lod)).collect())?,
        VertexTables::All => {
            let from = |finest: usize| fit((finest..lods.len()).collect());
            (1..lods.len()).fold(from(0), |tried, finest| tried.or_else(|_| from(finest)))?
        }
    };
    let asked: Vec<usize> = chosen.iter().map(|(lod, _)| *lod).collect();
    let taken: u64 = chosen.iter().map(|(lod, paces)| bytes(&lods[*lod], paces)).sum();

    let mut room = (limit - taken).min(plan.bytes / UNASKED_SHARE);
    // Bones cannot carry morphs, so where those show, a table is the only cheap path.
    let morph_error = clips.iter().map(|clip| clip.morph_error).fold(0.0, f32::max);
    for (index, lod) in lods.iter().enumerate().rev().filter(|pair| !asked.contains(&pair.0)) {
        if lod.skin.len() <= COARSE || morph_error > lod.error.max(TOLERANCES[0]) {
            let paces = paces(pacer, lod, TOLERANCES[0]);
            let Some(left) = room.checked_sub(bytes(lod, &paces)) else { break };
            room = left;
            chosen.push((index, paces));
        }
    }
    for (index, paces) in chosen {
        lods[index].table = Some(table(&pacer.poser, clips, &lods[index], &paces));
    }
    Ok(())
}

/// The tables share one buffer with the meshes and the bones. Unless the plan, or those, are already
/// larger than every device binds, it leaves room for them.
fn byte_limit(plan: &TablePlan, bones: &BoneTable, lods: &[Lod]) -> u64 {
    const EVERY_DEVICE: u64 = 128 << 20;
    /// For headers, materials and impostors' records.
    const SUNDRIES: u64 = 1 << 20;
    // The GPU holds indices both ways round.
    let meshes: u64 = lods.iter().map(|lod| lod.mesh_bytes() + size_of_val(&lod.indices[..]) as u64).sum();
    let left = EVERY_DEVICE.saturating_sub(meshes + bones.bytes() + SUNDRIES);
    if plan.bytes > EVERY_DEVICE || left == 0 { plan.bytes } else { plan.bytes.min(left) }
}

fn fit_asked(pacer: &Pacer, lods: &[Lod], asked: &[usize], limit: u64) -> Result<Vec<(usize, Vec<Pace>)>> {
    let mut needed = 0;
    for tolerance in TOLERANCES {
        let chosen: Vec<_> = asked.iter().map(|&lod| (lod, paces(pacer, &lods[lod], tolerance))).collect();
        needed = chosen.iter().map(|(lod, paces)| bytes(&lods[*lod], paces)).sum();
        if needed <= limit {
            return Ok(chosen);
        }
    }
    Err(Error::Argument(format!(
        "the vertex tables that were asked for need {}, past the limit of {}: \
         ask for fewer LODs, remove clips, or raise `vertex_table_bytes`, past 128 MiB if phones need not draw it",
        megabytes(needed),
        megabytes(limit),
    )))
}

/// A LOD is drawn only where its own error does not show, so its table may err as much.
fn paces(pacer: &Pacer, lod: &Lod, tolerance: f32) -> Vec<Pace> {
    pacer.choose(true, [0, FASTEST], tolerance.max(0.98 * lod.error))
}

fn bytes(lod: &Lod, paces: &[Pace]) -> u64 {
    paces.iter().map(|pace| u64::from(pace.frames)).sum::<u64>()
        * (lod.skin.len() * size_of::<PackedVertex>()) as u64
}

fn table(poser: &Poser, clips: &[BakedClip], lod: &Lod, paces: &[Pace]) -> VertexTable {
    let bounds = clips.iter().map(|clip| clip.bounds);
    let space =
        Extent::of(bounds.flat_map(|sphere| [sphere.centre - sphere.radius, sphere.centre + sphere.radius]));
    let (origin, extent) = (space.min, space.sides().max(Vec3::splat(1e-6)));
    let normals: Vec<_> = lod.skin.iter().map(|vertex| octahedral::decode(vertex.normal)).collect();
    let of_clips = parallel::map(paces.len(), |clip| {
        let (mut poser, frames) = (poser.clone(), paces[clip].frames);
        let mut vertices = Vec::with_capacity(frames as usize * normals.len());
        for frame in 0..frames {
            let poser = poser.frame(clip, frame, frames);
            vertices.extend(normals.iter().enumerate().map(|(index, &normal)| {
                let (position, normal) = poser.vertex(lod, index, normal);
                let position = ((position - origin) / extent * 65535.0 + 0.5).as_u16vec3().to_array();
                PackedVertex { position, normal: octahedral::encode(normal) }
            }));
        }
        vertices
    });
    VertexTable {
        clips: Frames::in_turn(paces.iter().map(|pace| pace.frames)),
        origin,
        extent,
        vertices: of_clips.concat(),
        error: paces.iter().map(|pace| pace.error).fold(0.0, f32::max) + extent.length() / 65535.0 / 2.0,
    }
}

#[test]
fn tables_leave_room_for_the_bones_unless_the_host_has_a_larger_device() {
    let bones = BoneTable { matrices: vec![Default::default(); 1 << 20], ..BoneTable::default() };
    let limits = [50, 120, 200]
        .map(|mib| byte_limit(&TablePlan::new(VertexTables::All, mib << 20), &bones, &[]) >> 20);
    assert_eq!(limits, [50, 103, 200]);
}
