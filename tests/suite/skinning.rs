//! Posed vertices, read back from the GPU, against a plain evaluation on the CPU.

use glam::{Affine3A, Mat4, Quat, Vec3};
use pelage::*;

use crate::support::models::*;
use crate::support::*;

/// The worm's position and normal at each vertex, by the textbook sum.
fn expected(joints: &[Transform], swell: f32, influences: usize) -> Vec<(Vec3, Vec3)> {
    let mut model_from_joint = Affine3A::IDENTITY;
    let palette: Vec<Mat4> = (joints.iter().zip(0..))
        .map(|(local, joint)| {
            let rotation = Quat::from_array(local.rotation);
            model_from_joint *= Affine3A::from_scale_rotation_translation(
                local.scale.into(),
                rotation,
                local.translation.into(),
            );
            (model_from_joint * Affine3A::from_translation(-0.2 * joint as f32 * Vec3::Y)).into()
        })
        .collect();
    let shape = worm_shape();
    let vertices = shape.positions.iter().zip(&shape.normals).map(|(&position, &normal)| {
        let (joints, weights) = worm_influences(position);
        let total: f32 = weights[..influences].iter().sum();
        let matrix: Mat4 =
            (0..influences).map(|i| palette[usize::from(joints[i])] * (weights[i] / total)).sum();
        let normal_matrix = matrix.inverse().transpose();
        let bind = Vec3::from(position) + swell * worm_swelling(normal);
        (matrix.transform_point3(bind), normal_matrix.transform_vector3(normal.into()).normalize())
    });
    vertices.collect()
}

/// The worst distance and the worst angle from a vertex to the nearest one expected.
fn errors(mesh: &PosedMesh, expected: &[(Vec3, Vec3)]) -> (f32, f32) {
    assert_eq!(mesh.triangles.len(), worm_shape().triangles.len());
    mesh.positions.iter().zip(&mesh.normals).fold((0.0, 0.0), |(distance, angle), (&position, &normal)| {
        let away = |vertex: &&(Vec3, Vec3)| vertex.0.distance(position.into());
        let nearest = expected.iter().min_by(|a, b| away(a).total_cmp(&away(b))).unwrap();
        (away(&nearest).max(distance), nearest.1.angle_between(normal.into()).max(angle))
    })
}

fn bare_worm() -> (Studio, BakedModel, AnimalId) {
    let (mut studio, baked) = (Studio::new(Config::default(), [8, 8], 1), bake(&worm(), Fur::none()));
    let (_, animal) = studio.add(&baked);
    (studio, baked, animal)
}

/// A bent pose, with uneven scale, so that normals cannot be turned as positions are.
fn contorted(baked: &BakedModel) -> Vec<Transform> {
    with(baked.sample_pose(Some(WRIGGLE), 0.2).unwrap(), |joints| joints[1].scale = [1.8, 1.0, 0.6])
}

#[test]
fn each_kernel_matches_the_cpu_with_morphs_and_uneven_scale() {
    let (mut studio, baked, animal) = bare_worm();
    let joints = contorted(&baked);
    studio.renderer.set_pose(animal, &joints, &[0.7]).unwrap();
    for influences in [4, 2, 1] {
        let overrides =
            with(Overrides::default(), |overrides| overrides.influences = Some(influences as u32));
        studio.renderer.set_overrides(animal, overrides).unwrap();
        let mesh = studio.mesh(animal);
        let (distance, angle) = errors(&mesh, &expected(&joints, 0.7, influences));
        assert!(
            distance < 2e-3 && angle < 0.01,
            "{influences} influences: off by {distance} and {angle} radians"
        );
        let other = errors(&mesh, &expected(&joints, 0.7, if influences == 2 { 4 } else { 2 })).0;
        assert!(other > 5.0 * distance, "the kernel for {influences} is as near to another's result");
    }
}

#[test]
fn tangents_turn_with_their_joints() {
    let (mut studio, baked, animal) = bare_worm();
    let (rest, turn) = (studio.mesh(animal), Quat::from_euler(glam::EulerRot::XYZ, 0.4, 2.0, -1.0));
    let joints = with(baked.sample_pose(None, 0.0).unwrap(), |joints| joints[0].rotation = turn.into());
    studio.renderer.set_pose(animal, &joints, &[]).unwrap();
    for (&turned, &rest) in studio.mesh(animal).tangents.iter().zip(&rest.tangents) {
        assert!(
            Vec3::from(turned).distance(turn * Vec3::from(rest)) < 1e-3 && Vec3::from(rest).is_normalized()
        );
    }
}

#[test]
fn every_path_plays_the_same_clip_between_frames_and_across_the_seam() {
    let (mut studio, baked, animal) = bare_worm();
    for path in [VertexPath::Skinned, VertexPath::Bones, VertexPath::Vertices] {
        studio.change_detail(|detail| detail.path = Some(path));
        for (clip, seconds) in
            [(WRIGGLE, 0.113), (WRIGGLE, 0.999), (WRIGGLE, 1.004), (LEAP, 0.41), (SWELL, 0.31)]
        {
            studio.renderer.play(animal, Playback::looping(clip).at(seconds)).unwrap();
            // Bones carry no morphs, which is why a morph that shows keeps an animal off them.
            let swell = if clip == SWELL && path != VertexPath::Bones { 2.0 * seconds } else { 0.0 };
            let joints = baked.sample_pose(Some(clip), seconds.fract()).unwrap();
            let (distance, angle) = errors(&studio.mesh(animal), &expected(&joints, swell, 4));
            assert!(
                distance < 8e-3 && angle < 0.1,
                "{path:?}, clip {clip} at {seconds}: {distance}, {angle}"
            );
        }
    }
}

#[test]
fn a_frozen_pose_keeps_its_morphs_and_its_precision_far_from_its_origin() {
    let (mut studio, baked, animal) = bare_worm();
    let joints = with(contorted(&baked), |joints| joints[0].translation = [31.37, 0.0, -17.71]);
    studio.renderer.set_pose(animal, &joints, &[0.5]).unwrap();
    studio.renderer.freeze(animal).unwrap();
    let (distance, angle) = errors(&studio.mesh(animal), &expected(&joints, 0.5, 4));
    assert!(distance < 2e-3 && angle < 0.01, "off by {distance} and {angle} radians");
}

#[test]
fn an_animal_100_km_from_the_origin_looks_as_it_does_at_home() {
    let mut studio = Studio::new(Config::default(), [160, 160], 1);
    let model = studio.renderer.add_model(&WORM).unwrap();
    let [home, away] = [Vec3::ZERO, Vec3::new(100_000.0, 0.0, -100_000.0)].map(|origin| {
        let animal = studio.renderer.spawn(model, placed(origin)).unwrap();
        studio.renderer.play(animal, Playback::looping(WRIGGLE).at(0.2)).unwrap();
        let middle = origin + 0.5 * Vec3::Y;
        let picture = studio.shoot(camera(middle + 2.0 * Vec3::Z, middle, [160, 160]));
        studio.renderer.despawn(animal).unwrap();
        picture
    });
    assert!(home.coverage() > 2000.0 && home.difference(&away) < 1e-3, "{}", home.difference(&away));
}

#[test]
fn one_dispatch_skins_many_animals_and_one_indirect_draw_has_all_their_shells() {
    let mut studio = Studio::new(Config::new(Quality::Reference), [32, 32], 1);
    studio.change_detail(|detail| detail.max_shells = 3);
    let model = studio.renderer.add_model(&WORM).unwrap();
    for x in 0..20 {
        studio.renderer.spawn(model, placed([0.3 * x as f32 - 3.0, 0.0, 0.0])).unwrap();
    }
    let stats = studio.step(FRAME, &[camera([0.0, 0.5, 12.0], [0.0, 0.5, 0.0], [32, 32])]);
    assert_eq!((stats.visible, stats.dispatches, stats.draws), (20, 1, 2));
    assert_eq!(stats.triangles, 20 * 4 * worm_shape().triangles.len() as u64);
}
