//! Reads the maps of materials: their images, samplers and UV sets. Each image is decoded once, when first used.

use std::borrow::Cow;
use std::collections::HashMap;

use glam::{Affine2, Vec2};
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::texture::{Info, MagFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::deserialize;
use super::document::{Document, Object, non_empty};
use crate::import::files::Reach;
use crate::import::image;
use crate::import::json::{At, Json};
use crate::model::{Assembly, Fault, Image, Texture, Wrap};

/// Which texture coordinates a map reads, and how they are transformed first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct UvSet {
    /// The `n` of `TEXCOORD_n`.
    pub index: u32,
    pub transform: Affine2,
}

/// The UV sets of a material's maps. Each is `None` if it has no such map.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct UvSets {
    /// That of the base colour, metallic-roughness and normal maps.
    pub surface: Option<UvSet>,
    pub emissive: Option<UvSet>,
    pub occlusion: Option<UvSet>,
}

/// What is done to an image's texels once they are decoded.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Conversion {
    /// The texels are kept as they are.
    None,
    /// Glossiness in alpha, multiplied by `factor` / 255, becomes roughness in green.
    GlossinessToRoughness { factor: u8 },
}

/// The images that materials have asked for so far.
pub(super) struct Textures<'a> {
    document: &'a Document<'a>,
    /// The model's image for each of the file's, or `None` for one that could not be read.
    images: HashMap<(Index<json::Image>, Conversion), Option<u32>>,
}

impl<'a> Textures<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self { document, images: HashMap::new() }
    }

    /// Reads the map that the texture info `info` describes. Returns `None` if it is absent or is left out.
    ///
    /// Of maps that share a UV set, the first stores its own in `material_uvs`, and a later one that reads
    /// another is left out.
    pub fn read(
        &mut self,
        info: &Json,
        conversion: Conversion,
        material_uvs: &mut Option<UvSet>,
        assembly: &mut Assembly,
    ) -> Result<Option<Texture>, Fault> {
        let document = self.document;
        let Info { index, .. } = deserialize::read_members(info, &["index"])?;
        let Some(texture) = document.follow_optional(Some(index), &info.get("index"))? else {
            return Ok(None);
        };
        let own_uvs = uv_set(info)?;
        if material_uvs.is_some_and(|uvs| uvs != own_uvs) {
            document.warn(info, "it reads other UVs than the material's first map, and is left out");
            return Ok(None);
        }
        let Some(image) = self.first_readable_image(&texture, conversion, assembly)? else { return Ok(None) };
        *material_uvs = Some(own_uvs);

        let sampler = document.follow_optional(texture.sampler, &texture.json.get("sampler"))?;
        let sampler = sampler.map(|sampler| sampler.data).unwrap_or_default();
        let wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        Ok(Some(Texture { image, wrap, nearest: sampler.mag_filter == Some(Valid(MagFilter::Nearest)) }))
    }

    /// Returns the model's image for the first of a texture's sources that can be decoded.
    fn first_readable_image(
        &mut self,
        texture: &Object<json::Texture>,
        conversion: Conversion,
        assembly: &mut Assembly,
    ) -> Result<Option<u32>, Fault> {
        // The plain source comes first: where there are several, it has lost the least to compression.
        let extensions = ["EXT_texture_webp", "KHR_texture_basisu"].map(|name| texture.json.extension(name));
        let mut has_source = false;
        for owner in std::iter::once(&texture.json).chain(extensions.iter().flatten()) {
            let reference = owner.get("source");
            let Some(index) = self.document.check_optional(deserialize::read(&reference)?, &reference)?
            else {
                continue;
            };
            has_source = true;
            if let Some(image) = self.add_image(index, conversion, assembly)? {
                return Ok(Some(image));
            }
        }
        if !has_source {
            self.document
                .warn(&texture.json, "the texture has no image in a format that is read, and is left out");
        }
        Ok(None)
    }

    /// Adds one of the file's images to the model, unless it is there. A broken one is a warning, and `None`.
    fn add_image(
        &mut self,
        index: Index<json::Image>,
        conversion: Conversion,
        assembly: &mut Assembly,
    ) -> Result<Option<u32>, Fault> {
        if let Some(&known) = self.images.get(&(index, conversion)) {
            return Ok(known);
        }
        let source = self.document.get(index)?;
        let added = match decode_image(self.document, &source, conversion) {
            Ok(image) => Some(assembly.add_image(&source.json.place, image)?),
            Err(fault) if fault.is_fatal => return Err(fault).at(&source.json),
            Err(fault) => {
                self.document.warn(&source.json, format_args!("{fault}; the texture is left out"));
                None
            }
        };
        self.images.insert((index, conversion), added);
        Ok(added)
    }
}

fn decode_image(
    document: &Document,
    source: &Object<json::Image>,
    conversion: Conversion,
) -> Result<Image, Fault> {
    let bytes: Cow<[u8]> = match non_empty(&source.uri) {
        Some(uri) => document.files.fetch(uri, Reach::Anywhere)?.into(),
        None => document.view_of(&source.json)?.bytes.into(),
    };
    let mut image = image::decode(&bytes, document.budget)?;
    if let Conversion::GlossinessToRoughness { factor } = conversion {
        for texel in &mut image.texels {
            let glossiness = (u16::from(texel[3]) * u16::from(factor) / 255) as u8;
            *texel = [255, 255 - glossiness, 0, 255];
        }
    }
    Ok(image)
}

/// Returns the UV set that a texture info reads, with its `KHR_texture_transform`.
fn uv_set(info: &Json) -> Result<UvSet, Fault> {
    let Info { tex_coord, .. } = deserialize::read_members(info, &["texCoord"])?;
    let Some(extension) = info.extension("KHR_texture_transform") else {
        return Ok(UvSet { index: tex_coord, transform: Affine2::IDENTITY });
    };
    let extension: TextureTransform = deserialize::read(&extension)?;
    // The angle is counter-clockwise in the image, whose v points down.
    let transform = Affine2::from_scale_angle_translation(
        Vec2::from(extension.scale.0),
        -extension.rotation.0,
        Vec2::from(extension.offset.0),
    );
    Ok(UvSet { index: extension.tex_coord.unwrap_or(tex_coord), transform })
}
