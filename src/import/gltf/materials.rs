//! Reads materials, and the fur settings in their `extras`. Each is read when a part first uses it.

use std::collections::HashMap;

use glam::Vec3;
use gltf::json::extensions::material::{EmissiveStrength, PbrSpecularGlossiness};
use gltf::json::material::{self, NormalTexture, OcclusionTexture, PbrMetallicRoughness};
use gltf::json::validation::Checked::{Invalid, Valid};
use gltf::json::{self, Index};

use super::deserialize;
use super::document::{Document, Object, STEP_BYTES};
use super::textures::{Conversion, Textures, UvSet, UvSets};
use super::variants::{self, Mapping};
use crate::import::fur;
use crate::import::json::{At, Json};
use crate::model::{AlphaMode, Assembly, Fault, Fur, Material, Texture, VariantColour, clean_name};

/// The reflectance at normal incidence that glTF gives every dielectric. A darker diffuse colour counts as black.
const DIELECTRIC_REFLECTANCE: f32 = 0.04;

/// A specular colour whose brightest channel reaches this may be a metal's. Common metals reflect half or more.
const MIN_METAL_REFLECTANCE: f32 = 0.5;

/// A material that is in the model.
#[derive(Clone, Copy)]
pub(super) struct AddedMaterial {
    /// Its index in the model.
    pub index: u32,
    pub uv_sets: UvSets,
}

/// The materials that parts have asked for so far.
pub(super) struct Materials<'a> {
    document: &'a Document<'a>,
    textures: Textures<'a>,
    /// The fur settings for the whole file.
    fur: Option<Fur>,
    /// By the file's index, which is `None` for the default material; and by what the variants put in its place.
    added: HashMap<(Option<Index<json::Material>>, Mapping), AddedMaterial>,
}

impl<'a> Materials<'a> {
    pub fn new(document: &'a Document) -> Result<Self, Fault> {
        let root = &document.root;
        // Blender writes a scene's custom properties on the scene.
        let scene = root.get("scenes").at(root.get("scene").whole().unwrap_or(0));
        let settings = [root, &root.get("asset"), &scene].into_iter().find_map(Json::own_extras);
        let fur = settings.map(|json| fur::from_extras(&json, document.files)).transpose()?;
        Ok(Self { document, textures: Textures::new(document), fur, added: HashMap::new() })
    }

    /// Adds the material at `index`, which was read from `reference`, unless the model has it already with these variants.
    pub fn add(
        &mut self,
        index: Option<Index<json::Material>>,
        mapping: Mapping,
        reference: &Json,
        assembly: &mut Assembly,
    ) -> Result<AddedMaterial, Fault> {
        let document = self.document;
        let index = document.check_optional(index, reference)?;
        let key = (index, mapping);
        if let Some(&added) = self.added.get(&key) {
            return Ok(added);
        }

        // Read the surface.
        let source = index.map(|index| document.get(index)).transpose()?;
        let mut uv_sets = UvSets::default();
        let mut read_map =
            |info: Json, conversion| self.textures.read(&info, conversion, &mut uv_sets.surface, assembly);
        let mut material = match &source {
            Some(source) => read_material(document, source, &mut read_map)?,
            None => Material::default(),
        };
        if let Some(source) = &source {
            self.read_light_maps(&source.json, &mut material, &mut uv_sets, assembly);
        }

        let json = source.as_ref().map_or(reference, |source| &source.json);
        for &other in &key.1 {
            let read = other.map(|other| self.read_variant(other, json, &material, &mut uv_sets, assembly));
            let colour = variants::forgive(document, json, read.transpose())?.flatten();
            material.variants.push(colour.unwrap_or(material.colour_in(None)));
        }

        // Give it its coat: the file's settings, with its own on top.
        if let Some(fur) = &self.fur {
            let coat = fur.coat_of(&material.name);
            document.budget.charge_for(fur.materials.len() + coat.joints.len(), STEP_BYTES).at(json)?;
            material.coat = Some(coat.clone());
        }
        if let Some(settings) = json.own_extras() {
            let base = material.coat.take().unwrap_or_default();
            material.coat = Some(fur::coat_from_extras(&settings, base, document.files)?);
        }

        let added = AddedMaterial { index: assembly.add_material(&json.place, material)?, uv_sets };
        self.added.insert(key, added);
        Ok(added)
    }

    /// Reads the base colour of the material at `index`, which a variant puts in place of `own`, read from `own_json`.
    fn read_variant(
        &mut self,
        index: Index<json::Material>,
        own_json: &Json,
        own: &Material,
        uv_sets: &mut UvSets,
        assembly: &mut Assembly,
    ) -> Result<VariantColour, Fault> {
        let source = self.document.get(index)?;
        let mut read_colour_map = |info: Json, conversion| {
            if !["baseColorTexture", "diffuseTexture"].iter().any(|key| info.place.ends_with(key)) {
                return Ok(None);
            }
            self.textures.read(&info, conversion, &mut uv_sets.surface, assembly)
        };
        let material = read_material(self.document, &source, &mut read_colour_map)?;
        let [factor @ .., alpha] = material.base_colour.map(|share| share.clamp(0.0, 1.0));
        if !factor.iter().all(|share| share.is_finite()) {
            return Err(source.json.fault("its base colour is not finite"));
        }
        let alphas_differ = own.alpha != AlphaMode::Opaque && alpha != own.base_colour[3];
        variants::warn_of_differences(self.document, own_json, &source.json, alphas_differ);
        Ok(VariantColour { factor, map: material.base_colour_map })
    }

    /// Reads a material's emissive and occlusion maps, where they would show.
    fn read_light_maps(
        &mut self,
        json: &Json,
        material: &mut Material,
        uv_sets: &mut UvSets,
        assembly: &mut Assembly,
    ) {
        if material.glows() && json.has("emissiveTexture") {
            let info = json.get("emissiveTexture");
            material.emissive_map = self.read_optional(&info, &mut uv_sets.emissive, assembly);
            // The factor alone would light up all that the map keeps dark.
            if material.emissive_map.is_none() {
                material.emissive = [0.0; 3];
            }
        }
        let info = json.get("occlusionTexture");
        let strength = deserialize::read_members::<OcclusionTexture>(&info, &["strength"]);
        material.occlusion_strength = strength.map_or(1.0, |texture| texture.strength.0);
        if material.occlusion_strength > 0.0 {
            material.occlusion_map = self.read_optional(&info, &mut uv_sets.occlusion, assembly);
        }
    }

    /// Reads a map without which the model is still whole, so that a fault in it is only a warning.
    fn read_optional(
        &mut self,
        info: &Json,
        uv_set: &mut Option<UvSet>,
        assembly: &mut Assembly,
    ) -> Option<Texture> {
        self.textures.read(info, Conversion::None, uv_set, assembly).unwrap_or_else(|fault| {
            self.document.warn(info, format_args!("{fault}; the map is left out"));
            None
        })
    }
}

/// Reads one map of a material from its texture info, as [`Textures::read`] does.
type ReadMap<'a> = dyn FnMut(Json, Conversion) -> Result<Option<Texture>, Fault> + 'a;

/// Reads all of a material but its light maps and its coat.
fn read_material(
    document: &Document,
    source: &Object<json::Material>,
    read_map: &mut ReadMap,
) -> Result<Material, Fault> {
    let json = &source.json;
    let normal_texture: NormalTexture = deserialize::read_members(&json.get("normalTexture"), &["scale"])?;
    let mut material = Material {
        name: clean_name(source.name.as_deref().unwrap_or_default()),
        normal_scale: normal_texture.scale,
        emissive: emissive(source)?,
        alpha: alpha_mode(document, source)?,
        double_sided: source.double_sided,
        unlit: json.extension("KHR_materials_unlit").is_some(),
        ..Material::default()
    };
    match json.extension("KHR_materials_pbrSpecularGlossiness") {
        Some(extension) => read_specular_glossiness(&extension, &mut material, read_map)?,
        None => read_metallic_roughness(&json.get("pbrMetallicRoughness"), &mut material, read_map)?,
    }
    material.normal_map = read_map(json.get("normalTexture"), Conversion::None)?;
    Ok(material)
}

fn read_metallic_roughness(
    json: &Json,
    material: &mut Material,
    read_map: &mut ReadMap,
) -> Result<(), Fault> {
    let pbr: PbrMetallicRoughness = deserialize::read_members(json, &["baseColorFactor", "roughnessFactor"])?;
    material.base_colour = pbr.base_color_factor.0;
    material.roughness = pbr.roughness_factor.0;
    material.base_colour_map = read_map(json.get("baseColorTexture"), Conversion::None)?;
    material.metallic_roughness_map = read_map(json.get("metallicRoughnessTexture"), Conversion::None)?;

    // A map's factor is usually one, which without the map would make the whole part metal.
    let is_map_lost = json.has("metallicRoughnessTexture") && material.metallic_roughness_map.is_none();
    if !is_map_lost {
        let PbrMetallicRoughness { metallic_factor, .. } =
            deserialize::read_members(json, &["metallicFactor"])?;
        material.metallic = metallic_factor.0;
    }
    Ok(())
}

/// Converts a specular-glossiness material to a dielectric in its diffuse colour, or to a metal if it has a
/// bright specular colour and next to no diffuse one.
///
/// Exporters leave the specular factor at white on skin and fur, which a faithful conversion would turn to chrome.
fn read_specular_glossiness(
    json: &Json,
    material: &mut Material,
    read_map: &mut ReadMap,
) -> Result<(), Fault> {
    let pbr: PbrSpecularGlossiness = deserialize::read_members(json, &["diffuseFactor", "glossinessFactor"])?;
    let glossiness = pbr.glossiness_factor.0;
    let conversion = Conversion::GlossinessToRoughness { factor: (glossiness * 255.0).round() as u8 };
    material.base_colour = pbr.diffuse_factor.0;
    material.base_colour_map = read_map(json.get("diffuseTexture"), Conversion::None)?;
    material.metallic_roughness_map = read_map(json.get("specularGlossinessTexture"), conversion)?;
    if json.has("specularGlossinessTexture") {
        return Ok(());
    }

    material.roughness = 1.0 - glossiness;
    let PbrSpecularGlossiness { specular_factor, .. } = deserialize::read_members(json, &["specularFactor"])?;
    let specular = Vec3::from(specular_factor.0);
    let diffuse = Vec3::from_slice(&material.base_colour);
    if diffuse.max_element() <= DIELECTRIC_REFLECTANCE
        && specular.max_element() >= MIN_METAL_REFLECTANCE
        && material.base_colour_map.is_none()
    {
        material.metallic = 1.0;
        specular.write_to_slice(&mut material.base_colour[..3]);
    }
    Ok(())
}

/// Returns the linear light that a material gives off.
fn emissive(source: &Object<json::Material>) -> Result<[f32; 3], Fault> {
    let factor = Vec3::from(source.emissive_factor.0);
    let strength = match source.json.extension("KHR_materials_emissive_strength") {
        Some(extension) => deserialize::read(&extension)?,
        None => EmissiveStrength::default(),
    };
    Ok((factor * strength.emissive_strength.0).into())
}

fn alpha_mode(document: &Document, source: &Object<json::Material>) -> Result<AlphaMode, Fault> {
    Ok(match source.alpha_mode {
        Valid(material::AlphaMode::Opaque) => AlphaMode::Opaque,
        Valid(material::AlphaMode::Blend) => AlphaMode::Blend,
        Valid(material::AlphaMode::Mask) => {
            let json::Material { alpha_cutoff, .. } =
                deserialize::read_members(&source.json, &["alphaCutoff"])?;
            AlphaMode::Mask(alpha_cutoff.unwrap_or_default().0)
        }
        Invalid => {
            document.warn(&source.json, "the alpha mode is unknown, and was taken to be OPAQUE");
            AlphaMode::Opaque
        }
    })
}
