//! Materials, which say how a part's surface looks, and the textures and images that they use.

use super::Coat;

/// A glTF metallic-roughness material, and the coat that its file asks for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Material {
    pub name: String,
    /// The base colour: linear, with straight alpha.
    pub base_colour: [f32; 4],
    /// An sRGB image that multiplies the base colour.
    pub base_colour_map: Option<Texture>,
    pub metallic: f32,
    pub roughness: f32,
    /// An image whose green multiplies the roughness, and whose blue multiplies the metalness.
    pub metallic_roughness_map: Option<Texture>,
    /// Normals in tangent space.
    pub normal_map: Option<Texture>,
    /// Multiplies the x and y of the normal map's normals.
    pub normal_scale: f32,
    /// The light that the surface gives off, as a linear colour.
    pub emissive: [f32; 3],
    /// An sRGB image that multiplies that light.
    pub emissive_map: Option<Texture>,
    /// An image whose red is the share of the ambient light that reaches the surface.
    pub occlusion_map: Option<Texture>,
    /// How much of that map's darkening applies, from 0 to 1.
    pub occlusion_strength: f32,
    pub alpha: AlphaMode,
    pub double_sided: bool,
    /// Whether a bare part shows its base colour whatever the light. A coat is always lit.
    pub unlit: bool,
    /// The coat that the material's or the file's `extras` ask for.
    pub coat: Option<Coat>,
    pub role: Role,
    /// Its base colour in each of the model's variants. It is empty if none of them changes that.
    pub variants: Vec<VariantColour>,
}

/// What a colour variant puts in place of a material's base colour. Alpha stays the material's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct VariantColour {
    /// In linear RGB.
    pub factor: [f32; 3],
    /// Once it is baked, a material and its variants all have a map, of one size and sampled alike; or none has.
    pub map: Option<Texture>,
}

/// What baking takes a material's parts for. Where the parts of one differ in this, each kind gets a copy of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    #[default]
    Body,
    /// A floor or a prop, which is drawn but is no part of the animal.
    Scenery,
    /// Parts whose own names have this word for something bare.
    Named(String),
}

impl Material {
    /// Returns each of its maps, with whether that holds sRGB colour.
    pub fn maps(&self) -> [(Option<Texture>, bool); 5] {
        [
            (self.base_colour_map, true),
            (self.metallic_roughness_map, false),
            (self.normal_map, false),
            (self.emissive_map, true),
            (self.occlusion_map, false),
        ]
    }

    /// Yields each of its maps, and those of its variants.
    pub fn maps_mut(&mut self) -> impl Iterator<Item = &mut Option<Texture>> {
        let Self {
            base_colour_map,
            metallic_roughness_map,
            normal_map,
            emissive_map,
            occlusion_map,
            variants,
            ..
        } = self;
        let own = [base_colour_map, metallic_roughness_map, normal_map, emissive_map, occlusion_map];
        own.into_iter().chain(variants.iter_mut().map(|variant| &mut variant.map))
    }

    /// Returns its base colour in one of the model's variants, or in none.
    pub fn colour_in(&self, variant: Option<usize>) -> VariantColour {
        let [factor @ .., _] = self.base_colour;
        let changed = variant.and_then(|variant| self.variants.get(variant));
        changed.copied().unwrap_or(VariantColour { factor, map: self.base_colour_map })
    }

    /// Returns it as it is in one of the model's variants.
    #[cfg_attr(not(feature = "lods"), expect(dead_code, reason = "only simplifying compares variants"))]
    pub fn in_variant(&self, variant: usize) -> Self {
        let VariantColour { factor: [red, green, blue], map } = self.colour_in(Some(variant));
        Self { base_colour: [red, green, blue, self.base_colour[3]], base_colour_map: map, ..self.clone() }
    }

    /// Whether it has a *light map*, which is an emissive or an occlusion map. Each of those has UVs of its own.
    pub fn has_light_maps(&self) -> bool {
        self.emissive_map.is_some() || self.occlusion_map.is_some()
    }

    #[cfg(feature = "lods")]
    pub fn glows(&self) -> bool {
        self.emissive != [0.0; 3]
    }
}

impl Default for Material {
    /// Returns matt white. glTF's own default is a rough metal, which no animal is.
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
            emissive_map: None,
            occlusion_map: None,
            occlusion_strength: 1.0,
            alpha: AlphaMode::Opaque,
            double_sided: false,
            unlit: false,
            coat: None,
            role: Role::Body,
            variants: Vec::new(),
        }
    }
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Alpha is ignored.
    Opaque,
    /// The surface is kept where alpha reaches this cutoff, and cut out elsewhere.
    Mask(f32),
    /// The surface is blended over what lies behind.
    Blend,
}

/// An image, by index, and how it is sampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Texture {
    pub image: u32,
    /// How the image wraps along u and along v.
    pub wrap: [Wrap; 2],
    /// Whether the image is magnified without filtering, as colour charts and pixel art are.
    pub nearest: bool,
}

/// What is sampled at UVs outside an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The image repeats.
    Repeat,
    /// The image repeats, mirrored each time.
    Mirror,
    /// The nearest texel of its edge is used.
    Clamp,
}

/// Eight-bit RGBA texels with straight alpha, the top row first. There is at least one.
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
