use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use glam::{Mat4, Quat, Vec3};
use pelage::*;

use super::with;

pub const WALK: usize = 1;
pub const RUN: usize = 2;

/// The demo animal, about 1.3 long, standing on the origin and facing +Z.
pub static DEMO: LazyLock<BakedModel> = LazyLock::new(|| {
    Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo.glb")).unwrap().bake().unwrap()
});

/// [`worm`] in its default coat, with every LOD's vertices baked.
pub static WORM: LazyLock<BakedModel> = LazyLock::new(|| bake(&worm(), Fur::default()));

pub fn bake(model: &Model, fur: impl Into<Fur>) -> BakedModel {
    let options = with(BakeOptions::default(), |options| {
        (options.fur, options.vertex_tables) = (Some(fur.into()), VertexTables::All);
    });
    model.bake_with(&options).unwrap()
}

/// A closed surface, with a seam down one side.
pub struct Shape {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Shape {
    /// Its poles are on Y.
    pub fn ellipsoid(centre: Vec3, radii: Vec3, rings: u32, around: u32) -> Self {
        let uvs: Vec<[f32; 2]> = (0..(rings + 1) * (around + 1))
            .map(|i| [(i % (around + 1)) as f32 / around as f32, (i / (around + 1)) as f32 / rings as f32])
            .collect();
        let directions = uvs.iter().map(|&[u, v]| {
            let (ring, turn) = (if v == 1.0 { 0.0 } else { (PI * v).sin() }, TAU * u.fract());
            Vec3::new(-ring * turn.sin(), (PI * v).cos(), -ring * turn.cos())
        });
        let quads = (0..rings * around).map(|i| (i / around, i / around * (around + 1) + i % around));
        let triangles = quads.flat_map(|(ring, a)| {
            let below = a + around + 1;
            [(ring > 0).then_some([a, below, a + 1]), (ring + 1 < rings).then_some([a + 1, below, below + 1])]
        });
        Self {
            positions: directions.clone().map(|d| (centre + d * radii).into()).collect(),
            normals: directions.map(|d| (d / radii).normalize().into()).collect(),
            triangles: triangles.flatten().collect(),
            uvs,
        }
    }

    pub fn ball() -> Self {
        Self::ellipsoid(Vec3::ZERO, Vec3::splat(0.5), 20, 32)
    }

    pub fn part(&self, name: &str) -> PartBuilder {
        PartBuilder::new(name, &self.positions, &self.triangles).normals(&self.normals).uvs(&self.uvs)
    }
}

/// Still parts, each with a material of its own.
pub fn still(parts: impl IntoIterator<Item = (PartBuilder, MaterialBuilder)>) -> Model {
    let mut builder = ModelBuilder::new();
    for (part, material) in parts {
        let material = builder.add_material(material);
        builder.add_part(part.material(material));
    }
    builder.build().unwrap()
}

/// A tan ball of radius 0.5 on the origin.
pub fn ball() -> Model {
    still([(Shape::ball().part("ball"), MaterialBuilder::new("hide").colour([0.6, 0.35, 0.15, 1.0]))])
}

pub const WORM_JOINTS: usize = 5;
/// It bends to and fro in place for a second, and loops.
pub const WRIGGLE: usize = 0;
/// It travels 2 along +Z in a second, leaping 3 high: far outside its default bounds.
pub const LEAP: usize = 1;
/// Its morph swells it, and lets it down again, in a second.
pub const SWELL: usize = 2;

pub fn worm_shape() -> Shape {
    Shape::ellipsoid(Vec3::new(0.0, 0.5, 0.0), Vec3::new(0.15, 0.5, 0.15), 24, 16)
}

/// The four nearest of five joints up its length, heaviest first.
pub fn worm_influences(position: [f32; 3]) -> ([u16; 4], [f32; 4]) {
    let weight = |joint: u16| (-(3.0 * (position[1] - 0.2 * f32::from(joint) - 0.113)).powi(2)).exp();
    let mut joints = [0, 1, 2, 3, 4];
    joints.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
    let joints = [joints[0], joints[1], joints[2], joints[3]];
    let total: f32 = joints.map(weight).iter().sum();
    (joints, joints.map(|joint| weight(joint) / total))
}

pub fn worm_swelling(normal: [f32; 3]) -> Vec3 {
    0.1 * Vec3::from(normal)
}

/// A skinned spindle that stands from the origin up to y = 1, with a morph and three clips.
pub fn worm() -> Model {
    let mut builder = ModelBuilder::new();
    for joint in 0..WORM_JOINTS {
        let translation = [0.0, if joint == 0 { 0.0 } else { 0.2 }, 0.0];
        builder.add_joint(
            &format!("segment{joint}"),
            joint.checked_sub(1),
            Transform { translation, ..Transform::IDENTITY },
        );
    }
    let (shape, morph) = (worm_shape(), builder.add_morph("swell", 0.0));
    let (joints, weights): (Vec<_>, Vec<_>) =
        shape.positions.iter().map(|&position| worm_influences(position)).unzip();
    let binds: Vec<_> = (0..WORM_JOINTS)
        .map(|joint| Mat4::from_translation(-0.2 * joint as f32 * Vec3::Y).to_cols_array_2d())
        .collect();
    let swelling: Vec<[f32; 3]> = shape.normals.iter().map(|&normal| worm_swelling(normal).into()).collect();
    let material = builder.add_material(MaterialBuilder::new("hide").colour([0.6, 0.35, 0.15, 1.0]));
    builder.add_part(
        shape.part("worm").material(material).skin(&joints, &weights).inverse_binds(&binds).morph(
            morph,
            &swelling,
            &[],
        ),
    );

    let (linear, times) = (Interpolation::Linear, [0.0, 0.25, 0.75, 1.0]);
    let bends = [0.0, 0.4, -0.4, 0.0]
        .map(|angle| (Quat::from_rotation_z(angle) * Quat::from_rotation_y(angle)).to_array());
    builder.add_clip(
        (1..WORM_JOINTS)
            .fold(ClipBuilder::new("wriggle"), |clip, joint| clip.rotation(joint, linear, &times, &bends)),
    );
    builder.add_clip(ClipBuilder::new("leap").translation(
        0,
        linear,
        &[0.0, 0.5, 1.0],
        &[[0.0; 3], [0.0, 3.0, 1.0], [0.0, 0.0, 2.0]],
    ));
    builder.add_clip(ClipBuilder::new("swell").morph(morph, linear, &[0.0, 0.5, 1.0], &[0.0, 1.0, 0.0]));
    builder.build().unwrap()
}
