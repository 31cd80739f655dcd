//! Shapes and animals for tests to bake.

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec3};

use crate::animation::{Interpolation, Transform};
use crate::model::{ClipBuilder, MaterialBuilder, Model, ModelBuilder, PartBuilder};

/// A mesh with a UV seam along one side and at both poles.
#[derive(Clone, Default)]
pub(crate) struct Solid {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Solid {
    /// Makes an ellipsoid whose poles are at `from` and `to`. `v` runs from the one to the other.
    pub fn spindle(from: impl Into<Vec3>, to: impl Into<Vec3>, radius: f32, rings: u32) -> Self {
        let from = from.into();
        let to = to.into();
        let axis = (to - from).normalize();
        let half = from.distance(to) / 2.0;
        let (across, over) = axis.any_orthonormal_pair();
        let mut solid = Self::default();
        let segments = 2 * rings;
        for (ring, segment) in (0..=rings).flat_map(|ring| (0..=segments).map(move |segment| (ring, segment)))
        {
            let u = segment as f32 / segments as f32;
            let v = ring as f32 / rings as f32;
            let out = (across * (u * TAU).cos() + over * (u * TAU).sin()) * (v * PI).sin();
            let along = -axis * (v * PI).cos();
            solid.positions.push((from.midpoint(to) + out * radius + along * half).into());
            solid.normals.push((out / radius + along / half).normalize().into());
            solid.uvs.push([u, v]);
            if ring < rings && segment < segments {
                let here = ring * (segments + 1) + segment;
                let above = (ring + 1) * (segments + 1) + segment;
                solid.triangles.extend((ring > 0).then_some([here, here + 1, above]));
                solid.triangles.extend((ring + 1 < rings).then_some([here + 1, above + 1, above]));
            }
        }
        solid
    }

    /// Makes a sphere of radius one, with its poles on the y axis.
    pub fn ball(rings: u32) -> Self {
        Self::spindle(Vec3::NEG_Y, Vec3::Y, 1.0, rings)
    }

    /// Makes a grid from 0 to 1 in x and y, facing +Z, with those as its UVs.
    pub fn sheet(cells: u32) -> Self {
        let mut solid = Self::default();
        for (row, column) in (0..=cells).flat_map(|row| (0..=cells).map(move |column| (row, column))) {
            let [x, y] = [column, row].map(|step| step as f32 / cells as f32);
            solid.positions.push([x, y, 0.0]);
            solid.normals.push([0.0, 0.0, 1.0]);
            solid.uvs.push([x, y]);
            if row < cells && column < cells {
                let here = row * (cells + 1) + column;
                let above = (row + 1) * (cells + 1) + column;
                solid.triangles.extend([[here, here + 1, above], [here + 1, above + 1, above]]);
            }
        }
        solid
    }

    /// Returns a copy with only the triangles whose centres `keep` accepts.
    pub fn piece(&self, keep: impl Fn(Vec3) -> bool) -> Self {
        let centre = |triangle: &[u32; 3]| {
            triangle.iter().map(|&at| Vec3::from(self.positions[at as usize])).sum::<Vec3>() / 3.0
        };
        Self {
            triangles: self.triangles.iter().copied().filter(|triangle| keep(centre(triangle))).collect(),
            ..self.clone()
        }
    }

    /// Computes a value for each vertex, from its position.
    pub fn each<T>(&self, value: impl Fn(Vec3) -> T) -> Vec<T> {
        self.positions.iter().map(|&position| value(position.into())).collect()
    }

    /// Makes a part with no normals or UVs, which is therefore flat-shaded.
    pub fn flat(&self) -> PartBuilder {
        PartBuilder::new("part", &self.positions, &self.triangles)
    }

    pub fn part(&self) -> PartBuilder {
        self.flat().normals(&self.normals).uvs(&self.uvs)
    }

    /// Makes a part that is skinned from one joint to another as `share` rises from 0 to 1.
    pub fn between(&self, joints: [usize; 2], share: impl Fn(Vec3) -> f32) -> PartBuilder {
        let weights =
            self.each(|at| share(at).clamp(0.0, 1.0)).into_iter().map(|share| [1.0 - share, share, 0.0, 0.0]);
        self.part()
            .skin(&self.each(|_| [joints[0] as u16, joints[1] as u16, 0, 0]), &weights.collect::<Vec<_>>())
    }

    /// Makes a part that is skinned wholly to one joint.
    pub fn on(&self, joint: usize) -> PartBuilder {
        self.between([joint; 2], |_| 0.0)
    }
}

/// Builds a model of these materials and parts, with no joints or clips.
pub(crate) fn still<const M: usize, const P: usize>(
    materials: [MaterialBuilder; M],
    parts: [PartBuilder; P],
) -> Model {
    let mut model = ModelBuilder::new();
    for material in materials {
        model.add_material(material);
    }
    for part in parts {
        model.add_part(part);
    }
    model.build().unwrap()
}

pub(crate) fn about_x(angle: f32) -> [f32; 4] {
    Quat::from_rotation_x(angle).to_array()
}

/// Starts a limb from y = 0 to 2, with the joints "upper" and "lower", the morph "swell", and no clips yet.
pub(crate) fn limb(rings: u32) -> ModelBuilder {
    let mut model = ModelBuilder::new();
    let upper = model.add_joint("upper", None, Transform::IDENTITY);
    let lower = model.add_joint("lower", Some(upper), Transform::at([0.0, 1.0, 0.0]));
    let solid = Solid::spindle(Vec3::ZERO, Vec3::Y * 2.0, 0.3, rings);
    let swell = model.add_morph("swell", 0.0);
    let outwards = solid.each(|at| (at.with_y(0.0) * at.y.min(1.0)).into());
    model.add_part(solid.between([upper, lower], |at| at.y - 0.5).morph(swell, &outwards, &[]));
    model
}

/// Builds a quadruped that faces +Z, in one material, with the clips "walk" and "leap".
pub(crate) fn quadruped() -> Model {
    let mut model = ModelBuilder::new();
    let coat = model.add_material(MaterialBuilder::new("Coat").colour([0.6, 0.3, 0.1, 1.0]));
    let hips = model.add_joint("Hips", None, Transform::at([0.0, 1.0, 0.0]));
    let head = model.add_joint("Head", Some(hips), Transform::at([0.0, 0.3, 0.8]));
    let tail = model.add_joint("Tail_1", Some(hips), Transform::at([0.0, 0.0, -0.9]));
    let tail_tip = model.add_joint("Tail_2", Some(tail), Transform::at([0.0, 0.0, -0.5]));
    let mut parts = vec![
        Solid::spindle([0.0, 1.0, -1.0], [0.0, 1.0, 1.0], 0.4, 16).on(hips),
        Solid::spindle([0.0, 1.2, 0.7], [0.0, 1.3, 1.6], 0.26, 14).on(head),
        Solid::spindle([0.0, 1.0, -0.8], [0.0, 1.0, -1.9], 0.12, 8)
            .between([tail, tail_tip], |at| -at.z - 1.0),
        Solid::spindle([0.22, 1.3, 1.1], [0.3, 1.3, 1.1], 0.04, 4).on(head),
    ];
    let mut walk = ClipBuilder::new("walk");
    for (x, z) in [(-0.2, -0.5), (0.2, -0.5), (-0.2, 0.5), (0.2, 0.5)] {
        let leg = model.add_joint("Leg", Some(hips), Transform::at([x, 0.0, z]));
        let foot = model.add_joint("Foot", Some(leg), Transform::at([0.0, -0.8, 0.0]));
        parts.push(
            Solid::spindle([x, 1.1, z], [x, 0.0, z], 0.1, 8).between([leg, foot], |at| 1.5 - 5.0 * at.y),
        );
        walk = walk.rotation(
            leg,
            Interpolation::Linear,
            &[0.0, 0.5, 1.0],
            &[5.0, -5.0, 5.0].map(|swing| about_x(swing * x * z)),
        );
    }
    for part in parts {
        model.add_part(part.material(coat));
    }
    model.add_clip(walk);
    let arc = [[0.0, 1.0, 0.0], [0.0, 3.0, 2.0], [0.5, 1.0, 4.0]];
    model.add_clip(ClipBuilder::new("leap").translation(hips, Interpolation::Linear, &[0.0, 0.4, 0.8], &arc));
    model.build().unwrap()
}
