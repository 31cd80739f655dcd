//! A material and its coat, as the numbers that the shaders read.

use std::f32::consts::TAU;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use super::dyes::Dyes;
use super::mean_coat::{MeanCoat, usual_heights};
use crate::baked::physique::Physique;
use crate::baked::{Baked, BakedMaterial, ColourLayers};
use crate::constants::MAX_VARIANTS;
use crate::model::{AlphaMode, Coat, CoatMode};
use crate::strands::{Pattern, Strands, Streaks};

/// A highlight falls as `exp2(-sharpness * x * x)`, where `x` is the cosine between the strand and the
/// half vector, and its sharpness is this over the roughness squared. So at `x` equal to the roughness,
/// an eighth of it is left.
const SHARPNESS_AT_FULL_ROUGHNESS: f32 = 3.0;
/// A narrower highlight would fall between vertices, where its cosines are found, and flicker.
const MIN_COAT_ROUGHNESS: f32 = 0.05;

/// These two are those of the shaders' strand.glsl and coat_light.glsl, which explain them.
const GAUSS_HEIGHTS: Vec2 = Vec2::new(0.2113, 0.7887);
const USUAL_HEIGHT: f32 = 0.6;

/// `Material` in `shaders/include/material.glsl`, which says what each field means.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MaterialUniforms {
    pub emissive: Vec3,
    pub alpha_cutoff: f32,
    pub metallic: f32,
    pub roughness: f32,
    pub normal_scale: f32,
    pub unlit: f32,
    pub root_colour: Vec3,
    pub root_darkening: f32,
    pub tip_colour: Vec3,
    pub root_darkening_exponent: f32,
    pub self_shadow: f32,
    pub sheen: f32,
    pub glint: f32,
    pub backlight: f32,
    pub highlight_sharpness: f32,
    pub highlight_shift: f32,
    pub comb: f32,
    pub gravity: f32,
    pub gravity_exponent: f32,
    pub wind: f32,
    pub inertia: f32,
    pub tip_fade: f32,
    pub pattern_scale: Vec2,
    pub pattern_offset: Vec2,
    pub mean_streak: Vec4,
    pub pattern_by_uv: f32,
    pub pattern_density: f32,
    pub streak_texels: f32,
    pub vertical_run: f32,
    pub extinction: f32,
    pub tip_falloff: f32,
    pub curl_radius: f32,
    pub curl_angle: f32,
    pub hard_edged: f32,
    pub far_metallic: f32,
    pub typical_length: f32,
    pub blended: f32,
    pub force_slopes: Vec2,
    pub darkening_gain: f32,
    pub occlusion_strength: f32,
    pub forward: Vec3,
    pub glow_scale: f32,
    pub narrowness: Vec3,
    pub mean_coat_depth: f32,
    pub skimming_log_pass: Vec4,
    pub mean_height_fit: Vec4,
    pub square_height_fit: Vec4,
    pub half_run: f32,
    pub mirrored: f32,
    pub band_height: f32,
    pub band_deviation: f32,
    pub band_colour: Vec3,
    pub undercoat_top: f32,
    pub undercoat_colour: Vec3,
    pub usual_height: f32,
    pub grizzle_colour: Vec3,
    pub usual_deviation: f32,
    pub far_root_colour: Vec3,
    pub grizzle: f32,
    pub far_tip_colour: Vec3,
    pub curled: f32,
    pub far_added: Vec3,
    pub mapped: f32,
    pub variant_layers: [u8; 1 + MAX_VARIANTS],
}

impl MaterialUniforms {
    /// The uniforms of each of a model's materials. `strands` are those of each one's coat.
    pub fn all(baked: &Baked, strands: &[Option<Arc<Strands>>]) -> Vec<Self> {
        let Physique { narrowness, mean_coat_depth } = Physique::of(baked);
        let each =
            strands.iter().enumerate().map(|(index, strands)| Self::new(baked, index, strands.as_deref()));
        each.map(|uniforms| Self { narrowness, mean_coat_depth, ..uniforms }).collect()
    }

    fn new(baked: &Baked, material: usize, strands: Option<&Strands>) -> Self {
        let BakedMaterial { surface, coat, .. } = &baked.materials[material];
        // glTF keeps metalness in blue.
        let mean_metal =
            surface.metallic_roughness_map.map_or(255, |map| baked.images[map.image as usize].mean()[2]);
        let bare = Self {
            emissive: surface.emissive.into(),
            alpha_cutoff: if let AlphaMode::Mask(cutoff) = surface.alpha { cutoff } else { 0.0 },
            blended: f32::from(surface.alpha == AlphaMode::Blend),
            occlusion_strength: surface.occlusion_strength,
            forward: baked.facing.forward,
            glow_scale: baked
                .impostors
                .as_ref()
                .and_then(|all| all.glow.as_ref())
                .map_or(0.0, |glow| glow.scale),
            metallic: surface.metallic,
            roughness: surface.roughness,
            normal_scale: if surface.normal_map.is_some() { surface.normal_scale } else { 0.0 },
            unlit: f32::from(surface.unlit),
            variant_layers: ColourLayers::of(&baked.materials[material]).by_variant,
            far_metallic: surface.metallic * f32::from(mean_metal) / 255.0,
            typical_length: baked.typical_fur_length,
            ..Self::zeroed()
        };
        match coat.as_ref().zip(strands) {
            Some((coat, strands)) => bare.with_coat(coat, &strands.streaks, uv_density(baked, material)),
            None => bare,
        }
    }

    fn with_coat(self, coat: &Coat, streaks: &Streaks, uv_density: f32) -> Self {
        // A pattern map on a mesh with no UVs is projected as generated strands are.
        let by_uv = coat.pattern_map.is_some() && uv_density > 0.0;
        let pattern_scale = match coat.pattern_map {
            Some(_) => Vec2::from(coat.pattern_tiling),
            None => Vec2::splat(coat.density / Pattern::STRANDS as f32),
        };
        let pattern_density =
            pattern_scale.element_product().abs().sqrt() * if by_uv { uv_density } else { 1.0 };
        let MeanCoat { skimming_log_pass, mean_height_fit, square_height_fit, half_run } =
            MeanCoat::new(streaks);
        let usual = usual_heights(streaks, self.typical_length * pattern_density, coat.comb);
        let dyes = Dyes::new(coat, usual);
        // Generated strands have their curls in their pattern.
        let curl_radius =
            if coat.pattern_map.is_some() { coat.curl * coat.length * pattern_density } else { 0.0 };
        Self {
            mirrored: dyes.mirrored,
            band_height: coat.band_height,
            band_deviation: dyes.band_deviation,
            band_colour: coat.band_colour.into(),
            undercoat_top: dyes.undercoat_top,
            undercoat_colour: coat.undercoat_colour.into(),
            usual_height: usual.x,
            usual_deviation: usual.y,
            grizzle: coat.grizzle,
            grizzle_colour: coat.grizzle_colour.into(),
            far_root_colour: dyes.far_root_colour,
            far_tip_colour: dyes.far_tip_colour,
            far_added: dyes.far_added,
            mapped: f32::from(coat.is_mapped()),
            curled: f32::from(coat.curl > 0.0),
            skimming_log_pass,
            mean_height_fit,
            square_height_fit,
            half_run,
            force_slopes: coat.gravity_exponent * GAUSS_HEIGHTS.powf(coat.gravity_exponent - 1.0),
            darkening_gain: (1.0 - coat.root_darkening * (1.0 - USUAL_HEIGHT)).recip(),
            root_colour: dyes.root_colour,
            root_darkening: coat.root_darkening,
            tip_colour: dyes.tip_colour,
            root_darkening_exponent: coat.root_darkening_exponent,
            self_shadow: coat.self_shadow,
            sheen: coat.sheen,
            glint: coat.glint,
            backlight: coat.backlight,
            highlight_sharpness: SHARPNESS_AT_FULL_ROUGHNESS / coat.roughness.max(MIN_COAT_ROUGHNESS).powi(2),
            highlight_shift: coat.highlight_shift,
            comb: coat.comb,
            gravity: coat.gravity,
            gravity_exponent: coat.gravity_exponent,
            wind: coat.wind,
            inertia: coat.inertia,
            tip_fade: coat.tip_fade,
            pattern_scale,
            pattern_offset: coat.pattern_offset.into(),
            mean_streak: streaks.mean,
            pattern_by_uv: f32::from(by_uv),
            pattern_density,
            streak_texels: Streaks::SIDE as f32,
            vertical_run: streaks.vertical_run,
            extinction: streaks.extinction,
            tip_falloff: streaks.tip_falloff,
            curl_radius,
            curl_angle: TAU * coat.curl_turns,
            hard_edged: f32::from(coat.mode == CoatMode::Cutout),
            ..self
        }
    }
}

/// UV distance for each unit of distance on the material's part of the full mesh, on average.
fn uv_density(baked: &Baked, material: usize) -> f32 {
    let lod = &baked.lods[0];
    let parts = lod.parts.iter().filter(|part| part.material as usize == material);
    let triangles = parts.flat_map(|part| {
        lod.indices[part.indices.start as usize..part.indices.end as usize].as_chunks::<3>().0
    });
    let areas = triangles.map(|triangle| {
        let vertices = triangle.map(|index| &lod.surface[index as usize]);
        let [a, b, c] = vertices.map(|vertex| Vec2::from(vertex.uv));
        let uv_area = (b - a).perp_dot(c - a).abs();
        let [a, b, c] = vertices.map(|vertex| Vec3::from(vertex.rest));
        Vec2::new(uv_area, (b - a).cross(c - a).length())
    });
    let [uv_area, rest_area] = areas.sum::<Vec2>().to_array();
    Some((uv_area / rest_area).sqrt()).filter(|density| density.is_finite()).unwrap_or(0.0)
}
