//! Stores all that a model's colour variants add to it, in one chunk.

use std::sync::Arc;

use super::impostors::{read_colours, write_colours};
use super::wire::{Read, Reader, Wire, Writer, records};
use crate::baked::Baked;
use crate::model::VariantColour;

records!(VariantColour { factor, map });

pub(super) fn write(baked: &Baked, to: &mut Writer) {
    baked.variant_names.write(to);
    baked.materials.iter().for_each(|material| material.surface.variants.write(to));
    baked.lods.iter().for_each(|lod| lod.variant_colours.write(to));
    baked.impostors.iter().flat_map(|all| &all.variant_mips).for_each(|mips| write_colours(&mips[0], to));
    baked
        .regroom
        .iter()
        .flat_map(|regroom| &regroom.lod_meshes)
        .for_each(|lod| lod.variant_colours.write(to));
}

/// Adds the variants to a model that has had all its other chunks read.
pub(super) fn read(from: &mut Reader, baked: &mut Baked) -> Read<()> {
    baked.variant_names = Wire::read(from)?;
    for material in &mut baked.materials {
        material.surface.variants = Wire::read(from)?;
    }
    for lod in &mut baked.lods {
        lod.variant_colours = Wire::read(from)?;
    }
    if let Some(impostors) = &mut baked.impostors {
        impostors.variant_mips =
            baked.variant_names.iter().map(|_| read_colours(from)).collect::<Read<_>>()?;
    }
    for lod in baked.regroom.iter_mut().flat_map(|regroom| &mut Arc::make_mut(regroom).lod_meshes) {
        lod.variant_colours = Wire::read(from)?;
    }
    Ok(())
}
