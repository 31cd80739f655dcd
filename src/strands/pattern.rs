//! Strands as a height field: at each point of the pattern there is hair from the skin up to the height
//! stored there.
//!
//! Generated strands gather in *clumps*, and clumps gather more loosely in *clusters*.

use glam::{FloatExt, IVec2, Vec2};

use crate::model::{Coat, Image};

/// How far a clump's edge is from its centre, as a share of its width: about half the diagonal of its cell.
const CLUMP_RADIUS: f32 = 0.7;
/// The share of the way to its clump's centre that a root moves at full clumping. More parts the clumps more
/// clearly, and bares more skin between them.
const CLUMP_PULL: f32 = 0.55;
/// The share of its height that a strand at a clump's edge loses at full clumping. More makes clumps more
/// pointed, and the coat lower.
const CLUMP_EDGE_SHORTENING: f32 = 0.55;
/// The most of its height that a whole clump loses at random, at full clumping. With
/// [`CLUMP_EDGE_SHORTENING`] it must stay under one.
const CLUMP_RANDOM_SHORTENING: f32 = 0.3;
/// How many clumps wide a cluster is. It is not a whole number, so that the two grids do not line up.
const CLUSTER_SCALE: f32 = 2.8;
/// An arbitrary shift of the clusters' grid from the clumps', in strand spacings.
const CLUSTER_OFFSET: f32 = 17.0;
/// As [`CLUMP_EDGE_SHORTENING`], for a cluster. More makes a distant coat more mottled.
const CLUSTER_EDGE_SHORTENING: f32 = 0.3;
/// How many times as thick as the undercoat a guard hair is.
const GUARD_HAIR_THICKNESS: f32 = 1.15;
/// Texels within this many of a strand's axis have its full height, so that a thin strand keeps its tip.
const AXIS_RADIUS: f32 = 0.5;
/// The least width of a strand's sloping flank, in texels, which is also taken off its radius.
const LEAST_FLANK: f32 = 0.25;
/// How many texels past a strand its random number reaches, so that filtering does not change it: just over a
/// texel's diagonal.
const ID_MARGIN: f32 = 1.5;

/// A square, tiling image of strands seen from above.
pub(crate) struct Pattern {
    /// The number of texels along a side, which is a power of two.
    pub side: usize,
    /// Row by row: a height out of 255, and a random number that is the same all over one strand.
    pub texels: Vec<[u8; 2]>,
}

impl std::fmt::Debug for Pattern {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Pattern({0}x{0})", self.side)
    }
}

/// One generated strand. Its root and radius are in strand spacings, and its height is a share of the coat's
/// length.
struct Strand {
    root: Vec2,
    radius: f32,
    height: f32,
}

impl Pattern {
    /// How many strands lie along the side of a generated pattern.
    pub const STRANDS: u32 = 64;
    /// How many texels lie along the side of a generated pattern: eight for each strand.
    const SIDE: usize = 512;

    /// Generates a coat's pattern, or takes it from the coat's pattern map, and applies its cut.
    pub fn new(coat: &Coat) -> Self {
        let mut pattern =
            coat.pattern_map.as_ref().map_or_else(|| Self::generate(coat), |map| Self::resample(&map.image));
        let cut: [u8; 256] =
            std::array::from_fn(|i| (255.0 * (i as f32 / 255.0).powf(coat.cut_exponent)).round() as u8);
        for texel in pattern.texels.iter_mut() {
            texel[0] = cut[usize::from(texel[0])];
        }
        pattern
    }

    /// Whether two coats have the same pattern.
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

    /// Returns the height, out of 255, that a shader's bilinear fetch finds at `point`, which is in texels
    /// from the middle of the first. Filtering blunts a thin strand's tip noticeably.
    pub fn height_at(&self, point: Vec2) -> f32 {
        let corner = point.as_uvec2();
        let last = self.side - 1;
        let within = point - corner.as_vec2();
        let at =
            |x: u32, y: u32| f32::from(self.texels[(y as usize & last) * self.side + (x as usize & last)][0]);
        let [top, bottom] =
            [corner.y, corner.y + 1].map(|y| at(corner.x, y).lerp(at(corner.x + 1, y), within.x));
        top.lerp(bottom, within.y)
    }

    /// Makes a pattern from an image's red channel. It takes the nearest texel, since filtering would turn
    /// noise into a plateau.
    fn resample(image: &Image) -> Self {
        let width = image.width as usize;
        let height = image.height as usize;
        let side = width.max(height).next_power_of_two().clamp(Self::SIDE / 2, Self::SIDE * 2);
        let texel = |index: usize| {
            let source = index / side * height / side * width + index % side * width / side;
            [image.texels[source][0], (255.0 * random(source as u32, Stream::MapId)) as u8]
        };
        Self { side, texels: (0..side * side).map(texel).collect() }
    }

    fn generate(coat: &Coat) -> Self {
        let mut pattern = Self { side: Self::SIDE, texels: vec![[0; 2]; Self::SIDE * Self::SIDE] };
        for index in 0..Self::STRANDS * Self::STRANDS {
            pattern.stamp(
                &Strand::new(coat, index),
                coat.taper,
                (255.0 * random(index, Stream::StrandId)) as u8,
            );
        }
        pattern
    }

    /// Draws a strand into the pattern. A tapered strand's height field is a cone, cut off at its tip.
    fn stamp(&mut self, strand: &Strand, taper: f32, id: u8) {
        let scale = (self.side / Self::STRANDS as usize) as f32;
        let centre = strand.root * scale;
        let radius = strand.radius * scale;
        let reach = radius as i32 + ID_MARGIN.ceil() as i32;
        for offset in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| IVec2::new(x, y))) {
            let at = centre.floor().as_ivec2() + offset;
            let distance = (at.as_vec2() + 0.5).distance(centre);
            let inwards = 1.0 - (distance - AXIS_RADIUS).max(0.0) / (radius - LEAST_FLANK).max(LEAST_FLANK);
            let height = (255.0 * strand.height * (inwards / taper.max(1e-3)).clamp(0.0, 1.0)) as u8;
            let wrapped = at.rem_euclid(IVec2::splat(self.side as i32)).as_uvec2();
            let texel = &mut self.texels[wrapped.y as usize * self.side + wrapped.x as usize];
            if height > texel[0] || (texel[0] == 0 && distance < radius + ID_MARGIN) {
                *texel = [height, id];
            }
        }
    }
}

impl Strand {
    /// Generates the strand in cell `index` of the grid of strands.
    fn new(coat: &Coat, index: u32) -> Self {
        let cell = Vec2::new((index % Pattern::STRANDS) as f32, (index / Pattern::STRANDS) as f32);
        let root = cell + Vec2::new(random(index, Stream::RootX), random(index, Stream::RootY));

        // A clump is pointed: its strands draw together, and those at its edge are the shortest.
        let clump = Clump::nearest(root, coat.clump_size);
        let outwards = clump.outwards();
        let shortening = CLUMP_EDGE_SHORTENING * outwards * outwards
            + CLUMP_RANDOM_SHORTENING * random(clump.number, Stream::ClumpHeight);
        let clump_height = 1.0 - coat.clumping * shortening;

        // Clusters keep a coat from looking even when its clumps are too small to see.
        let cluster = Clump::nearest(root + CLUSTER_OFFSET, CLUSTER_SCALE * coat.clump_size);
        let clump_height =
            clump_height * (1.0 - CLUSTER_EDGE_SHORTENING * coat.clumping * cluster.outwards().powi(2));

        let own_height = 1.0 - coat.length_variation * random(index, Stream::Height);
        let undercoat_height = coat.undercoat * own_height * clump_height;
        let is_guard_hair = random(index, Stream::GuardHair) < coat.guard_hairs;
        Self {
            root: root + clump.to_centre * CLUMP_PULL * coat.clumping,
            radius: 0.5 * coat.thickness * if is_guard_hair { GUARD_HAIR_THICKNESS } else { 1.0 },
            height: if is_guard_hair {
                (own_height * clump_height).sqrt().max(undercoat_height)
            } else {
                undercoat_height
            },
        }
    }
}

/// A cell of a tiling Voronoi diagram, as seen from a strand in it. Distances are in strand spacings.
#[derive(Default)]
struct Clump {
    /// The vector from the strand's root to the clump's centre.
    to_centre: Vec2,
    /// The mean distance between neighbouring clumps.
    width: f32,
    /// Identifies the clump within the pattern.
    number: u32,
}

impl Clump {
    /// Finds the clump that holds `root`, among clumps that are about `size` wide.
    fn nearest(root: Vec2, size: f32) -> Self {
        let per_side = (Pattern::STRANDS as f32 / size).round().max(1.0) as i32;
        let width = Pattern::STRANDS as f32 / per_side as f32;
        let cells = (0..9).map(|i| (root / width).as_ivec2() + IVec2::new(i % 3 - 1, i / 3 - 1));
        let candidates = cells.map(|cell| {
            let number = (cell.y.rem_euclid(per_side) * per_side + cell.x.rem_euclid(per_side)) as u32;
            let jitter = Vec2::new(random(number, Stream::ClumpX), random(number, Stream::ClumpY));
            Self { to_centre: (cell.as_vec2() + jitter) * width - root, width, number }
        });
        candidates
            .min_by(|a, b| a.to_centre.length_squared().total_cmp(&b.to_centre.length_squared()))
            .unwrap_or_default()
    }

    /// Returns how far out the strand is: 0 at the clump's centre, and 1 at its edge.
    fn outwards(&self) -> f32 {
        (self.to_centre.length() / (CLUMP_RADIUS * self.width)).min(1.0)
    }
}

/// What a random number is for. Each purpose gives an item an unrelated number.
#[derive(Clone, Copy)]
enum Stream {
    MapId = 0,
    RootX = 1,
    RootY = 2,
    Height = 3,
    GuardHair = 4,
    ClumpHeight = 5,
    ClumpX = 6,
    ClumpY = 7,
    StrandId = 9,
}

/// Returns a repeatable random number from 0 to 1, by the finaliser of MurmurHash3.
fn random(item: u32, stream: Stream) -> f32 {
    let mut bits = item.wrapping_add((stream as u32).wrapping_mul(0x9E37_79B9)).wrapping_add(1);
    bits = (bits ^ bits >> 16).wrapping_mul(0x85EB_CA6B);
    bits = (bits ^ bits >> 13).wrapping_mul(0xC2B2_AE35);
    ((bits ^ bits >> 16) >> 8) as f32 / (1 << 24) as f32
}
