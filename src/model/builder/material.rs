//! Builds a material from its factors and images.

use super::saturate_index;
use crate::model::{AlphaMode, Coat, Material, Texture, Wrap};

/// A glTF metallic-roughness material, for [`ModelBuilder::add_material`](super::ModelBuilder::add_material).
///
/// Images are named by the indices that [`ModelBuilder::add_image`](super::ModelBuilder::add_image) returned.
#[derive(Clone, Debug)]
#[must_use]
pub struct MaterialBuilder {
    material: Material,
    wrap: [Wrap; 2],
    nearest: bool,
}

impl MaterialBuilder {
    /// Starts a material of matt, opaque white, whose maps repeat. Fur settings find it by `name`.
    pub fn new(name: &str) -> Self {
        let material = Material { name: name.to_owned(), ..Material::default() };
        Self { material, wrap: [Wrap::Repeat; 2], nearest: false }
    }

    /// Sets the base colour: linear, with straight alpha.
    pub fn colour(mut self, colour: [f32; 4]) -> Self {
        self.material.base_colour = colour;
        self
    }

    /// Multiplies the base colour by an sRGB image.
    pub fn colour_map(mut self, image: usize) -> Self {
        self.material.base_colour_map = Some(texture(image));
        self
    }

    /// Sets metalness and roughness, each 0 to 1.
    pub fn metallic_roughness(mut self, metallic: f32, roughness: f32) -> Self {
        self.material.metallic = metallic;
        self.material.roughness = roughness;
        self
    }

    /// Multiplies roughness by an image's green, and metalness by its blue.
    pub fn metallic_roughness_map(mut self, image: usize) -> Self {
        self.material.metallic_roughness_map = Some(texture(image));
        self
    }

    /// Sets a tangent-space normal map, and its strength.
    pub fn normal_map(mut self, image: usize, scale: f32) -> Self {
        self.material.normal_map = Some(texture(image));
        self.material.normal_scale = scale;
        self
    }

    /// Sets how all its maps are sampled: what lies outside them along u and v, and whether they
    /// are magnified without filtering.
    pub fn sampling(mut self, wrap: [Wrap; 2], nearest: bool) -> Self {
        self.wrap = wrap;
        self.nearest = nearest;
        self
    }

    /// Sets the light that the material gives off, as a linear colour.
    pub fn emissive(mut self, light: [f32; 3]) -> Self {
        self.material.emissive = light;
        self
    }

    /// Multiplies the light that it gives off by an sRGB image.
    pub fn emissive_map(mut self, image: usize) -> Self {
        self.material.emissive_map = Some(texture(image));
        self
    }

    /// Multiplies the ambient light by an image's red, with a strength from 0, for none, to 1.
    pub fn occlusion_map(mut self, image: usize, strength: f32) -> Self {
        self.material.occlusion_map = Some(texture(image));
        self.material.occlusion_strength = strength;
        self
    }

    /// Sets what its alpha means.
    pub fn alpha_mode(mut self, alpha: AlphaMode) -> Self {
        self.material.alpha = alpha;
        self
    }

    /// Shows the backs of its triangles too.
    pub fn double_sided(mut self) -> Self {
        self.material.double_sided = true;
        self
    }

    /// Shows its base colour whatever the light, where it is bare.
    pub fn unlit(mut self) -> Self {
        self.material.unlit = true;
        self
    }

    /// Sets its coat, as a file's `extras` would.
    pub fn coat(mut self, coat: Coat) -> Self {
        self.material.coat = Some(coat);
        self
    }

    /// Returns the material, with the sampling applied to each of its maps.
    pub(super) fn finish(self) -> Material {
        let Self { mut material, wrap, nearest } = self;
        for map in material.maps_mut().flatten() {
            map.wrap = wrap;
            map.nearest = nearest;
        }
        material
    }
}

fn texture(image: usize) -> Texture {
    Texture { image: saturate_index(image), wrap: [Wrap::Repeat; 2], nearest: false }
}
