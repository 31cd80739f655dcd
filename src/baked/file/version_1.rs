//! Reads the body of a version 1 file, and brings it up to date. Nothing writes this version, and it never changes.

use std::collections::HashSet;
use std::sync::Arc;

use super::Contents;
use super::impostors::Sparse;
use super::wire::{Read, Reader, Wire};
use crate::baked::images::{map_cutoff, store_coverage};
use crate::baked::regroom::RegroomData;
use crate::baked::{Baked, BakedImage, BoneTable, Facing, Impostors, Lod, Mips, VertexTable};
use crate::model::AlphaMode;

/// The size of what this version stored of each point's survey.
const SURVEY_BYTES: usize = 28;
/// How many tiles a frame of this version's impostors has, and how many texels a tile has in each mip.
const IMPOSTOR_TILES: usize = 36;
const TILE_TEXELS: [usize; 4] = [256, 64, 16, 4];

/// This version's impostors. They have no normals and no views from below, so they are checked and then dropped.
struct OldImpostors {
    /// All but their texels.
    frames: Impostors,
    /// How many texels each mip has.
    mip_sizes: Vec<usize>,
}

/// Reads the model, and validates it.
pub(super) fn read(from: &mut Reader) -> Read<Contents> {
    fn field<T: Wire>(from: &mut Reader, name: &str) -> Read<T> {
        within(name, T::read(from))
    }
    from.maps = Wire::read(from)?;
    let mut baked = Baked {
        centre: field(from, "centre")?,
        size: field(from, "size")?,
        rig: field(from, "rig")?,
        materials: field(from, "materials")?,
        images: within("images", list(from, read_image))?,
        lods: within("LODs", list(from, read_lod))?,
        clips: field(from, "clips")?,
        bones: within("bones", read_bones(from))?,
        binding_bounds: field(from, "binding bounds")?,
        morph_reach: field(from, "morph reach")?,
        reach: field(from, "reach")?,
        fur_length: field(from, "fur length")?,
        typical_fur_length: field(from, "typical fur length")?,
        facing: Facing::default(),
        ..Baked::default()
    };
    let impostors = within("impostors", read_impostors(from))?;
    baked.warnings = field(from, "warnings")?;
    baked.table_plan = field(from, "table plan")?;
    within("shape", read_shape(from, &mut baked))?;
    if !from.rest.is_empty() {
        return Err("there are bytes after the model".into());
    }
    baked.validate()?;
    if let Some(OldImpostors { frames, mip_sizes }) = &impostors {
        baked.check_impostor_frames(frames, IMPOSTOR_TILES)?;
        if *mip_sizes != TILE_TEXELS.map(|texels| frames.rectangles.len() * texels) {
            return Err("the impostors have the wrong size".into());
        }
    }
    migrate(&mut baked);
    Ok(Contents { baked, needs_impostors: impostors.is_some() })
}

fn within<T>(name: &str, read: Read<T>) -> Read<T> {
    read.map_err(|cause| format!("in its {name}, {cause}"))
}

/// Reads a list whose items are stored otherwise than in later versions.
fn list<T>(from: &mut Reader, read_item: fn(&mut Reader) -> Read<T>) -> Read<Vec<T>> {
    (0..u64::read(from)?).map(|_| read_item(from)).collect()
}

fn read_image(from: &mut Reader) -> Read<Arc<BakedImage>> {
    Ok(Arc::new(BakedImage { srgb: Wire::read(from)?, mips: Mips::Plain(Wire::read(from)?) }))
}

fn read_lod(from: &mut Reader) -> Read<Lod> {
    let lod = Lod::read(from)?;
    let table = bool::read(from)?.then(|| -> Read<_> {
        Ok(VertexTable {
            clips: Wire::read(from)?,
            origin: Wire::read(from)?,
            extent: Wire::read(from)?,
            vertices: Wire::read(from)?,
            error: Wire::read(from)?,
        })
    });
    Ok(Lod { table: table.transpose()?, ..lod })
}

fn read_bones(from: &mut Reader) -> Read<BoneTable> {
    Ok(BoneTable {
        clips: Wire::read(from)?,
        matrices: Wire::read(from)?,
        residuals: Wire::read(from)?,
        error: Wire::read(from)?,
    })
}

fn read_impostors(from: &mut Reader) -> Read<Option<OldImpostors>> {
    if !bool::read(from)? {
        return Ok(None);
    }
    let clips = Wire::read(from)?;
    let spheres = Wire::read(from)?;
    let rectangles = Wire::read(from)?;
    let mip_sizes = Vec::<Sparse>::read(from)?.iter().map(Sparse::texel_count).collect::<Read<_>>()?;
    let material = Wire::read(from)?;
    let frames = Impostors { clips, spheres, rectangles, material, ..Impostors::default() };
    Ok(Some(OldImpostors { frames, mip_sizes }))
}

/// Reads what regrooming needs, in the middle of which are the sides of the bounds.
fn read_shape(from: &mut Reader, baked: &mut Baked) -> Read<()> {
    let mesh = Wire::read(from)?;

    // The survey is passed over, and made again when it is needed.
    let points = u64::read(from)?;
    from.take(points, SURVEY_BYTES)?;
    Vec::<f32>::read(from)?;
    bool::read(from)?;

    let lod_meshes = Wire::read(from)?;
    baked.sides = Wire::read(from)?;
    let lasting_warnings = Wire::read(from)?;
    baked.regroom =
        Some(Arc::new(RegroomData { mesh, lod_meshes, lasting_warnings, ..RegroomData::default() }));
    Ok(())
}

/// Works out what later versions store, or store otherwise, from a valid model of this one.
fn migrate(baked: &mut Baked) {
    // Untextured LODs were opaque.
    for lod in &mut baked.lods {
        for part in &mut lod.parts {
            part.sheer =
                lod.textured && baked.materials[part.material as usize].surface.alpha != AlphaMode::Opaque;
        }
    }

    // A cut-out's mips had an alpha that was scaled to be tested against the cutoff.
    let mut done = HashSet::new();
    for material in baked.materials.iter().map(|material| &material.surface) {
        if let Some((map, cutoff)) = material.base_colour_map.zip(map_cutoff(material))
            && done.insert(map.image)
            && let Mips::Plain(mips) = &mut Arc::make_mut(&mut baked.images[map.image as usize]).mips
        {
            store_coverage(mips, cutoff);
        }
    }
}
