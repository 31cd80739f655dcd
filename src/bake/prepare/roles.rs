//! Tells the animal's body from a floor or a prop, and from parts whose own names say that they are bare.

use std::collections::{HashMap, HashSet};

use glam::Affine3A;

use crate::baked::{Aabb, list_names};
use crate::model::{Model, Part, Role, Words};

/// Things that an animal carries or wears, as their meshes are named.
const GEAR: &[&str] = &[
    "armor", "armour", "arrow", "axe", "bridle", "collar", "crown", "dagger", "glasses", "gun", "harness",
    "helmet", "lantern", "mug", "saddle", "shield", "spear", "staff", "sword", "weapon",
];
/// A skeleton with fewer bindings than this may move only a tail or a flag, and what is off it may be the body.
const FEWEST_BINDINGS: usize = 6;
/// A floor is thinner than this share of its width, and of the height of what stands on it. More would take a plinth for
/// one, and a flatfish too.
const FLATNESS: f32 = 0.2;
/// A floor has at least this share of the area that what stands on it covers, so that a sole is none.
const LEAST_FOOTPRINT: f32 = 0.5;

/// Gives each part a material of its role, copying those that are shared, and warns of scenery. `palette` is that of the
/// model's default pose.
pub(super) fn assign(model: &mut Model, palette: &[Affine3A]) {
    let is_scenery = find_scenery(model, palette);
    let names: Vec<_> =
        model.parts.iter().zip(&is_scenery).filter(|(_, is)| **is).map(|(part, _)| &*part.name).collect();
    if !names.is_empty() {
        model.warnings.push(format!(
            "{} is taken for a floor or a prop, so it grows no fur and does not count in the size; every animal of a crowd \
             will have one, unless you exclude it",
            list_names(names.into_iter())
        ));
    }

    let role_of = |part: &Part, is_scenery: bool| match Words::of(&part.name).bare(GEAR) {
        _ if is_scenery => Role::Scenery,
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

/// Returns, for each part, whether it is a floor, or is off the skeleton of an animal that has one.
fn find_scenery(model: &Model, palette: &[Affine3A]) -> Vec<bool> {
    let on_skeleton = model.parts.iter().filter(|part| !part.is_off_the_skeleton);
    let bindings: HashSet<_> =
        on_skeleton.flat_map(|part| part.bindings.iter().map(|four| four[0])).collect();
    let is_prop = |part: &Part| part.is_off_the_skeleton && bindings.len() >= FEWEST_BINDINGS;

    let extent = |part: &Part| {
        Aabb::of(part.indices.iter().map(|&index| index as usize).map(part.default_pose(&model.rig, palette)))
    };
    let extents: Vec<_> = model.parts.iter().map(extent).collect();
    let is_slab = |part: &Part, extent: Aabb| {
        let sides = extent.sides();
        sides.y < FLATNESS * sides.x.min(sides.z)
            && part.bindings.iter().all(|four| *four == part.bindings[0])
    };
    let others =
        model.parts.iter().zip(&extents).filter(|&(part, &extent)| !is_prop(part) && !is_slab(part, extent));
    let animal = Aabb::of(others.flat_map(|(_, extent)| [extent.min, extent.max]));
    let is_underfoot = |floor: Aabb| {
        let margin = FLATNESS * animal.sides().y;
        let area = |extent: Aabb| extent.sides().x * extent.sides().z;
        let foot = animal.centre().with_y(floor.min.y);
        floor.sides().y < margin
            && floor.max.y < animal.min.y + margin
            && foot.clamp(floor.min, floor.max) == foot
            && area(floor) > LEAST_FOOTPRINT * area(animal)
    };
    let has_animal = animal.min.cmple(animal.max).all() && animal.diagonal().is_normal();
    let parts = model.parts.iter().zip(extents);
    parts
        .map(|(part, extent)| {
            has_animal && (is_prop(part) || (is_slab(part, extent) && is_underfoot(extent)))
        })
        .collect()
}
