//! Filters over square images that tile.

use glam::Vec2;

/// Returns, for each texel, the highest of those at `offsets` from it. The image wraps.
pub(super) fn dilate<T: Copy + Default + Ord>(
    values: &[T],
    side: usize,
    offsets: impl Iterator<Item = Vec2>,
) -> Vec<T> {
    let raise = |into: &mut [T], from: &[T]| {
        for (most, &height) in into.iter_mut().zip(from) {
            *most = height.max(*most);
        }
    };
    let mut highest = vec![T::default(); values.len()];
    for offset in offsets {
        let [right, down] =
            offset.to_array().map(|part| ((part + 0.5).floor() as isize).rem_euclid(side as isize) as usize);
        for (y, row) in highest.chunks_exact_mut(side).enumerate() {
            let (wrapped, straight) = values[(y + down) % side * side..][..side].split_at(right);
            let (left_part, right_part) = row.split_at_mut(side - right);
            raise(left_part, straight);
            raise(right_part, wrapped);
        }
    }
    highest
}

/// Continues a layer's chain of mips down to one texel.
pub(super) fn with_coarser_mips(mut mips: Vec<Vec<[u8; 4]>>) -> Vec<Vec<[u8; 4]>> {
    while let Some(finer) = mips.last().filter(|mip| mip.len() > 1) {
        mips.push(halve(finer));
    }
    mips
}

/// Makes the next mip of a square layer, by a box filter.
fn halve(layer: &[[u8; 4]]) -> Vec<[u8; 4]> {
    let side = layer.len().isqrt();
    let corners = (0..side * side / 4).map(|index| 2 * (index / (side / 2) * side + index % (side / 2)));
    let mean = |at: usize, channel: usize| {
        let sum: u16 =
            [at, at + 1, at + side, at + side + 1].map(|texel| u16::from(layer[texel][channel])).iter().sum();
        // Ties go to the even side, so that a chain of mips does not creep upwards.
        ((sum + 1 + ((sum >> 2) & 1)) / 4) as u8
    };
    corners.map(|at| std::array::from_fn(|channel| mean(at, channel))).collect()
}
