//! Draws one frame of the impostors: every tile, with its mips.

use glam::{Mat3A, Vec2, Vec3, Vec4};

use super::triangles_of;
use crate::bake::geometry::{Raster, corners, scatter};
use crate::bake::images::{base_texel, coverage_at, emission_at};
use crate::baked::physique::{Physique, coat_depth};
use crate::baked::poser::Poser;
use crate::baked::srgb;
use crate::baked::{
    Baked, IMPOSTOR_MIPS, IMPOSTOR_TILE, Influences, Lod, LodPart, Sphere, SurfaceVertex, octahedral,
};
use crate::constants::IMPOSTOR_GRID;
use crate::model::{Material, Role};

const TILE: usize = IMPOSTOR_TILE as usize;
const GRID: usize = IMPOSTOR_GRID as usize;
/// How many samples lie along the side of a texel. More give smoother coverage, and take longer by their
/// square.
const SAMPLES: usize = 3;
/// The share of its length up to which a coat looks solid. The mesh is swollen by this much, so that an
/// animal keeps its bulk when its impostor takes over.
const BULK: f32 = 0.35;
/// The share of the light that is taken to be ambient. Openness dims only that, and an impostor cannot tell
/// it from the sun. More suits an overcast sky, and less a clear one.
const AMBIENT_SHARE: f32 = 0.35;
/// The share of its light that the default coat loses by shading itself: the mean linear colour of a far animal is this
/// much less than with `--no-fur`. An impostor is lit for its mean coat, so what has less fur is painted lighter.
const COAT_SHADE: f32 = 0.28;
/// How many places on a sheer triangle are sampled, to find its mean coverage.
const COVERAGE_SAMPLES: usize = 32;

/// One triangle of the LOD that is drawn.
struct Face<'a> {
    corners: [u32; 3],
    /// Its linear colour times its coverage, and that coverage.
    colour: Vec4,
    two_sided: bool,
    material: &'a Material,
}

/// The LOD that is drawn, less its scenery, with one colour for each triangle.
pub(super) struct ImpostorMesh<'a> {
    baked: &'a Baked,
    lod: &'a Lod,
    /// The decoded normal of each of the LOD's vertices.
    normals: Vec<Vec3>,
    mean_coat_depth: f32,
    solid: Vec<Face<'a>>,
    sheer: Vec<Face<'a>>,
    /// The brightest emission, or zero if nothing glows.
    pub glow_scale: f32,
}

/// One frame of the impostors. Its fields are as in [`Impostors`](crate::baked::Impostors).
pub(super) struct Layer {
    pub sphere: Sphere,
    pub rectangles: Vec<[u8; 4]>,
    pub mips: Vec<Vec<[u8; 4]>>,
    /// The same for emission, or empty if nothing glows.
    pub glow_mips: Vec<Vec<[u8; 4]>>,
}

/// What a sample or a texel shows, multiplied by its coverage.
#[derive(Clone, Copy, Default)]
struct Seen {
    colour: Vec4,
    glow: Vec3,
}

impl<'a> ImpostorMesh<'a> {
    pub fn new(baked: &'a Baked, lod: &'a Lod) -> Self {
        let normals = lod.skin.iter().map(|vertex| octahedral::decode(vertex.normal)).collect();
        let Physique { mean_coat_depth, .. } = Physique::of(baked);
        let mut mesh = Self {
            baked,
            lod,
            normals,
            mean_coat_depth,
            solid: Vec::new(),
            sheer: Vec::new(),
            glow_scale: 0.0,
        };
        for part in &lod.parts {
            let material = &baked.materials[part.material as usize].surface;
            for &corners in triangles_of(lod, part).iter().filter(|_| material.role != Role::Scenery) {
                let colour = mesh.colour_of(part, material, corners);
                let face = Face { corners, colour, two_sided: part.two_sided || part.mirrors, material };
                let emissions = corners.map(|corner| mesh.own_emission(material, corner).max_element());
                mesh.glow_scale = emissions.into_iter().fold(mesh.glow_scale, f32::max);
                if colour.w < 1.0 { &mut mesh.sheer } else { &mut mesh.solid }.push(face);
            }
        }
        mesh
    }

    /// Returns a triangle's [`Face::colour`].
    fn colour_of(&self, part: &LodPart, material: &Material, triangle: [u32; 3]) -> Vec4 {
        let vertices = corners(&self.lod.surface, triangle);
        let openness = |corner: usize| {
            let light =
                self.lod.light.get(triangle[corner] as usize).filter(|_| material.occlusion_map.is_some());
            f32::from(vertices[corner].openness) / 255.0 * light.map_or(1.0, |light| light.occlusion)
        };
        let shaded = |corner: usize| {
            srgb::decode(vertices[corner].colour)
                * Vec3::splat(1.0 - AMBIENT_SHARE * (1.0 - openness(corner))).extend(1.0)
        };
        let mut colour = [0, 1, 2].map(shaded).into_iter().sum::<Vec4>() / 3.0;
        let depth = vertices.iter().map(|vertex| coat_depth(self.baked, vertex)).sum::<f32>() / 3.0;
        let lighter = (1.0 - COAT_SHADE * depth) / (1.0 - COAT_SHADE * self.mean_coat_depth);
        let mut coverage = if part.sheer { colour.w } else { 1.0 };
        if self.lod.textured {
            let [a, b, c] = vertices.map(|vertex: SurfaceVertex| Vec2::from(vertex.uv));
            let area = (b - a).perp_dot(c - a).abs() / 2.0;
            if part.sheer {
                let share = (COVERAGE_SAMPLES as f32).recip();
                let at = |at: Vec3| {
                    coverage_at(
                        material,
                        &self.baked.images,
                        a * at.x + b * at.y + c * at.z,
                        area * share,
                        colour.w,
                    )
                };
                coverage = share * scatter(COVERAGE_SAMPLES).map(at).sum::<f32>();
            }
            colour *= base_texel(material, &self.baked.images, (a + b + c) / 3.0, area / 2.0);
        }
        (colour * lighter).min(Vec4::ONE).with_w(1.0) * coverage
    }

    /// Returns a vertex's emission, before any map.
    fn own_emission(&self, material: &Material, vertex: u32) -> Vec3 {
        match self.lod.light.get(vertex as usize).filter(|_| !self.lod.textured) {
            Some(light) => Vec3::from_slice(&light.uvs_or_emission),
            None => material.emissive.into(),
        }
    }

    /// Returns what a face shows at one of the samples that it covers.
    fn see(&self, face: &Face, raster: &Raster, column: usize, row: usize) -> Seen {
        if self.glow_scale == 0.0 {
            return Seen { colour: face.colour, glow: Vec3::ZERO };
        }
        let (weights, area) = raster.weights(column, row, face.corners);
        let glow = if self.lod.textured && self.lod.lights_by_vertex(face.material) {
            let [a, b, c] =
                corners(&self.lod.light, face.corners).map(|light| Vec2::from_slice(&light.uvs_or_emission));
            let footprint = (b - a).perp_dot(c - a).abs() / 2.0 / area.max(1.0);
            emission_at(
                face.material,
                &self.baked.images,
                a * weights.x + b * weights.y + c * weights.z,
                footprint,
            )
        } else {
            let [a, b, c] = face.corners.map(|corner| self.own_emission(face.material, corner));
            a * weights.x + b * weights.y + c * weights.z
        };
        Seen { colour: face.colour, glow: glow * face.colour.w / self.glow_scale }
    }

    /// Draws every tile of the frame for the pose that `poser` holds.
    pub fn draw(&self, poser: &Poser) -> Layer {
        let (positions, sphere) = self.swollen(poser);
        let solid: Vec<_> = self.solid.iter().map(|face| face.corners).collect();
        let mut raster = Raster::new(TILE * SAMPLES);
        let mut rectangles = Vec::new();
        let mut colours = vec![Vec4::ZERO; (GRID * TILE).pow(2)];
        let mut glows = vec![Vec4::ZERO; if self.glow_scale > 0.0 { colours.len() } else { 0 }];
        for (j, i) in (0..GRID).flat_map(|j| (0..GRID).map(move |i| (j, i))) {
            raster.draw(sphere, direction(i, j), &positions, &solid, |face| self.solid[face].two_sided);
            let veil = self.veil(&mut raster);

            // Add up each texel's samples, and note the rectangle that they cover.
            let [mut left, mut top, mut right, mut bottom] = [TILE, TILE, 0, 0];
            let mut add = |column: usize, row: usize, seen: Seen, share: f32| {
                let x = column / SAMPLES;
                let y = row / SAMPLES;
                let texel = ((j * TILE + y) * GRID + i) * TILE + x;
                colours[texel] += seen.colour * share / (SAMPLES * SAMPLES) as f32;
                if let Some(glow) = glows.get_mut(texel) {
                    *glow += seen.glow.extend(0.0) * share / (SAMPLES * SAMPLES) as f32;
                }
                left = left.min(x);
                top = top.min(y);
                right = right.max(x + 1);
                bottom = bottom.max(y + 1);
            };
            raster.for_each(|column, row, face| {
                let hidden = veil.get(row * raster.side + column).map_or(0.0, |seen| seen.colour.w);
                add(column, row, self.see(&self.solid[face], &raster, column, row), 1.0 - hidden);
            });
            for (index, &seen) in veil.iter().enumerate().filter(|(_, seen)| seen.colour.w > 0.0) {
                add(index % raster.side, index / raster.side, seen, 1.0);
            }
            let round_down = |texels: usize| (texels * 255 / TILE) as u8;
            let round_up = |texels: usize| (texels * 255).div_ceil(TILE) as u8;
            let is_empty = bottom == 0;
            rectangles.push(if is_empty {
                [0; 4]
            } else {
                [round_down(left), round_down(top), round_up(right), round_up(bottom)]
            });
        }
        Layer { sphere, rectangles, mips: mips(colours), glow_mips: mips(glows) }
    }

    /// Poses the mesh, and swells it into its coat. It also returns a sphere round the roots and tips of what shows.
    fn swollen(&self, poser: &Poser) -> (Vec<Vec3>, Sphere) {
        let mut is_drawn = vec![false; self.normals.len()];
        self.solid
            .iter()
            .chain(&self.sheer)
            .flat_map(|face| face.corners)
            .for_each(|corner| is_drawn[corner as usize] = true);
        let mut positions = Vec::new();
        let mut ends = Vec::new();
        for (index, &normal) in self.normals.iter().enumerate() {
            let (root, normal) = poser.vertex(self.lod, index, normal);
            let skin = &self.lod.skin[index];
            let surface = &self.lod.surface[index];
            let shows = is_drawn[index]
                && poser.matrix(Influences { weights: skin.weights, bindings: skin.bindings }).matrix3
                    != Mat3A::ZERO;
            let strand = normal * if shows && surface.density > 0 { surface.length.to_f32() } else { 0.0 };
            positions.push(root + strand * BULK);
            ends.extend([root, root + strand].into_iter().filter(|_| shows));
        }
        (positions, Sphere::enclosing(ends.into_iter().map(Sphere::point)).padded(1e-4))
    }

    /// Blends the sheer faces that are in front of what `raster` holds, the furthest first. It returns each sample, or none
    /// if there are no such faces.
    fn veil(&self, raster: &mut Raster) -> Vec<Seen> {
        let mut veil = vec![Seen::default(); if self.sheer.is_empty() { 0 } else { raster.side.pow(2) }];
        let depth = |face: &Face| corners(&raster.projected, face.corners).into_iter().sum::<Vec3>().z;
        let mut faces: Vec<_> = self.sheer.iter().collect();
        faces.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
        let mut covered = Vec::new();
        for face in faces {
            raster.for_each_in_front(face.corners, face.two_sided, |column, row| covered.push((column, row)));
            for (column, row) in covered.drain(..) {
                let Seen { colour, glow } = self.see(face, raster, column, row);
                let behind = &mut veil[row * raster.side + column];
                *behind = Seen {
                    colour: colour + behind.colour * (1.0 - colour.w),
                    glow: glow + behind.glow * (1.0 - colour.w),
                };
            }
        }
        veil
    }
}

/// Encodes a layer and its mips, of which an empty layer has none.
fn mips(texels: Vec<Vec4>) -> Vec<Vec<[u8; 4]>> {
    let encode = |texel: &Vec4| if *texel == Vec4::ZERO { [0; 4] } else { srgb::encode(*texel) };
    let first = Some(texels).filter(|texels| !texels.is_empty());
    let mips = std::iter::successors(first, |texels| Some(halve(texels))).take(IMPOSTOR_MIPS);
    mips.map(|texels| texels.iter().map(encode).collect()).collect()
}

/// Returns the direction from which tile `(i, j)` looks at the model, as [`Impostors`](crate::baked::Impostors) defines it.
fn direction(i: usize, j: usize) -> Vec3 {
    let [a, b] = [i, j].map(|index| 2.0 * index as f32 / (GRID - 1) as f32 - 1.0);
    let x = (a + b) / 2.0;
    let z = (a - b) / 2.0;
    Vec3::new(x, 1.0 - x.abs() - z.abs(), z).normalize()
}

/// Makes the next mip of a square layer, by a box filter.
fn halve(texels: &[Vec4]) -> Vec<Vec4> {
    let side = texels.len().isqrt();
    let mut halved = Vec::with_capacity(texels.len() / 4);
    for rows in texels.chunks_exact(2 * side) {
        let (top, bottom) = rows.split_at(side);
        let pairs = top.as_chunks().0.iter().zip(bottom.as_chunks().0);
        halved.extend(pairs.map(|([a, b], [c, d])| (a + b + c + d) / 4.0));
    }
    halved
}
