//! Draws every fur setting, and writes docs/gallery.md and its pictures: `cargo run --example gallery`.

mod rows;
#[path = "../../tests/suite/support/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
mod support;

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use glam::{Vec3, Vec4};
use image::codecs::jpeg::JpegEncoder;
use image::{GenericImage, RgbImage};
use pelage::{BakedModel, CoatMap, Collider, Config, Fur, MaterialBuilder, Setting, Sun, View, Wind};
use rows::{MAPS, ROWS, Row, Stage};
use support::models::{DEMO, Shape, ball, still};
use support::{FRAME, Picture, Studio, camera, placed, with};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The sizes in pixels of a setting's picture, and of a preset's.
const TILE: [u32; 2] = [256, 256];
const WIDE: [u32; 2] = [768, 400];
const PRESETS: [&str; 5] = ["velvet", "short", "fox", "wool", "plush"];

/// Every ball has these settings. They are longer and coarser than the default, so that a small picture shows
/// the strands.
const BASE: [&str; 4] =
    ["length = 0.075", "density = 190", "auto_length = false", "comb_direction = [-1, -1, 0]"];

struct Gallery {
    docs: PathBuf,
    /// Holds the maps, and each picture's settings file.
    scratch: tempfile::TempDir,
    page: String,
}

fn main() -> Result<()> {
    let keys = Setting::ALL.iter().map(|setting| setting.key).chain(CoatMap::ALL.iter().map(|(_, key)| *key));
    if let Some(key) = keys.into_iter().find(|key| ROWS.iter().all(|row| row.key != *key)) {
        return Err(format!("the gallery has no row for `{key}`").into());
    }
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    std::fs::create_dir_all(docs.join("images/gallery"))?;
    let mut gallery =
        Gallery { docs, scratch: tempfile::tempdir()?, page: include_str!("heading.md").into() };
    for (name, texel) in MAPS {
        RgbImage::from_fn(64, 64, |x, y| texel(x, y).into()).save(gallery.scratch.path().join(name))?;
    }
    gallery.presets()?;
    gallery.settings()?;
    Ok(std::fs::write(gallery.docs.join("gallery.md"), gallery.page)?)
}

impl Gallery {
    /// Adds a picture of the demo animal in each preset.
    fn presets(&mut self) -> Result<()> {
        let mut studio = Studio::new(Config::default(), WIDE, 4);
        let centre = Vec3::from(DEMO.bounds().centre());
        let view = camera(centre + DEMO.size() * Vec3::new(0.85, 0.12, 0.3), centre, WIDE);
        for name in PRESETS {
            let picture = render(&mut studio, &DEMO.with_fur(&Fur::preset(name)?)?, view, Stage::Still)?;
            write!(self.page, "\n`preset = \"{name}\"`\n\n")?;
            self.add_strip(&format!("preset-{name}"), &[picture])?;
        }
        Ok(())
    }

    /// Adds a strip of balls for each setting, with one ball for each of its row's values.
    fn settings(&mut self) -> Result<()> {
        write!(
            self.page,
            "\n## Settings\n\nUnless a row says otherwise, each ball has `{}`.\n",
            BASE.join("`, `")
        )?;
        let mut studio = Studio::new(with(Config::default(), |config| config.touch = true), TILE, 4);
        let ball = ball().bake()?;
        let view = camera([0.0, 0.0, 1.95], Vec3::ZERO, TILE);
        let shapes = [(0.22, Vec3::splat(0.28)), (-0.2, Vec3::new(0.02, 0.36, 0.02))];
        let stalked = still(shapes.map(|(height, radii)| {
            let hide = MaterialBuilder::new("hide").colour([0.6, 0.35, 0.15, 1.0]);
            (Shape::ellipsoid(height * Vec3::Y, radii, 20, 24).part("part"), hide)
        }));
        let stalked = stalked.bake()?;
        for row in ROWS {
            let ball = if row.stage == Stage::OnAStalk { &stalked } else { &ball };
            let models = row.values.iter().map(|value| Ok(ball.with_fur(&self.fur(row, value)?)?));
            let pictures = models.map(|model: Result<_>| render(&mut studio, &model?, view, row.stage));
            let pictures = pictures.collect::<Result<Vec<_>>>()?;

            write!(self.page, "\n### `{}`\n\n`{}`", row.key, row.values.join("`, `"))?;
            if !row.with.is_empty() {
                write!(self.page, "; with `{}`", row.with.join("`, `"))?;
            }
            write!(self.page, "{}.\n\n", row.stage.caption())?;
            self.add_strip(row.key, &pictures)?;
        }
        Ok(())
    }

    /// Returns the fur of one ball. It goes through a real settings file, so that the page shows what a user
    /// would type.
    fn fur(&self, row: &Row, value: &str) -> Result<Fur> {
        let own = format!("{} = {value}", row.key);
        let mut keys = std::collections::HashSet::new();
        let lines = [own.as_str()].into_iter().chain(row.with.iter().copied()).chain(BASE);
        let lines: Vec<_> = lines.filter(|line| keys.insert(line.split(' ').next())).collect();
        let path = self.scratch.path().join("fur.toml");
        std::fs::write(&path, lines.join("\n"))?;
        Ok(Fur::open(path)?)
    }

    /// Joins pictures side by side over a dark background, saves them as one JPEG, and links it from the
    /// page.
    fn add_strip(&mut self, name: &str, pictures: &[Picture]) -> Result<()> {
        let [width, height] = pictures[0].size;
        let slate = Vec4::new(0.035, 0.045, 0.06, 1.0);
        let mut strip = RgbImage::new(width * pictures.len() as u32, height);
        for (picture, column) in pictures.iter().zip(0..) {
            let pixels = picture.pixels.iter().map(|pixel| pixel + slate * (1.0 - pixel.w)).collect();
            let tile = self.scratch.path().join("tile.png");
            Picture { pixels, ..*picture }.save(&tile);
            strip.copy_from(&image::open(tile)?.into_rgb8(), column * width, 0)?;
        }
        let path = format!("images/gallery/{name}.jpg");
        JpegEncoder::new_with_quality(std::fs::File::create(self.docs.join(&path))?, 85)
            .encode_image(&strip)?;
        Ok(writeln!(self.page, "![{name}]({path})")?)
    }
}

/// Draws one animal of `model` under the conditions that `stage` names.
fn render(studio: &mut Studio, model: &BakedModel, view: View, stage: Stage) -> Result<Picture> {
    studio.light.sun =
        Sun::new(if stage == Stage::Backlit { [0.3, 0.35, -1.0] } else { [0.6, 0.6, 0.55] }, [3.0, 2.8, 2.4]);
    studio.wind = Wind::new([if stage == Stage::Windy { 1.0 } else { 0.0 }, 0.0, 0.0]);
    studio.wind.gustiness = 0.0;
    let (model, animal) = studio.add(model);
    let frames = match stage {
        Stage::Moving | Stage::Stopped => 8,
        Stage::Stroked => 24,
        _ => 1,
    };
    for left in (0..frames).rev() {
        if stage == Stage::Stroked {
            let way = Vec3::new(0.45 - 0.05 * left as f32, 0.1, 1.0).normalize();
            studio
                .renderer
                .set_colliders(&[Collider::Sphere { centre: (0.55 * way).into(), radius: 0.06 }])?;
        } else {
            studio.renderer.set_transform(animal, placed(Vec3::NEG_X * 0.04 * left as f32))?;
        }
        studio.step(FRAME, &[view]);
    }
    if stage == Stage::Stopped {
        studio.step(12 * FRAME, &[view]);
    }
    studio.renderer.set_colliders(&[])?;
    studio.renderer.remove_model(model)?;
    Ok(studio.picture())
}
