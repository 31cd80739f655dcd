//! Makes the demo animal, a red fox. `cargo run -p pelage-animal` rewrites `assets/demo.glb`, and
//! `assets/demo-meadow.glb`, which has more clips for it.
//!
//! [`fox`] sculpts a distance field, has [`geometry`] mesh it, then paints, grooms and weights the mesh.
//! [`motion`] animates the [`skeleton`] from the paths of its feet, and [`glb`] writes the [`model`].
//!
//! The fox stands on y = 0 and faces +Z. Lengths are millimetres until the file is written.

mod fox;
mod geometry;
mod glb;
mod math;
mod model;
mod motion;
mod skeleton;
#[cfg(test)]
mod tests;

use std::{fs, process::ExitCode};

use model::Model;

const ASSETS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets");

fn generate() -> Model {
    Model { parts: fox::parts(), clips: motion::clips(), meadow_clips: motion::meadow_clips() }
}

/// The name and the contents of each file.
fn files(model: &Model) -> [(&'static str, Vec<u8>); 2] {
    [("demo.glb", glb::encode(model)), ("demo-meadow.glb", glb::encode_meadow(model))]
}

fn main() -> ExitCode {
    let model = generate();
    let triangles: usize = model.parts.iter().map(|part| part.mesh.triangles.len()).sum();
    println!("{triangles} triangles, {} joints", skeleton::JOINT_COUNT);
    for (name, bytes) in files(&model) {
        if let Err(error) = fs::write(format!("{ASSETS}/{name}"), &bytes) {
            eprintln!("cannot write {ASSETS}/{name}: {error}");
            return ExitCode::FAILURE;
        }
        println!("assets/{name}: {} bytes", bytes.len());
    }
    ExitCode::SUCCESS
}
