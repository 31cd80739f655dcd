//! Makes the demo animal, a red fox. `cargo run -p pelage-animal` rewrites `assets/demo.glb`.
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

const ASSET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/demo.glb");

fn generate() -> Model {
    Model { parts: fox::parts(), clips: motion::clips() }
}

fn main() -> ExitCode {
    let model = generate();
    let bytes = glb::encode(&model);
    if let Err(error) = fs::write(ASSET, &bytes) {
        eprintln!("cannot write {ASSET}: {error}");
        return ExitCode::FAILURE;
    }
    let triangles: usize = model.parts.iter().map(|part| part.mesh.triangles.len()).sum();
    println!(
        "assets/demo.glb: {triangles} triangles, {} joints, {} bytes",
        skeleton::JOINT_COUNT,
        bytes.len()
    );
    ExitCode::SUCCESS
}
