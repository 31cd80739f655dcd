//! How a part's surface looks.

use super::Coat;

/// A glTF metallic-roughness material, and the coat that its file asks for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Material {
    pub name: String,
    /// Linear, with straight alpha.
    pub base_colour: [f32; 4],
    /// sRGB.
    pub base_colour_map: Option<Texture>,
    pub metallic: f32,
    pub roughness: f32,
    /// Roughness in green, metalness in blue.
    pub metallic_roughness_map: Option<Texture>,
    pub normal_map: Option<Texture>,
    pub normal_scale: f32,
    /// Linear.
    pub emissive: [f32; 3],
    pub alpha: AlphaMode,
    pub double_sided: bool,
    /// Applies to bare parts. A coat is always lit.
    pub unlit: bool,
    /// From the material's or the file's `extras`.
    pub coat: Option<Coat>,
}

impl Default for Material {
    /// Matt white. glTF's own default is a rough metal, which no animal is.
    fn default() -> Self {
        Self {
            name: String::new(),
            base_colour: [1.0; 4],
            base_colour_map: None,
            metallic: 0.0,
            roughness: 1.0,
            metallic_roughness_map: None,
            normal_map: None,
            normal_scale: 1.0,
            emissive: [0.0; 3],
            alpha: AlphaMode::Opaque,
            double_sided: false,
            unlit: false,
            coat: None,
        }
    }
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Alpha is ignored.
    Opaque,
    /// Kept where alpha reaches this cutoff.
    Mask(f32),
    /// Blended over what lies behind.
    Blend,
}

/// An image, by index, and how it is sampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Texture {
    pub image: u32,
    /// Along u and v.
    pub wrap: [Wrap; 2],
    /// Magnified without filtering, as palettes and pixel art are.
    pub nearest: bool,
}

/// What lies outside an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The image again.
    Repeat,
    /// The image again, mirrored each time.
    Mirror,
    /// Its edge.
    Clamp,
}

/// Eight-bit RGBA texels with straight alpha, the top row first. Never empty.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Image {
    pub width: u32,
    pub height: u32,
    pub texels: Vec<[u8; 4]>,
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({}x{})", self.width, self.height)
    }
}
