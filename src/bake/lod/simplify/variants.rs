//! Paints each colour variant onto the LODs that have no textures, just as the model's own colours were.

use super::colours::Colours;
use super::markings::Markings;
use super::measure::ErrorMeter;
use crate::baked::poser::Poser;
use crate::baked::regroom::LodMesh;

/// A simplified LOD, and how many of its points and faces, from the first, are the body's. The rest were kept apart.
pub(super) struct BodyShare {
    pub lod: usize,
    pub points: usize,
    pub faces: usize,
}

/// Adds the next of [`LodMesh::variant_colours`] to each LOD that `shares` name. `body` and `apart` have that variant's
/// materials, and `full` is the body in the full mesh.
pub(super) fn paint(
    lod_meshes: &mut [LodMesh],
    shares: &[BodyShare],
    full: &LodMesh,
    body: &Colours,
    apart: Option<&Colours>,
    rest: &Poser,
) {
    let markings = Markings::new(full, body, rest);
    let meter = ErrorMeter::new(full, body, rest);
    for &BodyShare { lod, points, faces } in shares {
        let lod = &mut lod_meshes[lod];
        let (body_faces, apart_faces) = lod.faces.split_at(faces);
        let piece =
            |faces: &[_]| LodMesh { points: lod.points.clone(), faces: faces.to_vec(), ..LodMesh::default() };

        let mut painted = markings.fit(body.paint(piece(body_faces)));
        meter.match_mean_colour(&mut painted);
        if let Some(apart) = apart {
            painted.colours[points..].copy_from_slice(&apart.paint(piece(apart_faces)).colours[points..]);
        }
        lod.variant_colours.push(painted.colours);
    }
}
