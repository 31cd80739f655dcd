//! The coarser levels. This is the only part of baking that needs meshoptimizer.
//!
//! Each level is collapsed to its share of the triangles, fitted to the full mesh's outlines and markings
//! if it is coarse, inflated until it covers as much of the screen, and then measured in other views.

mod collapse;
mod colours;
mod gauge;
mod markings;
mod outline;
mod shot;

use std::sync::Arc;

use self::collapse::Collapser;
use self::colours::Colours;
use self::gauge::Gauge;
use self::markings::Markings;
use self::outline::Outlines;
use crate::bake::poser::Poser;
use crate::baked::regroom::{LodMesh, Mesh, Survey};
use crate::baked::{BakedImage, MAX_LODS};
use crate::model::Material;

/// About as many triangles as the coarsest level has.
const FEWEST_TRIANGLES: f32 = 28.0;
/// A level must have at most this share of the last one's triangles to be worth its memory.
const LEAST_GAIN: f32 = 0.75;
/// Below this error, in unit space, an animal is large enough on screen to need its textures.
const NEEDS_TEXTURES: f32 = 0.0025;
/// Above this one it is too small to show them.
const HIDES_TEXTURES: f32 = 0.005;

/// Puts the mesh's triangles in an order that suits the vertex cache.
pub(crate) fn order_triangles(mut mesh: Mesh) -> Mesh {
    let order = collapse::cache_order(&mesh.welded_triangles(), mesh.points.len());
    mesh.triangles = order.into_iter().map(|triangle| mesh.triangles[triangle]).collect();
    mesh
}

/// Adds coarser levels to `levels`, which holds the full one. `rest` holds the default pose.
pub(crate) fn simplify(
    levels: &mut Vec<LodMesh>,
    mesh: &Mesh,
    survey: &Survey,
    materials: &[Material],
    images: &[Arc<BakedImage>],
    rest: &Poser,
) {
    let halvings = (mesh.triangles.len() as f32 / FEWEST_TRIANGLES).log2();
    let steps = (halvings.round() as usize).min(MAX_LODS - 1);
    if steps == 0 {
        return;
    }
    let colours = Colours::new(mesh, survey, materials, images);
    let gauge = Gauge::new(&levels[0], &colours, rest);
    let (mut with_seams, mut without_seams) = (Collapser::with_seams(&colours), None);
    for step in 1..=steps {
        let target = (mesh.triangles.len() as f32 / (halvings * step as f32 / steps as f32).exp2()) as usize;
        let (full, last) = (&levels[0], &levels[levels.len() - 1]);
        let fitted = |level: Option<LodMesh>| {
            let small =
                level.filter(|level| level.faces.len() as f32 <= LEAST_GAIN * last.faces.len() as f32);
            small.map(|level| gauge.fit(level))
        };
        let near_target = |level: &LodMesh| level.faces.len() <= target + target / 2;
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
                    collapser.collapse(target).map(|level| markings.fit(colours.paint(outlines.fit(level)))),
                );
                // Without seams there are fewer vertices and no texture reads, which is worth a little error.
                let better = |textured: &LodMesh| {
                    textured.error < HIDES_TEXTURES
                        && plain.as_ref().is_none_or(|plain| 1.2 * textured.error < plain.error)
                };
                textured.filter(better).or(plain)
            }
        };
        if let Some(mut level) = chosen {
            level.error = level.error.max(1.1 * last.error).max(1e-5);
            levels.push(level);
        }
    }
}
