//! Pictures of the model, for animals a few pixels tall.

use glam::{Vec2, Vec3, Vec4};

use super::geometry::{Raster, area_normal, corners};
use super::images::base_texel;
use super::poser::Poser;
use super::srgb;
use crate::baked::{
    Baked, Frames, IMPOSTOR_MIPS, IMPOSTOR_TILE, Impostors, Lod, LodPart, MAX_IMPOSTOR_FRAMES, Sphere,
    SurfaceVertex, octahedral,
};
use crate::constants::IMPOSTOR_GRID;
use crate::model::AlphaMode;
use crate::parallel;

const TILE: usize = IMPOSTOR_TILE as usize;
const GRID: usize = IMPOSTOR_GRID as usize;
/// Samples along the side of a texel.
const SAMPLES: usize = 3;
const USUAL_FRAMES: usize = 128;
const MOST_OF_A_CLIP: u32 = 20;
/// How far up its strands a coat looks solid.
const BULK: f32 = 0.35;
/// Openness dims only ambient light, and a picture cannot tell that from the sun. This is its usual share.
const AMBIENT_SHARE: f32 = 0.35;
/// The coarsest LOD within this error is drawn: a tenth of a texel.
const TOLERANCE: f32 = 0.006;
/// A clip gets no more frames once the mean vertex moves less than this between them.
const LEAST_STEP: f32 = 0.008;

/// The LOD that is drawn, with one colour for each triangle.
struct Figure<'a> {
    lod: &'a Lod,
    normals: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    colours: Vec<Vec4>,
    two_sided: Vec<bool>,
}

/// One frame.
struct Layer {
    sphere: Sphere,
    rectangles: Vec<[u8; 4]>,
    mips: Vec<Vec<[u8; 4]>>,
}

/// Draws the impostors, unless those that were drawn from `old` LODs would come out the same.
pub(super) fn draw_impostors(baked: &mut Baked, old: &[Lod]) {
    let chosen = baked.lods.iter().rposition(|lod| lod.error <= TOLERANCE).unwrap_or(0);
    let lod = &baked.lods[chosen];
    if baked.impostors.is_some() && old.get(chosen).is_some_and(|old| look_alike(lod, old)) {
        return;
    }
    let (figure, rest) = (Figure::new(baked, lod), Poser::new(&baked.rig, baked.unit_from_model()));
    let clips = share_frames(&figure, &rest);
    let drawn =
        clips.iter().enumerate().filter(|&(clip, frames)| frames.first > 0 || clip + 1 == clips.len());
    let mut poses: Vec<_> =
        drawn.flat_map(|(clip, &frames)| (0..frames.count).map(move |frame| (clip, frame, frames))).collect();
    poses.sort_by_key(|&(_, frame, frames)| frames.first + frame);
    let layers = parallel::map(poses.len(), |index| {
        let (clip, frame, frames) = poses[index];
        figure.draw(rest.clone().frame(clip, frame, frames.count))
    });
    baked.impostors = Some(Impostors {
        clips,
        spheres: layers.iter().map(|layer| layer.sphere).collect(),
        rectangles: layers.iter().flat_map(|layer| &layer.rectangles).copied().collect(),
        mips: (0..IMPOSTOR_MIPS)
            .map(|mip| layers.iter().map(|layer| &layer.mips[mip][..]).collect::<Vec<_>>().concat())
            .collect(),
        material: largest_material(lod),
    });
}

fn look_alike(new: &Lod, old: &Lod) -> bool {
    let seen = |vertex: &SurfaceVertex| {
        (vertex.colour, vertex.uv, vertex.length, vertex.density > 0, vertex.openness)
    };
    new.moves_like(old)
        && new.surface.iter().map(seen).eq(old.surface.iter().map(seen))
        && (&new.indices, &new.parts) == (&old.indices, &old.parts)
}

fn triangles_of<'a>(lod: &'a Lod, part: &LodPart) -> &'a [[u32; 3]] {
    lod.indices[part.indices.start as usize..part.indices.end as usize].as_chunks().0
}

fn largest_material(lod: &Lod) -> u32 {
    let area = |&triangle: &[u32; 3]| {
        area_normal(corners(&lod.skin, triangle).map(|vertex| vertex.position.into())).length()
    };
    let areas =
        lod.parts.iter().map(|part| (triangles_of(lod, part).iter().map(area).sum::<f32>(), part.material));
    areas.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |pair| pair.1)
}

/// Frame 0 is the default pose, which clips share once there are no frames left for them. Each
/// further frame goes to the clip that moves most between those that it has.
fn share_frames(figure: &Figure, rest: &Poser) -> Vec<Frames> {
    let own = rest.rig.clips.len().min(MAX_IMPOSTOR_FRAMES - 1);
    let paths = parallel::map(own, |clip| figure.path(&mut rest.clone(), clip));
    let mut counts = vec![1u32; own];
    for _ in own + 1..(3 * own).clamp(USUAL_FRAMES, MAX_IMPOSTOR_FRAMES) {
        let step = |clip: usize| paths[clip] / (counts[clip] as f32 - 0.9);
        let neediest = (0..own)
            .filter(|&clip| counts[clip] < MOST_OF_A_CLIP)
            .max_by(|&a, &b| step(a).total_cmp(&step(b)));
        let Some(clip) = neediest.filter(|&clip| step(clip) > LEAST_STEP) else { break };
        counts[clip] += 1;
    }
    let mut clips = Frames::in_turn([1].into_iter().chain(counts));
    let default_pose = clips.remove(0);
    clips.resize(rest.clip_count(), default_pose);
    clips
}

impl<'a> Figure<'a> {
    fn new(baked: &Baked, lod: &'a Lod) -> Self {
        let normals = lod.skin.iter().map(|vertex| octahedral::decode(vertex.normal)).collect();
        let mut figure =
            Self { lod, normals, triangles: Vec::new(), colours: Vec::new(), two_sided: Vec::new() };
        for part in &lod.parts {
            let material = &baked.materials[part.material as usize].surface;
            for &triangle in triangles_of(lod, part) {
                let vertices = corners(&lod.surface, triangle);
                let shaded = |vertex: SurfaceVertex| {
                    let shut = 1.0 - f32::from(vertex.openness) / 255.0;
                    srgb::decode(vertex.colour) * Vec3::splat(1.0 - AMBIENT_SHARE * shut).extend(1.0)
                };
                let mut colour = vertices.map(shaded).into_iter().sum::<Vec4>() / 3.0;
                if lod.textured {
                    let [a, b, c] = vertices.map(|vertex| Vec2::from(vertex.uv));
                    colour *= base_texel(
                        material,
                        &baked.images,
                        (a + b + c) / 3.0,
                        (b - a).perp_dot(c - a).abs() / 4.0,
                    );
                }
                if !lod.textured || material.alpha == AlphaMode::Opaque || colour.w >= 0.4 {
                    figure.triangles.push(triangle);
                    figure.colours.push(colour.with_w(1.0));
                    figure.two_sided.push(part.two_sided);
                }
            }
        }
        figure
    }

    /// How far the mean vertex moves about the body in a clip, weighted by how much that is seen:
    /// a crowd spends its time in short loops, and little of it in long, single actions.
    fn path(&self, poser: &mut Poser, clip: usize) -> f32 {
        const STEPS: u32 = 16;
        let probes = (0..self.normals.len()).step_by(self.normals.len().div_ceil(64));
        let pose = |step: u32| {
            let poser = poser.frame(clip, step, STEPS + 1);
            let posed: Vec<_> =
                probes.clone().map(|index| poser.vertex(self.lod, index, Vec3::Y).0).collect();
            // Travel needs fewer frames than a change of shape does.
            let centre = posed.iter().sum::<Vec3>() / posed.len() as f32;
            posed.into_iter().map(|position| position - centre * 0.8).collect::<Vec<_>>()
        };
        let poses: Vec<_> = (0..=STEPS).map(pose).collect();
        let apart = |a: &[Vec3], b: &[Vec3]| {
            a.iter().zip(b).map(|(a, b)| a.distance(*b)).sum::<f32>() / a.len() as f32
        };
        let path: f32 = poses.windows(2).map(|pair| apart(&pair[0], &pair[1])).sum();
        let loops = apart(&poses[0], &poses[STEPS as usize]) < 0.1 * path && poser.seconds(clip) < 2.0;
        path.min(2.0) * if loops { 2.0 } else { 1.0 }
    }

    fn draw(&self, poser: &Poser) -> Layer {
        let grow = |(index, &normal): (usize, &Vec3)| {
            let ((root, normal), surface) = (poser.vertex(self.lod, index, normal), &self.lod.surface[index]);
            let strand = normal * if surface.density > 0 { surface.length.to_f32() } else { 0.0 };
            (root + strand * BULK, [root, root + strand])
        };
        let (positions, ends): (Vec<_>, Vec<_>) = self.normals.iter().enumerate().map(grow).unzip();
        let sphere = Sphere::round(ends.as_flattened().iter().copied().map(Sphere::point)).padded(1e-4);

        let (mut raster, mut rectangles) = (Raster::new(TILE * SAMPLES), Vec::new());
        let mut texels = vec![Vec4::ZERO; (GRID * TILE).pow(2)];
        for (j, i) in (0..GRID).flat_map(|j| (0..GRID).map(move |i| (j, i))) {
            raster.draw(sphere, direction(i, j), &positions, &self.triangles, |triangle| {
                self.two_sided[triangle]
            });
            let (tile, mut covered) = (&mut texels[(j * GRID * TILE + i) * TILE..], [TILE, TILE, 0, 0]);
            raster.for_each(|column, row, triangle| {
                let (x, y) = (column / SAMPLES, row / SAMPLES);
                tile[y * GRID * TILE + x] += self.colours[triangle] / (SAMPLES * SAMPLES) as f32;
                covered = [covered[0].min(x), covered[1].min(y), covered[2].max(x + 1), y + 1];
            });
            let across = |texels: usize, rounding: usize| ((texels * 255 + rounding) / TILE) as u8;
            let [left, top, right, bottom] = if covered[3] == 0 { [0; 4] } else { covered };
            rectangles.push([
                across(left, 0),
                across(top, 0),
                across(right, TILE - 1),
                across(bottom, TILE - 1),
            ]);
        }
        let encode = |texel: &Vec4| if texel.w > 0.0 { srgb::encode(*texel) } else { [0; 4] };
        let mips = std::iter::successors(Some(texels), |texels| Some(halve(texels))).take(IMPOSTOR_MIPS);
        Layer { sphere, rectangles, mips: mips.map(|texels| texels.iter().map(encode).collect()).collect() }
    }
}

/// From where tile `(i, j)` looks at the model.
fn direction(i: usize, j: usize) -> Vec3 {
    let [a, b] = [i, j].map(|index| 2.0 * index as f32 / (GRID - 1) as f32 - 1.0);
    let (x, z) = ((a + b) / 2.0, (a - b) / 2.0);
    Vec3::new(x, 1.0 - x.abs() - z.abs(), z).normalize()
}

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
