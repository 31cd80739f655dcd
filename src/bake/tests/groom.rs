//! Tests of what grooming guesses, and of what overrides the guesses.

use glam::Vec3;

use super::specimens::{Solid, quadruped, still};
use super::{assert_close, bake_in, near, posed_vertices};
use crate::animation::Transform;
use crate::baked::BakedModel;
use crate::model::{AlphaMode, Coat, CoatMap, Fur, MaterialBuilder, ModelBuilder};

const LENGTH: f32 = 0.03;

fn coat() -> Coat {
    Coat { length: LENGTH, ..Coat::default() }
}

/// Returns a coat whose length is not guessed, and so is the same all over.
fn even() -> Coat {
    Coat { auto_length: false, ..coat() }
}

fn guesses(model: &BakedModel, material: usize) -> String {
    model.0.materials[material].guesses.join("; ")
}

/// Builds a ball whose cap, above y = 0.87, is of `material`.
fn capped(material: MaterialBuilder) -> crate::Model {
    let ball = Solid::ball(24);
    let parts =
        [0, 1].map(|index| ball.piece(|at| usize::from(at.y > 0.866) == index).part().material(index));
    still([MaterialBuilder::new("Body"), material], parts)
}

#[test]
fn eyes_cards_and_metal_are_bare_and_say_why() {
    let named = MaterialBuilder::new;
    let cases = [
        (named("Eyes_Black"), Some("\"eye\"")),
        (named("card").alpha_mode(AlphaMode::Mask(0.5)), Some("alpha-masked")),
        (named("veil").alpha_mode(AlphaMode::Blend), Some("transparent")),
        (named("tag").metallic_roughness(1.0, 0.2), Some("metal")),
        (named("Eyebrow"), None),
        (named("left at glTF's defaults").metallic_roughness(1.0, 1.0), None),
        (named("Eyes").coat(Coat { bare: Some(false), ..coat() }), None),
    ];
    for (material, reason) in cases {
        let baked = capped(material).bake().unwrap();
        assert_eq!(baked.0.materials[1].coat.is_none(), reason.is_some(), "{:?}", baked.0.materials[1]);
        assert!(reason.is_none_or(|reason| guesses(&baked, 1).contains(reason)));
        assert_eq!(near(&baked, Vec3::Y).length == 0.0, reason.is_some());
    }
}

#[test]
fn a_guess_never_strips_the_whole_model() {
    let baked = still(
        [MaterialBuilder::new("Horn").alpha_mode(AlphaMode::Blend)],
        [Solid::ball(6).part().material(0)],
    )
    .bake()
    .unwrap();
    assert!(baked.0.fur_length > 0.0 && guesses(&baked, 0).starts_with("furred, although"));

    let shaved = Fur { coat: coat(), materials: vec![("body".into(), Fur::none().coat)] };
    assert_eq!(bake_in(&capped(MaterialBuilder::new("Eye")), shaved).0.fur_length, 0.0);
}

#[test]
fn fur_falls_to_nothing_at_a_bare_part_and_keeps_clear_of_it() {
    let model = capped(MaterialBuilder::new("Eye"));
    let automatic = bake_in(&model, coat());
    let even = bake_in(&model, even());
    let at =
        |baked, angle: f32| near(baked, [angle.to_radians().sin(), angle.to_radians().cos(), 0.0]).length;
    assert_eq!([at(&automatic, 30.0), at(&even, 30.0)], [0.0; 2]);
    assert!((0.2 * LENGTH..0.8 * LENGTH).contains(&at(&automatic, 37.5)));
    assert_close(at(&even, 37.5), LENGTH, 1e-4);
    assert_close(at(&automatic, 90.0), LENGTH, 1e-4);
}

#[test]
fn an_unpainted_animal_is_short_on_the_face_and_paws_and_full_elsewhere() {
    let baked = bake_in(&quadruped(), coat());
    let share = |place: [f32; 3]| near(&baked, place).length / LENGTH;
    assert!(share([0.4, 1.0, 0.0]) > 0.9 && share([0.0, 1.12, -1.35]) > 0.9);
    assert!(share([0.0, 1.3, 1.6]) < 0.2 && share([0.2, 0.0, 0.5]) < 0.25 && share([0.3, 0.4, 0.5]) < 0.55);
    assert_close(baked.0.typical_fur_length, 0.9 * LENGTH, 0.1 * LENGTH);

    assert_eq!(share([0.3, 1.3, 1.1]), 0.0, "the eye");
    assert!(share([0.24, 1.3, 1.16]) < 0.6 * share([-0.24, 1.3, 1.16]), "beside the eye");
    assert!(
        guesses(&baked, 0).contains("small, separate pieces") && guesses(&baked, 0).contains("nose to tail")
    );
    assert!(near(&bake_in(&quadruped(), Coat { bare: Some(false), ..even() }), [0.3, 1.3, 1.1]).length > 0.0);
}

#[test]
fn thickness_shade_and_burial_come_from_the_shape() {
    let baked = quadruped().bake().unwrap();
    let radius = |place: [f32; 3]| near(&baked, place).surface.radius.to_f32() * baked.size();
    assert_close(radius([0.4, 1.0, 0.0]), 0.4, 0.05);
    assert_close(radius([0.3, 0.55, 0.5]), 0.1, 0.02);
    let openness = |place: [f32; 3]| near(&baked, place).surface.openness;
    assert!(openness([0.0, 1.4, -0.2]) > 245 && openness([0.0, 0.65, 0.5]) < 200);

    let nested =
        still([], [Solid::ball(6).part(), Solid::spindle([0.0, -0.5, 0.0], [0.0, 0.5, 0.0], 0.5, 6).part()]);
    let lod = &nested.bake().unwrap().0.lods[0];
    let shelled = &lod.indices[..lod.parts[0].furred as usize];
    assert_eq!(2 * shelled.len(), lod.indices.len());
    assert!(shelled.iter().all(|&index| Vec3::from(lod.skin[index as usize].position).length() > 0.25));
}

#[test]
fn a_joint_with_a_bare_name_is_bald_unless_it_carries_much() {
    for (from, bald) in [(0.99, true), (0.5, false)] {
        let mut model = ModelBuilder::new();
        let joints = ["Head", "Nose"].map(|name| model.add_joint(name, None, Transform::IDENTITY));
        model.add_part(Solid::ball(32).between(joints, |at| f32::from(at.y > from + 0.002)));
        let baked = model.build().unwrap().bake().unwrap();
        assert_eq!(
            (near(&baked, Vec3::Y).length == 0.0, guesses(&baked, 0).contains("\"Nose\"")),
            (bald, bald)
        );
    }
}

#[test]
fn a_small_dark_patch_of_the_face_is_bald_and_a_mask_is_not() {
    // Which of the head is dark, by how far forward it is; and whether the nose is then bald.
    type Pattern = (fn(f32) -> bool, bool);
    let patterns: [Pattern; 3] =
        [(|z| z > 0.97, true), (|z| z > 0.6, false), (|z| z > 0.97 || (0.25..0.6).contains(&z), true)];
    for (is_dark, bald) in patterns {
        let mut model = ModelBuilder::new();
        let ball = Solid::spindle(Vec3::NEG_Z, Vec3::Z, 1.0, 24);
        let head = model.add_joint("Head", None, Transform::IDENTITY);
        for shade in [0.6, 0.02] {
            let material =
                model.add_material(MaterialBuilder::new("Face").colour([shade, shade, shade, 1.0]));
            model.add_part(
                ball.piece(|at| usize::from(is_dark(at.z)) == material).on(head).material(material),
            );
        }
        let baked = model.build().unwrap().bake().unwrap();
        assert_eq!(
            (near(&baked, Vec3::Z).length == 0.0, guesses(&baked, 1).contains("dark patches")),
            (bald, bald)
        );
        assert!(near(&baked, [0.9, 0.0, 0.43]).length > 0.0, "the mask");
    }
}

#[test]
fn the_comb_runs_tailwards_and_down_and_fades_where_it_parts() {
    let baked = quadruped().bake().unwrap();
    let comb = |place: [f32; 3]| near(&baked, place).tangent;
    assert!(
        comb([0.0, 1.4, 0.0]).z < -0.95
            && comb([0.0, 1.5, 1.2]).z < -0.9
            && comb([0.12, 1.0, -1.35]).z < -0.9
    );
    assert!(comb([0.4, 1.0, 0.0]).z < -0.7 && comb([0.4, 1.0, 0.0]).y < -0.15);
    assert!(comb([0.3, 0.4, 0.5]).y < -0.8);
    assert!(
        near(&baked, [0.0, 1.3, 1.6]).surface.comb < 80 && near(&baked, [0.4, 1.0, 0.0]).surface.comb == 255
    );
    assert!(posed_vertices(&baked).iter().all(|vertex| vertex.tangent.dot(vertex.normal).abs() < 1e-3));

    let upright = still([], [Solid::spindle(Vec3::ZERO, Vec3::Y * 2.0, 0.3, 12).part()]).bake().unwrap();
    assert!(near(&upright, [0.3, 1.0, 0.0]).tangent.y < -0.95 && guesses(&upright, 0).contains("downwards"));
}

#[test]
fn painted_attributes_replace_the_guesses() {
    let sheet = Solid::sheet(4);
    let part = sheet.part().fur_lengths(&sheet.each(|at| 2.0 * at.x)).fur_densities(&sheet.each(|at| at.y));
    let part = part.fur_masks(&sheet.each(|_| 0.5)).fur_flows(&sheet.each(|_| [-0.4, 0.0, 0.0]));
    let model = still([], [part]);
    let baked = bake_in(&model, coat());
    let vertex = near(&baked, [0.75, 0.25, 0.0]);
    assert_close(vertex.length, 0.75 * LENGTH, 1e-4);
    assert_eq!((vertex.surface.density, vertex.surface.comb, guesses(&baked, 0)), (64, 102, String::new()));
    assert!(vertex.tangent.abs_diff_eq(Vec3::NEG_X, 1e-3));

    let directed = bake_in(&model, Coat { comb_direction: Some([0.0, 3.0, 4.0]), ..coat() });
    let vertex = near(&directed, [0.5, 0.5, 0.0]);
    assert!(vertex.tangent.abs_diff_eq(Vec3::Y, 1e-3) && vertex.surface.comb == 153);
}

#[test]
fn images_paint_the_coat() {
    let model = still([], [Solid::sheet(4).part()]);
    let painted = |map, texels: [[u8; 4]; 2]| {
        let mut coat = coat();
        coat.set_map(map, 2, 1, &texels).unwrap();
        let baked = bake_in(&model, coat);
        [0.25, 0.75].map(|x| near(&baked, [x, 0.5, 0.0]))
    };
    let ramp = [[51; 4], [255; 4]];
    let [left, right] = painted(CoatMap::Length, ramp);
    assert_close(left.length, 0.2 * LENGTH, 1e-4);
    assert_close(right.length, LENGTH, 1e-4);
    assert_eq!(painted(CoatMap::Density, ramp).map(|vertex| vertex.surface.density), [51, 255]);

    let [left, right] = painted(CoatMap::Flow, [[0, 128, 0, 0], [128, 255, 0, 0]]);
    assert!(left.tangent.x < -0.99 && right.tangent.y > 0.99);

    // The shader reads a mask image, so it needs the UVs, the whole length and a body that stays down.
    let [_, masked] = painted(CoatMap::Mask, ramp);
    assert_eq!((masked.surface.lift, masked.surface.uv, right.surface.lift), (0, [0.75, 0.5], 255));
    assert_close(masked.length, LENGTH, 1e-4);
}

#[test]
fn vertex_colours_that_paint_the_coat_do_not_tint_it() {
    let sheet = Solid::sheet(2);
    let model = still([], [sheet.part().colours(&sheet.each(|_| [1.0, 0.5, 0.25, 1.0]))]);
    let painted = |map, channel| {
        let mut coat = even();
        coat.set_vertex_map(map, channel).unwrap();
        near(&bake_in(&model, coat), [0.5, 0.5, 0.0])
    };
    assert_eq!(near(&model.bake().unwrap(), Vec3::ZERO).surface.colour, [255, 188, 137, 255]);
    assert_eq!(painted(CoatMap::Length, 1).surface.colour, [255; 4]);
    assert_close(painted(CoatMap::Length, 1).length, 0.5 * LENGTH, 1e-4);
    assert_close(painted(CoatMap::Mask, 2).length, 0.75 * LENGTH, 1e-4);
    assert!(painted(CoatMap::Flow, 0).tangent.x > 0.999);
}

#[test]
fn a_joint_factor_applies_once_down_its_chain() {
    let baked =
        bake_in(&quadruped(), Coat { joints: vec![("TAIL".into(), 2.0), ("leg".into(), 0.5)], ..even() });
    for (place, factor) in [([0.0, 1.0, -1.9], 2.0), ([0.2, 0.0, 0.5], 0.5), ([0.4, 1.0, 0.0], 1.0)] {
        assert_close(near(&baked, place).length, factor * LENGTH, 1e-4);
    }
    assert_close(baked.0.fur_length, 2.0 * LENGTH, 1e-4);
}

#[test]
fn the_options_fur_comes_before_the_files_and_that_before_the_default() {
    let ball = |material: MaterialBuilder| still([material], [Solid::ball(4).part().material(0)]);
    let own = ball(MaterialBuilder::new("Body").coat(Coat { length: 0.1, ..even() }));
    assert_close(
        ball(MaterialBuilder::new("Body")).bake().unwrap().0.fur_length,
        Coat::default().length,
        1e-4,
    );
    assert_close(own.bake().unwrap().0.fur_length, 0.1, 1e-4);
    assert_close(bake_in(&own, even()).0.fur_length, LENGTH, 1e-4);
}

#[test]
fn names_that_the_model_lacks_are_warnings_that_list_those_it_has() {
    let fur = Fur {
        coat: Coat { joints: vec![("wing".into(), 2.0)], ..coat() },
        materials: vec![("Mane".into(), coat())],
    };
    let baked = bake_in(&quadruped(), fur);
    let warned = |wrong: &str, right: &str| {
        baked.warnings().iter().any(|line| line.contains(wrong) && line.contains(right))
    };
    assert!(warned("\"Mane\"", "\"Coat\"") && warned("\"wing\"", "\"Tail_1\""), "{:?}", baked.warnings());
    assert_eq!(baked.with_fur(&Fur::default()).unwrap().warnings().len(), baked.warnings().len() - 2);
}

#[test]
fn a_joint_that_is_matched_inside_a_word_gets_a_warning_and_a_presets_missing_one_does_not() {
    let mut model = ModelBuilder::new();
    let joints = ["LeftEar", "ForeArm"].map(|name| model.add_joint(name, None, Transform::IDENTITY));
    model.add_part(Solid::ball(8).between(joints, |at| f32::from(at.y > 0.0)));
    let model = model.build().unwrap();
    let warnings_of = |joints| bake_in(&model, Coat { joints, ..even() }).warnings().to_vec();

    let warnings = warnings_of(vec![("ear".into(), 0.5), ("forearm".into(), 2.0)]);
    assert!(
        warnings.len() == 1 && warnings[0].contains("\"ear\" is found inside a word of \"ForeArm\","),
        "{warnings:?}"
    );
    #[cfg(feature = "import-core")]
    for name in crate::Fur::PRESETS {
        assert_eq!(warnings_of(crate::Fur::preset(name).unwrap().coat.joints), [""; 0], "{name}");
    }
}
