//! What the artist says of each vertex, by attributes, vertex colours, maps and joint names.

use glam::{Vec3, Vec4};

use crate::animation::Rig;
use crate::bake::images::sample;
use crate::bake::mesh::{Stance, uv_axes};
use crate::baked::BakedMaterial;
use crate::baked::regroom::{Mesh, Paint, Vertex};
use crate::model::{Coat, Map, MapSource, Wrap};

pub(super) struct Painted {
    /// Multiplies the coat's length.
    pub length: f32,
    /// A length was painted, so none is guessed.
    pub has_length: bool,
    /// The share of the length that a mask image leaves.
    pub unmasked: f32,
    pub density: f32,
    /// In the bind pose, along the surface, and as long as it is strong.
    pub flow: Option<Vec3>,
}

pub(super) struct Painter<'a> {
    mesh: &'a Mesh,
    stance: &'a Stance,
    /// For each material, what its coat's `joints` give each binding. Empty if it has none.
    joint_factors: Vec<Vec<f32>>,
    /// Empty unless a flow image needs them.
    uv_axes: Vec<[Vec3; 2]>,
}

impl<'a> Painter<'a> {
    pub fn new(mesh: &'a Mesh, stance: &'a Stance, rig: &Rig, materials: &[BakedMaterial]) -> Self {
        let coats = || materials.iter().map(|material| material.coat.as_ref());
        let factors = |coat: Option<&Coat>| {
            coat.filter(|coat| !coat.joints.is_empty()).map_or_else(Vec::new, |coat| joint_factors(rig, coat))
        };
        let flows = coats().flatten().any(|coat| matches!(coat.flow_map, Some(MapSource::Image(_))));
        let uv_axes = if flows { uv_axes(mesh) } else { Vec::new() };
        Self { mesh, stance, joint_factors: coats().map(factors).collect(), uv_axes }
    }

    /// `coat` is that of the vertex's material.
    pub fn at(&self, index: usize, coat: &Coat) -> Painted {
        let (vertex, paint) = (&self.mesh.vertices[index], self.mesh.paint(index));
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
        let (vertex, paint) = (&self.mesh.vertices[index], self.mesh.paint(index));
        let point = vertex.point as usize;
        let signed = |value: Vec4| value.truncate() * 2.0 - 1.0;
        let flow = match (coat.comb_direction, &coat.flow_map) {
            (Some(direction), _) => self.stance.unpose(point, Vec3::from(direction).normalize_or_zero()),
            (None, Some(MapSource::VertexColour(_))) => {
                self.stance.unpose(point, signed(Vec4::from(vertex.colour).clamp(Vec4::ZERO, Vec4::ONE)))
            }
            (None, Some(MapSource::Image(map))) => {
                let (texel, [u, v]) = (signed(texel(map, vertex)), self.uv_axes[index]);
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

/// From 0 to 1.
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

/// Each entry counts once along a chain, so "tail" does not compound over `tail_1` and `tail_2`.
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
