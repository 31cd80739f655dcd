//! Tests of materials, textures and image formats.

use super::*;
use crate::model::{AlphaMode, Wrap};

const COLOUR_MAP: &str = "/materials/0/pbrMetallicRoughness/baseColorTexture";

fn red() -> File {
    File::textured(&data_uri(&red_png()))
}

/// Returns a KTX2 file of one UASTC block of one colour.
fn ktx2(colour: [u8; 4]) -> Vec<u8> {
    let header: [u32; 23] = [0, 1, 4, 4, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0, 160, 0, 16, 0, 16, 0];
    let descriptor: [u32; 14] =
        [44, 0, 2 | 40 << 16, 166 | 1 << 8 | 2 << 16, 0x0303, 16, 0, 127 << 16 | 3 << 24, 0, 0, !0, 0, 0, 0];
    let block = 0x17 | u128::from(u32::from_le_bytes(colour)) << 5;
    [b"\xABKTX 20\xBB\r\n\x1A\n", cast_slice(&header), cast_slice(&descriptor), &block.to_le_bytes()[..]]
        .concat()
}

#[test]
#[cfg(feature = "basis")]
fn every_image_format_is_told_by_its_content() {
    let formats =
        [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::WebP].map(|format| flat_image(RED, format));
    for (bytes, extension) in
        formats.into_iter().zip(["", "", "EXT_texture_webp"]).chain([(ktx2(RED), "KHR_texture_basisu")])
    {
        let mut file = red();
        file.json["images"][0] = json!({"bufferView": file.view(&bytes), "mimeType": "image/png"});
        if !extension.is_empty() {
            file.json["textures"][0] = json!({"extensions": {extension: {"source": 0}}});
            file.json["extensionsRequired"] = json!([extension]);
        }
        let model = file.model();
        assert_eq!(model.warnings(), [""; 0]);
        let image = &model.images[0];
        assert!(
            image.width == 4
                && image.texels.iter().all(|texel| (0..4).all(|c| texel[c].abs_diff(RED[c]) < 4))
        );
    }
}

#[test]
#[cfg(feature = "basis")]
fn a_broken_texture_is_a_warning_and_a_plain_colour() {
    for bytes in [&red_png()[..40], b"text", &ktx2(RED)[..120], &ktx2(RED)[..20]] {
        let file = File::textured(&data_uri(bytes));
        let model =
            file.with("/materials/0/pbrMetallicRoughness/metallicRoughnessTexture/index", json!(0)).model();
        assert_eq!((model.materials[0].base_colour_map, model.materials[0].metallic), (None, 0.0));
        assert_warns(&model, "images[0]");
    }
}

#[test]
#[cfg(not(feature = "basis"))]
fn ktx2_is_refused_by_the_name_of_its_feature() {
    assert_refused(File::textured(&data_uri(&ktx2(RED))).import(), &["images[0]", "`basis` feature"]);
}

#[test]
fn only_images_in_use_are_decoded_and_each_once() {
    let mut file = red().with("/materials/0/normalTexture", json!({"index": 0, "scale": 0.5}));
    file.push("images", json!({"uri": "missing.png"}));
    file.push("textures", json!({"source": 1}));
    file.push("materials", json!({"normalTexture": {"index": 1}}));
    let model = file.with("/materials/0/occlusionTexture/index", json!(0)).model();
    assert_eq!((model.images.len(), model.materials.len(), model.warnings().len()), (1, 1, 0));
    assert_eq!(model.materials[0].normal_map, model.materials[0].base_colour_map);
    assert_eq!(model.materials[0].occlusion_map, model.materials[0].base_colour_map);
}

#[test]
fn factors_alpha_and_samplers_are_read() {
    let mut file = red().with("/textures/0/sampler", json!(0));
    file.push("samplers", json!({"wrapS": 33071, "wrapT": 33648, "magFilter": 9728}));
    file.json["materials"][0] = json!({
        "pbrMetallicRoughness": {"baseColorFactor": [0.5, 2, 0, 1], "baseColorTexture": {"index": 0}, "roughnessFactor": 0.25},
        "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": true, "emissiveFactor": [1, 0, 0],
        "extensions": {"KHR_materials_unlit": {}, "KHR_materials_emissive_strength": {"emissiveStrength": 3}},
    });
    let material = &file.model().materials[0];
    assert_eq!(
        (material.base_colour, material.metallic, material.roughness),
        ([0.5, 1.0, 0.0, 1.0], 1.0, 0.25)
    );
    assert_eq!((material.alpha, material.emissive), (AlphaMode::Mask(0.25), [3.0, 0.0, 0.0]));
    let map = material.base_colour_map.unwrap();
    assert!(
        material.double_sided && material.unlit && map.nearest && map.wrap == [Wrap::Clamp, Wrap::Mirror]
    );
}

#[test]
fn the_colour_maps_uv_set_is_kept_with_its_transform() {
    let transform =
        json!({"texCoord": 1, "offset": [10, 20], "rotation": std::f64::consts::FRAC_PI_2, "scale": [2, 3]});
    let mut file = red().with(&format!("{COLOUR_MAP}/extensions/KHR_texture_transform"), transform);
    file.attribute("TEXCOORD_1", &[[1.0_f32, 1.0]; 4]);
    let model = file.with("/materials/0/normalTexture/index", json!(0)).model();
    assert!(model.parts[0].uvs[0].abs_diff_eq(glam::vec2(13.0, 18.0), 1e-5), "{:?}", model.parts[0].uvs);
    assert_eq!(model.materials[0].normal_map, None);
    assert_warns(&model, "other UVs");
    assert_warns(&red().with(&format!("{COLOUR_MAP}/texCoord"), json!(3)).model(), "TEXCOORD_3");
}

#[test]
fn the_emissive_and_occlusion_maps_each_have_their_own_uvs() {
    let shifted = json!({"KHR_texture_transform": {"offset": [10, 20]}});
    let mut file = red()
        .with("/materials/0/emissiveFactor", json!([1, 1, 0]))
        .with("/materials/0/emissiveTexture", json!({"index": 0, "texCoord": 1, "extensions": shifted}))
        .with("/materials/0/occlusionTexture", json!({"index": 0, "texCoord": 1, "strength": 0.5}));
    file.attribute("TEXCOORD_1", &[[1.0_f32, 2.0]; 4]);
    let model = file.model();
    let material = &model.materials[0];
    assert!(
        material.emissive_map.is_some() && material.occlusion_map.is_some() && model.warnings().is_empty()
    );
    assert_eq!((material.emissive, material.occlusion_strength), ([1.0, 1.0, 0.0], 0.5));
    assert_eq!(
        model.parts[0].light_map_uvs.each_ref().map(|uvs| uvs[0].to_array()),
        [[11.0, 22.0], [1.0, 2.0]]
    );

    // A map that is lost must not leave the whole part glowing, or stop the import.
    let model = file.with("/materials/0/emissiveTexture/index", json!(9)).model();
    assert_eq!(model.materials[0].emissive, [0.0; 3]);
    assert_warns(&model, "textures[9]");
}

#[test]
fn specular_glossiness_becomes_metallic_roughness() {
    let convert = |old: Value| {
        let file = File::textured(&data_uri(&flat_image([9, 9, 9, 200], ImageFormat::Png)));
        file.with("/materials/0/extensions/KHR_materials_pbrSpecularGlossiness", old).model()
    };
    let fur = &convert(json!({"diffuseTexture": {"index": 0}, "glossinessFactor": 0.25})).materials[0];
    assert_eq!((fur.metallic, fur.roughness, fur.base_colour_map.is_some()), (0.0, 0.75, true));
    let gold =
        &convert(json!({"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.75, 0.25]})).materials[0];
    assert_eq!((gold.metallic, gold.base_colour), (1.0, [1.0, 0.75, 0.25, 1.0]));
    let mapped = convert(json!({"specularGlossinessTexture": {"index": 0}, "glossinessFactor": 0.5}));
    assert_eq!(mapped.images[0].texels[0][1..3], [155, 0]);
}

#[test]
fn extensions_that_change_no_geometry_are_a_warning_even_if_required() {
    for name in ["KHR_materials_sheen", "VRMC_vrm", "VRM", "KHR_lights_punctual"] {
        assert_warns(&red().with("/extensionsRequired", json!([name])).model(), name);
    }
}

#[test]
fn only_an_extension_that_would_be_missed_gets_a_warning() {
    let refinements = json!(["KHR_materials_clearcoat", "KHR_materials_ior", "KHR_lights_punctual"]);
    assert_eq!(File::square().with("/extensionsUsed", refinements.clone()).model().warnings(), [""; 0]);
    assert_warns(&File::square().with("/extensionsRequired", refinements).model(), "KHR_materials_ior");
    for name in ["KHR_materials_transmission", "EXT_mesh_gpu_instancing", "ACME_unheard_of"] {
        assert_warns(&File::square().with("/extensionsUsed", json!([name])).model(), name);
    }
}
