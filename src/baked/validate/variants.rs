//! Checks that each colour variant has all its colours, since the GPU finds them by its number alone.

use super::{Checked, is_share, is_text, require};
use crate::baked::Baked;
use crate::constants::MAX_VARIANTS;
use crate::model::{Material, Texture};

/// The rest of the model must have been checked.
pub(super) fn check(baked: &Baked) -> Checked {
    let count = baked.variant_names.len();
    require(count <= MAX_VARIANTS, "it has too many variants")?;
    require(baked.variant_names.iter().all(|name| is_text(name)), "a name holds control characters")?;
    baked.materials.iter().try_for_each(|material| check_material(baked, &material.surface))?;
    require(
        baked.lods.iter().all(|lod| {
            lod.variant_colours.len() == count
                && lod.variant_colours.iter().all(|colours| colours.len() == lod.surface.len())
        }),
        "a LOD has the wrong number of colours for its variants",
    )?;
    for impostors in baked.impostors.iter() {
        let fit =
            |mips: &Vec<Vec<[u8; 4]>>| mips.iter().map(Vec::len).eq(impostors.mips.iter().map(Vec::len));
        require(
            impostors.variant_mips.len() == count && impostors.variant_mips.iter().all(fit),
            "a variant's impostors have the wrong size",
        )?;
    }
    for lod in baked.regroom.iter().flat_map(|regroom| &regroom.lod_meshes) {
        let colours = lod.variant_colours.iter().flatten().flatten();
        require(
            lod.variant_colours.len() == if lod.textured { 0 } else { count }
                && lod.variant_colours.iter().all(|colours| colours.len() == lod.points.len())
                && colours.flat_map(|colour| colour.to_array()).all(is_share),
            "a LOD's colours are out of range in a variant",
        )?;
    }
    Ok(())
}

fn check_material(baked: &Baked, material: &Material) -> Checked {
    require(
        [0, baked.variant_names.len()].contains(&material.variants.len())
            && material.variants.iter().flat_map(|variant| variant.factor).all(is_share),
        "a material's variants are out of range",
    )?;
    // The maps become the layers of one image, with one sampler.
    let shape = |map: Texture| {
        let image = baked.images.get(map.image as usize)?;
        Some((image.srgb, image.sizes(), image.plain_mips().is_empty(), map.wrap, map.nearest))
    };
    require(
        material.variants.iter().all(|variant| variant.map.map(shape) == material.base_colour_map.map(shape)),
        "a variant's texture is missing, or is unlike its material's",
    )
}
