//! Nodes, into joints and morphs.

use std::collections::HashSet;
use std::ops::Range;

use super::clips;
use super::document::Document;
use super::matrix::decompose;
use super::meshes::Instance;
use crate::animation::{Joint, Transform};
use crate::import::json::{At, Json};
use crate::model::{Assembly, Fault, clean_name};

/// The nodes as a forest: none has two parents, and none is its own ancestor.
pub(super) struct Hierarchy {
    pub parents: Vec<Option<usize>>,
    /// Every node, each after its parent.
    pub order: Vec<usize>,
}

impl Hierarchy {
    pub fn read(document: &Document) -> Result<Self, Fault> {
        let nodes = document.root.get("nodes");
        let count = nodes.items()?.len();
        let (mut parents, mut children) = (vec![None; count], vec![Vec::new(); count]);
        for (parent, node) in nodes.items()?.enumerate() {
            for reference in node.get("children").items()? {
                let (child, _) = document.follow(&reference, "nodes")?;
                match parents[child].replace(parent) {
                    None => children[parent].push(child),
                    Some(other) if other == parent => document.warn(&reference, "a child is listed twice"),
                    Some(other) => {
                        return Err(reference.fault(format_args!(
                            "nodes[{child}] already has a parent, nodes[{other}], so the nodes form a cycle or \
                             share a child; give each node one parent"
                        )));
                    }
                }
            }
        }

        // Depth first, so that a limb's joints are adjacent; and without recursion, which a deep file would overflow.
        let mut order = Vec::with_capacity(count);
        let mut stack: Vec<_> =
            (0..count).rev().filter(|&node| parents[node].is_none()).map(|it| (it, 1)).collect();
        let mut is_reached = vec![false; count];
        while let Some((node, depth)) = stack.pop() {
            document.budget.limits.check_nesting(depth).at(&nodes.at(node))?;
            order.push(node);
            is_reached[node] = true;
            stack.extend(children[node].iter().rev().map(|&child| (child, depth + 1)));
        }
        if let Some(stranded) = is_reached.iter().position(|reached| !reached) {
            let in_cycle = (0..count).fold(stranded, |node, _| parents[node].unwrap_or(node));
            return Err(nodes.at(in_cycle).fault("it is its own ancestor; break the cycle of parents"));
        }
        Ok(Self { parents, order })
    }
}

/// What each node became.
pub(super) struct Skeleton {
    /// `None` for a node that moves no vertex and is in no skin.
    pub joints: Vec<Option<u32>>,
    /// The model's morphs that are the weights of the node's mesh.
    pub morphs: Vec<Range<u32>>,
}

impl Skeleton {
    /// Makes joints of the `wanted` nodes and their ancestors.
    pub fn build(
        document: &Document,
        hierarchy: &Hierarchy,
        wanted: impl IntoIterator<Item = usize>,
        assembly: &mut Assembly,
    ) -> Result<Self, Fault> {
        let count = hierarchy.order.len();
        let mut is_wanted = vec![false; count];
        wanted.into_iter().for_each(|node| is_wanted[node] = true);
        for &node in hierarchy.order.iter().rev() {
            if let Some(parent) = hierarchy.parents[node] {
                is_wanted[parent] |= is_wanted[node];
            }
        }

        let (nodes, moved) = (document.root.get("nodes"), clips::moved_nodes(document)?);
        let mut joints = vec![None; count];
        for &index in hierarchy.order.iter().filter(|&&node| is_wanted[node]) {
            let parent = hierarchy.parents[index].and_then(|parent| joints[parent]);
            joints[index] = Some(add_joint(document, &nodes.at(index), index, parent, &moved, assembly)?);
        }
        Ok(Self { joints, morphs: vec![0..0; count] })
    }

    /// Gives each instance of a mesh morphs of its own, as clips drive them node by node.
    pub fn add_morphs(
        &mut self,
        document: &Document,
        instances: &[Instance],
        assembly: &mut Assembly,
    ) -> Result<(), Fault> {
        for instance @ Instance { node, mesh, .. } in instances {
            let mut count = 0;
            for primitive in mesh.get("primitives").items()? {
                document.budget.charge(256)?;
                count = count.max(primitive.get("targets").items()?.len());
            }
            let weights = node.get("weights").present().unwrap_or(mesh.get("weights"));
            let first = assembly.rig().morphs.len() as u32;
            for target in 0..count {
                let name = mesh.value["extras"]["targetNames"][target].as_str();
                let name = name.map_or_else(|| format!("{}.{target}", instance.name()), clean_name);
                assembly.add_morph(&mesh.place, &name, weights.at(target).number_or(0.0)?)?;
            }
            self.morphs[instance.index] = first..first + count as u32;
        }
        Ok(())
    }
}

fn add_joint(
    document: &Document,
    node: &Json,
    index: usize,
    mut parent: Option<u32>,
    moved: &HashSet<usize>,
    assembly: &mut Assembly,
) -> Result<u32, Fault> {
    let name = node.name().map_or_else(|| format!("node {index}"), str::to_owned);
    let identity = glam::Mat4::IDENTITY.to_cols_array();
    let matrix = node.get("matrix").numbers_or(identity)?;
    // Some exporters write an identity matrix beside the real transform.
    let rest = if matrix == identity {
        Transform {
            translation: node.get("translation").numbers_or([0.0; 3])?,
            rotation: node.get("rotation").numbers_or(Transform::IDENTITY.rotation)?,
            scale: node.get("scale").numbers_or([1.0; 3])?,
        }
    } else {
        match decompose(matrix) {
            (rest, None) => rest,
            (_, Some(_)) if moved.contains(&index) => {
                document.warn(node, "the matrix shears and the node is animated, so the shear is dropped");
                let (scale, rotation, translation) =
                    glam::Mat4::from_cols_array(&matrix).to_scale_rotation_translation();
                Transform { translation: translation.into(), rotation: rotation.into(), scale: scale.into() }
            }
            (outer, Some(inner)) => {
                document.warn(node, "the matrix shears, which glTF forbids, so it became two joints");
                let helper = Joint { name: format!("{name} (shear)"), parent, rest: outer };
                parent = Some(assembly.add_joint(&node.place, helper)?);
                inner
            }
        }
    };
    assembly.add_joint(&node.place, Joint { name, parent, rest })
}
