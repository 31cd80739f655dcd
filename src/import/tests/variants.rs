//! Tests of colour variants.

use super::*;
use crate::constants::MAX_VARIANTS;

const NAMES: &str = "/extensions/KHR_materials_variants/variants";
const MAPPINGS: &str = "/meshes/0/primitives/0/extensions/KHR_materials_variants/mappings";

/// A textured square whose second variant makes it plain blue.
fn varied() -> File {
    let mut file = File::textured(&data_uri(&red_png()));
    file.push(
        "materials",
        json!({"name": "Blue", "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 1, 1]}}),
    );
    file.json["extensionsRequired"] = json!(["KHR_materials_variants"]);
    file.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "Red"}, {}]}});
    file.primitive()["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [1]}]}});
    file
}

fn factors(model: &Model, material: usize) -> Vec<[f32; 3]> {
    model.materials[material].variants.iter().map(|variant| variant.factor).collect()
}

#[test]
fn a_variant_that_is_not_mapped_keeps_the_primitives_own_colour() {
    let model = varied().model();
    assert_eq!(model.variant_names, ["Red", "1"]);
    assert_eq!(factors(&model, 0), [[1.0; 3], [0.0, 0.0, 1.0]]);
    let material = &model.materials[0];
    assert_eq!([material.variants[0].map, material.variants[1].map], [material.base_colour_map, None]);
    assert!(model.materials.len() == 1 && model.warnings().is_empty(), "{:?}", model.warnings());
}

#[test]
fn primitives_of_one_material_that_vary_differently_each_get_their_own() {
    let mut file = varied();
    let mut constant = file.primitive().clone();
    constant["extensions"]["KHR_materials_variants"]["mappings"][0]["material"] = json!(0);
    append(&mut file.json["meshes"][0]["primitives"], constant);
    let model = file.model();
    assert_eq!([factors(&model, 0).len(), factors(&model, 1).len()], [2, 0]);
}

#[test]
fn whatever_else_a_variant_changes_is_named() {
    let mut file = varied();
    file.json["materials"][1]["pbrMetallicRoughness"]["roughnessFactor"] = json!(0.2);
    file.json["materials"][1]["normalTexture"] = json!({"index": 0});
    file.json["materials"][1]["extras"] = json!({"pelage": {"length": 0.1}});
    assert_warns(&file.model(), "its own fur settings, normalTexture, roughnessFactor will not show");
}

#[test]
fn a_broken_variant_is_a_warning() {
    let mapped = |mappings| varied().with(MAPPINGS, mappings).model();
    assert_warns(&mapped(json!([{"material": 9, "variants": [0]}])), "materials[9]");
    assert_warns(&mapped(json!([{"variants": [0]}])), "a material's index");
    assert_warns(&mapped(json!([{"material": 1, "variants": [2]}])), "no such variant");
    assert_warns(&mapped(json!("blue")), "a list");
    let twice = mapped(json!([{"material": 1, "variants": [0]}, {"material": 0, "variants": [0]}]));
    assert_warns(&twice, "has a material already");
    assert_eq!(factors(&twice, 0)[0], [0.0, 0.0, 1.0]);

    let many = varied().with(NAMES, json!(vec![json!({}); MAX_VARIANTS + 1])).model();
    assert_warns(&many, "only the first 31");
    assert_eq!(many.bake().unwrap().variant_names().len(), MAX_VARIANTS);
}
