//! Checks that the folders of the command's source import each other in one direction only.

use std::fs;
use std::path::{Path, PathBuf};

/// Each folder may import only itself and those before it. `main.rs` says what each is for.
const LAYERS: [&str; 6] = ["files", "cli", "scene", "render", "viewer", "commands"];

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn folders_import_only_those_below_them() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/bin/pelage");
    let mut imports = 0;
    for (index, layer) in LAYERS.iter().enumerate() {
        for file in files_under(&root.join(layer)) {
            for path in fs::read_to_string(&file).unwrap().split("crate::").skip(1) {
                let imported = path.split([':', ';']).next().unwrap();
                assert!(LAYERS[..=index].contains(&imported), "{} imports crate::{imported}", file.display());
                imports += 1;
            }
        }
    }
    assert!(imports > 0);
}
