//! Models as assets.

use bevy::asset::LoadState;
use bevy::prelude::*;
use bevy_pelage::pelage::{self, ClipBuilder, Interpolation, ModelBuilder, PartBuilder};
use bevy_pelage::{Animal, AnimalModel, Spawned};

use crate::entities::population;
use crate::logs;
use crate::stage::{Stage, on_stage};

const TRIANGLE: [[f32; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0]];

/// A model whose clip, `Travel`, goes along +Z at one unit a second.
pub fn travelling_triangle() -> AnimalModel {
    let mut model = ModelBuilder::new();
    let root = model.add_joint("root", None, pelage::Transform::IDENTITY);
    model.add_part(PartBuilder::new("sail", &TRIANGLE, &[[0, 1, 2]]).rigid(root));
    let path = [[0.0; 3], [0.0, 0.0, 1.0]];
    model.add_clip(ClipBuilder::new("Travel").translation(root, Interpolation::Linear, &[0.0, 1.0], &path));
    AnimalModel(model.build().unwrap().bake().unwrap())
}

/// glTF of [`TRIANGLE`], whose corners are in the file at `uri`.
fn triangle_gltf(uri: &str) -> String {
    format!(
        r#"{{"asset": {{"version": "2.0"}}, "scene": 0, "scenes": [{{"nodes": [0]}}], "nodes": [{{"mesh": 0}}],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}}}]}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 2, 0]}}],
        "bufferViews": [{{"buffer": 0, "byteLength": 36}}], "buffers": [{{"uri": "{uri}", "byteLength": 36}}]}}"#
    )
}

fn write(stage: &Stage, name: &str, contents: impl AsRef<[u8]>) {
    let path = stage.folder.path().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, contents).unwrap();
}

/// Writes a file, and waits until it has loaded or failed to.
fn load(stage: &mut Stage, name: &'static str, contents: impl AsRef<[u8]>) -> Handle<AnimalModel> {
    write(stage, name, contents);
    let assets = stage.world().resource::<AssetServer>().clone();
    let handle = assets.load(name);
    stage.until(|_| matches!(assets.load_state(&handle), LoadState::Loaded | LoadState::Failed(_)));
    handle
}

#[test]
fn a_pelage_file_draws_as_the_glb_that_it_was_baked_from() {
    on_stage(|stage| {
        stage.daylight();
        let from_glb = stage.spawn_fox();
        let expected = stage.picture("from-glb");
        stage.entity(from_glb).despawn();
        let bytes = stage.model(&stage.furred).to_bytes();
        let model = load(stage, "fox.pelage", bytes);
        let from_pelage = stage.spawn(Animal(model));
        stage.until_spawned(from_pelage);
        assert!(stage.picture("from-pelage").error(&expected, &expected.foreground()) < 0.01);
    });
}

#[test]
fn gltf_finds_its_other_files_beside_it() {
    on_stage(|stage| {
        let corners: Vec<u8> =
            TRIANGLE.as_flattened().iter().flat_map(|number| number.to_le_bytes()).collect();
        write(stage, "models/the corners.bin", corners);
        let model = load(stage, "models/triangle.gltf", triangle_gltf("the%20corners.bin"));
        assert!(stage.model(&model).bounds().max[1] >= 2.0);
    });
}

#[test]
fn a_bad_file_fails_to_load_with_its_cause() {
    on_stage(|stage| {
        load(stage, "lacking.gltf", triangle_gltf("absent.bin"));
        logs::expect("absent.bin");
        load(stage, "climbing.gltf", triangle_gltf("../corners.bin"));
        logs::expect("outside the model's asset source");
        let whole = stage.model(&stage.bare).to_bytes();
        load(stage, "half.pelage", &whole[..whole.len() / 2]);
        logs::expect("truncated");
    });
}

#[test]
fn animals_follow_changes_to_their_asset() {
    on_stage(|stage| {
        stage.daylight();
        let furred = stage.spawn_fox();
        let expected = stage.picture("reloaded-expected");
        stage.entity(furred).despawn();
        let handle = stage.add(stage.model(&stage.bare));
        let fox = stage.spawn(Animal(handle.clone()));
        stage.until_spawned(fox);
        stage.step(1);
        let id = |stage: &mut Stage| stage.entity(fox).get::<Spawned>().map(Spawned::animal);
        let replace = |stage: &mut Stage, model| {
            stage.world().resource_mut::<Assets<AnimalModel>>().insert(&handle, model).unwrap();
        };
        let first = id(stage).unwrap();

        replace(stage, stage.model(&stage.furred));
        assert!(stage.picture("reloaded").error(&expected, &expected.foreground()) < 0.01);
        assert_eq!(id(stage), Some(first), "a new coat keeps the animal");

        replace(stage, travelling_triangle());
        stage.step(1);
        stage.until_spawned(fox);
        assert_ne!(id(stage).unwrap(), first, "a new skeleton needs a new animal");
        assert_eq!(population(stage), 1);

        stage.world().resource_mut::<Assets<AnimalModel>>().remove(&handle);
        stage.step(2);
        assert_eq!((id(stage), population(stage)), (None, 0));
    });
}
