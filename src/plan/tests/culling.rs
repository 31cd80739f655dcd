use glam::{Affine3A, Quat, Vec4, Vec4Swizzles};
use proptest::prelude::*;

use super::models::{LEAP, WORM, WORM_JOINTS, worm_shape};
use super::*;
use crate::crowd::PoseSolver;

/// Points that the worm and its fur may reach, by a plain evaluation of its pose.
fn reached(bench: &mut Bench, animal: AnimalId, fur_scale: f32) -> Vec<Vec3> {
    let crowd = &mut bench.crowd;
    let joints: Vec<Mat4> = (0..WORM_JOINTS)
        .map(|j| Mat4::from_cols_array_2d(&crowd.joint_transform(animal, j).unwrap()))
        .collect();
    let (state, model) = crowd.animal_and_model(animal.0.index);
    let swell =
        PoseSolver::default().skinning_pose(state, model, &crowd.posing(animal.0.index)).pose.weights[0];
    let shape = worm_shape();
    let world_from_model = Mat4::from_cols_array_2d(&crowd.transform(animal).unwrap());
    let fur = WORM.size() * WORM.0.fur_length * fur_scale;
    let vertices = shape.positions.iter().zip(&shape.normals).flat_map(|(&position, &normal)| {
        let (indices, weights) = models::worm_influences(position);
        let bind = Vec3::from(position) + swell * models::worm_swelling(normal);
        let skin = |i: usize| {
            weights[i]
                * joints[usize::from(indices[i])]
                    .transform_point3(bind - 0.2 * f32::from(indices[i]) * Vec3::Y)
        };
        let root: Vec3 = (0..4).map(skin).sum();
        // Wind may lay a strand any way.
        [Vec3::X, Vec3::Y, Vec3::Z, -Vec3::X, -Vec3::Y, -Vec3::Z]
            .map(|way| root + world_from_model.transform_vector3(fur * way))
    });
    vertices.collect()
}

fn vector(reach: f32) -> impl Strategy<Value = Vec3> {
    [-reach..reach, -reach..reach, -reach..reach].prop_map(Vec3::from)
}

/// Rotated, mirrored, unevenly scaled and sheared.
fn distortion() -> impl Strategy<Value = Affine3A> {
    (vector(3.0), vector(3.0), vector(3.0)).prop_map(|(before, scale, after)| {
        let turn = |axis| Affine3A::from_quat(Quat::from_scaled_axis(axis));
        turn(after) * Affine3A::from_scale(scale + 0.05 * scale.signum()) * turn(before)
    })
}

proptest! {
    #![proptest_config(seeded(600))]

    /// The animal is placed so that one chosen point of it lies just inside an edge of the view, with
    /// the rest as far outside as can be.
    #[test]
    fn an_animal_that_could_touch_a_pixel_is_never_culled(
        distortion in distortion(),
        (clip, faded_from) in (0..3usize, prop::option::of(0..3usize)),
        (seconds, fur_scale) in (0.0f32..1.0, 0.0f32..8.0),
        (root_motion, orthographic) in any::<(bool, bool)>(),
        host_pose in prop::option::of((vector(9.0), vector(3.0), 0.2f32..3.0, -3.0f32..3.0)),
        edge in 0..5usize,
    ) {
        let mut bench = Bench::worms(Detail::default());
        let animal = bench.spawn(Vec3::ZERO, Playback::looping(faded_from.unwrap_or(clip)).at(0.4));
        let playback = Playback::looping(clip).at(seconds).fade(if faded_from.is_some() { 0.2 } else { 0.0 });
        bench.crowd.play(animal, if root_motion { playback.root_motion() } else { playback }).unwrap();
        bench.crowd.set_fur_scale(animal, fur_scale).unwrap();
        bench.step_by(Duration::from_millis(90), &[]);
        if let Some((translation, turn, scale, swell)) = host_pose {
            let bent = crate::Transform { translation: translation.into(), rotation: Quat::from_scaled_axis(turn).into(), scale: [scale, 1.0, 1.0] };
            let joints = with(WORM.sample_pose(None, 0.0).unwrap(), |joints| joints[2] = bent);
            bench.crowd.set_pose(animal, &joints, &[swell]).unwrap();
        }
        bench.crowd.set_transform(animal, &Mat4::from(distortion).to_cols_array_2d()).unwrap();

        let mut view = ahead();
        if orthographic {
            view.clip_from_view = vulkan::orthographic(-20.0, 20.0, -20.0, 20.0, 0.5, 90.0).to_cols_array_2d();
        }
        let clip_from_world = Mat4::from_cols_array_2d(&view.clip_from_view);
        let side = [Vec4::X, Vec4::NEG_X, Vec4::Y, Vec4::NEG_Y, Vec4::Z][edge];
        let inwards = (clip_from_world.transpose() * (Vec4::W - side)).xyz();
        let depth = clip_from_world.project_point3(Vec3::new(0.0, 0.0, -40.0)).z;
        let on_edge = clip_from_world.inverse().project_point3(0.999 * side.xyz() + if edge < 4 { depth * Vec3::Z } else { Vec3::ZERO });
        let innermost = reached(&mut bench, animal, fur_scale).into_iter().max_by(|a, b| a.dot(inwards).total_cmp(&b.dot(inwards))).unwrap();

        let touching = Affine3A::from_translation(on_edge - innermost) * distortion;
        bench.crowd.set_transform(animal, &Mat4::from(touching).to_cols_array_2d()).unwrap();
        prop_assert_eq!(bench.step_by(Duration::ZERO, &[view]).stats.visible, 1);

        let gone = Affine3A::from_translation(-1000.0 * inwards.normalize()) * touching;
        bench.crowd.set_transform(animal, &Mat4::from(gone).to_cols_array_2d()).unwrap();
        prop_assert_eq!(bench.step_by(Duration::ZERO, &[view]).stats.visible, 0);
    }
}

#[test]
fn a_frozen_animal_is_culled_by_its_own_pose_and_not_by_its_clip() {
    let mut bench = Bench::worms(Detail::default());
    // The top of its leap is in view, and the ground is not.
    let [landed, leaping] =
        [0.0, 0.5].map(|seconds| bench.spawn([0.0, -3.5, -3.0], Playback::looping(LEAP).at(seconds)));
    assert_eq!(bench.step().stats.visible, 2);
    [landed, leaping].into_iter().for_each(|animal| bench.crowd.freeze(animal).unwrap());
    bench.step();
    assert!(bench.mesh(landed).is_none() && bench.mesh(leaping).is_some());
}
