//! Strands as a height field: at each point of the pattern there is hair from the skin up to the height
//! stored there.
//!
//! Generated strands gather in *clumps*, and clumps gather more loosely in *clusters*.

use std::f32::consts::TAU;

use glam::{FloatExt, IVec2, Vec2};

use super::traits::Traits;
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
/// The share of its traits that a strand has from its clump, at full clumping.
const LOCK_LIKENESS: f32 = 0.6;
/// The share of that which the clump has from its cluster.
const CLUSTER_SHARE: f32 = 0.3;
/// Added to the numbers of clumps and of clusters, so that their random numbers are no strand's.
const CLUMP_ITEMS: u32 = 1 << 16;
const CLUSTER_ITEMS: u32 = 1 << 17;
/// The most turns by which a strand's curl is out of step with its clump's.
const FRIZZ: f32 = 0.35;
/// The share of its traits that a curled strand has from its place in its lock, at full clumping. More looks like scales.
const LOCK_ROUNDNESS: f32 = 0.65;
/// How many radii a curl may have between one and twice that.
const CURLS_PER_DOUBLING: f32 = 3.0;
/// A curl has its full radius from this share of the way along its strand.
const CURL_OPENS_BY: f32 = 1.0 / 3.0;
/// A curl is drawn in steps of at least this many strand spacings, which is under two texels, and in at most so many.
const LEAST_CURL_STEP: f32 = 0.2;
const MOST_CURL_STEPS: f32 = 96.0;
/// The share of a strand's length that usually shows; and the least and the most that may, in strand spacings.
const SHARE_IN_SIGHT: f32 = 0.26;
const LENGTHS_IN_SIGHT: [f32; 2] = [2.0, 16.0];

/// A square, tiling image of strands seen from above.
pub(crate) struct Pattern {
    /// The number of texels along a side, which is a power of two.
    pub side: usize,
    /// Row by row: a height out of 255, and a random number that is the same all over one strand.
    pub texels: Vec<[u8; 2]>,
    /// The traits of the strand in each of those texels, until the streak table has been made.
    pub(super) traits: Vec<Traits>,
    /// About how many strand spacings of a strand's length show before others hide it.
    pub(super) length_in_sight: f32,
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
    /// The angle at which its curl starts, in radians.
    phase: f32,
    /// The random number that decides whether it grows where the coat is sparse.
    id: u8,
    traits: Traits,
}

impl Pattern {
    /// How many strands lie along the side of a generated pattern.
    pub const STRANDS: u32 = 64;
    /// How many texels lie along the side of a generated pattern: eight for each strand.
    const SIDE: usize = 512;

    /// Generates a coat's pattern, or takes it from the coat's pattern map, and applies its cut.
    pub fn new(coat: &Coat) -> Self {
        let mut pattern = coat
            .pattern_map
            .as_ref()
            .map_or_else(|| Self::generate(coat), |map| Self::resample(&map.image, coat));
        let cut: [u8; 256] =
            std::array::from_fn(|i| (255.0 * (i as f32 / 255.0).powf(coat.cut_exponent)).round() as u8);
        for texel in pattern.texels.iter_mut() {
            texel[0] = cut[usize::from(texel[0])];
        }
        pattern
    }

    /// Whether two coats have the same pattern.
    pub fn is_shared(a: &Coat, b: &Coat) -> bool {
        Self::is_same_kind(a, b) && Curl::of(a) == Curl::of(b) && length_in_sight(a) == length_in_sight(b)
    }

    /// Whether two coats have the same strands, but for their length and curl.
    pub fn is_same_kind(a: &Coat, b: &Coat) -> bool {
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
                c.grizzle,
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
    fn resample(image: &Image, coat: &Coat) -> Self {
        let width = image.width as usize;
        let height = image.height as usize;
        let side = width.max(height).next_power_of_two().clamp(Self::SIDE / 2, Self::SIDE * 2);
        let sources =
            (0..side * side).map(|index| index / side * height / side * width + index % side * width / side);
        let texel =
            |source: usize| [image.texels[source][0], (255.0 * random(source as u32, Stream::MapId)) as u8];
        // A map does not say where one strand ends, so its texels differ only in whether they are grizzled.
        let traits =
            |source: usize| Traits::new(0.0, 0.0, random(source as u32, Stream::Grizzle) < coat.grizzle);
        Self {
            side,
            texels: sources.clone().map(texel).collect(),
            traits: sources.map(traits).collect(),
            length_in_sight: length_in_sight(coat),
        }
    }

    fn generate(coat: &Coat) -> Self {
        let area = Self::SIDE * Self::SIDE;
        let mut pattern = Self {
            side: Self::SIDE,
            texels: vec![[0; 2]; area],
            traits: vec![Traits::PLAIN; area],
            length_in_sight: length_in_sight(coat),
        };
        for strand in (0..Self::STRANDS * Self::STRANDS).map(|index| Strand::new(coat, index)) {
            match Curl::of(coat) {
                Some(curl) => pattern.stamp_curled(&strand, coat.taper, curl),
                None => pattern.stamp(&strand, coat.taper),
            }
        }
        let seen = pattern.texels.iter().map(|[height, _]| f32::from(*height).powi(2));
        Traits::centre(&mut pattern.traits, seen);
        pattern
    }

    /// Draws a strand that winds about its axis, as a chain of short ones that end on its helix.
    fn stamp_curled(&mut self, strand: &Strand, taper: f32, curl: Curl) {
        let arc = TAU * curl.turns * curl.radius + curl.radius;
        let steps = (arc / strand.radius.max(LEAST_CURL_STEP)).ceil().clamp(1.0, MOST_CURL_STEPS);
        for along in (1..=steps as u32).map(|step| step as f32 / steps) {
            let way = Vec2::from_angle(strand.phase + TAU * curl.turns * along);
            let piece = Strand {
                root: strand.root + curl.radius * (along / CURL_OPENS_BY).min(1.0) * way,
                radius: strand.radius * (1.0 - taper * along),
                height: strand.height * along,
                ..*strand
            };
            self.stamp(&piece, 0.0);
        }
    }

    /// Draws a strand into the pattern. A tapered strand's height field is a cone, cut off at its tip.
    fn stamp(&mut self, strand: &Strand, taper: f32) {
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
            let index = wrapped.y as usize * self.side + wrapped.x as usize;
            let texel = &mut self.texels[index];
            if height > texel[0] || (texel[0] == 0 && distance < radius + ID_MARGIN) {
                *texel = [height, strand.id];
                self.traits[index] = strand.traits;
            }
        }
    }
}

/// [`Pattern::length_in_sight`], rounded to a power of two so that coats of about one length share a pattern.
fn length_in_sight(coat: &Coat) -> f32 {
    let spacings = SHARE_IN_SIGHT * coat.length * coat.density;
    spacings.clamp(LENGTHS_IN_SIGHT[0], LENGTHS_IN_SIGHT[1]).log2().round().exp2()
}

/// The helix of a generated strand. A pattern map's strands are wound by the shaders.
#[derive(Clone, Copy, PartialEq)]
struct Curl {
    /// In strand spacings.
    radius: f32,
    turns: f32,
}

impl Curl {
    fn of(coat: &Coat) -> Option<Self> {
        // It is rounded, so that coats of about one length share a pattern.
        let doublings = (coat.curl * coat.length * coat.density).log2();
        let radius = ((CURLS_PER_DOUBLING * doublings).round() / CURLS_PER_DOUBLING).exp2();
        (radius > 0.0 && coat.pattern_map.is_none()).then_some(Self { radius, turns: coat.curl_turns })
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
        // Strands of one lock lie alike, and the more so as they cling together.
        let likeness = LOCK_LIKENESS * coat.clumping.sqrt();
        let quirk = |stream: Stream| {
            let [own, lock, wide] = [index, CLUMP_ITEMS + clump.number, CLUSTER_ITEMS + cluster.number]
                .map(|item| 2.0 * random(item, stream) - 1.0);
            own.lerp(lock.lerp(wide, CLUSTER_SHARE), likeness)
        };
        // Curls tangle a clump into one round lock, which is light on top and on one side, and dark at its foot.
        let roundness = if Curl::of(coat).is_some() { LOCK_ROUNDNESS * coat.clumping } else { 0.0 };
        let shade = quirk(Stream::Shade).lerp(1.0 - 2.0 * outwards, roundness);
        let tilt = quirk(Stream::Tilt).lerp(2.0 * clump.to_centre.y / clump.width, roundness);
        let is_grizzled = random(index, Stream::Grizzle) < coat.grizzle;
        Self {
            phase: TAU
                * (random(clump.number, Stream::Phase) + FRIZZ * random(CLUMP_ITEMS + index, Stream::Phase)),
            id: (255.0 * random(index, Stream::StrandId)) as u8,
            traits: Traits::new(shade, tilt, is_grizzled),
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
    Shade = 10,
    Tilt = 11,
    Grizzle = 12,
    Phase = 13,
}

/// Returns a repeatable random number from 0 to 1, by the finaliser of MurmurHash3.
fn random(item: u32, stream: Stream) -> f32 {
    let mut bits = item.wrapping_add((stream as u32).wrapping_mul(0x9E37_79B9)).wrapping_add(1);
    bits = (bits ^ bits >> 16).wrapping_mul(0x85EB_CA6B);
    bits = (bits ^ bits >> 13).wrapping_mul(0xC2B2_AE35);
    ((bits ^ bits >> 16) >> 8) as f32 / (1 << 24) as f32
}
