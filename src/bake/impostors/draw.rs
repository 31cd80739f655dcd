//! Draws one frame of the impostors: the largest mip of every tile.

use std::sync::LazyLock;

use glam::{Mat3A, Vec2, Vec3, Vec3A, Vec4};

use super::mesh::{Face, ImpostorMesh, PosedMesh};
use crate::bake::geometry::{Raster, corners};
use crate::baked::impostors::texels::StoredNormal;
use crate::baked::{
    IMPOSTOR_COLUMNS, IMPOSTOR_LAYER_TEXELS, IMPOSTOR_TILE, IMPOSTOR_TILES, Sphere, impostor_direction, srgb,
};

const TILE: usize = IMPOSTOR_TILE as usize;
const COLUMNS: usize = IMPOSTOR_COLUMNS as usize;
/// How many samples lie along the side of a texel. More give smoother coverage, and take longer by their
/// square.
const SAMPLES: usize = 3;
/// How many samples lie along the side of a tile.
pub(super) const TILE_SAMPLES: usize = TILE * SAMPLES;
/// How many samples a texel has. A *mask* has a bit for each, row by row.
const TEXEL_SAMPLES: usize = SAMPLES * SAMPLES;
const ALL_SAMPLES: usize = (1 << TEXEL_SAMPLES) - 1;

/// For each mask, the centroid of its samples, measured from the texel's first, and how many they are.
static CENTROIDS: LazyLock<[(Vec2, f32); ALL_SAMPLES + 1]> = LazyLock::new(|| {
    std::array::from_fn(|mask| {
        let samples = (0..TEXEL_SAMPLES).filter(|sample| mask >> sample & 1 == 1);
        let sum: Vec2 =
            samples.map(|sample| Vec2::new((sample % SAMPLES) as f32, (sample / SAMPLES) as f32)).sum();
        let count = mask.count_ones() as f32;
        (sum / count.max(1.0), count)
    })
});

/// One frame of the impostors. Its fields are as in [`Impostors`](crate::baked::Impostors), with only the largest mips.
pub(super) struct Layer {
    pub sphere: Sphere,
    pub rectangles: Vec<[u8; 4]>,
    pub colours: Vec<[u8; 4]>,
    pub normals: Vec<[u8; 4]>,
    /// It is empty if nothing glows.
    pub glows: Vec<[u8; 4]>,
}

/// The samples that one solid face covers in the texel in column `x` and row `y`. As in multisampling, they are shaded
/// once, at their centroid.
#[derive(Clone, Copy)]
struct Fragment {
    x: usize,
    y: usize,
    face: usize,
    mask: usize,
}

/// What a sample shows, multiplied by its coverage; or a sum of those.
#[derive(Clone, Copy, Default)]
struct Seen {
    /// The linear colour, with the coverage in `w`.
    colour: Vec4,
    /// The normal in unit space, with the openness in `w`.
    normal: Vec4,
    /// The emission, as a share of the brightest. `w` is zero.
    glow: Vec4,
}

impl Seen {
    /// Returns this, with `share` of `other` added.
    fn plus(self, other: Self, share: f32) -> Self {
        Self {
            colour: self.colour + other.colour * share,
            normal: self.normal + other.normal * share,
            glow: self.glow + other.glow * share,
        }
    }
}

/// Draws every tile of the frame for one pose.
pub(super) fn draw_layer(mesh: &ImpostorMesh, posed: &PosedMesh) -> Layer {
    let mut layer = Layer {
        sphere: posed.sphere,
        rectangles: Vec::new(),
        colours: vec![[0; 4]; IMPOSTOR_LAYER_TEXELS],
        normals: vec![[0; 4]; IMPOSTOR_LAYER_TEXELS],
        glows: vec![[0; 4]; if mesh.glow_scale > 0.0 { IMPOSTOR_LAYER_TEXELS } else { 0 }],
    };
    let solid: Vec<_> = mesh.solid.iter().map(|face| face.corners).collect();
    let mut raster = Raster::new(TILE_SAMPLES);
    let mut fragments = Vec::new();
    let mut sums = [Seen::default(); TILE * TILE];
    for tile in 0..IMPOSTOR_TILES as usize {
        let direction = impostor_direction(tile);
        raster.draw(posed.sphere, direction, &posed.positions, &solid, |face| mesh.solid[face].two_sided);
        let veil = veil(mesh, posed, &mut raster);

        find_fragments(&raster, &mut fragments);

        // Add up each texel's samples.
        for &Fragment { x, y, face, mask } in &fragments {
            let (centroid, mut shown) = CENTROIDS[mask];
            if !veil.is_empty() {
                let covered = (0..TEXEL_SAMPLES).filter(|sample| mask >> sample & 1 == 1);
                shown -= covered.map(|sample| veil[sample_index(x, y, sample)].colour.w).sum::<f32>();
            }
            let place = centre_of(x * SAMPLES, y * SAMPLES) + centroid;
            let sum = &mut sums[y * TILE + x];
            *sum = sum.plus(see(mesh, &mesh.solid[face], posed.solid_normals[face], &raster, place), shown);
        }
        for (index, &seen) in veil.iter().enumerate().filter(|(_, seen)| seen.colour.w > 0.0) {
            let sum = &mut sums[index / TILE_SAMPLES / SAMPLES * TILE + index % TILE_SAMPLES / SAMPLES];
            *sum = sum.plus(seen, 1.0);
        }
        layer.store(tile, &sums);
        sums.fill(Seen::default());
    }
    layer
}

/// Replaces `fragments` with those of all that `raster` holds.
fn find_fragments(raster: &Raster, fragments: &mut Vec<Fragment>) {
    fragments.clear();
    let [columns, rows] =
        raster.bounds().map(|samples| samples.start / SAMPLES..samples.end.div_ceil(SAMPLES));
    for y in rows {
        for x in columns.clone() {
            let faces: [u32; TEXEL_SAMPLES] =
                std::array::from_fn(|sample| raster.triangle_at(sample_index(x, y, sample)));
            let mask_of = |face: u32| {
                (0..TEXEL_SAMPLES).fold(0, |mask, sample| mask | usize::from(faces[sample] == face) << sample)
            };
            let mut left = ALL_SAMPLES & !mask_of(Raster::EMPTY);
            while left != 0 {
                let face = faces[left.trailing_zeros() as usize];
                let mask = mask_of(face);
                fragments.push(Fragment { x, y, face: face as usize, mask });
                left &= !mask;
            }
        }
    }
}

/// Returns where, among all the samples of a tile, is one of those of the texel in column `x` and row `y`.
fn sample_index(x: usize, y: usize, sample: usize) -> usize {
    (y * SAMPLES + sample / SAMPLES) * TILE_SAMPLES + x * SAMPLES + sample % SAMPLES
}

fn centre_of(column: usize, row: usize) -> Vec2 {
    Vec2::new(f32::from(column as u16), f32::from(row as u16)) + 0.5
}

/// Returns what a face with these `normals` shows at a place that it covers in `raster`.
#[inline(always)]
fn see(mesh: &ImpostorMesh, face: &Face, normals: [Vec3A; 3], raster: &Raster, place: Vec2) -> Seen {
    let (weights, area) = raster.signed_weights(place, face.corners);
    let [a, b, c] = face.colours;
    let colour = a + (b - a) * weights.y + (c - a) * weights.z;

    let [a, b, c] = normals;
    let normal = (a * weights.x + b * weights.y + c * weights.z).normalize_or_zero() * area.signum();

    let glow = if mesh.glow_scale > 0.0 {
        // A face is shaded once in a texel, so its map is filtered over a whole one.
        mesh.emission(face, weights.into(), area.abs() / TEXEL_SAMPLES as f32) / mesh.glow_scale
    } else {
        Vec3::ZERO
    };
    Seen {
        colour,
        normal: normal.extend(face.openness.dot(weights)) * colour.w,
        glow: glow.extend(0.0) * colour.w,
    }
}

/// Blends the sheer faces that are in front of what `raster` holds, the furthest first. It returns each sample, or none
/// if there are no such faces.
fn veil(mesh: &ImpostorMesh, posed: &PosedMesh, raster: &mut Raster) -> Vec<Seen> {
    let mut veil = vec![Seen::default(); if mesh.sheer.is_empty() { 0 } else { TILE_SAMPLES.pow(2) }];
    let depth = |face: &Face| corners(&raster.projected, face.corners).into_iter().sum::<Vec3>().z;
    let mut order: Vec<_> = mesh.sheer.iter().map(depth).enumerate().collect();
    order.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    let mut covered = Vec::new();
    for (index, _) in order {
        let face = &mesh.sheer[index];
        raster.for_each_in_front(face.corners, face.two_sided, |column, row| covered.push((column, row)));
        for (column, row) in covered.drain(..) {
            let seen = see(mesh, face, posed.sheer_normals[index], raster, centre_of(column, row));
            let behind = &mut veil[row * TILE_SAMPLES + column];
            *behind = seen.plus(*behind, 1.0 - seen.colour.w);
        }
    }
    veil
}

impl Layer {
    /// Encodes the next tile from the `sums` of its texels' samples, and notes the rectangle that they cover.
    fn store(&mut self, tile: usize, sums: &[Seen; TILE * TILE]) {
        const SAMPLE_SHARE: f32 = 1.0 / TEXEL_SAMPLES as f32;
        let direction = impostor_direction(tile);
        let rightwards = Vec3::Y.cross(direction).normalize();
        let upwards = direction.cross(rightwards);
        let tile_from_unit =
            Mat3A::from_cols(rightwards.into(), upwards.into(), direction.into()).transpose();

        let [mut left, mut top, mut right, mut bottom] = [TILE, TILE, 0, 0];
        for (index, sum) in sums.iter().enumerate().filter(|(_, sum)| sum.colour.w > 0.0) {
            let x = index % TILE;
            let y = index / TILE;
            let texel = ((tile / COLUMNS * TILE + y) * COLUMNS + tile % COLUMNS) * TILE + x;
            let colour @ [.., alpha] = srgb::encode(sum.colour * SAMPLE_SHARE);
            let normal =
                (tile_from_unit * sum.normal.truncate()).extend(sum.normal.w.max(0.0)) / sum.colour.w;
            self.colours[texel] = colour;
            self.normals[texel] = StoredNormal::new(normal).texel(alpha);
            if let Some(glow) = self.glows.get_mut(texel) {
                *glow = srgb::encode(sum.glow * SAMPLE_SHARE);
            }
            left = left.min(x);
            top = top.min(y);
            right = right.max(x + 1);
            bottom = bottom.max(y + 1);
        }

        let round_down = |texels: usize| (texels * 255 / TILE) as u8;
        let round_up = |texels: usize| (texels * 255).div_ceil(TILE) as u8;
        let is_empty = bottom == 0;
        self.rectangles.push(if is_empty {
            [0; 4]
        } else {
            [round_down(left), round_down(top), round_up(right), round_up(bottom)]
        });
    }
}
