//! A model that is quick to bake even under an emulator, and yet has a skin, a texture, a coat and a clip.

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec3};
use pelage::{
    ClipBuilder, Coat, Interpolation, MaterialBuilder, Model, ModelBuilder, PartBuilder, Transform,
};

/// Half the body's width, height and length, in metres. Its middle is on the origin.
const RADII: Vec3 = Vec3::new(0.2, 0.2, 0.5);
/// How many vertices there are from nose to tail, and around the body. The seam's are counted twice.
const RINGS: u32 = 13;
const AROUND: u32 = 11;
/// The sRGB colours of its bands, from nose to tail. They differ in every channel, so that none can be swapped.
const BANDS: [[u8; 4]; 4] =
    [[230, 120, 30, 255], [40, 170, 70, 255], [240, 220, 150, 255], [60, 80, 210, 255]];
/// The coat's length, as a share of the model's size. It is several pixels, so that shells and fins show.
const FUR_LENGTH: f32 = 0.07;
/// How far the front half lifts at the height of the clip.
const REARING_RADIANS: f32 = 0.9;

/// Builds the caterpillar, which faces +Z. Its one clip rears its front half up and down again in a second.
pub fn model() -> pelage::Result<Model> {
    let mut builder = ModelBuilder::new();
    let back = builder.add_joint("back", None, Transform::IDENTITY);
    let front = builder.add_joint("front", Some(back), Transform::IDENTITY);
    let bands = builder.add_image(1, BANDS.len() as u32, &BANDS);
    let mut coat = Coat::default();
    coat.length = FUR_LENGTH;
    let material = builder.add_material(MaterialBuilder::new("bands").colour_map(bands).coat(coat));
    builder.add_part(body([back as u16, front as u16]).material(material));

    let turns = [0.0, -REARING_RADIANS, 0.0].map(|angle| Quat::from_rotation_x(angle).to_array());
    builder.add_clip(ClipBuilder::new("Rear").rotation(
        front,
        Interpolation::Linear,
        &[0.0, 0.5, 1.0],
        &turns,
    ));
    builder.build()
}

/// Returns an ellipsoid whose skin passes from the `back` joint to the `front` one along its length.
fn body([back, front]: [u16; 2]) -> PartBuilder {
    let mut positions = Vec::new();
    let mut normals = Vec::new();
    let mut uvs = Vec::new();
    let mut weights = Vec::new();
    for ring in 0..RINGS {
        let along = ring as f32 / (RINGS - 1) as f32;
        let (girth, forward) = (PI * along).sin_cos();
        for step in 0..AROUND {
            let around = step as f32 / (AROUND - 1) as f32;
            let (sine, cosine) = (TAU * around).sin_cos();
            let on_sphere = Vec3::new(girth * cosine, girth * sine, forward);
            positions.push((on_sphere * RADII).to_array());
            normals.push((on_sphere / RADII).normalize().to_array());
            uvs.push([around, along]);
            let front_share = (forward + 0.5).clamp(0.0, 1.0);
            weights.push([1.0 - front_share, front_share, 0.0, 0.0]);
        }
    }

    // Each quad has two triangles, except at the nose and the tail, where one would have no area.
    let mut triangles = Vec::new();
    for ring in 0..RINGS - 1 {
        for corner in ring * AROUND..(ring + 1) * AROUND - 1 {
            let behind = corner + AROUND;
            if ring > 0 {
                triangles.push([corner, behind, corner + 1]);
            }
            if ring < RINGS - 2 {
                triangles.push([corner + 1, behind, behind + 1]);
            }
        }
    }
    let joints = vec![[back, front, 0, 0]; positions.len()];
    PartBuilder::new("body", &positions, &triangles).normals(&normals).uvs(&uvs).skin(&joints, &weights)
}
