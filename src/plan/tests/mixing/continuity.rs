//! No sequence of calls, so long as each takes some time, makes a pose jump, go wrong or leave its bounds.

use proptest::prelude::*;

use super::*;
use crate::crowd::{PoseSolver, Posing};

/// Time goes by in steps so short that the fastest honest motion stays far under any jump that would show.
const STEP_SECONDS: f64 = 0.001;
/// A head's snap to a new target, on top of a sprint that spins, comes to about half of this.
const FURTHEST_STEP: f32 = 0.06;

#[derive(Clone, Debug)]
enum Call {
    Play { clip: usize, at: f32, once: bool },
    PlayGaits([f32; 2]),
    Steer([f32; 2]),
    Layer { layer: usize, clip: usize, masked: bool, additive: bool },
    StopLayer(usize),
    Weight(usize, f32),
    Morph(Option<f32>),
    Look(Option<[f32; 3]>),
    Ground([f32; 2]),
    Speed(f32),
    Pause(bool),
    Freeze,
    Ragdoll,
}

fn calls() -> impl Strategy<Value = Call> {
    let position = || (-1.0..4.0f32, -20.0..100.0f32).prop_map(<[f32; 2]>::from);
    prop_oneof![
        4 => (0..CLIPS, 0.0..1.0f32, any::<bool>()).prop_map(|(clip, at, once)| Call::Play { clip, at, once }),
        2 => position().prop_map(Call::PlayGaits),
        2 => position().prop_map(Call::Steer),
        // Only these clips loop without a jump of their own, unless their root motion is taken out.
        4 => (1..4usize, prop::sample::select(&[STAND, NOD][..]), any::<[bool; 2]>())
            .prop_map(|(layer, clip, [masked, additive])| Call::Layer { layer, clip, masked, additive }),
        1 => (1..4usize).prop_map(Call::StopLayer),
        1 => (1..4usize, 0.0..=1.0f32).prop_map(|(layer, weight)| Call::Weight(layer, weight)),
        1 => prop::option::of(-1.0..2.0f32).prop_map(Call::Morph),
        2 => prop::option::of([-9.0..9.0f32, -9.0..9.0, -9.0..9.0]).prop_map(Call::Look),
        1 => [-0.4..0.4f32, -0.4..0.4].prop_map(Call::Ground),
        1 => (-1.5..1.5f32).prop_map(Call::Speed),
        1 => any::<bool>().prop_map(Call::Pause),
        1 => Just(Call::Freeze),
        1 => Just(Call::Ragdoll),
    ]
}

fn make(yard: &mut Yard, call: &Call, seconds: f32) {
    let Yard { bench: Bench { crowd, .. }, animal, gaits, head } = yard;
    let animal = *animal;
    match *call {
        Call::Play { clip, at, once } => {
            let playback = if once { Playback::once(clip) } else { Playback::looping(clip) };
            let playback =
                if [ARC, ABOUT].contains(&clip) { playback.turning() } else { playback.root_motion() };
            crowd.play(animal, playback.at(at).fade(seconds))
        }
        Call::PlayGaits(position) => {
            crowd.play(animal, Playback::blend_space(*gaits, position).turning().fade(seconds))
        }
        // It is refused unless the gaits are playing, and must then change nothing.
        Call::Steer(position) => crowd.set_blend_position(animal, 0, position, seconds).or(Ok(())),
        Call::Layer { layer, clip, masked, additive } => {
            let playback = Playback::looping(clip).at(0.4).layer(layer).fade(seconds);
            let playback = if masked { playback.mask(*head) } else { playback };
            crowd.play(animal, if additive { playback.additive(None) } else { playback })
        }
        Call::StopLayer(layer) => crowd.stop_layer(animal, layer, seconds),
        Call::Weight(layer, weight) => crowd.set_layer_weight(animal, layer, weight, seconds),
        Call::Morph(weight) => crowd.set_morph_weight(animal, 0, weight, seconds),
        Call::Look(target) => crowd.look_at(animal, target, seconds),
        Call::Ground(heights) => crowd.set_ground_heights(animal, &heights, seconds),
        Call::Speed(speed) => crowd.set_speed(animal, speed),
        Call::Pause(paused) => crowd.set_paused(animal, paused),
        Call::Freeze => crowd.freeze(animal),
        Call::Ragdoll => crowd.fade_to_pose(animal, &ragdoll(), &[0.5], seconds),
    }
    .unwrap();
}

/// Points on each part as it is skinned and placed, and then the morph's weight as one more. It fails if any part is outside
/// the bounds that the animal is culled by.
fn skinned(yard: &Yard, solver: &mut PoseSolver, fidelity: crate::animation::Fidelity) -> Vec<Vec3> {
    let crowd = &yard.bench.crowd;
    let index = yard.animal.0.index;
    let (animal, model) = crowd.animal_and_model(index);
    let posed = solver.skinning_pose(animal, model, &Posing { fidelity, ..crowd.posing(index) });
    let world_from_unit = crowd.relative_from_unit(index, glam::Vec3A::ZERO, true);
    let mut points = Vec::new();
    for (matrix, sphere) in posed.palette.iter().zip(&model.baked.binding_bounds) {
        let Some(sphere) = sphere else { continue };
        let on_sphere = [Vec3::X, Vec3::Y, Vec3::Z].map(|axis| sphere.centre + sphere.radius * axis);
        points.extend(on_sphere.map(|point| (world_from_unit * *matrix).transform_point3(point)));
    }
    let bounds = crowd.cull_data()[index as usize].sphere;
    let centre = yard.transform().transform_point3(bounds.truncate());
    assert!(points.iter().all(|point| point.distance(centre) <= bounds.w), "a part is outside the bounds");
    points.push(posed.pose.weights[0] * Vec3::X);
    points
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn no_sequence_of_calls_makes_a_pose_jump(
        script in prop::collection::vec((calls(), 0.3..1.5f32, prop_oneof![0..3u32, 20..250u32]), 1..25),
    ) {
        let mut yard = Yard::new();
        let mut solver = PoseSolver::default();
        let full = crate::animation::Fidelity::FULL;
        let mut last = skinned(&yard, &mut solver, full);
        for (number, (call, seconds, steps)) in script.iter().enumerate() {
            make(&mut yard, call, *seconds);
            for step in 0..=*steps {
                let points = skinned(&yard, &mut solver, full);
                let moved = gap(&points, &last);
                prop_assert!(moved < if step == 0 { 1e-3 } else { FURTHEST_STEP }, "{moved}, {step} steps after call {number}");
                last = points;
                if step < *steps {
                    yard.bench.crowd.advance(Duration::from_secs_f64(STEP_SECONDS));
                }
            }
        }
    }

    /// The baked paths take over where fidelity has fallen to nothing, so the pose must be theirs by then.
    #[test]
    fn any_pose_becomes_the_baked_one_by_small_steps_as_fidelity_falls(
        script in prop::collection::vec((calls(), 0.3..1.5f32, 0..300u64), 1..12),
    ) {
        let mut yard = Yard::new();
        for (call, seconds, milliseconds) in &script {
            if !matches!(call, Call::Freeze | Call::Ragdoll) {
                make(&mut yard, call, *seconds);
            }
            yard.bench.crowd.advance(Duration::from_millis(*milliseconds));
        }
        let mut solver = PoseSolver::default();
        let at = |solver: &mut PoseSolver, pixels: f32| skinned(&yard, solver, mesh_detail::fidelity(&Detail::default(), pixels));
        let mut last = at(&mut solver, 200.0);
        for step in 1..1000 {
            let points = at(&mut solver, 200.0 * 0.995f32.powi(step));
            prop_assert!(gap(&points, &last) < 0.06, "{} at step {step}", gap(&points, &last));
            last = points;
        }

        let crowd = &yard.bench.crowd;
        let (animal, model) = crowd.animal_and_model(yard.animal.0.index);
        let rig = &model.baked.rig;
        let [mut pose, mut scratch] = [(); 2].map(|()| crate::animation::Pose::default());
        animal.player.sample(crowd.now()).evaluate(rig, None, &mut pose, &mut scratch);
        let world_from_pose = crowd.relative_from_unit(yard.animal.0.index, glam::Vec3A::ZERO, false) * model.baked.unit_from_model();
        let parts = pose.solve(rig).palette(rig).zip(&model.baked.binding_bounds);
        let baked: Vec<_> = parts.filter_map(|(matrix, sphere)| Some((world_from_pose * matrix, (*sphere)?))).flat_map(|(matrix, sphere)| {
            [Vec3::X, Vec3::Y, Vec3::Z].map(|axis| matrix.transform_point3(sphere.centre + sphere.radius * axis))
        }).collect();
        prop_assert!(gap(&baked, &last) < 2e-3, "{}", gap(&baked, &last));
    }
}
