//! Turns each primitive of the scene's meshes into a part, with its material and its bindings.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use glam::Affine3A;
use gltf::json::mesh::{self, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::document::{Document, STEP_BYTES};
use super::materials::Materials;
use super::primitive::{Primitive, declared_triangles};
use super::scene::{Hierarchy, MeshInstance};
use super::skeleton::Skeleton;
use super::skin::{Skin, skin_nodes};
use super::variants;
use crate::import::json::At;
use crate::model::{Assembly, Fault};

/// Refuses a scene that declares too many triangles, before any of them is decoded.
pub(super) fn check_declared_triangles(document: &Document, instances: &[MeshInstance]) -> Result<(), Fault> {
    let mut triangles = 0_usize;
    for primitive in instances.iter().flat_map(MeshInstance::primitives) {
        document.budget.charge_for(1, STEP_BYTES)?;
        triangles = triangles.saturating_add(declared_triangles(document, &primitive)?);
        document.budget.limits.check_triangles(triangles).at(&primitive.json)?;
    }
    Ok(())
}

/// Returns the nodes that must become joints: those in a skin, and those that carry a rigid part.
pub(super) fn joint_nodes(document: &Document, instances: &[MeshInstance]) -> Result<Vec<usize>, Fault> {
    let mut nodes = Vec::new();
    let mut seen_skins = HashSet::new();
    for instance in instances {
        for &number in &instance.kept {
            match skin_of(instance, &instance.mesh.primitives[number]) {
                None => nodes.push(instance.node_index),
                Some(skin) if seen_skins.insert(skin) => {
                    nodes.extend(skin_nodes(document, &document.get(skin)?)?)
                }
                Some(_) => {}
            }
        }
    }
    Ok(nodes)
}

/// Adds a part for each primitive that has triangles. `skeleton` must have been built from [`joint_nodes`].
pub(super) fn add_parts(
    document: &Document,
    hierarchy: &Hierarchy,
    instances: &[MeshInstance],
    skeleton: &Skeleton,
    variant_count: usize,
    assembly: &mut Assembly,
) -> Result<(), Fault> {
    let joint_of =
        |node: usize| skeleton.joints[node].expect("`joint_nodes` lists every node that parts follow");
    let mut materials = Materials::new(document)?;
    let mut skins = HashMap::new();
    let on_skeleton = nodes_on_a_skeleton(document, hierarchy, instances)?;
    for instance in instances {
        let switch = skeleton.switches.nearest[instance.node_index];
        for (number, source) in instance.kept.iter().zip(instance.primitives()) {
            let json = &source.json;
            let Some(mut primitive) = Primitive::open(document, source.clone())? else { continue };
            assembly.check_room(primitive.used_vertices.len(), primitive.indices.len() / 3).at(json)?;

            // The material comes first, because it says which UV sets to read.
            let mapping = variants::read_mapping(document, json, source.material, variant_count)?;
            let material = materials.add(source.material, mapping, &json.get("material"), assembly)?;
            let mut part =
                primitive.read_part(material.uv_sets, skeleton.morphs[instance.node_index].clone())?;
            part.material = material.index;
            part.name = match instance.mesh.primitives.len() {
                1 => instance.name(),
                _ => format!("{}.{number}", instance.name()),
            };

            // Bind the vertices to the skin's joints, or else all of them to the node's own joint.
            if let Some(index) = skin_of(instance, &source) {
                let skin = match skins.entry((index, switch)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(Skin::open(document, index, joint_of, switch)?),
                };
                skin.bind(&primitive, &mut part, assembly)?;
            } else {
                if instance.skin.is_some() {
                    document.warn(json, "it has a skin and no joint weights, so it follows its node");
                } else if has_weights(&source) {
                    document.warn(json, "it has joint weights and no skin, so it follows its node");
                }
                part.is_off_the_skeleton = !on_skeleton[instance.node_index];
                part.bind_rigidly(
                    assembly.bind(joint_of(instance.node_index), Affine3A::IDENTITY, switch).at(json)?,
                );
            }
            assembly.add_part(&json.place, part)?;
        }
    }
    Ok(())
}

/// Returns, for each node, whether it is a skin's joint, hangs from one, or carries one.
fn nodes_on_a_skeleton(
    document: &Document,
    hierarchy: &Hierarchy,
    instances: &[MeshInstance],
) -> Result<Vec<bool>, Fault> {
    let mut flags = vec![false; document.node_count()];
    let mut seen_skins = HashSet::new();
    for instance in instances {
        let mut skins =
            instance.kept.iter().filter_map(|&number| skin_of(instance, &instance.mesh.primitives[number]));
        if let Some(skin) = skins.next().filter(|&skin| seen_skins.insert(skin)) {
            skin_nodes(document, &document.get(skin)?)?.into_iter().for_each(|node| flags[node] = true);
        }
    }
    for &node in &hierarchy.order {
        flags[node] |= hierarchy.parents[node].is_some_and(|parent| flags[parent]);
    }
    hierarchy.flag_ancestors(&mut flags);
    Ok(flags)
}

/// Returns the skin that deforms a primitive. It takes both a skin on the node and weights on the vertices.
fn skin_of(instance: &MeshInstance, primitive: &mesh::Primitive) -> Option<Index<json::Skin>> {
    instance.skin.filter(|_| has_weights(primitive))
}

fn has_weights(primitive: &mesh::Primitive) -> bool {
    let has = |semantic| primitive.attributes.contains_key(&Valid(semantic));
    has(Semantic::Joints(0)) && has(Semantic::Weights(0))
}
