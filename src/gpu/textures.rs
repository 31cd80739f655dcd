//! Turns a material's texture into the bytes of a format that the device has.

use std::borrow::Cow;

use ash::vk::Format;

use super::memory::ImageShape;
use crate::baked::{BakedImage, BlockFormat, BlockImage, Mips};

/// Each block format's Vulkan formats: for linear data, and for sRGB colour.
const BLOCK_FORMATS: [(BlockFormat, [Format; 2]); 3] = [
    (BlockFormat::Bc7, [Format::BC7_UNORM_BLOCK, Format::BC7_SRGB_BLOCK]),
    (BlockFormat::Astc, [Format::ASTC_4X4_UNORM_BLOCK, Format::ASTC_4X4_SRGB_BLOCK]),
    (BlockFormat::Etc2, [Format::ETC2_R8G8B8A8_UNORM_BLOCK, Format::ETC2_R8G8B8A8_SRGB_BLOCK]),
];
const PLAIN_FORMATS: [Format; 2] = [Format::R8G8B8A8_UNORM, Format::R8G8B8A8_SRGB];

/// A texture that is ready to be uploaded.
pub(super) struct DeviceTexture<'a> {
    pub shape: ImageShape,
    pub mips: Vec<Cow<'a, [u8]>>,
}

impl<'a> DeviceTexture<'a> {
    /// One whose layers are `first` and then `others`, which must all be alike in size and kind. `block_format` is the
    /// device's, if it has one.
    pub fn new(
        first: &'a BakedImage,
        others: impl Iterator<Item = &'a BakedImage>,
        block_format: Option<BlockFormat>,
    ) -> Self {
        let mut texture = Self::of_one(first, block_format);
        for layer in others.map(|image| Self::of_one(image, block_format)) {
            texture
                .mips
                .iter_mut()
                .zip(layer.mips)
                .for_each(|(all, own)| all.to_mut().extend_from_slice(&own));
            texture.shape.layers = texture.shape.layers.map(|layers| layers + 1);
        }
        texture
    }

    fn of_one(image: &'a BakedImage, block_format: Option<BlockFormat>) -> Self {
        let on_device = BLOCK_FORMATS.into_iter().find(|&(format, _)| Some(format) == block_format);
        let (formats, mips): (_, Vec<_>) = match (&image.mips, on_device) {
            (Mips::Plain(mips), _) => {
                (PLAIN_FORMATS, mips.iter().map(|mip| mip.texels.as_flattened().into()).collect())
            }
            (Mips::Blocks(mips), None) => {
                (PLAIN_FORMATS, mips.iter().map(|mip| mip.decode().texels.into_flattened().into()).collect())
            }
            (Mips::Blocks(mips), Some((format, formats))) => {
                (formats, mips.iter().map(|mip| mip.transcode(format).into_flattened().into()).collect())
            }
        };
        let format = formats[usize::from(image.srgb)];
        // The shaders take every sRGB map for an array.
        let layers = image.srgb.then_some(1);
        Self { shape: ImageShape { format, size: image.sizes()[0], mips: mips.len() as u32, layers }, mips }
    }
}

/// Returns how many rows of texels a format stores together.
pub(super) fn block_height(format: Format) -> u32 {
    if BLOCK_FORMATS.iter().any(|(_, formats)| formats.contains(&format)) { BlockImage::SIDE } else { 1 }
}
