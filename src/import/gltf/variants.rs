//! Reads `KHR_materials_variants`: a file's colour variants, and which material each primitive has in each.
//!
//! A model is whole without them, so a fault here is only a warning.

use std::collections::BTreeSet;

use gltf::json::{self, Index};

use super::deserialize;
use super::document::{Document, STEP_BYTES};
use crate::constants::MAX_VARIANTS;
use crate::import::json::Json;
use crate::model::{Fault, clean_name};

const EXTENSION: &str = "KHR_materials_variants";

/// The members of a material that a variant takes from it, or that change nothing; and the objects that hold some of those.
const TAKEN: &[&str] =
    &["name", "extras", "baseColorFactor", "baseColorTexture", "diffuseFactor", "diffuseTexture"];
const SHADING_MODELS: &[&str] = &["pbrMetallicRoughness", "KHR_materials_pbrSpecularGlossiness"];

/// For each variant, the material that a primitive has in place of its own. It is empty if there is none in any.
pub(super) type Mapping = Vec<Option<Index<json::Material>>>;

/// Returns the names of the file's variants. One with no name is called by its number.
pub(super) fn read_names(document: &Document) -> Result<Vec<String>, Fault> {
    let Some(extension) = document.root.extension(EXTENSION) else { return Ok(Vec::new()) };
    let list = extension.get("variants");
    let Some(variants) = forgive(document, &list, list.items())? else { return Ok(Vec::new()) };
    if variants.len() > MAX_VARIANTS {
        document.warn(&list, format_args!("only the first {MAX_VARIANTS} variants are kept"));
    }
    let name = |(index, variant): (usize, Json)| match variant.get("name").text().map(clean_name) {
        Some(name) if !name.is_empty() => name,
        _ => index.to_string(),
    };
    Ok(variants.take(MAX_VARIANTS).enumerate().map(name).collect())
}

/// Reads the mappings of a `primitive` whose own material is `own`, in a file of which `count` variants are kept.
pub(super) fn read_mapping(
    document: &Document,
    primitive: &Json,
    own: Option<Index<json::Material>>,
    count: usize,
) -> Result<Mapping, Fault> {
    let Some(extension) = primitive.extension(EXTENSION) else { return Ok(Vec::new()) };
    let list = extension.get("mappings");
    let mut mapping = vec![None; count];
    for item in forgive(document, &list, list.items())?.into_iter().flatten() {
        forgive(document, &item, add_to_mapping(document, &item, &mut mapping))?;
    }
    mapping.iter_mut().filter(|material| **material == own).for_each(|material| *material = None);
    Ok(if mapping.iter().any(Option::is_some) { mapping } else { Vec::new() })
}

fn add_to_mapping(document: &Document, item: &Json, mapping: &mut Mapping) -> Result<(), Fault> {
    let reference = item.get("material");
    let material = document.check_optional(deserialize::read(&reference)?, &reference)?;
    let material = material.ok_or_else(|| reference.expected("a material's index"))?;
    let is_cut_short = mapping.len() == MAX_VARIANTS;
    let variants = item.get("variants").items()?;
    document.budget.charge_for(variants.len() + 1, STEP_BYTES)?;
    for variant in variants {
        match mapping.get_mut(variant.whole()?) {
            Some(Some(_)) => document.warn(&variant, "this variant has a material already, and keeps that"),
            Some(unmapped) => *unmapped = Some(material),
            None if is_cut_short => {}
            None => document.warn(&variant, "the file has no such variant"),
        }
    }
    Ok(())
}

/// Turns a fault that is not fatal into a warning, and `None`.
pub(super) fn forgive<T>(
    document: &Document,
    place: &Json,
    result: Result<T, Fault>,
) -> Result<Option<T>, Fault> {
    match result {
        Err(fault) if !fault.is_fatal => {
            document.warn(place, format_args!("{fault}; it is left out of the colour variants"));
            Ok(None)
        }
        result => result.map(Some),
    }
}

/// Warns of all but the base colour in which a `variant` material differs from the one that it stands in for.
pub(super) fn warn_of_differences(document: &Document, own: &Json, variant: &Json, alphas_differ: bool) {
    let mut differing = BTreeSet::new();
    add_differences(own, variant, &mut differing);
    differing.extend(alphas_differ.then(|| "alpha".into()));
    let fur_of = |material: &Json| material.own_extras().map(|extras| extras.value.clone());
    differing.extend((fur_of(own) != fur_of(variant)).then(|| "fur settings".into()));
    if !differing.is_empty() {
        let list = Vec::from_iter(differing).join(", ");
        document.warn(
            variant,
            format_args!("a variant changes only the base colour, so its own {list} will not show"),
        );
    }
}

fn add_differences(own: &Json, variant: &Json, differing: &mut BTreeSet<String>) {
    for key in own.keys().chain(variant.keys()).filter(|key| !TAKEN.contains(key)).collect::<BTreeSet<_>>() {
        let [own, variant] = [own.get(key), variant.get(key)];
        if key == "extensions" || SHADING_MODELS.contains(&key) {
            add_differences(&own, &variant, differing);
        } else if own.value != variant.value {
            differing.insert(clean_name(key));
        }
    }
}
