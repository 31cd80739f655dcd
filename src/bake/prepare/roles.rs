//! Gives scenery, and parts whose own names say that they are bare, materials apart from the body's.

use std::collections::{BTreeMap, HashMap, HashSet};

use glam::Affine3A;

use crate::bake::geometry::area_normal;
use crate::baked::list_names;
use crate::model::{Model, Part, Role, Words};

/// Things that an animal carries or wears, as their meshes are named.
const GEAR: &[&str] = &[
    "armor", "armour", "arrow", "axe", "bridle", "collar", "crown", "dagger", "glasses", "gun", "harness",
    "helmet", "lantern", "mug", "saddle", "shield", "spear", "staff", "sword", "weapon",
];
/// A mesh with more than this share of the surface is the body whatever it is called, as a "BigHornSheep" is.
const LARGEST_NAMED: f32 = 0.35;

/// Gives each part a material of its role, copying those that are shared, and warns of scenery. `palette` is that of the
/// model's default pose.
pub(super) fn assign(model: &mut Model, palette: &[Affine3A], is_scenery: Vec<bool>) {
    let names: Vec<_> =
        model.parts.iter().zip(&is_scenery).filter(|(_, is)| **is).map(|(part, _)| &*part.name).collect();
    if !names.is_empty() {
        model.warnings.push(format!(
            "a floor or a prop comes with it: {}. That does not count in the size, and is guessed to be bare, but every \
             animal of a crowd will have it unless you exclude it",
            list_names(names.into_iter())
        ));
    }

    let body = names_of_the_body(model, palette, &is_scenery);
    let role_of = |part: &Part, is_scenery: bool| match Words::of(&part.name).bare(GEAR) {
        _ if is_scenery => Role::Scenery,
        _ if body.contains(&*part.name) => Role::Body,
        // A material that is named so is bare already, and needs no copy.
        Some(word) if Words::of(&model.materials[part.material as usize].name).bare(GEAR).is_none() => {
            Role::Named(word.into())
        }
        _ => Role::Body,
    };
    let roles: Vec<_> =
        model.parts.iter().zip(is_scenery).map(|(part, is_scenery)| role_of(part, is_scenery)).collect();

    // The body keeps its material. Where it has no use for one, the first other role takes that over.
    let parts = || model.parts.iter().zip(&roles);
    let mut taken: HashSet<_> =
        parts().filter(|(_, role)| **role == Role::Body).map(|(part, _)| part.material).collect();
    let mut copies = HashMap::new();
    for (part, role) in model.parts.iter_mut().zip(roles).filter(|(_, role)| *role != Role::Body) {
        part.material = *copies.entry((part.material, role == Role::Scenery)).or_insert_with(|| {
            let mut index = part.material as usize;
            if !taken.insert(part.material) {
                model.materials.push(model.materials[index].clone());
                index = model.materials.len() - 1;
            }
            model.materials[index].role = role;
            index as u32
        });
    }
}

/// Returns the names of the parts that together have more than [`LARGEST_NAMED`] of the animal's surface.
fn names_of_the_body<'a>(model: &'a Model, palette: &[Affine3A], is_scenery: &[bool]) -> HashSet<&'a str> {
    let mut areas = BTreeMap::<&str, f32>::new();
    for (part, _) in model.parts.iter().zip(is_scenery).filter(|(_, is_scenery)| !**is_scenery) {
        let posed = part.default_pose(&model.rig, palette);
        let area = |triangle: &[u32; 3]| area_normal(triangle.map(|index| posed(index as usize))).length();
        *areas.entry(&part.name).or_default() += part.indices.as_chunks().0.iter().map(area).sum::<f32>();
    }
    let total: f32 = areas.values().sum();
    areas.into_iter().filter(|&(_, area)| area > LARGEST_NAMED * total).map(|(name, _)| name).collect()
}
