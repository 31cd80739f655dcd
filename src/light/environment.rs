//! Reads a high-dynamic-range panorama from a file, and projects it onto spherical harmonics.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};

use super::Sh;
use crate::{Error, Result};

/// The width in texels of the widest panorama that is read. Its texels take 1.5 GiB.
const MAX_WIDTH: u32 = 16_384;

/// An equirectangular panorama of linear radiance, laid out as [`Sh::from_equirectangular`] says.
#[derive(Clone, Debug)]
pub struct Environment {
    size: [u32; 2],
    texels: Vec<[f32; 3]>,
    sh: Sh,
}

impl Environment {
    /// Reads a Radiance `.hdr` or an OpenEXR file, told apart by content.
    ///
    /// Negative texels and NaNs become black. Infinite ones, which a sun stored in half floats
    /// often has, become the largest half float.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be read. [`Error::Data`] if it is of another kind, is
    /// malformed, is not twice as wide as it is high, or is over 16,384 texels wide.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let io = |cause| Error::Io { path: path.into(), cause };
        let refuse = |reason| Error::Data(format!("{}: {reason}", path.display()));
        // Opening a pipe would wait for a writer.
        if !path.metadata().map_err(io)?.is_file() {
            return Err(refuse("is not a regular file".into()));
        }
        Self::decode(BufReader::new(File::open(path).map_err(io)?)).map_err(refuse)
    }

    /// Does what [`Environment::open`] does, with a file's contents.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::decode(Cursor::new(bytes)).map_err(Error::Data)
    }

    /// Returns the panorama's width and height, in texels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Returns the texels, row by row from the top. All are finite, and none is negative.
    pub fn texels(&self) -> &[[f32; 3]] {
        &self.texels
    }

    /// Returns all of the panorama's light, the sun's included, as ambient light.
    pub fn sh(&self) -> Sh {
        self.sh
    }

    fn decode(mut source: impl BufRead + Seek) -> Result<Self, String> {
        // Tell the format from the first bytes.
        let format = match source.fill_buf().map_err(|error| error.to_string())? {
            [b'#', b'?', ..] => ImageFormat::Hdr,
            [0x76, 0x2f, 0x31, 0x01, ..] => ImageFormat::OpenExr,
            text if text.starts_with(b"version https://git-lfs") => {
                return Err("the environment is a Git LFS pointer; fetch it with `git lfs pull`".into());
            }
            _ => return Err("an environment must be a Radiance .hdr or an OpenEXR picture".into()),
        };

        // Read the header, and check the size.
        let malformed = |error| format!("the environment is malformed or cut short: {error}");
        let mut reader = ImageReader::with_format(source, format);
        // The size is checked below, before any texel is read, and with a better message.
        reader.limits(Limits::no_limits());
        let decoder = reader.into_decoder().map_err(malformed)?;
        let (width, height) = decoder.dimensions();
        if width > MAX_WIDTH {
            return Err(format!(
                "the environment is {width} texels wide, past the limit of {MAX_WIDTH}; scale it down"
            ));
        }
        if height == 0 || u64::from(width).abs_diff(2 * u64::from(height)) > 1 {
            return Err(format!(
                "the environment is {width}x{height}, but an equirectangular panorama is 2:1"
            ));
        }

        // Decode the texels, and make each finite and not negative.
        let mut values = DynamicImage::from_decoder(decoder).map_err(malformed)?.into_rgb32f().into_raw();
        for value in &mut values {
            *value = if *value == f32::INFINITY { half::f16::MAX.into() } else { value.max(0.0) };
        }
        let texels =
            bytemuck::try_cast_vec(values).unwrap_or_else(|(_, values)| values.as_chunks().0.to_vec());
        let sh = Sh::from_equirectangular([width, height], &texels).map_err(|error| error.to_string())?;
        Ok(Self { size: [width, height], texels, sh })
    }
}

#[cfg(test)]
mod tests {
    use image::{Rgb, Rgb32FImage};

    use super::*;

    fn encode(image: &Rgb32FImage, format: ImageFormat) -> Vec<u8> {
        let mut bytes = Cursor::new(Vec::new());
        image.write_to(&mut bytes, format).unwrap();
        bytes.into_inner()
    }

    fn red_sky() -> Rgb32FImage {
        Rgb32FImage::from_fn(16, 8, |_, y| Rgb(if y < 4 { [4.0, 0.0, 0.0] } else { [0.0; 3] }))
    }

    #[test]
    fn both_formats_give_the_same_light() {
        for format in [ImageFormat::Hdr, ImageFormat::OpenExr] {
            let environment = Environment::from_bytes(&encode(&red_sky(), format)).unwrap();
            assert_eq!(environment.size(), [16, 8]);
            let [red, green, _] = environment.sh().irradiance([0.0, 1.0, 0.0]);
            assert!((red - 4.0 * std::f32::consts::PI).abs() < 1e-3 && green == 0.0, "{red} {green}");
        }
    }

    #[test]
    fn every_truncation_is_refused() {
        for format in [ImageFormat::Hdr, ImageFormat::OpenExr] {
            let bytes = encode(&red_sky(), format);
            assert!((0..bytes.len()).all(|length| Environment::from_bytes(&bytes[..length]).is_err()));
        }
    }

    #[test]
    fn texels_that_are_negative_or_not_finite_are_replaced() {
        let image = Rgb32FImage::from_pixel(2, 1, Rgb([f32::NAN, f32::INFINITY, -1.0]));
        let environment = Environment::from_bytes(&encode(&image, ImageFormat::OpenExr)).unwrap();
        assert_eq!(environment.texels()[0], [0.0, 65504.0, 0.0]);
    }

    #[test]
    fn refusals_name_their_cause() {
        let reason = |bytes: &[u8]| Environment::from_bytes(bytes).unwrap_err().to_string();
        assert!(reason(b"\x89PNG\r\n").contains(".hdr"));
        assert!(reason(b"version https://git-lfs.github.com/spec/v1").contains("LFS"));
        assert!(reason(&encode(&Rgb32FImage::new(8, 8), ImageFormat::Hdr)).contains("2:1"));
        assert!(reason(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 50000 +X 100000\n").contains("limit"));
    }
}
