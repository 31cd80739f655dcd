//! Tests of whole bakes, on models that are built here.

mod exports;
mod groom;
mod impostors;
#[cfg(feature = "lods")]
mod lods;
mod mesh;
mod motion;
pub(crate) mod specimens;
mod tangents;
mod whole;

use glam::Vec3;

use super::BakeOptions;
use crate::baked::poser::Poser;
use crate::baked::{Baked, BakedModel, Influences, Lod, SkinVertex, SurfaceVertex, octahedral};
use crate::model::{Fur, Model};

fn bake_in(model: &Model, fur: impl Into<Fur>) -> BakedModel {
    model.bake_with(&BakeOptions { fur: Some(fur.into()), ..BakeOptions::default() }).unwrap()
}

fn poser(baked: &Baked) -> Poser<'_> {
    Poser::new(&baked.rig, baked.unit_from_model())
}

/// Returns a LOD's positions in unit space, in the pose that `poser` holds.
fn posed(lod: &Lod, poser: &Poser) -> Vec<Vec3> {
    (0..lod.skin.len()).map(|index| poser.vertex(lod, index, Vec3::Y).0).collect()
}

/// One vertex of the full mesh in the default pose, in model space.
#[derive(Clone, Copy, Debug)]
struct PosedVertex {
    position: Vec3,
    normal: Vec3,
    tangent: Vec3,
    /// The fur's length, as a share of the model's size.
    length: f32,
    surface: SurfaceVertex,
}

/// Returns every vertex of the full mesh in the default pose.
fn posed_vertices(model: &BakedModel) -> Vec<PosedVertex> {
    let baked = &*model.0;
    let poser = poser(baked);
    let lod = &baked.lods[0];
    let see = |(index, (skin, &surface)): (usize, (&SkinVertex, &SurfaceVertex))| {
        let (position, normal) = poser.vertex(lod, index, octahedral::decode(skin.normal));
        let matrix = poser.matrix(Influences { weights: skin.weights, bindings: skin.bindings });
        PosedVertex {
            position: baked.model_from_unit().transform_point3(position),
            normal,
            tangent: matrix.transform_vector3(octahedral::decode(skin.tangent)).normalize_or_zero(),
            length: surface.length.to_f32(),
            surface,
        }
    };
    lod.skin.iter().zip(&lod.surface).enumerate().map(see).collect()
}

/// Returns the vertex of the full mesh that is nearest to a place in model space.
fn near(model: &BakedModel, place: impl Into<Vec3>) -> PosedVertex {
    let place = place.into();
    posed_vertices(model)
        .into_iter()
        .min_by(|a, b| a.position.distance(place).total_cmp(&b.position.distance(place)))
        .unwrap()
}

#[track_caller]
fn assert_close(actual: f32, expected: f32, tolerance: f32) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}
