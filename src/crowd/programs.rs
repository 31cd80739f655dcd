//! Which shaders, specialised how, draw a part. The GPU makes a pipeline of each for each pass.

use super::choice::Style;
use super::{DebugColours, Detail, VertexPath};
use crate::baked::{Baked, BakedMaterial};
use crate::model::{AlphaMode, Coat, CoatMode, MapSource};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Shader {
    /// A near part with no fur.
    Bare,
    /// A near part's furred body.
    Body,
    /// The same, where slabs cover it fully.
    Under,
    Far,
    Impostor,
    Slab,
    Thin,
    Fin,
    Bounds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Alpha {
    Opaque,
    Cutout,
    /// Cut-out, in a pass with one sample.
    Coverage,
    Blend,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Program {
    pub shader: Shader,
    pub path: VertexPath,
    pub alpha: Alpha,
    pub textured: bool,
    pub furred: bool,
    /// The coat has a curl, a mask or a fade.
    pub styled: bool,
    /// The sun falls on its faces, and not on its vertices' normals.
    pub faceted: bool,
}

impl Program {
    pub const BOUNDS: Self = Self {
        shader: Shader::Bounds,
        path: VertexPath::Skinned,
        alpha: Alpha::Blend,
        textured: false,
        furred: false,
        styled: false,
        faceted: false,
    };

    pub(super) fn impostor(baked: &Baked, material: u32) -> Self {
        let furred = baked.materials[material as usize].coat.is_some();
        Self { shader: Shader::Impostor, alpha: Alpha::Coverage, furred, ..Self::BOUNDS }
    }

    /// `textured` is the LOD's.
    pub(super) fn body(material: &BakedMaterial, style: Style, path: VertexPath, textured: bool) -> Self {
        let BakedMaterial { surface, coat, .. } = material;
        let shader = match (style, coat) {
            (Style::Far, _) => Shader::Far,
            // Cut-out slabs cannot stand for the finest hair, so their body must always march.
            (Style::Covered, Some(coat)) if coat.mode != CoatMode::Cutout => Shader::Under,
            (_, Some(_)) => Shader::Body,
            (_, None) => Shader::Bare,
        };
        let alpha = match surface.alpha {
            AlphaMode::Blend if textured && coat.is_none() => Alpha::Blend,
            AlphaMode::Blend | AlphaMode::Mask(_) if textured => Alpha::Cutout,
            _ => Alpha::Opaque,
        };
        let other_maps = shader == Shader::Bare
            && (surface.normal_map.is_some() || surface.metallic_roughness_map.is_some());
        Self {
            shader,
            path,
            alpha,
            textured: textured && (surface.base_colour_map.is_some() || other_maps),
            furred: coat.is_some(),
            styled: shader == Shader::Body && coat.as_ref().is_some_and(is_styled),
            faceted: !textured,
        }
    }

    /// `shader` is one of the three kinds of shell.
    pub(super) fn shell(material: &BakedMaterial, shader: Shader, path: VertexPath) -> Option<Self> {
        let alpha = match material.coat.as_ref()?.mode {
            CoatMode::Blended => Alpha::Blend,
            CoatMode::Cutout => Alpha::Cutout,
            CoatMode::AlphaToCoverage => Alpha::Coverage,
        };
        Some(Self { shader, alpha, ..Self::body(material, Style::Near, path, true) })
    }

    /// Every program that a frame could draw a model with, under `detail`. Some come more than once.
    pub fn all(baked: &Baked, detail: &Detail) -> Vec<Self> {
        let shells: &[Shader] = match (detail.is_yardstick(), detail.fins) {
            (true, _) => &[Shader::Thin],
            (false, true) => &[Shader::Slab, Shader::Fin],
            (false, false) => &[Shader::Slab],
        };
        let mut programs = Vec::new();
        for lod in &baked.lods {
            let paths = &[VertexPath::Skinned, VertexPath::Bones, VertexPath::Vertices]
                [..2 + usize::from(lod.table.is_some())];
            for (part, &path) in lod.parts.iter().flat_map(|part| paths.iter().map(move |path| (part, path)))
            {
                let material = &baked.materials[part.material as usize];
                programs.push(Self::body(material, Style::Far, path, lod.textured));
                if lod.textured {
                    let styles = &[Style::Near, Style::Covered][..1 + usize::from(!detail.is_yardstick())];
                    programs.extend(styles.iter().map(|&style| Self::body(material, style, path, true)));
                    programs.extend(shells.iter().filter_map(|&shader| Self::shell(material, shader, path)));
                }
            }
        }
        programs.extend(baked.impostors.iter().map(|impostors| Self::impostor(baked, impostors.material)));
        programs.extend((detail.debug == DebugColours::Bounds).then_some(Self::BOUNDS));
        programs
    }
}

fn is_styled(coat: &Coat) -> bool {
    coat.curl > 0.0 || coat.tip_fade > 0.0 || matches!(coat.mask_map, Some(MapSource::Image(_)))
}
