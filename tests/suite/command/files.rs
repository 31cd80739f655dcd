//! Tests `pose`, `bake`, `inspect`, `devices` and `completions`.

use glam::Vec3;
use pelage::{BakedModel, Fur};

use super::{DEMO, DEMO_GLB, Workdir};

/// Runs `pose`, checks the faces of the OBJ file, and returns its positions.
fn pose(dir: &Workdir, flags: &str) -> Vec<Vec3> {
    dir.run(&format!("pose fox.pelage --validate -o pose.obj {flags}"));
    let text = dir.read("pose.obj");
    let rows = |tag: &'static str| text.lines().filter_map(move |line| line.strip_prefix(tag));
    let vertex =
        |row: &str| Vec3::from_slice(&row.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<_>>());
    let vertices: Vec<_> = rows("v ").map(vertex).collect();
    assert_eq!(rows("f ").count(), DEMO.lods()[0].triangles);
    let mut indices = rows("f ").flat_map(|row| row.split([' ', '/'])).filter_map(|word| word.parse().ok());
    assert!(indices.all(|index: usize| (1..=vertices.len()).contains(&index)));
    vertices
}

/// Returns the greatest distance between matching vertices, as a share of the model's size.
fn max_distance(a: &[Vec3], b: &[Vec3]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a.distance(*b)).fold(0.0, f32::max) / DEMO.size()
}

#[test]
fn the_default_pose_fills_the_model_s_bounds() {
    let vertices = pose(&Workdir::new(), "");
    let corners = [Vec3::min, Vec3::max].map(|pick| vertices.iter().copied().reduce(pick).unwrap());
    assert!(max_distance(&corners, &[DEMO.bounds().min.into(), DEMO.bounds().max.into()]) < 1e-3);
}

#[test]
fn every_path_gives_the_pose_and_ends_hold() {
    let dir = Workdir::new();
    let skinned = pose(&dir, "--clip Run --time 0.21");
    assert!(max_distance(&skinned, &pose(&dir, "--clip Run")) > 0.05);
    for path in ["bones", "vertices"] {
        let error = max_distance(&skinned, &pose(&dir, &format!("--clip 2 --time 0.21 --path {path}")));
        assert!(error > 0.0 && error < 0.015, "{path} is off by {error}");
    }
    assert_eq!(pose(&dir, "--clip LieDown --time 50"), pose(&dir, "--clip LieDown --time 61.3"));
}

#[test]
fn baking_needs_no_driver_and_matches_the_library() {
    let dir = Workdir::new();
    dir.write("fox.glb", DEMO_GLB);
    let output =
        dir.command("bake fox.glb -o baked.bin").env("VK_ICD_FILENAMES", "none.json").output().unwrap();
    assert!(output.status.success());
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(printed.contains("MiB") && printed.contains("error"), "{printed}");
    assert!(std::fs::read(dir.path("baked.bin")).unwrap() == DEMO.to_bytes());
    assert_eq!(dir.json("inspect baked.bin"), dir.json("inspect fox.pelage"));
}

#[test]
fn inspect_describes_the_model_in_the_fur_that_is_asked_for() {
    let dir = Workdir::new();
    let report = dir.json("inspect fox.pelage");
    assert_eq!(report["clips"][2]["name"], "Run");
    assert_eq!(report["joints"].as_array().unwrap().len(), DEMO.joint_names().len());
    assert!(report["lods"][1]["triangles"].as_u64() < report["lods"][0]["triangles"].as_u64());
    assert!(dir.run("inspect fox.pelage").contains(DEMO.joint_names().last().unwrap()));

    let longest = |flags: &str| {
        let report = dir.json(&format!("inspect fox.pelage {flags}"));
        report["parts"]
            .as_array()
            .unwrap()
            .iter()
            .map(|part| part["fur_length"].as_f64().unwrap())
            .fold(0.0, f64::max)
    };
    for (name, length) in [("short.toml", 0.01), ("long.toml", 0.03)] {
        dir.write(name, format!("length = {length}\nauto_length = false"));
    }
    assert!((longest("--fur long.toml") / longest("--fur short.toml") - 3.0).abs() < 0.02);
    assert_eq!(longest("--no-fur"), 0.0);
}

#[test]
fn inspect_lists_stored_events() {
    use crate::support::strider::{SPRINT, STRIDER};
    let dir = Workdir::new();
    STRIDER.save(dir.path("strider.pelage")).unwrap();
    let expected = serde_json::json!({ "name": "footfall", "clip": SPRINT, "seconds": 0.375 });
    assert_eq!(dir.json("inspect strider.pelage")["events"][1], expected);
    assert!(dir.run("inspect strider.pelage").contains("   5     0.50  \"sniff\""));
}

/// The viewer's panel starts from this fur.
#[test]
fn a_baked_model_gives_back_the_fur_that_it_wears() {
    let mixed = Fur::parse("curl = 0.4\n[materials.Nose]\nbare = false\nlength = 0.004").unwrap();
    for model in [DEMO.clone(), DEMO.with_fur(&mixed).unwrap(), DEMO.with_fur(&Fur::none()).unwrap()] {
        let lengths =
            |model: &BakedModel| -> Vec<_> { model.parts().iter().map(|part| part.fur_length).collect() };
        assert_eq!(lengths(&model.with_fur(&model.fur()).unwrap()), lengths(&model));
    }
    assert_eq!(DEMO.with_fur(&mixed).unwrap().fur(), mixed);
}

#[test]
fn clips_come_from_another_file() {
    let dir = Workdir::new();
    dir.write("more.glb", DEMO_GLB);
    assert_eq!(
        dir.json("inspect --clips more.glb")["clips"].as_array().unwrap().len(),
        2 * DEMO.clips().len()
    );
}

#[test]
fn root_widens_where_buffers_may_lie_and_names_stay_text() {
    let dir = Workdir::new();
    std::fs::create_dir(dir.path("models")).unwrap();
    dir.write("shared.bin", bytemuck::cast_slice(&[0.0_f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]));
    let name = "red\u{1b}[31m\"\n";
    let gltf = serde_json::json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0, "name": name }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0 }] }],
        "materials": [{ "name": name }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3" }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "buffers": [{ "uri": "../shared.bin", "byteLength": 36 }],
    });
    dir.write("models/card.gltf", gltf.to_string());
    assert_eq!(dir.command("inspect models/card.gltf").output().unwrap().status.code(), Some(1));
    assert!(!dir.run("inspect models/card.gltf --root .").contains('\u{1b}'));
    assert!(
        dir.json("inspect models/card.gltf --root .")["parts"][0]["material"]
            .as_str()
            .unwrap()
            .starts_with("red")
    );
    // It has no clips, no depth and hardly a skeleton.
    for scene in ["single", "herd", "fallen", "meadow"] {
        dir.run(&format!(
            "render models/card.gltf --root . --validate --size 32x18 --scene {scene} -o card.jpg"
        ));
    }
}

#[test]
fn devices_and_completions_are_listed() {
    let dir = Workdir::new();
    let first = pelage::host::Device::list().unwrap().remove(0);
    assert!(dir.run("devices").starts_with(&format!("0: {}", first.name)));
    for shell in ["bash", "zsh", "fish"] {
        assert!(dir.run(&format!("completions {shell}")).contains("reference"), "{shell}");
    }
}

#[test]
fn a_shipped_file_is_smaller_draws_the_same_and_cannot_be_regroomed_or_replace_its_source() {
    let dir = Workdir::new();
    dir.run("bake fox.pelage --ship --max-texture-size 512 -o small.pelage");
    let [whole, small] = ["fox.pelage", "small.pelage"].map(|name| dir.path(name).metadata().unwrap().len());
    assert!(small < whole * 3 / 4, "{small} bytes of {whole}");
    dir.run("render small.pelage --validate --size 128x72 -o small.png");
    assert!(super::difference(&dir.picture("small.png"), &dir.render("")) < 0.5);

    for (words, cause) in [
        ("inspect small.pelage --fur wool", "baked for shipping"),
        ("bake fox.pelage --ship -o fox.pelage", "would be lost"),
    ] {
        let output = dir.command(words).output().unwrap();
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{words}"
        );
    }
}

#[test]
fn the_facing_is_reported_and_can_be_overruled_and_the_camera_follows_it() {
    let dir = Workdir::new();
    assert!(dir.run("inspect fox.pelage").contains("Faces +z, by its joints"));
    dir.run("bake --facing -z -o turned.pelage");
    let report = dir.json("inspect turned.pelage");
    assert_eq!(
        (&report["facing"], &report["facing_clue"]),
        (&serde_json::json!([0.0, 0.0, -1.0]), &"given".into())
    );
    dir.run("render turned.pelage --transparent --size 128x72 -o turned.png");
    assert!(super::difference(&dir.picture("turned.png"), &dir.render("--transparent")) > 3.0);
}
