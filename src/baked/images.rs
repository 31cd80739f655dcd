//! Halving an image, which both baking and loading need.

use glam::Vec4;

use super::unorm;
use crate::model::Image;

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
