//! Makes a baked model smaller, for a game that will only draw it.

use std::sync::Arc;

use super::fur_stage::finish;
use crate::baked::{Baked, BakedImage, BakedMaterial, BakedModel, BlockImage, Mips};
use crate::error::{Error, Result};
use crate::model::{CoatMap, Image};

/// A texture of at most this many texels stays as it is. It takes little room, and is often a chart of flat colours,
/// several of which would share a block.
const LARGEST_PLAIN: usize = 64 * 64;

impl BakedModel {
    /// Returns the model as a game should ship it. It draws the same, and its file is several times smaller.
    ///
    /// What only changing its fur needs is left out, and so are maps that nothing reads. Its textures are compressed, which
    /// takes some seconds for each million texels, and reach the GPU in whichever block format the
    /// [`DeviceContext`](crate::DeviceContext) allows.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if it has textures to compress, and the `ship` feature is off.
    pub fn for_shipping(&self) -> Result<Self> {
        let mut baked = Baked { regroom: None, ..Baked::clone(&self.0) };
        baked.materials.iter_mut().for_each(drop_what_is_not_drawn);

        // Keep the images that are still used, in order of use.
        let mut kept = Vec::new();
        let mut is_exact = vec![false; baked.images.len()];
        for map in baked.materials.iter_mut().flat_map(|material| material.surface.maps_mut()).flatten() {
            // Pixel art is meant to be seen texel by texel.
            is_exact[map.image as usize] |= map.nearest;
            map.image = kept.iter().position(|&image| image == map.image).unwrap_or_else(|| {
                kept.push(map.image);
                kept.len() - 1
            }) as u32;
        }
        let compressed = |index: u32| {
            let image = &self.0.images[index as usize];
            if is_exact[index as usize]
                || image.plain_mips().first().is_none_or(|mip| mip.texels.len() <= LARGEST_PLAIN)
            {
                return Ok(image.clone());
            }
            let mips = image.plain_mips().iter().map(|mip| encode(mip, image.srgb)).collect::<Result<_>>()?;
            Ok(Arc::new(BakedImage { srgb: image.srgb, mips: Mips::Blocks(mips) }))
        };
        baked.images = kept.into_iter().map(compressed).collect::<Result<_>>()?;
        finish(baked, Some(self))
    }

    /// Returns the model with each of its materials' textures halved until no side has more than `texels`.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] if `texels` is zero.
    pub fn with_max_texture_size(&self, texels: u32) -> Result<Self> {
        if texels == 0 {
            return Err(Error::Argument("the limit on a texture's side must be at least 1".into()));
        }
        let mut baked = Baked::clone(&self.0);
        for image in &mut baked.images {
            let first =
                image.sizes().iter().take_while(|&&[width, height]| width.max(height) > texels).count();
            let mips = match &image.mips {
                _ if first == 0 => continue,
                Mips::Plain(mips) => Mips::Plain(mips[first..].to_vec()),
                Mips::Blocks(mips) => Mips::Blocks(mips[first..].to_vec()),
            };
            *image = Arc::new(BakedImage { srgb: image.srgb, mips });
        }
        finish(baked, Some(self))
    }
}

fn drop_what_is_not_drawn(BakedMaterial { surface, coat, .. }: &mut BakedMaterial) {
    surface.coat = None;
    if let Some(coat) = coat {
        // These are in the vertices by now.
        [CoatMap::Length, CoatMap::Density, CoatMap::Flow].into_iter().for_each(|map| coat.clear_map(map));
        // A coat is lit by its strands, whatever the skin under it is like.
        surface.metallic_roughness_map = None;
        surface.normal_map = None;
    }
}

#[cfg(not(feature = "ship"))]
fn encode(_: &Image, _: bool) -> Result<BlockImage> {
    Err(Error::Unsupported("this build cannot compress textures; turn on Pelage's `ship` feature".into()))
}

/// Compresses one mip to UASTC.
#[cfg(feature = "ship")]
fn encode(image: &Image, is_srgb: bool) -> Result<BlockImage> {
    use basis_universal::{BasisTextureFormat, ColorSpace, Compressor, CompressorParams};

    /// How many rows of texels a thread takes at a time. It is a whole number of blocks.
    const ROWS_PER_JOB: usize = 64;
    /// The second of the encoder's five levels. Higher ones take several times as long, and gain little.
    const LEVEL: u32 = 1;

    let Image { width, height, texels } = image;
    let strips: Vec<_> = texels.chunks(ROWS_PER_JOB * *width as usize).collect();
    let encoded = crate::parallel::map(strips.len(), |job| {
        let rows = strips[job].len() as u32 / width;
        let mut params = CompressorParams::new();
        params.set_print_status_to_stdout(false);
        params.set_basis_format(BasisTextureFormat::UASTC4x4);
        params.set_uastc_quality_level(LEVEL);
        params.set_color_space(if is_srgb { ColorSpace::Srgb } else { ColorSpace::Linear });
        params.set_generate_mipmaps(false);
        params.source_image_mut(0).init(strips[job].as_flattened(), *width, rows, 4);
        let mut compressor = Compressor::new(1);
        // SAFETY: the parameters are in their ranges, and name one image of at least a texel, whose bytes were all given.
        if !unsafe { compressor.init(&params) && compressor.process().is_ok() } {
            return None;
        }
        // A `.basis` file of one image ends with that image's blocks.
        let blocks = compressor.basis_file().as_rchunks().1;
        Some(blocks[blocks.len().checked_sub(BlockImage::block_count(*width, rows) as usize)?..].to_vec())
    });
    let strips: Option<Vec<_>> = encoded.into_iter().collect();
    let failure = || Error::Data(format!("an image of {width}x{height} texels could not be compressed"));
    Ok(BlockImage { width: *width, height: *height, blocks: strips.ok_or_else(failure)?.concat() })
}
