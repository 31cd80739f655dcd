//! Checks materials, coats and images.

use super::{Checked, finite, is_share, is_text, require};
use crate::baked::{Baked, BakedImage, BakedMaterial, BlockImage, LONGEST_SIDE, Mips};
use crate::model::{AlphaMode, Coat, CoatMap, Image, MapSource, Role};

/// The longest side of a coat's map, in texels, which the format fixes.
const LONGEST_MAP: u32 = 16_384;

pub(super) fn check(baked: &Baked) -> Checked {
    baked.images.iter().try_for_each(|image| check_mips(image))?;
    for BakedMaterial { surface, coat, guesses } in &baked.materials {
        for (texture, srgb) in surface.maps() {
            let fits = |index: u32| baked.images.get(index as usize).is_some_and(|image| image.srgb == srgb);
            require(
                texture.is_none_or(|texture| fits(texture.image)),
                "a texture's image is missing or of the wrong kind",
            )?;
        }
        let cutoff = if let AlphaMode::Mask(cutoff) = surface.alpha { cutoff } else { 0.0 };
        require(
            surface
                .base_colour
                .into_iter()
                .chain([surface.metallic, surface.roughness, surface.occlusion_strength])
                .all(is_share)
                && finite(surface.emissive.iter().chain([&surface.normal_scale, &cutoff]))
                && surface.emissive.iter().all(|&light| light >= 0.0),
            "a material's factors are out of range",
        )?;
        let role_word = if let Role::Named(word) = &surface.role { Some(word) } else { None };
        require(
            guesses.iter().chain([&surface.name]).chain(role_word).all(|text| is_text(text)),
            "a name holds control characters",
        )?;
        surface.coat.iter().chain(coat).try_for_each(check_coat)?;
    }
    Ok(())
}

/// Whether an image has as many texels as its sides say, at least one, and no side past `longest`.
fn is_whole(image: &Image, longest: u32) -> bool {
    image.width.max(image.height) <= longest
        && !image.texels.is_empty()
        && image.texels.len() as u64 == u64::from(image.width) * u64::from(image.height)
}

fn check_mips(image: &BakedImage) -> Checked {
    let has_its_blocks = |&BlockImage { width, height, ref blocks }: &BlockImage| {
        width.max(height) <= LONGEST_SIDE
            && !blocks.is_empty()
            && blocks.len() as u64 == BlockImage::block_count(width, height)
    };
    let are_whole = match &image.mips {
        Mips::Plain(mips) => mips.iter().all(|mip| is_whole(mip, LONGEST_SIDE)),
        Mips::Blocks(mips) => mips.iter().all(has_its_blocks),
    };
    require(are_whole, "an image has the wrong size")?;
    let sizes = image.sizes();
    let halved = |&[larger, smaller]: &[[u32; 2]; 2]| {
        larger != [1, 1] && smaller == larger.map(|side| (side / 2).max(1))
    };
    require(
        sizes.last() == Some(&[1, 1]) && sizes.array_windows().all(halved),
        "an image's mips do not halve down to one texel",
    )
}

fn check_coat(coat: &Coat) -> Checked {
    require(coat.validate().is_ok(), "a fur setting is out of range")?;
    let sound = |source: MapSource| match source {
        MapSource::Image(map) => is_whole(&map.image, LONGEST_MAP),
        MapSource::VertexColour(channel) => channel < 4,
    };
    require(
        CoatMap::ALL.iter().filter_map(|&(map, _)| coat.source(map)).all(sound),
        "a coat's map is malformed",
    )
}
