//! Encodes pictures, and writes them as one still, a numbered sequence or an animation.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use image::codecs::gif::{GifEncoder, Repeat};
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{Delay, DynamicImage, Frame, RgbaImage};

use super::{write_bytes, write_file};

/// The JPEG encoder's quality, out of 100. It trades a file's size against blur in fine strands.
const JPEG_QUALITY: u8 = 90;

/// The speed of the GIF encoder's search for a palette, from 1, the best, to 30, the fastest. The `gif`
/// crate recommends 10 as a compromise.
const GIF_SPEED: i32 = 10;

/// The numbers in a sequence's file names have at least this many digits.
const MIN_DIGITS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Gif,
    AnimatedPng,
}

/// The file that pictures go to, and the format that its extension asks for.
#[derive(Clone, Debug)]
pub struct Destination {
    pub path: PathBuf,
    pub format: Format,
}

impl Destination {
    /// Fails, with a message for clap to show, if the extension is not that of a known format.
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

    /// Writes `count` pictures of `size` pixels, which play at `fps` frames a second. `draw` is called with
    /// the index of each in turn. Returns the names of the files, as text for the user.
    pub fn write(
        &self,
        size: [u32; 2],
        count: u32,
        fps: u16,
        mut draw: impl FnMut(u32) -> Result<RgbaImage>,
    ) -> Result<String> {
        match self.format {
            Format::Png | Format::Jpeg if count > 1 => {
                for index in 0..count {
                    self.write_still(&self.numbered(index, count), draw(index)?)?;
                }
                let first = self.numbered(0, count);
                let last = self.numbered(count - 1, count);
                return Ok(format!("{} to {}", first.display(), last.display()));
            }
            Format::Png | Format::Jpeg => self.write_still(&self.path, draw(0)?)?,
            Format::Gif => write_file(&self.path, |out| encode_gif(out, count, fps, draw))?,
            Format::AnimatedPng => write_file(&self.path, |out| encode_apng(out, size, count, fps, draw))?,
        }
        Ok(self.path.display().to_string())
    }

    /// Writes one picture to `path`: as a JPEG if that is this destination's format, and otherwise as a PNG.
    pub fn write_still(&self, path: &Path, picture: RgbaImage) -> Result<()> {
        let mut bytes = Vec::new();
        match self.format {
            Format::Jpeg => DynamicImage::from(picture)
                .into_rgb8()
                .write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))?,
            _ => picture.write_with_encoder(PngEncoder::new(&mut bytes))?,
        }
        write_bytes(path, &bytes)
    }

    /// Returns the path of one of `count` pictures. For index 0, `walk.png` becomes `walk-0001.png`.
    fn numbered(&self, index: u32, count: u32) -> PathBuf {
        let digits = count.to_string().len().max(MIN_DIGITS);
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{:0digits$}.", index + 1));
        name.push(self.path.extension().unwrap_or_default());
        self.path.with_file_name(name)
    }
}

fn encode_gif(
    out: &mut dyn Write,
    count: u32,
    fps: u16,
    mut draw: impl FnMut(u32) -> Result<RgbaImage>,
) -> Result<()> {
    let mut gif = GifEncoder::new_with_speed(out, GIF_SPEED);
    gif.set_repeat(Repeat::Infinite)?;
    // A GIF counts hundredths of a second. Rounding start times, and not delays, keeps errors from adding up.
    let start_hundredths = |index: u32| (f64::from(index) * 100.0 / f64::from(fps)).round();
    for index in 0..count {
        let delay_ms = 10 * (start_hundredths(index + 1) - start_hundredths(index)) as u32;
        let mut picture = draw(index)?;
        // A GIF's pixel is either opaque or clear.
        for pixel in picture.pixels_mut() {
            pixel[3] = if pixel[3] < 128 { 0 } else { 255 };
        }
        gif.encode_frame(Frame::from_parts(picture, 0, 0, Delay::from_numer_denom_ms(delay_ms, 1)))?;
    }
    Ok(())
}

fn encode_apng(
    out: &mut dyn Write,
    [width, height]: [u32; 2],
    count: u32,
    fps: u16,
    mut draw: impl FnMut(u32) -> Result<RgbaImage>,
) -> Result<()> {
    const LOOP_FOR_EVER: u32 = 0;
    let mut png = png::Encoder::new(out, width, height);
    png.set_color(png::ColorType::Rgba);
    png.set_animated(count, LOOP_FOR_EVER)?;
    png.set_frame_delay(1, fps)?;
    let mut frames = png.write_header()?;
    for index in 0..count {
        frames.write_image_data(&draw(index)?)?;
    }
    Ok(frames.finish()?)
}
