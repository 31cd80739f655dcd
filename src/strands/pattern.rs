//! Strands as a height field: there is hair at a point of the pattern up to the height stored there.

use glam::{FloatExt, IVec2, Vec2};

use crate::model::{Coat, Image};

/// A square, tiling image.
pub(crate) struct Pattern {
    /// A power of two.
    pub side: usize,
    /// A height, and a random number that is the same all over one strand.
    pub texels: Vec<[u8; 2]>,
}

impl std::fmt::Debug for Pattern {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Pattern({0}x{0})", self.side)
    }
}

/// One generated strand. Distances are in strand spacings.
struct Strand {
    root: Vec2,
    radius: f32,
    height: f32,
}

impl Pattern {
    /// Strands along the side of a generated pattern.
    pub const STRANDS: u32 = 64;
    const SIDE: usize = 512;

    pub fn new(coat: &Coat) -> Self {
        let mut pattern =
            coat.pattern_map.as_ref().map_or_else(|| Self::generate(coat), |map| Self::resample(&map.image));
        let cut: [u8; 256] =
            std::array::from_fn(|i| (255.0 * (i as f32 / 255.0).powf(coat.cut_exponent)).round() as u8);
        pattern.texels.iter_mut().for_each(|texel| texel[0] = cut[usize::from(texel[0])]);
        pattern
    }

    /// Whether two coats have one pattern.
    pub fn is_shared(a: &Coat, b: &Coat) -> bool {
        let shape = |c: &Coat| {
            [
                c.thickness,
                c.taper,
                c.length_variation,
                c.clumping,
                c.clump_size,
                c.guard_hairs,
                c.undercoat,
                c.cut_exponent,
            ]
        };
        shape(a) == shape(b) && a.pattern_map == b.pattern_map
    }

    /// The height, out of 255, that a shader's bilinear fetch finds at a point, in texels from the
    /// middle of the first. Filtering blunts a thin strand's tip noticeably.
    pub fn height_at(&self, point: Vec2) -> f32 {
        let (corner, last) = (point.as_uvec2(), self.side - 1);
        let within = point - corner.as_vec2();
        let at =
            |x: u32, y: u32| f32::from(self.texels[(y as usize & last) * self.side + (x as usize & last)][0]);
        let [top, bottom] =
            [corner.y, corner.y + 1].map(|y| at(corner.x, y).lerp(at(corner.x + 1, y), within.x));
        top.lerp(bottom, within.y)
    }

    /// Takes the nearest texel, since filtering would turn noise into a plateau.
    fn resample(image: &Image) -> Self {
        let (width, height) = (image.width as usize, image.height as usize);
        let side = width.max(height).next_power_of_two().clamp(256, 1024);
        let texel = |index: usize| {
            let source = index / side * height / side * width + index % side * width / side;
            [image.texels[source][0], (255.0 * random(source as u32, 0)) as u8]
        };
        Self { side, texels: (0..side * side).map(texel).collect() }
    }

    fn generate(coat: &Coat) -> Self {
        let mut pattern = Self { side: Self::SIDE, texels: vec![[0; 2]; Self::SIDE * Self::SIDE] };
        for index in 0..Self::STRANDS * Self::STRANDS {
            pattern.stamp(&Strand::new(coat, index), coat.taper, (255.0 * random(index, 9)) as u8);
        }
        pattern
    }

    /// A tapered strand's height field is a cone, cut off at its tip.
    fn stamp(&mut self, strand: &Strand, taper: f32, id: u8) {
        let scale = (self.side / Self::STRANDS as usize) as f32;
        let (centre, radius) = (strand.root * scale, strand.radius * scale);
        // The id reaches a texel further than the hair, so that filtering does not change it.
        let reach = radius as i32 + 2;
        for offset in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| IVec2::new(x, y))) {
            let at = centre.floor().as_ivec2() + offset;
            let distance = (at.as_vec2() + 0.5).distance(centre);
            // The texel at the axis keeps the tip, however thin the strand.
            let inwards = 1.0 - (distance - 0.5).max(0.0) / (radius - 0.25).max(0.25);
            let height = (255.0 * strand.height * (inwards / taper.max(1e-3)).clamp(0.0, 1.0)) as u8;
            let wrapped = at.rem_euclid(IVec2::splat(self.side as i32)).as_uvec2();
            let texel = &mut self.texels[wrapped.y as usize * self.side + wrapped.x as usize];
            if height > texel[0] || (texel[0] == 0 && distance < radius + 1.5) {
                *texel = [height, id];
            }
        }
    }
}

impl Strand {
    fn new(coat: &Coat, index: u32) -> Self {
        let cell = Vec2::new((index % Pattern::STRANDS) as f32, (index / Pattern::STRANDS) as f32);
        let root = cell + Vec2::new(random(index, 1), random(index, 2));

        // A lock is pointed: its strands draw together, and those at its edge are the shortest.
        let (to_lock, lock_width, lock) = nearest_lock(root, coat.clump_size);
        let outwards = (to_lock.length() / (0.7 * lock_width)).min(1.0);
        let in_lock = 1.0 - coat.clumping * (0.55 * outwards * outwards + 0.3 * random(lock, 5));

        // Locks gather loosely in turn, which keeps a coat from looking even when they are too small to see.
        let (to_drift, drift_width, _) = nearest_lock(root + 17.0, 2.8 * coat.clump_size);
        let in_lock = in_lock
            * (1.0 - 0.3 * coat.clumping * (to_drift.length() / (0.7 * drift_width)).min(1.0).powi(2));

        let own = 1.0 - coat.length_variation * random(index, 3);
        let guard = random(index, 4) < coat.guard_hairs;
        Self {
            root: root + to_lock * 0.55 * coat.clumping,
            radius: 0.5 * coat.thickness * if guard { 1.15 } else { 1.0 },
            height: if guard {
                (own * in_lock).sqrt().max(coat.undercoat * own * in_lock)
            } else {
                coat.undercoat * own * in_lock
            },
        }
    }
}

/// The way from `root` to the middle of the nearest lock, the width of a lock, and that one's number.
fn nearest_lock(root: Vec2, clump_size: f32) -> (Vec2, f32, u32) {
    let locks = (Pattern::STRANDS as f32 / clump_size).round().max(1.0) as i32;
    let width = Pattern::STRANDS as f32 / locks as f32;
    let around = (0..9).map(|i| (root / width).as_ivec2() + IVec2::new(i % 3 - 1, i / 3 - 1));
    let candidates = around.map(|cell| {
        let number = (cell.y.rem_euclid(locks) * locks + cell.x.rem_euclid(locks)) as u32;
        ((cell.as_vec2() + Vec2::new(random(number, 6), random(number, 7))) * width - root, width, number)
    });
    candidates.min_by(|a, b| a.0.length_squared().total_cmp(&b.0.length_squared())).unwrap_or_default()
}

/// From 0 to 1, by the finaliser of MurmurHash3. `stream` gives one item several unrelated numbers.
fn random(item: u32, stream: u32) -> f32 {
    let mut bits = item.wrapping_add(stream.wrapping_mul(0x9E37_79B9)).wrapping_add(1);
    bits = (bits ^ bits >> 16).wrapping_mul(0x85EB_CA6B);
    bits = (bits ^ bits >> 13).wrapping_mul(0xC2B2_AE35);
    ((bits ^ bits >> 16) >> 8) as f32 / (1 << 24) as f32
}
