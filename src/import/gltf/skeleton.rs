//! Turns nodes into the rig's joints, and their meshes' morph targets into its morphs.

use std::collections::HashSet;
use std::ops::Range;

use glam::Mat4;
use gltf::json::Node;

use super::deserialize;
use super::document::{Document, STEP_BYTES, non_empty};
use super::matrix::{Decomposition, decompose};
use super::scene::{Hierarchy, MeshInstance};
use super::visibility::Switches;
use crate::animation::{Joint, Transform};
use crate::model::{Assembly, Fault, clean_name};

/// What each of the file's nodes became in the rig. The lists are indexed by node.
pub(super) struct Skeleton {
    /// The node's joint. It is `None` for a node that moves no vertex and is in no skin.
    pub joints: Vec<Option<u32>>,
    /// The rig's morphs that are the weights of the node's mesh.
    pub morphs: Vec<Range<u32>>,
    pub switches: Switches,
}

impl Skeleton {
    /// Makes joints of the `wanted` nodes and their ancestors. `animated` holds the nodes that clips move.
    pub fn build(
        document: &Document,
        hierarchy: &Hierarchy,
        wanted: impl IntoIterator<Item = usize>,
        animated: &HashSet<usize>,
        assembly: &mut Assembly,
    ) -> Result<Self, Fault> {
        let count = document.node_count();
        let mut is_joint = vec![false; count];
        for node in wanted {
            is_joint[node] = true;
        }
        hierarchy.flag_ancestors(&mut is_joint);

        let mut joints = vec![None; count];
        for &node in hierarchy.order.iter().filter(|&&node| is_joint[node]) {
            let parent = hierarchy.parents[node].and_then(|parent| joints[parent]);
            joints[node] = Some(add_joint(document, node, parent, animated, assembly)?);
        }
        Ok(Self { joints, morphs: vec![0..0; count], switches: Switches::default() })
    }

    /// Gives each instance of a mesh morphs of its own, since clips drive them node by node.
    pub fn add_morphs(
        &mut self,
        document: &Document,
        instances: &[MeshInstance],
        assembly: &mut Assembly,
    ) -> Result<(), Fault> {
        for instance @ MeshInstance { node, mesh, .. } in instances {
            document.budget.charge_for(mesh.primitives.len(), STEP_BYTES)?;
            let target_lists = mesh.primitives.iter().filter_map(|primitive| primitive.targets.as_ref());
            let count = target_lists.map(Vec::len).max().unwrap_or(0);

            // Weights are read singly, because the list may be longer or shorter than the targets.
            let weights = node.json.get("weights").present().unwrap_or(mesh.json.get("weights"));
            let first = assembly.rig().morphs.len() as u32;
            for target in 0..count {
                let name = mesh.json.value["extras"]["targetNames"][target].as_str();
                let name = name.map_or_else(|| format!("{}.{target}", instance.name()), clean_name);
                let weight: Option<f32> = deserialize::read(&weights.at(target))?;
                assembly.add_morph(&mesh.json.place, &name, weight.unwrap_or(0.0))?;
            }
            self.morphs[instance.node_index] = first..first + count as u32;
        }
        Ok(())
    }
}

/// Adds the joint of one node under the joint `parent`, and returns its index.
fn add_joint(
    document: &Document,
    node_index: usize,
    mut parent: Option<u32>,
    animated: &HashSet<usize>,
    assembly: &mut Assembly,
) -> Result<u32, Fault> {
    let node = document.node(node_index);
    let json = &node.json;
    let name = non_empty(&node.name).map_or_else(|| format!("node {node_index}"), str::to_owned);

    // Some exporters write an identity matrix beside the real transform, so that counts as no matrix.
    let Node { matrix, .. } = deserialize::read_members(json, &["matrix"])?;
    let matrix = matrix.map(|numbers| Mat4::from_cols_array(&numbers));
    let rest = match matrix.filter(|matrix| *matrix != Mat4::IDENTITY) {
        None => {
            let Node { translation, rotation, scale, .. } =
                deserialize::read_members(json, &["translation", "rotation", "scale"])?;
            Transform {
                translation: translation.unwrap_or(Transform::IDENTITY.translation),
                rotation: rotation.unwrap_or_default().0,
                scale: scale.unwrap_or(Transform::IDENTITY.scale),
            }
        }
        Some(parent_from_node) => match decompose(parent_from_node) {
            Decomposition::Single(rest) => rest,
            Decomposition::Sheared { .. } if animated.contains(&node_index) => {
                document.warn(json, "the matrix shears and the node is animated, so the shear is dropped");
                let (scale, rotation, translation) = parent_from_node.to_scale_rotation_translation();
                Transform { translation: translation.into(), rotation: rotation.into(), scale: scale.into() }
            }
            Decomposition::Sheared { outer, inner } => {
                document.warn(json, "the matrix shears, which glTF forbids, so it became two joints");
                let outer_joint = Joint { name: format!("{name} (shear)"), parent, rest: outer };
                parent = Some(assembly.add_joint(&json.place, outer_joint)?);
                inner
            }
        },
    };
    assembly.add_joint(&json.place, Joint { name, parent, rest })
}
