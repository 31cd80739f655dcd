//! Tests of models that are exported in some odd way, each against its plainer twin.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Quat, Vec3};

use super::specimens::{Solid, about_x, limb, quadruped, still};
use super::*;
use crate::animation::{Binding, Channel, Interpolation, Joint, Morph, Target, Transform};
use crate::model::{ClipBuilder, Material, MaterialBuilder, Part};

/// Returns the count of furred triangles, and the longest fur in the model's units.
fn coat_of(model: &BakedModel) -> (usize, f32) {
    (model.parts().iter().map(|part| part.furred_triangles).sum(), model.size() * model.0.fur_length)
}

#[track_caller]
fn assert_same_coat(model: &BakedModel, twin: &BakedModel) {
    assert_close(model.size(), twin.size(), 0.01 * twin.size());
    assert_close(coat_of(model).0 as f32, coat_of(twin).0 as f32, 0.02 * coat_of(twin).0 as f32);
    assert_close(coat_of(model).1, coat_of(twin).1, 0.02 * coat_of(twin).1);
}

/// Adds a solid to a model, fixed to a binding, in a material of its own if it has a colour.
fn add_solid(model: &mut Model, name: &str, solid: &Solid, binding: u16, colour: Option<[f32; 4]>) {
    let part = still([], [solid.part()]).parts.remove(0);
    model.materials.extend(colour.map(|base_colour| Material { base_colour, ..Material::default() }));
    let material = if colour.is_some() { model.materials.len() as u32 - 1 } else { 0 };
    let bindings = vec![[binding; 4]; part.positions.len()];
    model.parts.push(Part { name: name.into(), material, bindings, is_off_the_skeleton: false, ..part });
}

/// Adds a joint of its own for a floor or a prop, and returns its binding.
fn add_loose_binding(model: &mut Model) -> u16 {
    let joint = model.rig.joints.len() as u32;
    model.rig.joints.push(Joint { name: "loose".into(), parent: None, rest: Transform::IDENTITY });
    model.rig.bindings.push(Binding { joint, joint_from_mesh: Default::default(), switch: None });
    model.rig.bindings.len() as u16 - 1
}

#[test]
fn double_sided_faces_grow_fur_outwards_whichever_way_they_point() {
    let turned = |turns: fn(usize) -> bool, normals_too: bool| {
        let mut ball = Solid::ball(12);
        ball.triangles
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| turns(*index))
            .for_each(|(_, corners)| corners.swap(1, 2));
        ball.normals.iter_mut().filter(|_| normals_too).for_each(|normal| *normal = normal.map(|axis| -axis));
        still([MaterialBuilder::new("hide").double_sided()], [ball.part().material(0)])
    };
    let plain = turned(|_| false, false).bake().unwrap();
    for model in [turned(|_| true, true), turned(|index| index % 3 == 0, false), turned(|_| false, true)] {
        let furred = model.bake().unwrap();
        assert_same_coat(&furred, &plain);
        for baked in [furred.with_fur(&Fur::none()).unwrap(), furred] {
            assert!(
                posed_vertices(&baked)
                    .iter()
                    .all(|at| at.normal.dot(at.position) > 0.9 && at.surface.openness > 240)
            );
            assert!(!baked.0.lods[0].parts[0].two_sided);
        }
    }

    // A sheet has no inside, and stays as it is.
    let sheet = still([MaterialBuilder::new("hide").double_sided()], [Solid::sheet(4).part().material(0)]);
    assert!(near(&sheet.bake().unwrap(), [0.5, 0.5, 0.0]).normal.z > 0.99);
}

#[test]
fn a_default_pose_that_is_not_the_animal_does_not_set_its_size_or_coat() {
    let plain = quadruped().bake().unwrap();
    let with_rest = |spoil: fn(usize, &mut Transform)| {
        let mut model = quadruped();
        for (joint, Joint { rest, .. }) in (0..).zip(&mut model.rig.joints) {
            for (target, value) in
                [(Target::Translation(joint), rest.translation), (Target::Scale(joint), rest.scale)]
            {
                for clip in model
                    .rig
                    .clips
                    .iter_mut()
                    .filter(|clip| clip.channels.iter().all(|own| own.target != target))
                {
                    clip.channels.push(Channel {
                        target,
                        interpolation: Interpolation::Step,
                        times: vec![0.0],
                        values: value.into(),
                    });
                }
            }
            spoil(joint as usize, rest);
        }
        model
    };
    let spoilers: [fn(usize, &mut Transform); 3] = [
        |_, rest| rest.translation = [0.0; 3],
        |joint, rest| rest.scale = [if joint == 0 { 100.0 } else { 1.0 }; 3],
        |joint, rest| rest.scale = [if joint == 0 { 0.01 } else { 1.0 }; 3],
    ];
    for model in spoilers.map(with_rest) {
        let baked = model.bake().unwrap();
        assert_close(baked.size(), plain.size(), 0.02 * plain.size());
        assert_close(coat_of(&baked).1, coat_of(&plain).1, 0.05 * coat_of(&plain).1);
        assert!(coat_of(&baked).0 * 10 > coat_of(&plain).0 * 9);
        assert!(
            matches!(baked.warnings(), [warning] if warning.contains("default pose") && warning.contains("\"walk\""))
        );
        assert_eq!(baked.0.rig.joints, model.rig.joints, "the default pose itself is still the file's");
        let loaded = BakedModel::from_bytes(&baked.to_bytes()).unwrap();
        assert!(loaded.with_fur(&Fur::default()).unwrap().to_bytes() == baked.to_bytes());
    }
    assert_eq!(plain.warnings(), [""; 0]);
}

#[test]
fn a_floor_or_a_prop_is_bare_and_named_and_sets_neither_size_nor_detail() {
    let plain = quadruped().bake().unwrap();
    let mut floor = Solid::sheet(2);
    floor.positions = floor.each(|at| [20.0 * at.x - 10.0, 0.0, 10.0 - 20.0 * at.y]);
    let rock = Solid::spindle([4.0, 0.0, 0.0], [4.0, 3.0, 0.0], 1.0, 8);
    let mut plinth = Solid::ball(4);
    plinth.positions = plinth.each(|at| [9.0 * at.x, 0.8 * at.y - 0.8, 9.0 * at.z]);
    for (name, solid, is_loose) in [("Plane", floor, false), ("Plinth", plinth, false), ("Rock", rock, true)]
    {
        // It shares the animal's material.
        let mut model = quadruped();
        let binding = add_loose_binding(&mut model);
        add_solid(&mut model, name, &solid, binding, None);
        model.parts.last_mut().unwrap().is_off_the_skeleton = is_loose;
        let baked = model.bake().unwrap();
        assert_same_coat(&baked, &plain);
        assert!(
            matches!(baked.warnings(), [warning] if warning.contains(name) && warning.contains("exclude"))
        );
        assert_eq!(baked.parts()[1].furred_triangles, 0);
        let coarsest = |model: &BakedModel| model.lods().last().unwrap().error;
        assert_close(coarsest(&baked), coarsest(&plain), 0.35 * coarsest(&plain));
        assert!(baked.0.impostors.as_ref().unwrap().spheres[0].radius < 0.7);
    }
}

#[test]
fn a_prop_is_found_under_the_armature_beside_a_statue_and_where_a_clip_shows_it() {
    let plain = quadruped().bake().unwrap();
    let tree = Solid::spindle([4.0, 0.0, 0.0], [4.0, 9.0, 0.0], 1.0, 6);
    let on_armature = |model: &mut Model, switch| {
        model.rig.bindings.push(Binding { joint: 0, joint_from_mesh: Default::default(), switch });
        model.rig.bindings.len() as u16 - 1
    };
    let mut planted = turned(0.0, true, true);
    let binding = on_armature(&mut planted, None);
    add_solid(&mut planted, "Tree", &tree, binding, None);

    let mut floor = Solid::sheet(2);
    floor.positions = floor.each(|at| [20.0 * at.x - 10.0, 0.0, 10.0 - 20.0 * at.y]);
    let mut statue = turned(0.0, true, false);
    let binding = on_armature(&mut statue, None);
    statue.parts.iter_mut().for_each(|part| part.bindings.fill([binding; 4]));
    add_solid(&mut statue, "Floor", &floor, binding, None);
    add_solid(&mut statue, "Tree", &tree, binding, None);

    let mut conjured = quadruped();
    conjured.rig.morphs.push(Morph {
        name: "shown".into(),
        rest: 0.0,
        in_bind_pose: 0.0,
        outer_switch: None,
    });
    let switch = conjured.rig.morphs.len() as u32 - 1;
    let binding = on_armature(&mut conjured, Some(switch));
    add_solid(&mut conjured, "Tree", &tree, binding, None);

    for model in [planted, statue, conjured] {
        let baked = model.bake().unwrap();
        assert_close(baked.size(), plain.size(), 0.01 * plain.size());
        assert!(matches!(baked.warnings(), [warning] if warning.contains("Tree")), "{:?}", baked.warnings());
    }
}

#[test]
fn a_body_is_furred_whatever_its_mesh_is_called_and_so_is_a_mane_off_the_skeleton() {
    let mut model = quadruped();
    model.parts.iter_mut().for_each(|part| part.name = "BigHornSheep".into());
    let binding = add_loose_binding(&mut model);
    add_solid(&mut model, "Mane", &Solid::spindle([0.0, 1.3, -0.5], [0.0, 1.3, 0.7], 0.35, 8), binding, None);
    model.parts.last_mut().unwrap().is_off_the_skeleton = true;
    let baked = model.bake().unwrap();
    assert!(near(&baked, [0.4, 1.0, 0.0]).length > 0.0 && near(&baked, [0.0, 1.65, 0.1]).length > 0.0);
    assert_eq!(baked.warnings(), [""; 0]);
}

#[test]
fn an_animal_that_pops_up_from_nothing_has_the_size_that_it_grows_to() {
    let mut model = quadruped();
    model.rig.joints[0].rest.scale = [0.01; 3];
    for clip in &mut model.rig.clips {
        clip.channels.push(Channel {
            target: Target::Scale(0),
            interpolation: Interpolation::Linear,
            times: vec![0.0, 0.1 * clip.seconds],
            values: [[0.01; 3], [1.0; 3]].concat(),
        });
    }
    let size = quadruped().bake().unwrap().size();
    assert_close(model.bake().unwrap().size(), size, 0.1 * size);
}

#[test]
fn antlers_an_udder_and_a_mesh_named_as_bare_grow_no_fur() {
    let mut model = quadruped();
    let [hips, head] = [0, 1];
    add_solid(
        &mut model,
        "a",
        &Solid::spindle([0.1, 1.5, 1.0], [0.9, 2.6, 0.8], 0.04, 8),
        head,
        Some([0.8, 0.8, 0.6, 1.0]),
    );
    add_solid(
        &mut model,
        "b",
        &Solid::spindle([0.0, 0.55, -0.4], [0.0, 0.55, 0.2], 0.2, 8),
        hips,
        Some([0.8, 0.3, 0.3, 1.0]),
    );
    add_solid(&mut model, "Geweih", &Solid::spindle([-0.1, 1.5, 1.0], [-0.9, 2.6, 0.8], 0.04, 8), head, None);
    let baked = model.bake().unwrap();
    for (place, word) in
        [([0.5, 2.05, 0.9], "horns"), ([0.0, 0.35, -0.1], "udder"), ([-0.5, 2.05, 0.9], "geweih")]
    {
        assert_eq!(near(&baked, place).length, 0.0, "{word}");
        assert!(
            baked.parts().iter().flat_map(|part| &part.guesses).any(|guess| guess.contains(word)),
            "{word}"
        );
    }
    assert!(near(&baked, [0.0, 1.4, -0.3]).length > 0.0);
}

/// Returns the quadruped, turned about the vertical. Without `joints` they have no names, and without `clips` there are none.
fn turned(angle: f32, joints: bool, clips: bool) -> Model {
    let mut model = quadruped();
    let rig = &mut model.rig;
    for joint in &mut rig.joints {
        joint.parent = Some(joint.parent.map_or(0, |parent| parent + 1));
        joint.name.retain(|_| joints);
    }
    let rest = Transform { rotation: Quat::from_rotation_y(angle).into(), ..Transform::IDENTITY };
    rig.joints.insert(0, Joint { name: String::new(), parent: None, rest });
    rig.bindings.iter_mut().for_each(|binding| binding.joint += 1);
    rig.clips.retain(|_| clips);
    for channel in rig.clips.iter_mut().flat_map(|clip| &mut clip.channels) {
        if let Target::Translation(joint) | Target::Rotation(joint) = &mut channel.target {
            *joint += 1;
        }
    }
    model
}

#[test]
fn the_facing_is_found_from_the_surest_clue_and_the_coat_is_combed_from_it() {
    let stated = Model { stated_facing: Some(Vec3::NEG_Z), ..turned(PI, false, false) };
    let cases = [
        (stated, Vec3::NEG_Z, "vrm"),
        (turned(FRAC_PI_2, true, true), Vec3::X, "joints"),
        (turned(PI, false, true), Vec3::NEG_Z, "travel"),
        (turned(-FRAC_PI_2, false, false), Vec3::NEG_X, "shape"),
        (turned(0.8, false, false), Vec3::new(0.8f32.sin(), 0.0, 0.8f32.cos()), "shape"),
    ];
    for (model, forward, clue) in cases {
        let baked = model.bake().unwrap();
        assert!(
            Vec3::from(baked.facing()).abs_diff_eq(forward, 0.02) && baked.facing_clue() == clue,
            "{:?} for {clue}",
            baked.0.facing
        );
        assert!(near(&baked, [0.0, 1.4, 0.0]).tangent.dot(forward) < -0.8, "{clue}");
    }
    let ball = still([], [Solid::ball(6).part()]);
    assert_eq!(
        (ball.bake().unwrap().facing(), ball.bake().unwrap().facing_clue()),
        ([0.0, 0.0, 1.0], "assumed")
    );

    let given = |facing| ball.bake_with(&BakeOptions { facing: Some(facing), ..BakeOptions::default() });
    let overruled = given([-2.0, 5.0, 0.0]).unwrap();
    assert_eq!((overruled.facing(), overruled.facing_clue()), ([-1.0, 0.0, 0.0], "given"));
    assert!(given([0.0, 1.0, 0.0]).unwrap_err().to_string().contains("not vertical"));
}

#[test]
fn default_morph_weights_are_in_the_vertices_and_a_clips_own_are_its_error() {
    let mut builder = limb(8);
    builder.add_clip(ClipBuilder::new("thin").morph(0, Interpolation::Linear, &[0.0], &[0.25]));
    builder.add_clip(ClipBuilder::new("bend").rotation(1, Interpolation::Linear, &[0.0], &[about_x(1.0)]));
    let mut model = builder.build().unwrap();
    model.rig.morphs[0].rest = 1.0;
    let baked = model.bake().unwrap();

    // At full weight the morph doubles the limb's radius of 0.3.
    let radius = |positions: Vec<Vec3>| positions.iter().map(|at| at.x * baked.size()).fold(0.0, f32::max);
    let lod = &baked.0.lods[0];
    assert_close(radius(lod.skin.iter().map(|vertex| vertex.position.into()).collect()), 0.6, 0.01);
    assert_close(radius(posed(lod, poser(&baked.0).seek(0, 0.0))), 0.375, 0.01);
    let errors: Vec<_> = baked.clips().map(|clip| clip.morph_error * baked.size()).collect();
    assert_close(errors[0], 0.75 * 0.3, 0.01);
    assert_eq!(errors[1], 0.0);
}

#[test]
fn motion_at_the_tables_own_rate_is_baked_and_its_error_is_true() {
    let times: Vec<_> = (0..=60).map(|key| key as f32 / 120.0).collect();
    let shiver: Vec<_> = (0..=60).map(|key| about_x([0.0, 0.2, 0.0, -0.2][key % 4])).collect();
    // A spline whose keys are all the same, and whose tangents swing it both ways between them.
    let swings = [[6.0, 0.0, 0.0, 0.0], about_x(0.0), [6.0, 0.0, 0.0, 0.0]].repeat(16);
    let every_frame: Vec<_> = times.iter().copied().step_by(4).collect();
    let fine_times: Vec<_> = (0..=480).map(|key| key as f32 / 960.0).collect();
    let buzz: Vec<_> = (0..=480).map(|key| about_x([0.0, 0.2, 0.0, -0.2][key % 4])).collect();
    let mut builder = limb(8);
    builder.add_clip(ClipBuilder::new("buzz").rotation(1, Interpolation::Linear, &fine_times, &buzz));
    assert!(
        builder.build().unwrap().bake().unwrap().bone_table_error() > 0.03,
        "no rate follows this, and it is told"
    );
    for clip in [
        ClipBuilder::new("keys").rotation(1, Interpolation::Linear, &times, &shiver),
        ClipBuilder::new("spline").rotation(1, Interpolation::CubicSpline, &every_frame, &swings),
    ] {
        let mut builder = limb(8);
        builder.add_clip(clip);
        let baked = builder.build().unwrap().bake().unwrap();
        let frames = baked.0.bones.clips[0].count;
        let lod = &baked.0.lods[0];
        let mut poser = poser(&baked.0);
        let mut worst = 0.0f32;
        for share in (0..397).map(|step| step as f32 / 397.0) {
            let place = share * (frames - 1) as f32;
            let [before, after] = [0, 1].map(|next| posed(lod, poser.frame(0, place as u32 + next, frames)));
            let blended = before.iter().zip(after).map(|(a, b)| a.lerp(b, place.fract()));
            worst = blended
                .zip(posed(lod, poser.seek(0, share)))
                .map(|(a, b)| a.distance(b))
                .fold(worst, f32::max);
        }
        assert!(
            worst < 0.004 && worst < 1.5 * baked.bone_table_error() + 1e-3,
            "{worst} against {}",
            baked.bone_table_error()
        );
    }
}
