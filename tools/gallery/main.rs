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
use pelage::{
    BakedModel, CoatMap, Collider, Config, Fur, MaterialBuilder, Setting, Sun, View, Weather, Wind,
};
use rows::{MAPS, ROWS, Row, Stage};
use support::models::{DEMO, Shape, ball, still};
use support::piebald::piebald;
use support::{FRAME, Picture, Studio, camera, placed, with};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The sizes in pixels of a setting's picture, and of a preset's.
const TILE: [u32; 2] = [256, 256];
const WIDE: [u32; 2] = [768, 400];
/// That of a picture of weather.
const THIRD: [u32; 2] = [384, 288];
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
    gallery.weather()?;
    gallery.variants()?;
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
        let mut studio = Studio::new(with(with_individuals(), |config| config.touch = true), TILE, 4);
        let ball = ball().bake()?;
        let view = camera([0.0, 0.0, 1.95], Vec3::ZERO, TILE);
        let shapes = [(0.22, Vec3::splat(0.28)), (-0.2, Vec3::new(0.02, 0.36, 0.02))];
        let stalked = still(shapes.map(|(height, radii)| {
            let hide = MaterialBuilder::new("hide").colour([0.6, 0.35, 0.15, 1.0]);
            (Shape::ellipsoid(height * Vec3::Y, radii, 20, 24).part("part"), hide)
        }));
        let stalked = stalked.bake()?;
        let marked = piebald().bake()?;
        for row in ROWS {
            let ball = match row.stage {
                Stage::OnAStalk => &stalked,
                Stage::Seeded => &marked,
                _ => &ball,
            };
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

    /// Adds a strip of the demo animal for each kind of weather.
    fn weather(&mut self) -> Result<()> {
        type Amount = fn(&mut Weather) -> &mut f32;
        let rows: [(&str, Amount, [f32; 3]); 4] = [
            ("wetness", |weather| &mut weather.wetness, [0.0, 0.5, 1.0]),
            ("snow", |weather| &mut weather.snow, [0.15, 0.5, 1.0]),
            ("dust", |weather| &mut weather.dust, [0.3, 0.6, 1.0]),
            ("mud", |weather| &mut weather.mud, [0.25, 0.42, 0.7]),
        ];
        write!(
            self.page,
            "\n## Weather\n\nThese are set [on each animal](individuals.md#weather), at run time.\n"
        )?;
        let mut studio = Studio::new(with(Config::default(), |config| config.weather = true), THIRD, 4);
        let centre = Vec3::from(DEMO.bounds().centre());
        let view = camera(centre + DEMO.size() * Vec3::new(0.95, 0.3, 0.35), centre, THIRD);
        let (_, animal) = studio.add(&DEMO);
        for (name, amount, values) in rows {
            let pictures = values.into_iter().map(|value| {
                studio
                    .renderer
                    .set_weather(animal, with(Weather::default(), |weather| *amount(weather) = value))?;
                Ok(studio.shoot(view))
            });
            let pictures = pictures.collect::<Result<Vec<_>>>()?;
            write!(
                self.page,
                "\n### `{name}`\n\n`{}`.\n\n",
                values.map(|value| value.to_string()).join("`, `")
            )?;
            self.add_strip(&format!("weather-{name}"), &pictures)?;
        }
        Ok(())
    }

    /// Adds a strip with one ball in each of its colour variants.
    fn variants(&mut self) -> Result<()> {
        let mut studio = Studio::new(with_individuals(), TILE, 4);
        let ball = piebald().bake()?.with_fur(&self.fur(&ROWS[0], "false")?)?;
        let (_, animal) = studio.add(&ball);
        let pictures = [None, Some(0), Some(1), Some(2)].into_iter().map(|variant| {
            studio.renderer.set_variant(animal, variant)?;
            Ok(studio.shoot(camera([0.0, 0.0, 1.95], Vec3::ZERO, TILE)))
        });
        let pictures = pictures.collect::<Result<Vec<_>>>()?;
        write!(
            self.page,
            "\n## Colour variants\n\nA ball's own colours; and [variants](individuals.md#colour-variants) with another factor, \
             another texture, and no texture.\n\n"
        )?;
        self.add_strip("variants", &pictures)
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

fn with_individuals() -> Config {
    with(Config::default(), |config| config.individuals = true)
}

/// Draws nine animals of `model` in a square, each with a seed of its own, and all in its second variant.
fn render_seeded(studio: &mut Studio, model: &BakedModel) -> Result<Picture> {
    let model = studio.renderer.add_model(model)?;
    for index in 0..9 {
        let place = 1.35 * Vec3::new((index % 3) as f32 - 1.0, (index / 3) as f32 - 1.0, 0.0);
        let animal = studio.renderer.spawn(model, placed(place))?;
        studio.renderer.set_seed(animal, index + 1)?;
        studio.renderer.set_variant(animal, Some(1))?;
    }
    let picture = studio.shoot(camera([0.0, 0.0, 6.0], Vec3::ZERO, TILE));
    studio.renderer.remove_model(model)?;
    Ok(picture)
}

/// Draws one animal of `model` under the conditions that `stage` names.
fn render(studio: &mut Studio, model: &BakedModel, view: View, stage: Stage) -> Result<Picture> {
    studio.light.sun =
        Sun::new(if stage == Stage::Backlit { [0.3, 0.35, -1.0] } else { [0.6, 0.6, 0.55] }, [3.0, 2.8, 2.4]);
    studio.wind = Wind::new([if stage == Stage::Windy { 1.0 } else { 0.0 }, 0.0, 0.0]);
    studio.wind.gustiness = 0.0;
    if stage == Stage::Seeded {
        return render_seeded(studio, model);
    }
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
                .set_colliders(&[Collider::Sphere { centre: (0.55 * way).into(), radius: 0.09 }])?;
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
