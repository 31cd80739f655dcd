//! Writes pictures, sequences and animations.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::Result;
use image::codecs::gif::{GifEncoder, Repeat};
use image::codecs::jpeg::JpegEncoder;
use image::{Delay, DynamicImage, Frame, ImageFormat, RgbaImage};

use crate::files::write_file;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Gif,
    AnimatedPng,
}

/// A file for pictures, whose name gives its format.
#[derive(Clone, Debug)]
pub struct Destination {
    pub path: PathBuf,
    pub format: Format,
}

impl Destination {
    pub fn new(path: PathBuf) -> Result<Self, String> {
        let format = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "png" => Format::Png,
            "jpg" | "jpeg" => Format::Jpeg,
            "gif" => Format::Gif,
            "apng" => Format::AnimatedPng,
            _ => return Err("the name must end in .png, .jpg, .gif or .apng".into()),
        };
        Ok(Self { path, format })
    }

    /// Writes `count` pictures that `draw` makes, `rate` to the second, and says where they went.
    pub fn write(
        &self,
        size: [u32; 2],
        count: u32,
        rate: u16,
        mut draw: impl FnMut(u32) -> Result<RgbaImage>,
    ) -> Result<String> {
        match self.format {
            Format::Png | Format::Jpeg if count > 1 => {
                (0..count)
                    .try_for_each(|index| self.write_still(&self.numbered(index, count), draw(index)?))?;
                return Ok(format!(
                    "{} to {}",
                    self.numbered(0, count).display(),
                    self.numbered(count - 1, count).display()
                ));
            }
            Format::Png | Format::Jpeg => self.write_still(&self.path, draw(0)?)?,
            Format::Gif => write_file(&self.path, |out| {
                let mut gif = GifEncoder::new_with_speed(out, 10);
                gif.set_repeat(Repeat::Infinite)?;
                // A GIF counts hundredths of a second, so each delay carries the last one's rounding.
                let start = |index: u32| (f64::from(index) * 100.0 / f64::from(rate)).round();
                for index in 0..count {
                    let delay = Delay::from_numer_denom_ms(10 * (start(index + 1) - start(index)) as u32, 1);
                    let mut picture = draw(index)?;
                    picture.pixels_mut().for_each(|pixel| pixel[3] = if pixel[3] < 128 { 0 } else { 255 });
                    gif.encode_frame(Frame::from_parts(picture, 0, 0, delay))?;
                }
                Ok(())
            })?,
            Format::AnimatedPng => write_file(&self.path, |out| {
                let mut png = png::Encoder::new(out, size[0], size[1]);
                png.set_color(png::ColorType::Rgba);
                png.set_animated(count, 0)?;
                png.set_frame_delay(1, rate)?;
                let mut frames = png.write_header()?;
                for index in 0..count {
                    frames.write_image_data(&draw(index)?)?;
                }
                Ok(frames.finish()?)
            })?,
        }
        Ok(self.path.display().to_string())
    }

    pub fn write_still(&self, path: &Path, picture: RgbaImage) -> Result<()> {
        let mut bytes = Cursor::new(Vec::new());
        match self.format {
            Format::Jpeg => DynamicImage::from(picture)
                .into_rgb8()
                .write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, 90))?,
            _ => picture.write_to(&mut bytes, ImageFormat::Png)?,
        }
        write_file(path, |out| Ok(out.write_all(bytes.get_ref())?))
    }

    /// `walk.png` becomes `walk-0001.png`.
    fn numbered(&self, index: u32, count: u32) -> PathBuf {
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{:0digits$}.", index + 1, digits = count.to_string().len().max(4)));
        name.push(self.path.extension().unwrap_or_default());
        self.path.with_file_name(name)
    }
}
