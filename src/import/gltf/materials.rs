//! Materials and their textures, each read when a part first uses it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{Affine2, Vec2, Vec3};

use super::document::Document;
use crate::import::files::Reach;
use crate::import::json::{At, Json};
use crate::import::{fur, image};
use crate::model::{AlphaMode, Assembly, Fault, Fur, Image, Material, Texture, Wrap, clean_name};

/// Which texture coordinates a map reads, and what is done to them first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct UvSet {
    pub index: usize,
    pub transform: Affine2,
}

/// What is done to an image's texels.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reading {
    Plain,
    /// Glossiness in alpha, times this many 255ths, becomes roughness in green.
    Glossiness(u8),
}

pub(super) struct Materials<'a> {
    document: &'a Document<'a>,
    /// From the file's own `extras`.
    fur: Option<Fur>,
    /// By the file's index, which the default material lacks.
    added: HashMap<Option<usize>, (u32, Option<UvSet>)>,
    /// `None` for an image that could not be read.
    images: HashMap<(usize, Reading), Option<u32>>,
}

impl<'a> Materials<'a> {
    pub fn new(document: &'a Document<'a>) -> Result<Self, Fault> {
        // Blender writes a scene's custom properties on the scene.
        let scene = document.root.get("scenes").at(document.root.get("scene").whole().unwrap_or(0));
        let settings =
            [&document.root, &document.root.get("asset"), &scene].into_iter().find_map(settings_of);
        let fur = settings.map(|json| fur::from_extras(&json, document.files)).transpose()?;
        Ok(Self { document, fur, added: HashMap::new(), images: HashMap::new() })
    }

    /// The model's index for the material that `reference` names, and the UVs that its maps read.
    pub fn add(&mut self, reference: &Json, assembly: &mut Assembly) -> Result<(u32, Option<UvSet>), Fault> {
        let found = self.document.follow_any(reference, "materials")?;
        let key = found.as_ref().map(|(index, _)| *index);
        if let Some(&added) = self.added.get(&key) {
            return Ok(added);
        }
        let mut uvs = None;
        let mut material = match &found {
            Some((_, json)) => self.read(json, &mut uvs, assembly)?,
            None => Material::default(),
        };
        let json = found.as_ref().map_or(reference, |(_, json)| json);
        if let Some(fur) = &self.fur {
            let coat = fur.coat_of(&material.name);
            self.document.budget.charge_for(fur.materials.len() + coat.joints.len(), 256).at(json)?;
            material.coat = Some(coat.clone());
        }
        if let Some(settings) = settings_of(json) {
            let base = material.coat.take().unwrap_or_default();
            material.coat = Some(fur::coat_from_extras(&settings, base, self.document.files)?);
        }
        let added = (assembly.add_material(&json.place, material)?, uvs);
        self.added.insert(key, added);
        Ok(added)
    }

    fn read(
        &mut self,
        json: &Json,
        uvs: &mut Option<UvSet>,
        assembly: &mut Assembly,
    ) -> Result<Material, Fault> {
        let mut material = Material {
            name: clean_name(json.name().unwrap_or_default()),
            normal_scale: json.get("normalTexture").get("scale").number_or(1.0)?,
            emissive: self.emissive(json)?,
            alpha: self.alpha(json)?,
            double_sided: json.get("doubleSided").flag()?,
            unlit: json.extension("KHR_materials_unlit").is_some(),
            ..Material::default()
        };
        let mut map = |info: Json, reading| self.texture(&info, reading, uvs, assembly);
        if let Some(old) = json.extension("KHR_materials_pbrSpecularGlossiness") {
            let glossiness = old.get("glossinessFactor").number_or(1.0)?;
            let reading = Reading::Glossiness((glossiness * 255.0).round() as u8);
            material.base_colour = old.get("diffuseFactor").numbers_or([1.0; 4])?;
            material.base_colour_map = map(old.get("diffuseTexture"), Reading::Plain)?;
            material.metallic_roughness_map = map(old.get("specularGlossinessTexture"), reading)?;
            if old.get("specularGlossinessTexture").present().is_none() {
                material.roughness = 1.0 - glossiness;
                from_specular(&mut material, old.get("specularFactor").numbers_or([1.0; 3])?.into());
            }
        } else {
            let pbr = json.get("pbrMetallicRoughness");
            material.base_colour = pbr.get("baseColorFactor").numbers_or([1.0; 4])?;
            material.base_colour_map = map(pbr.get("baseColorTexture"), Reading::Plain)?;
            material.metallic_roughness_map = map(pbr.get("metallicRoughnessTexture"), Reading::Plain)?;
            material.roughness = pbr.get("roughnessFactor").number_or(1.0)?;
            // A map's factor is usually one, which without the map would make the whole part metal.
            if material.metallic_roughness_map.is_some()
                || pbr.get("metallicRoughnessTexture").present().is_none()
            {
                material.metallic = pbr.get("metallicFactor").number_or(1.0)?;
            }
        }
        material.normal_map = map(json.get("normalTexture"), Reading::Plain)?;
        Ok(material)
    }

    fn emissive(&self, json: &Json) -> Result<[f32; 3], Fault> {
        let factor = Vec3::from(json.get("emissiveFactor").numbers_or([0.0; 3])?);
        // The factor alone would light up all that the map keeps dark.
        if let Some(map) = json.get("emissiveTexture").present().filter(|_| factor != Vec3::ZERO) {
            self.document.warn(&map, "emissive maps are not shaded, so the material does not glow");
            return Ok([0.0; 3]);
        }
        let strength = json.extension("KHR_materials_emissive_strength");
        Ok((factor * strength.map_or(Ok(1.0), |it| it.get("emissiveStrength").number_or(1.0))?).into())
    }

    fn alpha(&self, json: &Json) -> Result<AlphaMode, Fault> {
        Ok(match json.get("alphaMode").text().map(str::to_ascii_uppercase).as_deref() {
            None | Some("OPAQUE") => AlphaMode::Opaque,
            Some("MASK") => AlphaMode::Mask(json.get("alphaCutoff").number_or(0.5)?),
            Some("BLEND") => AlphaMode::Blend,
            Some(_) => {
                self.document.warn(json, "the alpha mode is unknown, and was taken to be OPAQUE");
                AlphaMode::Opaque
            }
        })
    }

    /// A material's map. The first one sets `uvs`, and a later one that reads others is left out.
    fn texture(
        &mut self,
        info: &Json,
        reading: Reading,
        uvs: &mut Option<UvSet>,
        assembly: &mut Assembly,
    ) -> Result<Option<Texture>, Fault> {
        let document = self.document;
        let Some((_, texture)) = document.follow_any(&info.get("index"), "textures")? else {
            return Ok(None);
        };
        let own_uvs = uv_set(info)?;
        if uvs.is_some_and(|uvs| uvs != own_uvs) {
            document.warn(info, "it reads other UVs than the material's first map, and is left out");
            return Ok(None);
        }
        let Some(image) = self.first_readable(&texture, reading, assembly)? else { return Ok(None) };
        *uvs = Some(own_uvs);

        let sampler = document.follow_any(&texture.get("sampler"), "samplers")?;
        let code = |key| sampler.as_ref().and_then(|(_, sampler)| sampler.get(key).whole().ok());
        let wrap = ["wrapS", "wrapT"].map(|key| match code(key) {
            Some(33071) => Wrap::Clamp,
            Some(33648) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        Ok(Some(Texture { image, wrap, nearest: code("magFilter") == Some(9728) }))
    }

    /// The plain source comes first: where there are several, it has lost the least.
    fn first_readable(
        &mut self,
        texture: &Json,
        reading: Reading,
        assembly: &mut Assembly,
    ) -> Result<Option<u32>, Fault> {
        let document = self.document;
        let holders = [
            Some(texture.clone()),
            texture.extension("EXT_texture_webp"),
            texture.extension("KHR_texture_basisu"),
        ];
        let mut has_source = false;
        for holder in holders.into_iter().flatten() {
            let Some((index, json)) = document.follow_any(&holder.get("source"), "images")? else { continue };
            has_source = true;
            let added = match self.images.entry((index, reading)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => *new.insert(match read_image(document, &json, reading) {
                    Ok(image) => Some(assembly.add_image(&json.place, image)?),
                    Err(fault) if fault.is_past_limit => return Err(fault).at(&json),
                    Err(fault) => {
                        document.warn(&json, format_args!("{fault}; the texture is left out"));
                        None
                    }
                }),
            };
            if added.is_some() {
                return Ok(added);
            }
        }
        if !has_source {
            document.warn(texture, "the texture has no image in a format that is read, and is left out");
        }
        Ok(None)
    }
}

fn settings_of<'a>(owner: &Json<'a>) -> Option<Json<'a>> {
    let extras = owner.get("extras");
    extras.keys().find(|key| key.eq_ignore_ascii_case("pelage")).and_then(|key| extras.get(key).present())
}

fn read_image(document: &Document, json: &Json, reading: Reading) -> Result<Image, Fault> {
    let bytes: Cow<[u8]> = match json.get("uri").text().filter(|uri| !uri.is_empty()) {
        Some(uri) => document.files.fetch(uri, Reach::Anywhere)?.into(),
        None => document.view(&json.get("bufferView"))?.0.into(),
    };
    let mut image = image::decode(&bytes, document.budget)?;
    if let Reading::Glossiness(factor) = reading {
        for texel in &mut image.texels {
            let glossiness = (u16::from(texel[3]) * u16::from(factor) / 255) as u8;
            *texel = [255, 255 - glossiness, 0, 255];
        }
    }
    Ok(image)
}

fn uv_set(info: &Json) -> Result<UvSet, Fault> {
    let index = info.get("texCoord").whole_or(0)?;
    let Some(json) = info.extension("KHR_texture_transform") else {
        return Ok(UvSet { index, transform: Affine2::IDENTITY });
    };
    // The angle is counter-clockwise in a picture, whose v points down.
    let transform = Affine2::from_scale_angle_translation(
        Vec2::from(json.get("scale").numbers_or([1.0; 2])?),
        -json.get("rotation").number_or(0.0)?,
        Vec2::from(json.get("offset").numbers_or([0.0; 2])?),
    );
    Ok(UvSet { index: json.get("texCoord").whole_or(index)?, transform })
}

/// Makes metal of a material that has a specular colour and next to no diffuse one.
///
/// Any other stays a dielectric in its diffuse colour. Exporters leave the specular factor at white
/// on skin and fur, which a faithful conversion would turn to chrome.
fn from_specular(material: &mut Material, specular: Vec3) {
    const DIELECTRIC: f32 = 0.04;
    let diffuse = Vec3::from_slice(&material.base_colour);
    if diffuse.max_element() <= DIELECTRIC
        && specular.max_element() >= 0.5
        && material.base_colour_map.is_none()
    {
        material.metallic = 1.0;
        specular.write_to_slice(&mut material.base_colour[..3]);
    }
}
