//! Draws one frame of the impostors: the largest mip of every tile.

use glam::{Mat3A, Vec3, Vec4};

use super::mesh::{Face, ImpostorMesh, PosedVertices};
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

/// One frame of the impostors. Its fields are as in [`Impostors`](crate::baked::Impostors), with only the largest mips.
pub(super) struct Layer {
    pub sphere: Sphere,
    pub rectangles: Vec<[u8; 4]>,
    pub colours: Vec<[u8; 4]>,
    pub normals: Vec<[u8; 4]>,
    /// It is empty if nothing glows.
    pub glows: Vec<[u8; 4]>,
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
pub(super) fn draw_layer(mesh: &ImpostorMesh, posed: &PosedVertices) -> Layer {
    let mut layer = Layer {
        sphere: posed.sphere,
        rectangles: Vec::new(),
        colours: vec![[0; 4]; IMPOSTOR_LAYER_TEXELS],
        normals: vec![[0; 4]; IMPOSTOR_LAYER_TEXELS],
        glows: vec![[0; 4]; if mesh.glow_scale > 0.0 { IMPOSTOR_LAYER_TEXELS } else { 0 }],
    };
    let solid: Vec<_> = mesh.solid.iter().map(|face| face.corners).collect();
    let mut raster = Raster::new(TILE_SAMPLES);
    for tile in 0..IMPOSTOR_TILES as usize {
        let direction = impostor_direction(tile);
        raster.draw(posed.sphere, direction, &posed.positions, &solid, |face| mesh.solid[face].two_sided);
        let veil = veil(mesh, posed, &mut raster);

        // Add up each texel's samples.
        let mut sums = [Seen::default(); TILE * TILE];
        let mut add = |column: usize, row: usize, seen: Seen, share: f32| {
            let sum = &mut sums[row / SAMPLES * TILE + column / SAMPLES];
            *sum = sum.plus(seen, share);
        };
        raster.for_each(|column, row, face| {
            let hidden = veil.get(row * TILE_SAMPLES + column).map_or(0.0, |seen| seen.colour.w);
            add(column, row, see(mesh, posed, &mesh.solid[face], &raster, column, row), 1.0 - hidden);
        });
        for (index, &seen) in veil.iter().enumerate().filter(|(_, seen)| seen.colour.w > 0.0) {
            add(index % TILE_SAMPLES, index / TILE_SAMPLES, seen, 1.0);
        }
        layer.store(tile, &sums);
    }
    layer
}

/// Returns what a face shows at one of the samples that it covers.
#[inline(always)]
fn see(
    mesh: &ImpostorMesh,
    posed: &PosedVertices,
    face: &Face,
    raster: &Raster,
    column: usize,
    row: usize,
) -> Seen {
    let (weights, area) = raster.signed_weights(column, row, face.corners);
    let [a, b, c] = face.colours;
    let colour = a + (b - a) * weights.y + (c - a) * weights.z;

    // The front of a mirrored face is wound as the back of any other is.
    let is_mirrored = face.mirrors && posed.is_mirrored[face.corners[0] as usize];
    let side = if (area < 0.0) == is_mirrored { 1.0 } else { -1.0 };
    let [a, b, c] = corners(&posed.normals, face.corners);
    let normal = (a * weights.x + b * weights.y + c * weights.z).normalize_or_zero() * side;

    let glow = if mesh.glow_scale > 0.0 {
        mesh.emission(face, weights.into(), area.abs()) / mesh.glow_scale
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
fn veil(mesh: &ImpostorMesh, posed: &PosedVertices, raster: &mut Raster) -> Vec<Seen> {
    let mut veil = vec![Seen::default(); if mesh.sheer.is_empty() { 0 } else { TILE_SAMPLES.pow(2) }];
    let depth = |face: &Face| corners(&raster.projected, face.corners).into_iter().sum::<Vec3>().z;
    let mut fragments = Vec::new();
    let depths: Vec<_> = mesh.sheer.iter().map(depth).collect();
    let mut order: Vec<_> = mesh.sheer.iter().zip(depths).collect();
    order.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    for (face, _) in order {
        raster.for_each_in_front(face.corners, face.two_sided, |column, row| fragments.push((column, row)));
        for (column, row) in fragments.drain(..) {
            let seen = see(mesh, posed, face, raster, column, row);
            let behind = &mut veil[row * TILE_SAMPLES + column];
            *behind = seen.plus(*behind, 1.0 - seen.colour.w);
        }
    }
    veil
}

impl Layer {
    /// Encodes the next tile from the `sums` of its texels' samples, and notes the rectangle that they cover.
    fn store(&mut self, tile: usize, sums: &[Seen; TILE * TILE]) {
        const SAMPLE_SHARE: f32 = 1.0 / (SAMPLES * SAMPLES) as f32;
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
