//! Draws the impostors on the CPU: from a coarse LOD and the clips to a few frames of each, seen from every
//! direction above the horizon.

use glam::{Vec2, Vec3, Vec4};

use super::geometry::{Raster, area_normal, corners};
use super::images::{SOLID_ALPHA, base_texel};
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
/// How many samples lie along the side of a texel. More give smoother coverage, and take longer by their
/// square.
const SAMPLES: usize = 3;
/// How many frames a model has at most, unless it has many clips. A frame takes 48 KiB.
const USUAL_FRAMES: usize = 128;
/// The most frames that one clip gets, so that a model with few clips takes little memory.
const MOST_OF_A_CLIP: u32 = 20;
/// The share of its length up to which a coat looks solid. The mesh is swollen by this much, so that an
/// animal keeps its bulk when its impostor takes over.
const BULK: f32 = 0.35;
/// The share of the light that is taken to be ambient. Openness dims only that, and an impostor cannot tell
/// it from the sun. More suits an overcast sky, and less a clear one.
const AMBIENT_SHARE: f32 = 0.35;
/// The coarsest LOD whose error is within this is drawn. It is a tenth of a texel.
const TOLERANCE: f32 = 0.006;
/// A clip gets no more frames once the mean vertex moves less than this between them, which is an eighth of a
/// texel.
const LEAST_STEP: f32 = 0.008;
/// A model with many clips gets this many frames for each, as far as the limit allows.
const FRAMES_PER_CLIP: usize = 3;
/// A run of `n` frames has `n - 1` steps. Subtracting a little less than one keeps the step of a single frame
/// finite, and still makes it the first to be split.
const FIRST_FRAME_BIAS: f32 = 0.9;
/// The share of the body's own travel that is not counted as motion, since travel needs fewer frames than a
/// change of shape does.
const TRAVEL_DISCOUNT: f32 = 0.8;
/// About how many vertices are followed to measure a clip's motion.
const MOTION_PROBES: usize = 64;
/// A clip is a loop if its ends are nearer than this share of its motion.
const LOOP_GAP: f32 = 0.1;
/// A loop shorter than this is taken for a gait, in which a crowd spends most of its time.
const SHORT_LOOP_SECONDS: f32 = 2.0;
/// How many times over a short loop's motion counts.
const SHORT_LOOP_WEIGHT: f32 = 2.0;
/// Motion past this is not counted, so that one wild clip cannot take the others' frames.
const MOST_MOTION: f32 = 2.0;

/// The LOD that is drawn, reduced to its solid triangles with one colour each.
struct ImpostorMesh<'a> {
    lod: &'a Lod,
    /// The decoded normal of each of the LOD's vertices.
    normals: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    /// The linear colour of each of `triangles`.
    colours: Vec<Vec4>,
    two_sided: Vec<bool>,
}

/// One frame of the impostors. Its fields are as in [`Impostors`].
struct Layer {
    sphere: Sphere,
    rectangles: Vec<[u8; 4]>,
    mips: Vec<Vec<[u8; 4]>>,
}

/// Draws the impostors, unless those that were drawn from the `old` LODs would come out the same.
pub(super) fn draw_impostors(baked: &mut Baked, old: &[Lod]) {
    let chosen = baked.lods.iter().rposition(|lod| lod.error <= TOLERANCE).unwrap_or(0);
    let lod = &baked.lods[chosen];
    if baked.impostors.is_some() && old.get(chosen).is_some_and(|old| look_alike(lod, old)) {
        return;
    }
    let mesh = ImpostorMesh::new(baked, lod);
    let rest = Poser::new(&baked.rig, baked.unit_from_model());
    let clips = share_frames(&mesh, &rest);
    // Frame 0 is the default pose, which is the last clip. The clips with frames of their own follow in order.
    let default_pose = clips.len() - 1;
    let mut poses = vec![(default_pose, 0)];
    for (clip, frames) in clips.iter().enumerate().filter(|(_, frames)| frames.first > 0) {
        poses.extend((0..frames.count).map(|frame| (clip, frame)));
    }
    let layers = parallel::map(poses.len(), |index| {
        let (clip, frame) = poses[index];
        mesh.draw(rest.clone().frame(clip, frame, clips[clip].count))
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

/// Whether two LODs would give the same impostors.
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

/// Returns the material that covers the most area.
fn largest_material(lod: &Lod) -> u32 {
    let area = |&triangle: &[u32; 3]| {
        area_normal(corners(&lod.skin, triangle).map(|vertex| vertex.position.into())).length()
    };
    let areas =
        lod.parts.iter().map(|part| (triangles_of(lod, part).iter().map(area).sum::<f32>(), part.material));
    areas.max_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(0, |(_, material)| material)
}

/// Shares the frames among the clips, and returns each clip's run. Frame 0 is the default pose, which clips
/// share once there are no frames left for them. Each further frame goes to the clip that moves most between
/// those that it has.
fn share_frames(mesh: &ImpostorMesh, rest: &Poser) -> Vec<Frames> {
    let own = rest.rig.clips.len().min(MAX_IMPOSTOR_FRAMES - 1);
    let motions = parallel::map(own, |clip| mesh.motion(&mut rest.clone(), clip));
    let mut counts = vec![1u32; own];
    for _ in own + 1..(FRAMES_PER_CLIP * own).clamp(USUAL_FRAMES, MAX_IMPOSTOR_FRAMES) {
        let step = |clip: usize| motions[clip] / (counts[clip] as f32 - FIRST_FRAME_BIAS);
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

impl<'a> ImpostorMesh<'a> {
    fn new(baked: &Baked, lod: &'a Lod) -> Self {
        let normals = lod.skin.iter().map(|vertex| octahedral::decode(vertex.normal)).collect();
        let mut mesh =
            Self { lod, normals, triangles: Vec::new(), colours: Vec::new(), two_sided: Vec::new() };
        for part in &lod.parts {
            let material = &baked.materials[part.material as usize].surface;
            for &triangle in triangles_of(lod, part) {
                let vertices = corners(&lod.surface, triangle);
                let shaded = |vertex: SurfaceVertex| {
                    let occlusion = 1.0 - f32::from(vertex.openness) / 255.0;
                    srgb::decode(vertex.colour) * Vec3::splat(1.0 - AMBIENT_SHARE * occlusion).extend(1.0)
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
                if !lod.textured || material.alpha == AlphaMode::Opaque || colour.w >= SOLID_ALPHA {
                    mesh.triangles.push(triangle);
                    mesh.colours.push(colour.with_w(1.0));
                    mesh.two_sided.push(part.two_sided);
                }
            }
        }
        mesh
    }

    /// Measures how far the mean vertex moves about the body in a clip, weighted by how much that is seen: a
    /// crowd spends its time in short loops, and little of it in long, single actions.
    fn motion(&self, poser: &mut Poser, clip: usize) -> f32 {
        const STEPS: u32 = 16;
        let probes = (0..self.normals.len()).step_by(self.normals.len().div_ceil(MOTION_PROBES));
        let pose = |step: u32| {
            let poser = poser.frame(clip, step, STEPS + 1);
            let posed: Vec<_> =
                probes.clone().map(|index| poser.vertex(self.lod, index, Vec3::Y).0).collect();
            let centre = posed.iter().sum::<Vec3>() / posed.len() as f32;
            posed.into_iter().map(|position| position - centre * TRAVEL_DISCOUNT).collect::<Vec<_>>()
        };
        let poses: Vec<_> = (0..=STEPS).map(pose).collect();
        let apart = |a: &[Vec3], b: &[Vec3]| {
            a.iter().zip(b).map(|(a, b)| a.distance(*b)).sum::<f32>() / a.len() as f32
        };
        let motion: f32 = poses.windows(2).map(|pair| apart(&pair[0], &pair[1])).sum();
        let loops = apart(&poses[0], &poses[STEPS as usize]) < LOOP_GAP * motion
            && poser.seconds(clip) < SHORT_LOOP_SECONDS;
        motion.min(MOST_MOTION) * if loops { SHORT_LOOP_WEIGHT } else { 1.0 }
    }

    /// Draws every tile of the frame for the pose that `poser` holds.
    fn draw(&self, poser: &Poser) -> Layer {
        // Pose the mesh, swell it into its coat, and frame the roots and tips of its strands.
        let grow = |(index, &normal): (usize, &Vec3)| {
            let (root, normal) = poser.vertex(self.lod, index, normal);
            let surface = &self.lod.surface[index];
            let strand = normal * if surface.density > 0 { surface.length.to_f32() } else { 0.0 };
            (root + strand * BULK, [root, root + strand])
        };
        let (positions, ends): (Vec<_>, Vec<_>) = self.normals.iter().enumerate().map(grow).unzip();
        let sphere = Sphere::enclosing(ends.as_flattened().iter().copied().map(Sphere::point)).padded(1e-4);

        // Draw each tile, and note the rectangle that it covers.
        let mut raster = Raster::new(TILE * SAMPLES);
        let mut rectangles = Vec::new();
        let mut texels = vec![Vec4::ZERO; (GRID * TILE).pow(2)];
        for (j, i) in (0..GRID).flat_map(|j| (0..GRID).map(move |i| (j, i))) {
            raster.draw(sphere, direction(i, j), &positions, &self.triangles, |triangle| {
                self.two_sided[triangle]
            });
            let tile = &mut texels[(j * GRID * TILE + i) * TILE..];
            let [mut left, mut top, mut right, mut bottom] = [TILE, TILE, 0, 0];
            raster.for_each(|column, row, triangle| {
                let x = column / SAMPLES;
                let y = row / SAMPLES;
                tile[y * GRID * TILE + x] += self.colours[triangle] / (SAMPLES * SAMPLES) as f32;
                left = left.min(x);
                top = top.min(y);
                right = right.max(x + 1);
                bottom = bottom.max(y + 1);
            });
            let round_down = |texels: usize| (texels * 255 / TILE) as u8;
            let round_up = |texels: usize| (texels * 255).div_ceil(TILE) as u8;
            let is_empty = bottom == 0;
            rectangles.push(if is_empty {
                [0; 4]
            } else {
                [round_down(left), round_down(top), round_up(right), round_up(bottom)]
            });
        }
        let encode = |texel: &Vec4| if texel.w > 0.0 { srgb::encode(*texel) } else { [0; 4] };
        let mips = std::iter::successors(Some(texels), |texels| Some(halve(texels))).take(IMPOSTOR_MIPS);
        Layer { sphere, rectangles, mips: mips.map(|texels| texels.iter().map(encode).collect()).collect() }
    }
}

/// Returns the direction from which tile `(i, j)` looks at the model, as [`Impostors`] defines it.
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
