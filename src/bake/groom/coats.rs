//! Decides which coat each material wears, and guesses which materials are bare.

use super::Groomer;
use super::paint::names_joint;
use crate::baked::{BakedMaterial, list_names};
use crate::model::Words;
use crate::model::{AlphaMode, Coat, Fur, MapSource, Material, Role};

/// Things on which no fur grows, beside the parts of a body.
const THINGS: &[&str] = &[
    "armor", "armour", "brass", "buckle", "chrome", "collar", "eyelash", "glass", "harness", "iron", "lash",
    "leather", "lens", "metal", "mouth", "plastic", "saddle", "steel", "whisker", "wood",
];
/// Guesses are given up, largest material first, until at least this share of the surface has fur. It keeps a
/// misleading name from stripping an animal, at the cost of fur on one that is mostly armour.
const LEAST_FURRED: f32 = 0.2;
/// A material may be polished metal if its metallic factor is over this.
const METALLIC: f32 = 0.7;
/// It is, if its roughness is also under this.
const POLISHED: f32 = 0.6;

/// Sets each material's coat, starts its guesses afresh, and returns warnings.
pub(crate) fn choose_coats(
    groomer: &Groomer,
    materials: &mut [BakedMaterial],
    fur: Option<&Fur>,
) -> Vec<String> {
    let areas = groomer.material_areas(materials.len());
    let coats: Vec<Coat> = materials.iter().map(|material| asked_for(&material.surface, fur)).collect();
    let guess = |(material, coat): (&BakedMaterial, &Coat)| {
        why_bare(&material.surface).filter(|_| coat.bare.is_none())
    };
    let mut reasons: Vec<_> = materials.iter().zip(&coats).map(guess).collect();

    // Overrule the guesses that would leave too little fur.
    let mut doubtful: Vec<_> = (0..materials.len())
        .filter(|&index| reasons[index].is_some() && materials[index].surface.role != Role::Scenery)
        .collect();
    doubtful.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
    let allowed = |index: &usize| coats[*index].bare != Some(true);
    let furred = (0..materials.len()).filter(allowed).filter(|&index| reasons[index].is_none());
    let mut furred = furred.map(|index| areas[index]).sum::<f32>();
    let total = areas.iter().sum::<f32>();
    // A body that was made bare on purpose is no reason to grow fur on its eyes.
    let settled = (0..materials.len()).filter(|index| !allowed(index)).map(|index| areas[index]).sum::<f32>();
    let mut overruled = vec![false; materials.len()];
    for index in doubtful {
        if furred + settled < LEAST_FURRED * total {
            furred += areas[index];
            overruled[index] = true;
        }
    }

    // Set each coat, and say what was guessed.
    let mut warnings = fur.map_or_else(Vec::new, |fur| unknown_materials(fur, materials));
    for (index, (material, coat)) in materials.iter_mut().zip(coats).enumerate() {
        let reason = reasons[index].take();
        let bare = coat.bare.unwrap_or(reason.is_some() && !overruled[index]) || coat.length == 0.0;
        let words = |reason| match overruled[index] {
            true => format!("furred, although {reason}, because it is much of the model"),
            false => format!("bare, because {reason}"),
        };
        material.guesses = reason.map(words).into_iter().collect();
        material.coat = (!bare).then_some(coat);
        for warning in material.coat.iter().flat_map(|coat| doubtful_joints(groomer, coat)) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
    warnings
}

/// Whether the vertex colours are colours, and not one of the coat's maps.
pub(crate) fn tinted_by_vertices(coat: Option<&Coat>) -> bool {
    let mut maps = coat
        .into_iter()
        .flat_map(|coat| [&coat.mask_map, &coat.length_map, &coat.density_map, &coat.flow_map]);
    !maps.any(|map| matches!(map, Some(MapSource::VertexColour(_))))
}

fn same_name(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase()
}

/// Returns the coat that the fur settings give a material, or else that of its file, or else the default.
fn asked_for(material: &Material, fur: Option<&Fur>) -> Coat {
    fur.map(|fur| fur.coat_of(&material.name)).or(material.coat.as_ref()).cloned().unwrap_or_default()
}

/// Returns the reason to guess that a material is bare, if there is one.
fn why_bare(material: &Material) -> Option<String> {
    match &material.role {
        Role::Scenery => return Some("it is taken for a floor or a prop".into()),
        Role::Named(word) => return Some(format!("its mesh's name has the word \"{word}\"")),
        Role::Body => {}
    }
    if let Some(word) = Words::of(&material.name).bare(THINGS) {
        return Some(format!("its name has the word \"{word}\""));
    }
    // Exporters leave the metallic factor at glTF's default of one, but then roughness is one too,
    // or a map says what is really metal.
    let metal = material.metallic > METALLIC
        && material.roughness < POLISHED
        && material.metallic_roughness_map.is_none();
    match material.alpha {
        AlphaMode::Mask(_) => Some("it is alpha-masked, like a card".into()),
        AlphaMode::Blend => Some("it is transparent".into()),
        AlphaMode::Opaque => metal.then(|| "it is a polished metal".into()),
    }
}

/// Warns of each material that the fur names and the model lacks.
fn unknown_materials(fur: &Fur, materials: &[BakedMaterial]) -> Vec<String> {
    let known = || materials.iter().map(|material| material.surface.name.as_str());
    let unknown = fur.materials.iter().filter(|(wanted, _)| !known().any(|name| same_name(name, wanted)));
    let warn = |(name, _): &(String, Coat)| {
        format!(
            "the fur names a material, {name:?}, that the model lacks; its materials are {}",
            list_names(known())
        )
    };
    unknown.map(warn).collect()
}

/// The entries of `joints` that presets have. A preset suits any animal, so one that lacks such a joint is no mistake.
const PRESET_JOINTS: [(&str, f32); 1] = [("tail", 1.2)];

/// Warns of each entry of a coat's `joints` that matches no joint, or matches some by the inside of a word.
fn doubtful_joints(groomer: &Groomer, coat: &Coat) -> Vec<String> {
    let known = || groomer.rig.joints.iter().map(|joint| joint.name.as_str());
    let mut warnings = Vec::new();
    for (text, factor) in coat.joints.iter() {
        if PRESET_JOINTS.contains(&(text, *factor)) {
            continue;
        }
        let mut matched: Vec<_> = known().filter(|name| names_joint(text, name)).collect();
        if matched.is_empty() {
            warnings.push(format!(
                "the fur names a joint, {text:?}, that the model lacks; its joints are {}",
                list_names(known())
            ));
        }
        let words = Words::of(text);
        matched.retain(|name| !Words::of(name).has_at_word_start(&words));
        if !matched.is_empty() {
            warnings.push(format!(
                "the fur's joint {text:?} is found inside a word of {}, and applies there; to mean others, give \
                 more of their names",
                list_names(matched.into_iter())
            ));
        }
    }
    warnings
}
