//! Tests that the builder places parts rightly, and names the piece in every refusal.

use glam::Vec3;

use super::*;
use crate::animation::Interpolation::Linear;
use crate::model::{Coat, Wrap};

const CORNERS: [[f32; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

fn triangle() -> PartBuilder {
    PartBuilder::new("fin", &CORNERS, &[[0, 1, 2]])
}

#[test]
fn each_kind_of_attachment_lands_where_it_says() {
    let mut builder = ModelBuilder::new();
    let joint = builder.add_joint("hip", None, Transform::at([0.0, 0.0, 5.0]));
    let skinned = triangle().skin(&[[0; 4]; 3], &[[2.0, 0.0, 0.0, 0.0]; 3]);
    let rebound = skinned.clone().inverse_binds(&[Mat4::from_translation(Vec3::Z).to_cols_array_2d()]);
    for part in [triangle(), triangle().rigid(joint), skinned, rebound] {
        builder.add_part(part);
    }
    let model = builder.build().unwrap();

    let mut pose = Pose::default();
    let palette: Vec<_> = pose.rest(&model.rig).solve(&model.rig).palette(&model.rig).collect();
    let depth = |part: &Part| palette[usize::from(part.bindings[0][0])].translation.z * part.weights[0][0];
    assert_eq!(model.parts.iter().map(depth).collect::<Vec<_>>(), [0.0, 5.0, 0.0, 6.0]);
    assert_eq!(model.rig.joints[joint].name, "hip");
    assert!(model.warnings()[0].contains("do not sum to one"));
}

#[test]
fn materials_keep_their_indices_and_their_sampling() {
    let mut builder = ModelBuilder::new();
    builder.add_part(triangle());
    let image = builder.add_image(1, 2, &[[9; 4]; 2]);
    let material =
        builder.add_material(MaterialBuilder::new("coat").sampling([Wrap::Clamp; 2], true).colour_map(image));
    builder.add_part(triangle().material(material));
    let model = builder.build().unwrap();
    assert_eq!([model.parts[0].material, model.parts[1].material], [1, 0]);
    assert!(
        model.materials[0].base_colour_map.is_some_and(|map| map.nearest && map.wrap == [Wrap::Clamp; 2])
    );
}

#[test]
fn every_mistake_is_an_error_that_names_its_piece() {
    fn refusal<T>(add: impl FnOnce(&mut ModelBuilder) -> T) -> String {
        let mut builder = ModelBuilder::new();
        builder.add_joint("root", None, Transform::IDENTITY);
        builder.add_part(triangle());
        add(&mut builder);
        builder.build().unwrap_err().to_string()
    }
    let part = |part| refusal(|builder| builder.add_part(part));
    let clip = |clip| refusal(|builder| builder.add_clip(clip));
    let run = || ClipBuilder::new("run");
    let eye = || MaterialBuilder::new("eye");
    for (message, words) in [
        (part(PartBuilder::new("ear", &CORNERS, &[[0, 1, 3]])), "part \"ear\": index 3"),
        (part(PartBuilder::new("ear", &CORNERS, &[])), "no triangles"),
        (part(triangle().normals(&CORNERS[..2])), "2 normals for 3 vertices"),
        (part(triangle().uvs(&[[0.0, f32::NAN]; 3])), "UVs are not finite"),
        (part(triangle().material(0)), "material 0"),
        (part(triangle().rigid(1)), "joint 1"),
        (part(triangle().skin(&[[1; 4]; 3], &[[0.25; 4]; 3])), "joint 1"),
        (part(triangle().skin(&[[0; 4]; 3], &[])), "0 of weights"),
        (part(triangle().morph(0, &CORNERS, &[])), "morph 0"),
        (clip(run().scale(1, Linear, &[0.0], &[[1.0; 3]])), "clip \"run\", channel 0: it drives joint 1"),
        (clip(run().scale(0, Linear, &[0.0, 1.0], &[[1.0; 3]])), "need 2 values"),
        (clip(run().scale(0, Linear, &[], &[])), "no keys"),
        (refusal(|builder| builder.add_joint("loop", Some(1), Transform::IDENTITY)), "parents first"),
        (refusal(|builder| builder.add_morph("smile", f32::NAN)), "morph \"smile\""),
        (refusal(|builder| builder.add_image(2, 2, &[[0; 4]])), "2x2"),
        (refusal(|builder| builder.add_material(eye().normal_map(0, 1.0))), "image 0"),
        (
            refusal(|builder| builder.add_material(eye().coat(Coat { taper: 2.0, ..Coat::default() }))),
            "`taper`",
        ),
        (refusal(|builder| builder.set_limits(Limits { vertices: 2, ..Limits::default() })), "limit of 2"),
    ] {
        assert!(message.contains(words), "{words:?} is not in {message:?}");
    }
}
