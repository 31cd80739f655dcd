//! The steps of making mips that both baking and loading need.

use glam::Vec4;

use super::unorm;
use crate::model::{AlphaMode, Image, Material};

/// Returns `image` at half its size, rounded down. Each new texel is the `mean` of a box of two by two;
/// along an odd side, the last box takes three.
pub(crate) fn halve(image: &Image, mean: impl Fn(&[[u8; 4]]) -> [u8; 4]) -> Image {
    let width = (image.width / 2).max(1);
    let height = (image.height / 2).max(1);
    let span = |at: u32, new_side: u32, old_side: u32| {
        let end = if at + 1 == new_side { old_side } else { 2 * at + 2 };
        2 * at as usize..end as usize
    };
    let mut texels = Vec::with_capacity(width as usize * height as usize);
    let mut in_box = [[0; 4]; 9];
    for y in 0..height {
        for x in 0..width {
            let mut count = 0;
            for row in span(y, height, image.height) {
                for &texel in &image.texels[row * image.width as usize..][span(x, width, image.width)] {
                    in_box[count] = texel;
                    count += 1;
                }
            }
            texels.push(mean(&in_box[..count]));
        }
    }
    Image { width, height, texels }
}

/// Averages texels whose four channels are linear and independent.
pub(crate) fn mean_of_data(texels: &[[u8; 4]]) -> [u8; 4] {
    let sum: Vec4 = texels.iter().map(|texel| Vec4::from(texel.map(f32::from)) / 255.0).sum();
    (sum / texels.len() as f32).to_array().map(unorm)
}

/// Sets the alpha of each mip after the first to the share of the first's texels under it that reach `cutoff`. A
/// cut-out then keeps its coverage at every size, which no test of averaged alpha could.
pub(crate) fn store_coverage(mips: &mut [Image], cutoff: f32) {
    let Some((first, coarser)) = mips.split_first_mut() else { return };
    let passes = |texel: &[u8; 4]| if f32::from(texel[3]) / 255.0 >= cutoff { [u8::MAX; 4] } else { [0; 4] };
    let mut coverage = Image { texels: first.texels.iter().map(passes).collect(), ..*first };
    for mip in coarser {
        coverage = halve(&coverage, mean_of_data);
        for (texel, share) in mip.texels.iter_mut().zip(&coverage.texels) {
            texel[3] = share[3];
        }
    }
}

/// Returns the alpha that a material's base colour map must reach, if the material is a cut-out.
pub(crate) fn map_cutoff(material: &Material) -> Option<f32> {
    let AlphaMode::Mask(cutoff) = material.alpha else { return None };
    Some(cutoff / material.base_colour[3].max(f32::EPSILON))
}
