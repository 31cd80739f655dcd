//! The scene's meshes, into parts that are bound to joints.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use glam::{Affine3A, Mat4};

use super::accessor::Accessor;
use super::document::Document;
use super::materials::Materials;
use super::primitive::Primitive;
use super::skeleton::{Hierarchy, Skeleton};
use crate::import::json::{At, Json};
use crate::model::{Assembly, Fault, Influences, Part, clean_name, refuse};

/// A node of the scene that carries a mesh.
pub(super) struct Instance<'a> {
    pub index: usize,
    pub node: Json<'a>,
    pub mesh: Json<'a>,
    skin: Option<(usize, Json<'a>)>,
}

impl Instance<'_> {
    pub fn name(&self) -> String {
        self.node.name().or(self.mesh.name()).map_or_else(|| format!("node {}", self.index), clean_name)
    }

    fn skin_of(&self, primitive: &Json) -> Option<&(usize, Json<'_>)> {
        self.skin.as_ref().filter(|_| has_weights(primitive))
    }
}

fn has_weights(primitive: &Json) -> bool {
    ["JOINTS_0", "WEIGHTS_0"].iter().all(|name| !primitive.value["attributes"][name].is_null())
}

/// The meshes of the default scene; failing that, of the first scene with any; failing that, all.
pub(super) fn instances<'a>(
    document: &Document<'a>,
    hierarchy: &Hierarchy,
) -> Result<Vec<Instance<'a>>, Fault> {
    let nodes = document.root.get("nodes");
    let mut holds_mesh: Vec<bool> = nodes.items()?.map(|node| !node.value["mesh"].is_null()).collect();
    for &node in hierarchy.order.iter().rev() {
        if let Some(parent) = hierarchy.parents[node] {
            holds_mesh[parent] |= holds_mesh[node];
        }
    }

    let mut is_shown = vec![true; holds_mesh.len()];
    let default = document.follow_any(&document.root.get("scene"), "scenes")?.map(|(_, scene)| scene);
    for scene in default.into_iter().chain(document.root.get("scenes").items()?) {
        let roots = scene.get("nodes").items()?.map(|root| Ok(document.follow(&root, "nodes")?.0));
        let roots = roots.collect::<Result<Vec<_>, Fault>>()?;
        if roots.iter().any(|&root| holds_mesh[root]) {
            is_shown.fill(false);
            roots.into_iter().for_each(|root| is_shown[root] = true);
            break;
        }
        document.warn(&scene, "the scene has no meshes, so they were looked for elsewhere");
    }

    let (mut instances, mut is_hidden) = (Vec::new(), vec![false; is_shown.len()]);
    for &index in &hierarchy.order {
        let (node, parent) = (nodes.at(index), hierarchy.parents[index]);
        is_shown[index] |= parent.is_some_and(|parent| is_shown[parent]);
        is_hidden[index] = parent.is_some_and(|parent| is_hidden[parent])
            || node.value["extensions"]["KHR_node_visibility"]["visible"] == false;
        if is_shown[index]
            && !is_hidden[index]
            && let Some((_, mesh)) = document.follow_any(&node.get("mesh"), "meshes")?
        {
            let skin = document.follow_any(&node.get("skin"), "skins")?;
            instances.push(Instance { index, node, mesh, skin });
        }
    }
    Ok(instances)
}

/// Refuses a scene that declares too much, before any of it is read.
pub(super) fn check_triangles(document: &Document, instances: &[Instance]) -> Result<(), Fault> {
    let mut triangles = 0_usize;
    for Instance { mesh, .. } in instances {
        for primitive in mesh.get("primitives").items()? {
            document.budget.charge(256)?;
            triangles = triangles.saturating_add(Primitive::declared_triangles(document, &primitive)?);
            document.budget.limits.check_triangles(triangles).at(&primitive)?;
        }
    }
    Ok(())
}

/// The nodes that must be joints: those in a skin, and those that carry a rigid part.
pub(super) fn carriers(document: &Document, instances: &[Instance]) -> Result<Vec<usize>, Fault> {
    let (mut nodes, mut seen_skins) = (Vec::new(), HashSet::new());
    for instance in instances {
        for primitive in instance.mesh.get("primitives").items()? {
            match instance.skin_of(&primitive) {
                None => nodes.push(instance.index),
                Some((index, skin)) if seen_skins.insert(*index) => nodes.extend(skin_nodes(document, skin)?),
                Some(_) => {}
            }
        }
    }
    Ok(nodes)
}

fn skin_nodes(document: &Document, skin: &Json) -> Result<Vec<usize>, Fault> {
    skin.get("joints").items()?.map(|joint| Ok(document.follow(&joint, "nodes")?.0)).collect()
}

pub(super) fn add_parts<'a>(
    document: &'a Document<'a>,
    instances: &[Instance<'a>],
    skeleton: &Skeleton,
    assembly: &mut Assembly,
) -> Result<(), Fault> {
    let joint_of =
        |node: usize| skeleton.joints[node].expect("`carriers` lists every node that parts follow");
    let mut materials = Materials::new(document)?;
    let mut skins = HashMap::new();
    for instance in instances {
        let primitives = instance.mesh.get("primitives").items()?;
        let is_alone = primitives.len() == 1;
        for (number, json) in primitives.enumerate() {
            let Some(mut primitive) = Primitive::open(document, &json)? else { continue };
            assembly.check_room(primitive.vertices.len(), primitive.indices.len() / 3).at(&json)?;

            let (material, uv_set) = materials.add(&json.get("material"), assembly)?;
            let mut part = primitive.read(uv_set, skeleton.morphs[instance.index].clone())?;
            part.name = if is_alone { instance.name() } else { format!("{}.{number}", instance.name()) };
            part.material = material;

            if let Some((index, skin)) = instance.skin_of(&json) {
                let skin = match skins.entry(*index) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(Skin::open(document, skin, joint_of)?),
                };
                skin.bind(&primitive, &mut part, assembly)?.report(&json.place, document.warnings);
            } else {
                if instance.skin.is_some() {
                    document.warn(&json, "it has a skin and no joint weights, so it follows its node");
                } else if has_weights(&json) {
                    document.warn(&json, "it has joint weights and no skin, so it follows its node");
                }
                part.bind_rigidly(assembly.bind(joint_of(instance.index), Affine3A::IDENTITY).at(&json)?);
            }
            assembly.add_part(&json.place, part)?;
        }
    }
    Ok(())
}

/// A skin, whose joints get bindings when a vertex first names them, so that palettes stay small.
struct Skin<'a> {
    place: String,
    joints: Vec<u32>,
    inverse_binds: Option<Accessor<'a>>,
    bindings: Vec<Option<u16>>,
}

impl<'a> Skin<'a> {
    fn open(document: &'a Document, skin: &Json, joint_of: impl Fn(usize) -> u32) -> Result<Self, Fault> {
        let joints: Vec<_> = skin_nodes(document, skin)?.into_iter().map(joint_of).collect();
        let reference = skin.get("inverseBindMatrices");
        let matrices = document.follow_any(&reference, "accessors")?;
        let inverse_binds = matrices.map(|_| Accessor::open(document, &reference, &["MAT4"])).transpose()?;
        if let Some(count) = inverse_binds.as_ref().map(|it| it.layout.count).filter(|&it| it < joints.len())
        {
            let cause = format_args!("there are {count} inverse bind matrices for {} joints", joints.len());
            return Err(reference.fault(cause));
        }
        Ok(Self { place: skin.place.clone(), bindings: vec![None; joints.len()], joints, inverse_binds })
    }

    fn bind(
        &mut self,
        primitive: &Primitive,
        part: &mut Part,
        assembly: &mut Assembly,
    ) -> Result<Influences, Fault> {
        let sets = primitive.influence_sets()?;
        let mut influences = Influences::default();
        for &vertex in &primitive.vertices {
            let listed = sets.iter().flat_map(|(joints, weights)| {
                joints.wholes::<4>(vertex as usize).into_iter().zip(weights.floats(vertex as usize, [0.0; 4]))
            });
            influences
                .push(part, listed, |slot| self.binding(slot as usize, assembly))
                .map_err(|fault| fault.at(format_args!("{}, vertex {vertex}", primitive.json.place)))?;
        }
        Ok(influences)
    }

    fn binding(&mut self, slot: usize, assembly: &mut Assembly) -> Result<u16, Fault> {
        match self.bindings.get_mut(slot) {
            Some(Some(binding)) => Ok(*binding),
            Some(unbound) => {
                let stored = self.inverse_binds.as_ref().map(|matrices| matrices.floats(slot, [0.0; 16]));
                let matrix = stored.map_or(Mat4::IDENTITY, |numbers| Mat4::from_cols_array(&numbers));
                Ok(*unbound.insert(assembly.bind(self.joints[slot], Affine3A::from_mat4(matrix))?))
            }
            None => refuse!(
                "it names joint {slot}, and {} has {}; bind the skin again",
                self.place,
                self.joints.len()
            ),
        }
    }
}
