//! Decodes PNG, JPEG, WebP, GIF and KTX2 images to RGBA. The format is told from the content.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageError, ImageReader};

use super::{Budget, catch_panic};
use crate::model::{Fault, Image, refuse};

const KTX2_MAGIC: &[u8] = b"\xABKTX 20\xBB\r\n\x1A\n";

/// Decodes an image file, whose size is checked against the limits and charged to the budget first.
pub(super) fn decode(bytes: &[u8], budget: &Budget) -> Result<Image, Fault> {
    let decode = if bytes.starts_with(KTX2_MAGIC) { decode_ktx2 } else { decode_common };
    catch_panic(|| decode(bytes, budget))
}

/// Wraps a decoder's output, which has four bytes for each texel.
fn from_rgba(width: u32, height: u32, rgba: Vec<u8>) -> Result<Image, Fault> {
    let texels = bytemuck::try_cast_vec(rgba).unwrap_or_else(|(_, rgba)| rgba.as_chunks().0.to_vec());
    if texels.is_empty() || texels.len() as u64 != u64::from(width) * u64::from(height) {
        refuse!("the image has no texels");
    }
    Ok(Image { width, height, texels })
}

/// Checks an image's size against the limits, and charges for its texels.
fn reserve_texels(width: u32, height: u32, budget: &Budget) -> Result<(), Fault> {
    budget.limits.check_image(width, height)?;
    budget.charge((u64::from(width) * u64::from(height)).saturating_mul(4))
}

/// Decodes the formats that the `image` crate reads.
fn decode_common(bytes: &[u8], budget: &Budget) -> Result<Image, Fault> {
    // Check a PNG's size from its header: the decoder reads on before it tells the size, and may fail first.
    if let [0x89, b'P', b'N', b'G', _, _, _, _, _, _, _, _, b'I', b'H', b'D', b'R', size @ ..] = bytes
        && let [width, height, ..] = size.as_chunks().0
    {
        budget.limits.check_image(u32::from_be_bytes(*width), u32::from_be_bytes(*height))?;
    }
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(Fault::new)?;
    use image::ImageFormat::{Gif, Jpeg, Png, WebP};
    if !matches!(reader.format(), Some(Png | Jpeg | WebP | Gif)) {
        refuse!("it is not a PNG, JPEG, WebP, GIF or KTX2 image");
    }
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(budget.left());
    reader.limits(limits);

    let fault = |error| match error {
        ImageError::Limits(error) => Fault::fatal(format_args!("the image is past a limit: {error}")),
        _ => Fault::new(format_args!("the image cannot be decoded: {error}")),
    };
    let decoder = reader.into_decoder().map_err(fault)?;
    let (width, height) = decoder.dimensions();
    reserve_texels(width, height, budget)?;
    budget.charge(decoder.total_bytes())?;
    from_rgba(width, height, DynamicImage::from_decoder(decoder).map_err(fault)?.into_rgba8().into_raw())
}

#[cfg(not(feature = "basis"))]
fn decode_ktx2(_: &[u8], _: &Budget) -> Result<Image, Fault> {
    Err(Fault::fatal(
        "the image is KTX2, which this build cannot decode; turn on Pelage's `basis` feature, or export PNG or JPEG",
    ))
}

/// Decodes the finest mip of a Basis Universal texture. Baking makes its own mips.
#[cfg(feature = "basis")]
fn decode_ktx2(bytes: &[u8], budget: &Budget) -> Result<Image, Fault> {
    use basisu::{DecodeFlags, TargetFormat, Transcoder};

    // Byte offsets in a KTX 2.0 file. The last is in the first entry of the index of mips, and ends it.
    const WIDTH_AT: usize = 20;
    const HEIGHT_AT: usize = 24;
    const INFLATED_LENGTH_AT: usize = 96;

    let Some(header) = bytes.first_chunk::<{ INFLATED_LENGTH_AT + size_of::<u64>() }>() else {
        refuse!("the KTX2 image is truncated")
    };
    let width = u32::from_le_bytes(header.as_chunks().0[WIDTH_AT / 4]);
    let height = u32::from_le_bytes(header.as_chunks().0[HEIGHT_AT / 4]);
    reserve_texels(width, height, budget)?;
    budget.charge(u64::from_le_bytes(header.as_chunks().0[INFLATED_LENGTH_AT / 8]))?;

    let rgba =
        Transcoder::new(bytes).and_then(|file| file.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE));
    match rgba {
        Ok(rgba) => from_rgba(width, height, rgba),
        Err(error) => refuse!("the KTX2 image is corrupt, or not Basis Universal ({error:?})"),
    }
}
