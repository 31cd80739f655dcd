//! Divides a model among the chunks of a version 2 file, and puts it together again.

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::Vec3;

use super::chunks::{self, Chunk, Effort, Tag};
use super::wire::{Read, Reader, Wire, Writer, records};
use super::{Contents, variants};
use crate::animation::NamedEvent;
use crate::baked::regroom::RegroomData;
use crate::baked::{Baked, BoneTable, Frames, HalfMatrix, Lod, PackedVertex, VertexTable};

const INFO: Tag = *b"INFO";
const RIG: Tag = *b"RIGS";
const EVENTS: Tag = *b"EVNT";
const MATERIALS: Tag = *b"MATS";
/// There is one of these for each image, and one of the next for each LOD.
const IMAGE: Tag = *b"IMAG";
const LOD: Tag = *b"LODS";
const MOTION: Tag = *b"MOTN";
const IMPOSTORS: Tag = *b"IMPO";
const REGROOM: Tag = *b"GROM";
const VARIANTS: Tag = *b"VARS";
const KNOWN: [Tag; 10] = [INFO, RIG, EVENTS, MATERIALS, IMAGE, LOD, MOTION, IMPOSTORS, REGROOM, VARIANTS];

/// Posing one frame of a table counts as this many bytes for each joint, binding, morph and channel, so that the limit
/// on a file's memory bounds its time too. The format fixes it.
const POSING_COST: u64 = 16;

/// What a file holds of the bone table.
struct BoneOutline {
    frame_counts: Vec<u32>,
    has_residuals: bool,
    error: f32,
}

/// What a file holds of a vertex table.
struct TableOutline {
    frame_counts: Vec<u32>,
    origin: Vec3,
    extent: Vec3,
    error: f32,
}

records! {
    BoneOutline { frame_counts, has_residuals, error }
    TableOutline { frame_counts, origin, extent, error }
}

/// Appends a model's chunks to `file`.
pub(super) fn write(baked: &Baked, file: &mut Vec<u8>) {
    let mut to = Writer::new(baked);
    let mut all = Vec::new();
    macro_rules! chunk {
        ($tag:expr => $($value:expr),*) => {{
            $($value.write(&mut to);)*
            all.push(Chunk { tag: $tag, bytes: std::mem::take(&mut to.bytes) });
        }};
    }
    let counts = |clips: &[Frames]| clips.iter().map(|run| run.count).collect::<Vec<_>>();

    chunk!(INFO => baked.centre, baked.size, baked.sides, baked.facing, baked.fur_length, baked.typical_fur_length, baked.table_plan, baked.warnings);
    chunk!(RIG => baked.rig);
    if baked.rig.clips.iter().any(|clip| !clip.events.is_empty()) {
        chunk!(EVENTS => baked.rig.clips.iter().map(|clip| clip.events.clone()).collect::<Vec<_>>());
    }
    chunk!(MATERIALS => to.maps.clone(), baked.materials);
    for image in &baked.images {
        chunk!(IMAGE => image);
    }
    for lod in &baked.lods {
        let table = lod.table.as_ref().map(|&VertexTable { ref clips, origin, extent, error, .. }| {
            TableOutline { frame_counts: counts(clips), origin, extent, error }
        });
        chunk!(LOD => lod, table);
    }
    let BoneTable { clips, residuals, error, .. } = &baked.bones;
    let bones =
        BoneOutline { frame_counts: counts(clips), has_residuals: !residuals.is_empty(), error: *error };
    chunk!(MOTION => baked.clips, bones, baked.binding_bounds, baked.morph_reach, baked.reach);
    if let Some(impostors) = &baked.impostors {
        chunk!(IMPOSTORS => impostors);
    }
    if let Some(regroom) = &baked.regroom {
        chunk!(REGROOM => regroom.mesh, regroom.lod_meshes, regroom.played_pose, regroom.lasting_warnings);
    }
    if !baked.variant_names.is_empty() {
        variants::write(baked, &mut to);
        chunk!(VARIANTS =>);
    }

    // A file that ships is made once, and downloaded many times.
    let effort = if baked.regroom.is_some() { Effort::Quick } else { Effort::Thorough };
    chunks::pack(&all, to.cost.saturating_add(cost_of_tables(baked)), effort, file);
}

/// Reads the model, validates it, and fills its tables.
pub(super) fn read(from: &mut Reader) -> Read<Contents> {
    from.allowance = chunks::allowance(from.rest.len());
    let mut all = chunks::unpack(from, &KNOWN)?;
    // The variants add to what the other chunks hold.
    all.sort_by_key(|chunk| chunk.tag == VARIANTS);
    for (tag, least) in [
        (INFO, 1),
        (RIG, 1),
        (EVENTS, 0),
        (MATERIALS, 1),
        (MOTION, 1),
        (IMPOSTORS, 0),
        (REGROOM, 0),
        (VARIANTS, 0),
    ] {
        if !(least..=1).contains(&all.iter().filter(|chunk| chunk.tag == tag).count()) {
            return Err(format!("its {} chunk is missing, or comes twice", tag.escape_ascii()));
        }
    }

    let mut baked = Baked::default();
    let mut has_residuals = false;
    let mut events: Option<Vec<Vec<NamedEvent>>> = None;
    for Chunk { tag, bytes } in all {
        let mut chunk = Reader { allowance: from.allowance, ..Reader::new(&bytes) };
        let within = |cause: String| format!("in its {} chunk, {cause}", tag.escape_ascii());
        if tag == EVENTS {
            events = Some(Wire::read(&mut chunk).map_err(within)?);
        } else {
            read_chunk(tag, &mut chunk, &mut baked, &mut has_residuals).map_err(within)?;
        }
        if !chunk.rest.is_empty() {
            return Err(within("there are bytes after the contents".into()));
        }
        from.allowance = chunk.allowance;
        from.unknown_keys.append(&mut chunk.unknown_keys);
    }
    if let Some(events) = events {
        if events.len() != baked.rig.clips.len() {
            return Err("it has events for the wrong number of clips".into());
        }
        baked.rig.clips.iter_mut().zip(events).for_each(|(clip, events)| clip.events = events);
    }

    from.charge(cost_of_tables(&baked))?;
    make_room_for_tables(&mut baked, has_residuals)?;
    baked.validate()?;
    baked.fill_tables();
    baked.check_bones_are_finite()?;
    Ok(Contents { baked, needs_impostors: false })
}

/// Reads one chunk's contents into `baked`, whose tables get their frames and no contents.
fn read_chunk(tag: Tag, from: &mut Reader, baked: &mut Baked, has_residuals: &mut bool) -> Read<()> {
    macro_rules! fields {
        ($($field:ident),*) => {{ $(baked.$field = Wire::read(from)?;)* }};
    }
    match tag {
        INFO => fields!(centre, size, sides, facing, fur_length, typical_fur_length, table_plan, warnings),
        RIG => fields!(rig),
        MATERIALS => {
            from.maps = Wire::read(from)?;
            fields!(materials);
        }
        IMAGE => baked.images.push(Wire::read(from)?),
        LOD => {
            let lod = Lod::read(from)?;
            let table =
                Option::read(from)?.map(|TableOutline { frame_counts, origin, extent, error }| VertexTable {
                    clips: Frames::in_turn(frame_counts),
                    origin,
                    extent,
                    vertices: Vec::new(),
                    error,
                });
            baked.lods.push(Lod { table, ..lod });
        }
        MOTION => {
            fields!(clips);
            let bones = BoneOutline::read(from)?;
            baked.bones = BoneTable {
                clips: Frames::in_turn(bones.frame_counts),
                error: bones.error,
                ..BoneTable::default()
            };
            *has_residuals = bones.has_residuals;
            fields!(binding_bounds, morph_reach, reach);
        }
        VARIANTS => variants::read(from, baked)?,
        IMPOSTORS => baked.impostors = Some(Wire::read(from)?),
        _ => {
            baked.regroom = Some(Arc::new(RegroomData {
                mesh: Wire::read(from)?,
                lod_meshes: Wire::read(from)?,
                played_pose: Wire::read(from)?,
                lasting_warnings: Wire::read(from)?,
                ..RegroomData::default()
            }));
        }
    }
    Ok(())
}

fn frame_total(clips: &[Frames]) -> u64 {
    clips.iter().map(|run| u64::from(run.count)).sum()
}

/// Returns what filling a model's tables takes from its file's allowance.
fn cost_of_tables(baked: &Baked) -> u64 {
    let rig = &baked.rig;
    let cost = |clips: &[Frames], frame_bytes: usize| {
        let of_clip = |(clip, run): (usize, &Frames)| {
            let channels = rig.clips.get(clip).map_or(0, |clip| clip.channels.len());
            let posing =
                POSING_COST * (rig.joints.len() + rig.bindings.len() + rig.morphs.len() + channels) as u64;
            (posing + frame_bytes as u64).saturating_mul(run.count.into())
        };
        clips.iter().enumerate().map(of_clip).fold(0, u64::saturating_add)
    };
    let of_lods = baked.lods.iter().filter_map(|lod| {
        let frame_bytes = lod.skin.len() * size_of::<PackedVertex>() + lod.morph_deltas.len();
        Some(cost(&lod.table.as_ref()?.clips, frame_bytes))
    });
    of_lods
        .fold(cost(&baked.bones.clips, 2 * rig.bindings.len() * size_of::<HalfMatrix>()), u64::saturating_add)
}

/// Gives every table zeros of the right length. Their cost must have been charged.
fn make_room_for_tables(baked: &mut Baked, has_residuals: bool) -> Read<()> {
    fn zeros<T: Zeroable>(clips: &[Frames], each: usize) -> Read<Vec<T>> {
        let count = usize::try_from(frame_total(clips) * each as u64).unwrap_or(usize::MAX);
        bytemuck::try_zeroed_vec(count).map_err(|()| "its tables do not fit in memory".into())
    }
    let bindings = baked.rig.bindings.len();
    baked.bones.matrices = zeros(&baked.bones.clips, bindings)?;
    baked.bones.residuals = zeros(&baked.bones.clips, if has_residuals { bindings } else { 0 })?;
    for Lod { table, skin, .. } in &mut baked.lods {
        if let Some(table) = table {
            table.vertices = zeros(&table.clips, skin.len())?;
        }
    }
    Ok(())
}
