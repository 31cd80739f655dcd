//! PNG, JPEG, WebP, GIF and KTX2, told apart by content.

use std::io::Cursor;

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader};

use super::{Budget, contain};
use crate::model::{Fault, Image, refuse};

const KTX2_MAGIC: &[u8] = b"\xABKTX 20\xBB\r\n\x1A\n";

pub(super) fn decode(bytes: &[u8], budget: &Budget) -> Result<Image, Fault> {
    let (width, height, rgba) =
        contain(|| if bytes.starts_with(KTX2_MAGIC) { ktx2(bytes, budget) } else { common(bytes, budget) })?;
    let texels = bytemuck::try_cast_vec(rgba).unwrap_or_else(|(_, rgba)| rgba.as_chunks().0.to_vec());
    if texels.is_empty() || texels.len() as u64 != u64::from(width) * u64::from(height) {
        refuse!("the image has no texels");
    }
    Ok(Image { width, height, texels })
}

/// Checks an image's size against the limits, before it is decoded.
fn admit(width: u32, height: u32, budget: &Budget) -> Result<(), Fault> {
    budget.limits.check_image(width, height)?;
    budget.charge((u64::from(width) * u64::from(height)).saturating_mul(4))
}

fn common(bytes: &[u8], budget: &Budget) -> Result<(u32, u32, Vec<u8>), Fault> {
    // A decoder reads on past the header before it tells the size, and may fail on the way.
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
        ImageError::Limits(error) => Fault::past_limit(format_args!("the image is past a limit: {error}")),
        _ => Fault::new(format_args!("the image cannot be decoded: {error}")),
    };
    let decoder = reader.into_decoder().map_err(fault)?;
    let (width, height) = decoder.dimensions();
    admit(width, height, budget)?;
    budget.charge(decoder.total_bytes())?;
    Ok((width, height, DynamicImage::from_decoder(decoder).map_err(fault)?.into_rgba8().into_raw()))
}

/// The finest level of a Basis Universal texture. Baking makes its own mips.
fn ktx2(bytes: &[u8], budget: &Budget) -> Result<(u32, u32, Vec<u8>), Fault> {
    // The header is 80 bytes. The level index follows, whose first entry ends in the inflated length.
    let Some(header) = bytes.first_chunk::<104>() else { refuse!("the KTX2 image is truncated") };
    let word = |at: usize| u32::from_le_bytes(header.as_chunks().0[at / 4]);
    let (width, height) = (word(20), word(24));
    admit(width, height, budget)?;
    budget.charge(u64::from(word(100)) << 32 | u64::from(word(96)))?;

    let rgba = Transcoder::new(bytes).and_then(|it| it.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE));
    match rgba {
        Ok(rgba) => Ok((width, height, rgba)),
        Err(error) => refuse!("the KTX2 image is corrupt, or not Basis Universal ({error:?})"),
    }
}
