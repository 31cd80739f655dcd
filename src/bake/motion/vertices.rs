//! Chooses which LODs get a vertex table, and bakes every vertex of every frame into those.

use glam::Vec3;

use super::frame_rate::{FASTEST, Morphs, RateChooser, Sampling};
use crate::bake::options::megabytes;
use crate::baked::poser::Poser;
use crate::baked::tables::{POSITION_STEPS, posed_vertices};
use crate::baked::{
    Aabb, BakedClip, BoneTable, Frames, Lod, PackedVertex, TablePlan, VertexTable, VertexTables,
};
use crate::error::{Error, Result};

/// A LOD with at most this many vertices gets a table unasked. More spares more skinning, and takes more
/// memory.
const COARSE: usize = 600;
/// Tables that were not asked for may take the limit divided by this.
const UNASKED_DIVISOR: u64 = 8;
/// The errors that a table is allowed, however fine its LOD. The first, which is the bone table's, is tried
/// first, and the rest only to fit the limit.
const TOLERANCES: [f32; 9] = [0.003, 0.005, 0.0075, 0.01, 0.012, 0.014, 0.016, 0.018, 0.02];
/// The share of a LOD's error that blending its table's frames may add, which leaves the rest for rounding
/// positions.
const BLEND_SHARE: f32 = 0.98;

/// Gives tables to the LODs that should have them. `old` are the LODs that these replace, whose
/// tables are taken over wherever they would come out the same.
pub(crate) fn bake_vertex_tables(
    rates: &RateChooser,
    clips: &[BakedClip],
    plan: &TablePlan,
    bones: &BoneTable,
    lods: &mut [Lod],
    old: &[Lod],
) -> Result<()> {
    if lods.len() == old.len() && lods.iter().zip(old).all(|(new, old)| new.moves_like(old)) {
        for (new, old) in lods.iter_mut().zip(old) {
            new.table.clone_from(&old.table);
        }
        return Ok(());
    }

    // First the tables that were asked for.
    let limit = byte_limit(plan, bones, lods);
    let fit = |asked: Vec<usize>| fit_asked(rates, lods, &asked, limit);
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
    let taken: u64 = chosen.iter().map(|(lod, samplings)| bytes(&lods[*lod], samplings)).sum();

    // Then, coarsest first, those that are worth having unasked.
    let mut room = (limit - taken).min(plan.bytes / UNASKED_DIVISOR);
    // Bones cannot carry morphs, so where those show, a table is the only cheap path.
    let morph_error = clips.iter().map(|clip| clip.morph_error).fold(0.0, f32::max);
    for (index, lod) in lods.iter().enumerate().rev().filter(|(index, _)| !asked.contains(index)) {
        if lod.skin.len() <= COARSE || morph_error > lod.error.max(TOLERANCES[0]) {
            let samplings = choose_frames(rates, lod, TOLERANCES[0]);
            let Some(left) = room.checked_sub(bytes(lod, &samplings)) else { break };
            room = left;
            chosen.push((index, samplings));
        }
    }
    for (index, samplings) in chosen {
        lods[index].table = Some(table(&rates.poser, clips, &lods[index], &samplings));
    }
    Ok(())
}

/// Returns the most that the tables may take. They share one buffer with the meshes and the bones, so unless
/// the plan, or those, are already larger than every device binds, it leaves room for them.
fn byte_limit(plan: &TablePlan, bones: &BoneTable, lods: &[Lod]) -> u64 {
    /// The least `maxStorageBufferRange` that Vulkan allows.
    const EVERY_DEVICE: u64 = 128 << 20;
    /// An allowance for headers, materials and impostors' records.
    const SUNDRIES: u64 = 1 << 20;
    // The GPU holds indices both ways round.
    let meshes: u64 = lods.iter().map(|lod| lod.mesh_bytes() + size_of_val(&lod.indices[..]) as u64).sum();
    let left = EVERY_DEVICE.saturating_sub(meshes + bones.bytes() + SUNDRIES);
    if plan.bytes > EVERY_DEVICE || left == 0 { plan.bytes } else { plan.bytes.min(left) }
}

/// Chooses frames for the LODs that were `asked` for, at the least of [`TOLERANCES`] that fits `limit`. It
/// returns each one's index with its clips' frames.
fn fit_asked(
    rates: &RateChooser,
    lods: &[Lod],
    asked: &[usize],
    limit: u64,
) -> Result<Vec<(usize, Vec<Sampling>)>> {
    let mut needed = 0;
    for tolerance in TOLERANCES {
        let chosen: Vec<_> =
            asked.iter().map(|&lod| (lod, choose_frames(rates, &lods[lod], tolerance))).collect();
        needed = chosen.iter().map(|(lod, samplings)| bytes(&lods[*lod], samplings)).sum();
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

/// Chooses each clip's frames for a LOD. That is drawn only where its own error does not show, so its table
/// may err as much.
fn choose_frames(rates: &RateChooser, lod: &Lod, tolerance: f32) -> Vec<Sampling> {
    rates.choose(Morphs::Applied, [0, FASTEST], tolerance.max(BLEND_SHARE * lod.error))
}

fn bytes(lod: &Lod, samplings: &[Sampling]) -> u64 {
    samplings.iter().map(|sampling| u64::from(sampling.frames)).sum::<u64>()
        * (lod.skin.len() * size_of::<PackedVertex>()) as u64
}

/// Poses a LOD in every frame, and packs its vertices into a box that holds all the clips.
fn table(poser: &Poser, clips: &[BakedClip], lod: &Lod, samplings: &[Sampling]) -> VertexTable {
    let bounds = clips.iter().map(|clip| clip.bounds);
    let space =
        Aabb::of(bounds.flat_map(|sphere| [sphere.centre - sphere.radius, sphere.centre + sphere.radius]));
    let origin = space.min;
    let extent = space.sides().max(Vec3::splat(1e-6));
    let table = VertexTable {
        clips: Frames::in_turn(samplings.iter().map(|sampling| sampling.frames)),
        origin,
        extent,
        vertices: Vec::new(),
        error: samplings.iter().map(|sampling| sampling.error).fold(0.0, f32::max)
            + extent.length() / POSITION_STEPS / 2.0,
    };
    VertexTable { vertices: posed_vertices(poser, lod, &table), ..table }
}

#[test]
fn tables_leave_room_for_the_bones_unless_the_host_has_a_larger_device() {
    let bones = BoneTable { matrices: vec![Default::default(); 1 << 20], ..BoneTable::default() };
    let limits = [50, 120, 200]
        .map(|mib| byte_limit(&TablePlan::new(VertexTables::All, mib << 20), &bones, &[]) >> 20);
    assert_eq!(limits, [50, 103, 200]);
}
