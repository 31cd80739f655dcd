//! Tests of moving parts into the bind pose, and of welding them.

use glam::{Affine3A, Mat4, Quat, Vec3};

use super::specimens::{Solid, about_x, limb, still};
use super::{assert_close, bake_in, near, posed, posed_vertices, poser};
use crate::animation::{Interpolation, Pose, Transform};
use crate::baked::Aabb;
use crate::model::{ClipBuilder, Coat, Fur, MaterialBuilder, Model, ModelBuilder, PartBuilder};

/// Asserts that every triangle is kept, and that every corner is where the source puts it in the first clip.
#[track_caller]
fn assert_poses_alike(model: &Model) {
    let baked = model.bake().unwrap().0;
    let lod = &baked.lods[0];
    assert_eq!(lod.indices.len(), model.parts.iter().map(|part| part.indices.len()).sum::<usize>());
    for share in [0.0, 0.4, 1.0] {
        let mut pose = Pose::default();
        let clip = &model.rig.clips[0];
        let palette: Vec<_> = pose
            .sample(&model.rig, clip, clip.seconds * share)
            .solve(&model.rig)
            .palette(&model.rig)
            .collect();
        let ours = posed(lod, poser(&baked).seek(0, share));
        for (part, vertex) in
            model.parts.iter().flat_map(|part| part.indices.iter().map(move |&at| (part, at as usize)))
        {
            let influences = part.bindings[vertex].into_iter().zip(part.weights[vertex]);
            let moved = influences.map(|(binding, weight)| {
                palette[usize::from(binding)].transform_point3(part.positions[vertex]) * weight
            });
            let exact = baked.unit_from_model().transform_point3(moved.sum());
            assert!(
                ours.iter().any(|position| position.distance(exact) < 2e-3),
                "{exact} is missing at {share}"
            );
        }
    }
}

/// Builds a limb whose two halves are stored in the given mesh spaces.
fn stored_in(spaces: [Affine3A; 2]) -> Model {
    let mut model = ModelBuilder::new();
    model.add_joint("upper", None, Transform { rotation: about_x(0.3), ..Transform::at([5.0, 0.0, 0.0]) });
    model.add_joint("lower", Some(0), Transform { rotation: about_x(0.2), ..Transform::at([0.0, 1.0, 0.0]) });
    model.add_joint("unused", Some(1), Transform::IDENTITY);
    for (half, mesh_from_bind) in spaces.into_iter().enumerate() {
        let solid =
            Solid::spindle(Vec3::ZERO, Vec3::Y * 2.0, 0.3, 8).piece(|at| usize::from(at.y > 1.0) == half);
        let weights = solid.each(|at| [1.0 - at.y / 3.0, at.y.abs() / 3.0, 0.0, 0.0]);
        let binds = [0.0, -1.0, -1.0]
            .map(|y| Mat4::from(Affine3A::from_translation(Vec3::Y * y) * mesh_from_bind.inverse()));
        let positions = solid.each(|at| mesh_from_bind.transform_point3(at).into());
        let part = PartBuilder::new("half", &positions, &solid.triangles)
            .skin(&solid.each(|_| [0, 1, 2, 2]), &weights);
        model.add_part(part.inverse_binds(&binds.map(|matrix| matrix.to_cols_array_2d())));
    }
    model.add_clip(ClipBuilder::new("bend").rotation(
        1,
        Interpolation::Linear,
        &[0.0, 1.0],
        &[about_x(0.0), about_x(1.5)],
    ));
    model.build().unwrap()
}

#[test]
fn any_mesh_space_gives_the_same_welded_bind_pose() {
    let quantised =
        Affine3A::from_scale_rotation_translation(Vec3::new(9e3, 2e3, 4e3), Quat::IDENTITY, Vec3::splat(3e3));
    let tiny =
        Affine3A::from_scale_rotation_translation(Vec3::splat(1e-4), Quat::from_rotation_z(1.0), Vec3::ZERO);
    let plain = stored_in([Affine3A::IDENTITY; 2]).bake().unwrap().0;
    for model in [stored_in([quantised; 2]), stored_in([tiny, quantised])] {
        assert_poses_alike(&model);
        let baked = model.bake().unwrap().0;
        assert_eq!((baked.rig.bindings.len(), baked.lods[0].skin.len()), (2, 7 * 16 + 2));
        let sides =
            |lod: &crate::baked::Lod| Aabb::of(lod.skin.iter().map(|vertex| vertex.position.into())).sides();
        assert!(sides(&baked.lods[0]).abs_diff_eq(sides(&plain.lods[0]), 1e-4));
        assert_close(sides(&baked.lods[0]).length(), 1.0, 0.1);
    }
}

#[test]
fn hidden_flattened_and_mirrored_parts_pose_as_their_source_does() {
    for scale in [[0.0; 3], [1e-5; 3], [1.0, 0.0, 1.0], [-1.0, 2.0, 1.0]] {
        let mut model = limb(4);
        let joint = model.add_joint("odd", Some(1), Transform { scale, ..Transform::at([1.0, 0.0, 0.0]) });
        model.add_part(Solid::ball(4).part().rigid(joint));
        model.add_clip(ClipBuilder::new("grow").scale(
            joint,
            Interpolation::Linear,
            &[0.0, 1.0],
            &[scale, [0.5; 3]],
        ));
        let model = model.build().unwrap();
        assert_poses_alike(&model);
        assert!(model.bake().unwrap().0.bones.error < 0.003, "{scale:?}");
    }
}

#[test]
fn a_clip_that_enlarges_the_model_does_not_enlarge_its_bind_pose() {
    let mut model = limb(4);
    model.add_clip(ClipBuilder::new("grow").scale(
        0,
        Interpolation::Linear,
        &[0.0, 1.0],
        &[[1.0; 3], [8.0; 3]],
    ));
    let lod = &model.build().unwrap().bake().unwrap().0.lods[0];
    assert_close(Aabb::of(lod.skin.iter().map(|vertex| vertex.position.into())).diagonal(), 1.0, 1e-3);
}

#[test]
fn fur_grows_outwards_on_a_mirrored_part() {
    let mut model = ModelBuilder::new();
    let joint = model.add_joint("mirror", None, Transform { scale: [-1.0, 1.0, 1.0], ..Transform::IDENTITY });
    model.add_part(Solid::ball(6).part().rigid(joint));
    let model = model.build().unwrap();
    for baked in [model.bake().unwrap(), bake_in(&model, Fur::none())] {
        assert!(posed_vertices(&baked).iter().all(|vertex| vertex.normal.dot(vertex.position) > 0.98));
    }
}

#[test]
fn a_hard_edge_is_welded_under_a_coat_and_kept_without_one() {
    let corners: Vec<[f32; 3]> =
        (0..8).map(|index| [1, 2, 4].map(|bit| if index & bit == 0 { -1.0 } else { 1.0 })).collect();
    let quads = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let triangles: Vec<_> = quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    let cube = still([], [PartBuilder::new("cube", &corners, &triangles)]);

    let furred = posed_vertices(&cube.bake().unwrap());
    assert_eq!(furred.len(), 8);
    // Weighting by area would tilt these towards the faces whose diagonals meet there.
    assert!(furred.iter().all(|vertex| vertex.normal.abs_diff_eq(vertex.position.normalize(), 1e-3)));
    let bare = posed_vertices(&bake_in(&cube, Fur::none()));
    assert_eq!(bare.len(), 24);
    assert!(bare.iter().all(|vertex| vertex.normal.abs().max_element() > 0.999 && vertex.length == 0.0));
}

#[test]
fn all_that_displaces_a_vertex_is_the_same_across_seams_and_materials() {
    let mut model = ModelBuilder::new();
    let image = model.add_image(1, 1, &[[200; 4]]);
    let morph = model.add_morph("lean", 0.0);
    let ball = Solid::ball(12);
    for (side, length) in [(-1.0, 0.02), (1.0, 0.05)] {
        let material = model.add_material(
            MaterialBuilder::new("half").colour_map(image).coat(Coat { length, ..Coat::default() }),
        );
        let lean = ball.each(|at| [at.y * at.y, 0.0, 0.0]);
        let half = ball.piece(|at| at.y * side > 0.0).part().fur_flows(&ball.each(|_| [side, 1.0, 0.0]));
        model.add_part(half.material(material).morph(morph, &lean, &ball.each(|_| [0.0, 0.0, side])));
    }
    let baked = model.build().unwrap().bake().unwrap().0;
    for lod in &baked.lods {
        let displacing = |index: usize| {
            let surface = lod.surface[index];
            let deltas = lod.morph_starts[index] as usize..lod.morph_starts[index + 1] as usize;
            (
                lod.skin[index],
                surface.length,
                surface.lift,
                surface.density,
                surface.comb,
                &lod.morph_deltas[deltas],
            )
        };
        let pairs = (0..lod.skin.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let place = |index: usize| Vec3::from(lod.skin[index].position);
        let twins: Vec<_> = pairs.filter(|&(a, b)| place(a).distance(place(b)) < 1e-5).collect();
        assert!(!lod.textured || twins.len() > 3);
        for (a, b) in twins {
            assert_eq!(displacing(a), displacing(b));
        }
    }
    let full = &baked.lods[0].surface;
    assert!(full.iter().all(|vertex| vertex.lift == if vertex.rest[1].abs() < 1e-4 { 0 } else { 255 }));
}

#[test]
fn morphs_turn_the_direction_of_growth_without_normal_deltas() {
    let mut model = ModelBuilder::new();
    let sheet = Solid::sheet(2);
    let tilt = model.add_morph("tilt", 1.0);
    model.add_part(sheet.part().morph(tilt, &sheet.each(|at| [0.0, 0.0, at.x]), &[]));
    let tilted = posed_vertices(&model.build().unwrap().bake().unwrap());
    assert!(
        tilted.iter().all(|vertex| vertex.normal.abs_diff_eq(Vec3::new(-1.0, 0.0, 1.0).normalize(), 2e-3))
    );
}

#[test]
fn sheets_back_to_back_grow_fur_both_ways() {
    let mut both = Solid::sheet(3);
    both.triangles.extend(both.triangles.clone().into_iter().map(|[a, b, c]| [a, c, b]));
    let vertices = posed_vertices(&still([], [both.part()]).bake().unwrap());
    let facing = |side: f32| vertices.iter().filter(|vertex| vertex.normal.z * side > 0.999).count();
    assert_eq!([facing(1.0), facing(-1.0)], [16, 16]);
}

#[test]
fn pieces_that_touch_but_move_apart_are_not_welded() {
    let mut model = ModelBuilder::new();
    for side in [-1.0, 1.0] {
        let joint = model.add_joint("half", None, Transform::IDENTITY);
        model.add_part(Solid::ball(4).piece(|at| at.y * side > 0.0).on(joint));
    }
    model.add_clip(ClipBuilder::new("open").translation(
        1,
        Interpolation::Linear,
        &[0.0, 1.0],
        &[[0.0; 3], [0.0, 1.0, 0.0]],
    ));
    assert_poses_alike(&model.build().unwrap());
}

#[test]
fn a_normal_map_without_tangents_gets_them_from_the_uvs() {
    for (v_runs_down, sign) in [(true, 255), (false, 0)] {
        let mut model = ModelBuilder::new();
        let sheet = Solid::sheet(1);
        let image = model.add_image(1, 1, &[[128, 128, 255, 255]]);
        let material = model.add_material(MaterialBuilder::new("plate").normal_map(image, 1.0));
        model.add_part(
            sheet
                .part()
                .uvs(&sheet.each(|at| [at.x, if v_runs_down { -at.y } else { at.y }]))
                .material(material),
        );
        let vertex = near(&bake_in(&model.build().unwrap(), Fur::none()), Vec3::ZERO);
        assert!(vertex.tangent.abs_diff_eq(Vec3::X, 1e-3));
        assert_eq!(vertex.surface.comb, sign);
    }
}

#[test]
fn only_an_open_double_sided_surface_shows_its_back() {
    let two_sided = |material: MaterialBuilder, solid: Solid| {
        still([material], [solid.part().material(0)]).bake().unwrap().0.lods[0].parts[0].two_sided
    };
    let plain = MaterialBuilder::new("shell");
    let bowl = Solid::ball(8).piece(|at| at.y < 0.8);
    assert!(two_sided(plain.clone().double_sided(), bowl.clone()));
    assert!(!two_sided(plain.clone().double_sided(), Solid::ball(8)));
    assert!(!two_sided(plain, bowl));
}

#[test]
fn degenerate_meshes_bake_with_every_triangle() {
    let line: Vec<_> = (0..300).map(|step| [step as f32, 0.0, 0.0]).collect();
    let triangles: Vec<_> = (0..298).map(|first| [first, first + 1, first + 2]).collect();
    let far = Solid::ball(8).each(|at| (at * 1e11).into());
    let small = Solid::ball(8).each(|at| (at * 1e-11).into());
    let cases = [
        (line, triangles),
        (Solid::sheet(1).positions, vec![[0, 1, 2]; 200]),
        (Solid::sheet(1).positions, vec![[0, 0, 3]]),
        (far, Solid::ball(8).triangles),
        (small, Solid::ball(8).triangles),
    ];
    for (positions, triangles) in cases {
        let baked = still([], [PartBuilder::new("odd", &positions, &triangles)]).bake().unwrap();
        assert_eq!(baked.lods()[0].triangles, triangles.len());
    }
}

#[test]
fn a_clip_that_overflows_is_an_error() {
    let huge = [1e30; 3];
    let mut in_a_clip = limb(4);
    let swell =
        |clip: ClipBuilder, joint| clip.scale(joint, Interpolation::Linear, &[0.0, 1.0], &[[1.0; 3], huge]);
    in_a_clip.add_clip([0, 1].into_iter().fold(ClipBuilder::new("burst"), swell));
    let said = in_a_clip.build().unwrap().bake().unwrap_err().to_string();
    assert!(said.contains("\"burst\" overflows"), "{said}");
}
