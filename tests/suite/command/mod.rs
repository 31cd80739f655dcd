//! Runs the built command from outside, as a user would. This file has the helpers that the tests share.

mod files;
mod layers;
mod listings;
mod pictures;
mod refusals;
mod shading;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod viewer;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod x11;

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use image::RgbaImage;
use pelage::{BakedModel, Model};
use tempfile::TempDir;

const DEMO_GLB: &[u8] = include_bytes!("../../../assets/demo.glb");

/// The demo animal is baked once, which spares every run of the command from doing so.
static DEMO: LazyLock<BakedModel> = LazyLock::new(|| Model::from_bytes(DEMO_GLB).unwrap().bake().unwrap());

/// A temporary working folder for the command, which starts with `fox.pelage` in it.
struct Workdir(TempDir);

impl Workdir {
    fn new() -> Self {
        let dir = Self(tempfile::tempdir().unwrap());
        DEMO.save(dir.path("fox.pelage")).unwrap();
        dir
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Returns the command with these arguments, which are split at spaces.
    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pelage"));
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Returns the standard output of a run that must succeed.
    fn run(&self, words: &str) -> String {
        let output = self.command(words).output().unwrap();
        assert!(output.status.success(), "pelage {words}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn json(&self, words: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{words} --json"))).unwrap()
    }

    fn picture(&self, name: &str) -> RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    /// Renders a small picture of the fox, under validation.
    fn render(&self, flags: &str) -> RgbaImage {
        self.run(&format!("render fox.pelage --validate --size 128x72 -o picture.png {flags}"));
        self.picture("picture.png")
    }
}

/// Returns the mean difference of two pictures' channels, from 0 to 255.
fn difference(a: &RgbaImage, b: &RgbaImage) -> f32 {
    assert_eq!(a.dimensions(), b.dimensions());
    a.iter().zip(b.iter()).map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>() / a.len() as f32
}

/// Returns the share of a picture that has the fox's orange, which neither the meadow nor the sky has.
fn orange_share(picture: &RgbaImage) -> f32 {
    let is_orange = |[r, g, b, _]: [u8; 4]| r > 70 && f32::from(r) > 1.4 * f32::from(g) && r / 2 > b;
    picture.pixels().filter(|pixel| is_orange(pixel.0)).count() as f32 / picture.pixels().len() as f32
}
