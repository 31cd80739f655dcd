//! Makes the meshes of the coarser LODs. This is the only part of baking that needs meshoptimizer.
//!
//! The body is collapsed to its share of the triangles. If it is untextured, it is fitted to the full mesh's
//! outlines and markings. It is then inflated until it covers as much of the screen, and its error is
//! measured in other views. Whatever `division` keeps `apart` from the body is then added.

mod apart;
mod collapse;
mod colours;
mod division;
mod glow;
mod markings;
mod measure;
mod outline;
mod variants;
mod view;

use std::sync::Arc;

use self::apart::Apart;
use self::collapse::Collapser;
use self::colours::Colours;
use self::division::Group;
use self::markings::Markings;
use self::measure::ErrorMeter;
use self::outline::Outlines;
use self::variants::BodyShare;
use crate::baked::poser::Poser;
use crate::baked::regroom::{Face, LodMesh, Mesh, Survey};
use crate::baked::{BakedImage, MAX_LODS};
use crate::model::Material;

/// About how many triangles the coarsest LOD has. Fewer are cheaper, and keep less of an animal's legs.
const FEWEST_TRIANGLES: f32 = 28.0;
/// A LOD must have at most this share of the last one's triangles to be worth its memory.
const LEAST_GAIN: f32 = 0.75;
/// A LOD whose error is under this is drawn large enough to need its textures: an error of one pixel is then
/// an animal of over 400.
const NEEDS_TEXTURES: f32 = 0.0025;
/// One whose error is over this, which is a pixel in 200, is drawn too small to need them.
const HIDES_TEXTURES: f32 = 0.005;
/// Between those two, a textured LOD is chosen only if the untextured one errs this many times as much.
/// Without seams there are fewer vertices and no texture reads, which is worth a little error.
const TEXTURE_PENALTY: f32 = 1.2;
/// A LOD's error is raised to this many times the last one's, so that each has a range of sizes to be drawn
/// at.
const LEAST_ERROR_GROWTH: f32 = 1.1;
/// The least error of a simplified LOD, since zero marks the full mesh.
const LEAST_ERROR: f32 = 1e-5;

/// Puts the mesh's triangles in an order that suits the vertex cache.
pub(crate) fn order_triangles(mut mesh: Mesh) -> Mesh {
    let order = collapse::cache_order(&mesh.welded_triangles(), mesh.points.len());
    mesh.triangles = order.into_iter().map(|triangle| mesh.triangles[triangle]).collect();
    mesh
}

/// Adds the coarser LODs to `lod_meshes`, which holds the full one. `rest` holds the default pose.
pub(crate) fn simplify(
    lod_meshes: &mut Vec<LodMesh>,
    mesh: &Mesh,
    survey: &Survey,
    materials: &[Material],
    images: &[Arc<BakedImage>],
    variant_count: usize,
    rest: &Poser,
) {
    let [body, apart_group] = division::divide(mesh, materials, images, rest.rig);
    let halvings = (body.triangles.len() as f32 / FEWEST_TRIANGLES).log2();
    let steps = (halvings.round() as usize).min(MAX_LODS - 1);
    if steps == 0 {
        return;
    }
    let colours = Colours::new(mesh, &body, survey, materials, images);
    let full = &select(&lod_meshes[0], &body);
    let has_apart = !apart_group.triangles.is_empty();
    let apart_colours = has_apart.then(|| Colours::new(mesh, &apart_group, survey, materials, images));
    let apart =
        apart_colours.as_ref().map(|colours| Apart::new(colours, select(&lod_meshes[0], &apart_group)));

    let meter = ErrorMeter::new(full, &colours, rest);
    let mut with_seams = Collapser::with_seams(&colours);
    let mut without_seams = None;
    let mut last_face_count = full.faces.len();
    let mut untextured = Vec::new();
    for step in 1..=steps {
        let target = (full.faces.len() as f32 / (halvings * step as f32 / steps as f32).exp2()) as usize;
        let last = &lod_meshes[lod_meshes.len() - 1];
        let fitted = |lod: Option<LodMesh>| {
            let small = lod.filter(|lod| lod.faces.len() as f32 <= LEAST_GAIN * last_face_count as f32);
            let mut lod = meter.fit(small?);
            let glow_error = glow::paint(&mut lod, &colours);
            lod.error = lod.error.max(glow_error);
            Some(lod)
        };

        // Try to keep the textures, unless their seams hold the collapse well short of its target.
        let near_target = |lod: &LodMesh| lod.faces.len() <= target + target / 2;
        let textured = (last.textured && last.error < HIDES_TEXTURES).then(|| with_seams.collapse(target));
        let chosen = match fitted(textured.flatten().filter(near_target)) {
            Some(textured) if textured.error < NEEDS_TEXTURES => Some(textured),
            textured => {
                let (collapser, outlines, markings) = without_seams.get_or_insert_with(|| {
                    (
                        Collapser::without_seams(&colours),
                        Outlines::new(full, &colours, rest),
                        Markings::new(full, &colours, rest),
                    )
                });
                let plain = fitted(
                    collapser.collapse(target).map(|lod| markings.fit(colours.paint(outlines.fit(lod)))),
                );
                let better = |textured: &LodMesh| {
                    textured.error < HIDES_TEXTURES
                        && plain.as_ref().is_none_or(|plain| TEXTURE_PENALTY * textured.error < plain.error)
                };
                textured.filter(better).or(plain)
            }
        };
        if let Some(mut lod) = chosen {
            lod.error = lod.error.max(LEAST_ERROR_GROWTH * last.error).max(LEAST_ERROR);
            last_face_count = lod.faces.len();
            if !lod.textured {
                untextured.push(BodyShare {
                    lod: lod_meshes.len(),
                    points: lod.points.len(),
                    faces: lod.faces.len(),
                });
            }
            if let Some(apart) = &apart {
                apart.add_to(&mut lod, last_face_count as f32 / full.faces.len() as f32);
            }
            lod_meshes.push(lod);
        }
    }

    for variant in 0..variant_count {
        let materials: Vec<_> = materials.iter().map(|material| material.in_variant(variant)).collect();
        let colours_of = |group| Colours::new(mesh, group, survey, &materials, images);
        let apart = has_apart.then(|| colours_of(&apart_group));
        variants::paint(lod_meshes, &untextured, full, &colours_of(&body), apart.as_ref(), rest);
    }
}

/// Returns the first LOD's mesh with only the faces of a group, and the points that those use.
fn select(full: &LodMesh, group: &Group) -> LodMesh {
    let mut is_used = vec![false; full.points.len()];
    group
        .triangles
        .iter()
        .flat_map(|&triangle| full.faces[triangle].points)
        .for_each(|point| is_used[point as usize] = true);
    let mut lod = LodMesh { textured: true, ..LodMesh::default() };
    let mut places = Vec::new();
    for (&point, is_used) in full.points.iter().zip(is_used) {
        places.push(lod.points.len() as u32);
        lod.points.extend(is_used.then_some(point));
    }
    let faces = group.triangles.iter().map(|&triangle| full.faces[triangle]);
    lod.faces =
        faces.map(|face| Face { points: face.points.map(|point| places[point as usize]), ..face }).collect();
    lod
}
