//! Writes pictures, sequences and animations. A failure leaves an older file whole.

use std::fs::{self, File};
use std::io::{BufWriter, Cursor, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use image::codecs::gif::{GifEncoder, Repeat};
use image::codecs::jpeg::JpegEncoder;
use image::{Delay, DynamicImage, Frame, ImageFormat, RgbaImage};

/// Fails now, and not after a long render, if `path` plainly cannot be written.
pub fn check_writable(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "cannot write {}: there is no folder {}", path.display(), folder.display());
    ensure!(!path.is_dir(), "cannot write {}: it is a folder", path.display());
    Ok(())
}

/// Refuses to write a result over the file that it is made from.
pub fn check_distinct(output: &Path, input: &Path) -> Result<()> {
    let is_same =
        matches!((output.canonicalize(), input.canonicalize()), (Ok(output), Ok(input)) if output == input);
    ensure!(!is_same, "{} is an input, and would be lost; give -o another name", output.display());
    Ok(())
}

/// Writes beside `path`, and moves the result into place only when it is complete.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let write_to = |file: &File| -> Result<()> {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        Ok(out.flush()?)
    };
    // A link is followed, and a pipe or a device is written to. Neither is replaced.
    let real = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let result = if path.metadata().is_ok_and(|found| !found.is_file()) {
        File::create(path).map_err(Into::into).and_then(|file| write_to(&file))
    } else {
        let partial = real.with_file_name(format!(".pelage-{}.partial", std::process::id()));
        let written = File::create(&partial).map_err(Into::into).and_then(|file| write_to(&file));
        written
            .and_then(|()| Ok(fs::rename(&partial, &real)?))
            .inspect_err(|_| drop(fs::remove_file(&partial)))
    };
    result.with_context(|| format!("cannot write {}", path.display()))
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.txt");
        fs::write(&path, "old").unwrap();
        let failing = |out: &mut dyn Write| {
            out.write_all(&[0; 100_000])?;
            anyhow::bail!("the disk is full")
        };
        assert!(
            format!("{:#}", write_file(&path, failing).unwrap_err()).contains("kept.txt: the disk is full")
        );
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
