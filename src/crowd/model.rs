//! A model, as the crowd holds it: its bake, and what the host has defined for its animals.

use std::sync::{Arc, OnceLock};

use glam::{Affine3A, Vec3};

use super::cells::ModelShape;
use super::repertoire::Repertoire;
use crate::animation::{Body, LookChain};
use crate::baked::{Baked, PoseMatch, PoseMatcher, Sphere, Variation, stretch};

/// A stored palette is rounded to half floats, whose steps are a thousandth of their value. Bounds grow
/// by twice that share of their radius, and by three such steps at one unit for the translations.
const ROUNDING_SCALE: f32 = 1.002;
const ROUNDING_MARGIN: f32 = 0.003;

/// A morph moves a small part of a mesh, so its mean effect is taken to be this share of its furthest.
const MEAN_OVER_FURTHEST_MORPH: f32 = 0.25;

/// A time in a clip at which the host wants an [`Event`](super::Event).
#[derive(Clone, Copy, Debug)]
pub(super) struct ClipEvent {
    pub clip: u32,
    pub seconds: f32,
    pub tag: u32,
}

#[derive(Debug)]
pub(crate) struct CrowdModel {
    pub baked: Arc<Baked>,
    /// [`Baked::model_from_unit`], which placing an animal needs.
    pub model_from_unit: Affine3A,
    pub(super) events: Vec<ClipEvent>,
    pub(super) repertoire: Repertoire,
    pub(super) variation: Variation,
    /// It is made when an animal first holds a pose.
    matcher: OnceLock<Option<PoseMatcher>>,
}

impl CrowdModel {
    pub(super) fn new(baked: Arc<Baked>) -> Self {
        Self {
            model_from_unit: baked.model_from_unit(),
            events: Vec::new(),
            repertoire: Repertoire::new(),
            variation: Variation::of(&baked),
            matcher: OnceLock::new(),
            baked,
        }
    }

    pub(super) fn shape(&self) -> ModelShape {
        ModelShape { anchor: self.baked.centre.extend(1.0), size: self.baked.size }
    }

    /// The impostor frame that is most like the mesh under `palette` and morph `weights`, if the model has any.
    pub(super) fn nearest_impostor(&self, palette: &[Affine3A], weights: &[f32]) -> Option<PoseMatch> {
        let matched =
            self.matcher.get_or_init(|| PoseMatcher::new(&self.baked)).as_ref()?.best_match(palette);
        let error = matched.error + MEAN_OVER_FURTHEST_MORPH * self.morph_reach(weights);
        error.is_finite().then_some(PoseMatch { error, ..matched })
    }

    /// What a mixer needs to know of it.
    pub(super) fn body(&self) -> Body<'_> {
        self.repertoire.body(&self.baked)
    }

    pub fn look_chain(&self) -> Option<&LookChain> {
        self.repertoire.look_chain()
    }

    /// The furthest that these morph weights can move a vertex, in the bind pose.
    pub fn morph_reach(&self, weights: &[f32]) -> f32 {
        let added =
            weights.iter().zip(&self.baked.rig.morphs).map(|(weight, morph)| weight - morph.in_bind_pose);
        added.zip(&self.baked.morph_reach).map(|(weight, reach)| weight.abs() * reach).sum()
    }

    /// A sphere in unit space that holds the bare mesh under any `palette` and morph `weights`.
    ///
    /// Each binding has a sphere round the vertices that it moves. A skinned vertex is a weighted mean of
    /// points in those spheres, once they are posed, so it lies within whatever holds them all.
    pub(super) fn pose_bounds(&self, palette: &[Affine3A], weights: &[f32]) -> Sphere {
        let morph_reach = self.morph_reach(weights);
        let posed_spheres = palette.iter().zip(&self.baked.binding_bounds).filter_map(|(matrix, sphere)| {
            sphere.map(|sphere| Sphere {
                centre: matrix.transform_point3(sphere.centre),
                radius: stretch(matrix.matrix3) * (sphere.radius + morph_reach),
            })
        });

        // The middle of the spheres' box is a good centre, and costs one pass.
        let boxes = posed_spheres.clone().map(|it| [it.centre - it.radius, it.centre + it.radius]);
        let [low, high] = boxes.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([Vec3::ZERO; 2]);
        let centre = 0.5 * (low + high);
        let radius = posed_spheres.map(|it| it.centre.distance(centre) + it.radius).fold(0.0, f32::max);
        Sphere { centre, radius: ROUNDING_SCALE * radius + ROUNDING_MARGIN }
    }
}
