//! Reads what the artist says of the fur at each vertex, by attributes, vertex colours, maps and joint names.

use glam::{Vec3, Vec4};

use crate::animation::Rig;
use crate::bake::images::sample;
use crate::bake::mesh::{RestMesh, uv_axes};
use crate::baked::BakedMaterial;
use crate::baked::regroom::{Mesh, Paint, Vertex};
use crate::model::{Coat, Map, MapSource, Wrap};

/// All that is painted on one vertex, multiplied together.
pub(super) struct Painted {
    /// A factor on the coat's length.
    pub length: f32,
    /// Whether a length was painted, so that none is guessed.
    pub has_length: bool,
    /// The share of the length that a mask image leaves.
    pub unmasked: f32,
    pub density: f32,
    /// The direction of combing, if one is given. It is in the bind pose and along the surface, and its
    /// length is the strength.
    pub flow: Option<Vec3>,
}

/// Reads the paint on a mesh's vertices.
pub(super) struct Painter<'a> {
    mesh: &'a Mesh,
    rest_mesh: &'a RestMesh,
    /// For each material, the factor on length that its coat's `joints` give each binding, or nothing if it
    /// has none.
    joint_factors: Vec<Vec<f32>>,
    /// The directions of +u and +v at each vertex, or nothing unless a flow image needs them.
    uv_axes: Vec<[Vec3; 2]>,
}

impl<'a> Painter<'a> {
    pub fn new(mesh: &'a Mesh, rest_mesh: &'a RestMesh, rig: &Rig, materials: &[BakedMaterial]) -> Self {
        let coats = || materials.iter().map(|material| material.coat.as_ref());
        let factors = |coat: Option<&Coat>| {
            coat.filter(|coat| !coat.joints.is_empty()).map_or_else(Vec::new, |coat| joint_factors(rig, coat))
        };
        let flows = coats().flatten().any(|coat| matches!(coat.flow_map, Some(MapSource::Image(_))));
        let uv_axes = if flows { uv_axes(mesh) } else { Vec::new() };
        Self { mesh, rest_mesh, joint_factors: coats().map(factors).collect(), uv_axes }
    }

    /// Returns the paint on a vertex, whose material wears `coat`.
    pub fn at(&self, index: usize, coat: &Coat) -> Painted {
        let vertex = &self.mesh.vertices[index];
        let paint = self.mesh.paint(index);
        let read = |map: &Option<MapSource>| map.as_ref().map(|map| scalar(map, vertex));
        let factors = &self.joint_factors[vertex.material as usize];
        let influences = self.mesh.points[vertex.point as usize].influences.iter();
        let by_joint: f32 = if factors.is_empty() {
            1.0
        } else {
            influences.map(|(binding, share)| factors[binding] * share).sum()
        };
        let left = 1.0 - read(&coat.mask_map).unwrap_or(0.0);
        let (by_mask, unmasked) = if super::has_mask_image(coat) { (1.0, left) } else { (left, 1.0) };
        Painted {
            length: paint.length * read(&coat.length_map).unwrap_or(1.0) * by_mask * by_joint,
            has_length: paint.given & Paint::LENGTH != 0 || coat.length_map.is_some(),
            unmasked,
            density: paint.density * read(&coat.density_map).unwrap_or(1.0),
            flow: self.flow(index, coat),
        }
    }

    fn flow(&self, index: usize, coat: &Coat) -> Option<Vec3> {
        let vertex = &self.mesh.vertices[index];
        let paint = self.mesh.paint(index);
        let point = vertex.point as usize;
        let signed = |value: Vec4| value.truncate() * 2.0 - 1.0;
        let flow = match (coat.comb_direction, &coat.flow_map) {
            (Some(direction), _) => self.rest_mesh.unpose(point, Vec3::from(direction).normalize_or_zero()),
            (None, Some(MapSource::VertexColour(_))) => {
                self.rest_mesh.unpose(point, signed(Vec4::from(vertex.colour).clamp(Vec4::ZERO, Vec4::ONE)))
            }
            (None, Some(MapSource::Image(map))) => {
                let texel = signed(texel(map, vertex));
                let [u, v] = self.uv_axes[index];
                u * texel.x + v * texel.y
            }
            (None, None) if paint.given & Paint::FLOW != 0 => paint.flow,
            (None, None) => return None,
        };
        Some(flow.reject_from_normalized(self.mesh.points[point].normal).clamp_length_max(1.0))
    }
}

fn texel(map: &Map, vertex: &Vertex) -> Vec4 {
    // UVs that end at exactly 0 or 1 mean the image's edge, not a blend with its other side.
    let wrap =
        vertex.uv.to_array().map(|at| if (0.0..=1.0).contains(&at) { Wrap::Clamp } else { Wrap::Repeat });
    sample(&map.image, wrap, vertex.uv, false)
}

/// Reads a map at a vertex, as a value from 0 to 1.
fn scalar(map: &MapSource, vertex: &Vertex) -> f32 {
    match map {
        MapSource::Image(map) => texel(map, vertex).x,
        MapSource::VertexColour(channel) => vertex.colour[usize::from(*channel).min(3)].clamp(0.0, 1.0),
    }
}

/// Whether one of a coat's `joints` means this joint.
pub(super) fn names_joint(text: &str, name: &str) -> bool {
    name.to_lowercase().contains(&text.to_lowercase())
}

/// Returns the factor on length that a coat's `joints` give each binding. Each entry counts once along a
/// chain, so "tail" does not compound over `tail_1` and `tail_2`.
fn joint_factors(rig: &Rig, coat: &Coat) -> Vec<f32> {
    let mut factors = vec![1.0f32; rig.joints.len()];
    for (text, factor) in &coat.joints {
        let mut under = Vec::new();
        for (joint, product) in rig.joints.iter().zip(&mut factors) {
            let applies =
                joint.parent.is_some_and(|parent| under[parent as usize]) || names_joint(text, &joint.name);
            under.push(applies);
            if applies {
                *product = (*product * factor).min(1e6);
            }
        }
    }
    rig.bindings.iter().map(|binding| factors[binding.joint as usize]).collect()
}
