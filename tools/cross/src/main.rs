//! The Rust program that `tools/test-cross` runs on each platform.
//!
//! ```text
//! pelage-cross bake FILE.pelage                     bakes a small model, and saves it
//! pelage-cross draw (FILE.pelage PICTURE.ppm)...    opens each file, and draws it
//! ```

mod caterpillar;
mod scene;

use std::error::Error;
use std::process::ExitCode;
use std::{env, fs};

use pelage::BakedModel;

use crate::scene::Scene;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let result = match arguments.as_slice() {
        [command, path] if command == "bake" => bake(path),
        [command, paths @ ..] if command == "draw" && !paths.is_empty() && paths.len() % 2 == 0 => {
            draw(paths.as_chunks().0)
        }
        _ => Err("usage: pelage-cross bake FILE.pelage | draw (FILE.pelage PICTURE.ppm)...".into()),
    };
    if let Err(error) = result {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// Bakes the caterpillar, and saves it at `path`.
fn bake(path: &str) -> Result<()> {
    let baked = caterpillar::model()?.bake()?;
    // Systems differ in how a file is renamed over another, so there must be one in the way.
    fs::write(path, "an older file")?;
    Ok(baked.save(path)?)
}

/// Draws each baked file to the picture that is paired with it. They share a device, which is slow to start
/// under an emulator.
fn draw(pairs: &[[String; 2]]) -> Result<()> {
    let mut scene = Scene::new()?;
    for [file, picture] in pairs {
        let baked = BakedModel::open(file)?;
        if baked.to_bytes() != fs::read(file)? {
            return Err(
                format!("{file} does not give the same bytes when it is opened and written again").into()
            );
        }
        fs::write(picture, to_ppm(scene::SIZE, &scene.draw(&baked)?))?;
    }
    Ok(())
}

/// Returns the contents of a PPM file, given four bytes for each pixel. Alpha is dropped.
fn to_ppm([width, height]: [u32; 2], rgba: &[u8]) -> Vec<u8> {
    let mut bytes = format!("P6\n{width} {height}\n255\n").into_bytes();
    bytes.extend(rgba.as_chunks().0.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]));
    bytes
}
