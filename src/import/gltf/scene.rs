//! Reads the hierarchy of nodes, and finds the meshes that the file's scene shows.

use std::collections::HashSet;

use gltf::json::{Index, Mesh, Node, Scene, Skin, mesh};

use super::deserialize;
use super::document::{Document, Listed, Object, non_empty, objects};
use super::visibility::is_visible;
use crate::import::json::At;
use crate::model::{Fault, clean_name};

/// The file's nodes as a forest: none has two parents, and none is its own ancestor.
pub(super) struct Hierarchy {
    /// Each node's parent.
    pub parents: Vec<Option<usize>>,
    /// Every node, depth first, so that each comes after its parent and a limb's joints are adjacent.
    pub order: Vec<usize>,
}

impl Hierarchy {
    pub fn read(document: &Document) -> Result<Self, Fault> {
        let count = document.node_count();

        // Give each node its parent.
        let mut parents = vec![None; count];
        let mut children = vec![Vec::new(); count];
        for (parent, own_children) in children.iter_mut().enumerate() {
            let node = document.node(parent);
            for reference in objects(node.children.as_deref().unwrap_or_default(), node.json.get("children"))
            {
                let child = document.check(*reference.data, &reference.json)?.value();
                match parents[child].replace(parent) {
                    None => own_children.push(child),
                    Some(other) if other == parent => {
                        document.warn(&reference.json, "a child is listed twice")
                    }
                    Some(other) => {
                        return Err(reference.json.fault(format_args!(
                            "nodes[{child}] already has a parent, nodes[{other}], so the nodes form a cycle or \
                             share a child; give each node one parent"
                        )));
                    }
                }
            }
        }

        // Walk down from the roots, without recursion, which a deep file would overflow.
        let mut order = Vec::with_capacity(count);
        let mut depths = vec![0; count];
        let mut stack: Vec<_> = (0..count).rev().filter(|&node| parents[node].is_none()).collect();
        while let Some(node) = stack.pop() {
            depths[node] = parents[node].map_or(0, |parent| depths[parent]) + 1;
            document.budget.limits.check_nesting(depths[node]).at(&document.node(node).json)?;
            order.push(node);
            stack.extend(children[node].iter().rev());
        }

        // A node that was not reached hangs from a cycle. Climbing `count` parents is sure to end inside it.
        if let Some(unreached) = depths.iter().position(|&depth| depth == 0) {
            let in_cycle = (0..count).fold(unreached, |node, _| parents[node].unwrap_or(node));
            return Err(document
                .node(in_cycle)
                .json
                .fault("it is its own ancestor; break the cycle of parents"));
        }
        Ok(Self { parents, order })
    }

    /// Sets the flag of every node that has a flagged descendant. `flags` has one for each node.
    pub fn flag_ancestors(&self, flags: &mut [bool]) {
        for &node in self.order.iter().rev() {
            if let Some(parent) = self.parents[node] {
                flags[parent] |= flags[node];
            }
        }
    }
}

/// A node of the scene, and the mesh that it carries.
pub(super) struct MeshInstance<'a> {
    pub node_index: usize,
    pub node: Object<'a, &'a Node>,
    pub mesh: Object<'a, &'a Mesh>,
    /// The node's skin, whose index has been checked.
    pub skin: Option<Index<Skin>>,
    /// The indices of those of the mesh's primitives that are imported.
    pub kept: Vec<usize>,
}

impl<'a> MeshInstance<'a> {
    /// Returns the node's name, or else the mesh's, or else one made from the node's index.
    pub fn name(&self) -> String {
        let written = non_empty(&self.node.name).or(non_empty(&self.mesh.name));
        written.map_or_else(|| format!("node {}", self.node_index), clean_name)
    }

    /// Returns the primitives that are kept, in the order of [`Self::kept`].
    pub fn primitives(&self) -> impl Iterator<Item = Object<'a, &'a mesh::Primitive>> {
        let list = self.mesh.json.get("primitives");
        let all = &self.mesh.data.primitives;
        self.kept.iter().map(move |&number| Object { data: &all[number], json: list.at(number) })
    }
}

/// Returns the meshes of the scene that [`scene_roots`] chooses, or of every node if it chooses none. Hidden ones
/// are left out, unless what hides them is among the nodes that clips have `switched`.
pub(super) fn mesh_instances<'a>(
    document: &'a Document,
    hierarchy: &Hierarchy,
    switched: &HashSet<usize>,
) -> Result<Vec<MeshInstance<'a>>, Fault> {
    let roots = scene_roots(document, hierarchy)?;
    let mut is_in_scene = vec![roots.is_none(); document.node_count()];
    for root in roots.unwrap_or_default() {
        is_in_scene[root] = true;
    }

    let mut instances = Vec::new();
    let mut is_hidden = vec![false; document.node_count()];
    for &node_index in &hierarchy.order {
        let node = document.node(node_index);
        is_hidden[node_index] = !is_visible(document, node_index) && !switched.contains(&node_index);
        if let Some(parent) = hierarchy.parents[node_index] {
            is_in_scene[node_index] |= is_in_scene[parent];
            is_hidden[node_index] |= is_hidden[parent];
        }
        if is_in_scene[node_index]
            && !is_hidden[node_index]
            && let Some(mesh) = document.check_optional(node.mesh, &node.json.get("mesh"))?
        {
            let skin = document.check_optional(node.skin, &node.json.get("skin"))?;
            let mesh = document.mesh(mesh)?;
            document.budget.charge_for(mesh.primitives.len(), size_of::<usize>())?;
            let kept = (0..mesh.primitives.len()).collect();
            instances.push(MeshInstance { node_index, node, mesh, skin, kept });
        }
    }
    Ok(instances)
}

/// Returns the root nodes of the default scene if it has meshes, or else those of the first scene that has.
fn scene_roots(document: &Document, hierarchy: &Hierarchy) -> Result<Option<Vec<usize>>, Fault> {
    let mut holds_mesh: Vec<_> =
        (0..document.node_count()).map(|node| document.node(node).mesh.is_some()).collect();
    hierarchy.flag_ancestors(&mut holds_mesh);

    // A file of clips has no mesh to look for.
    if !holds_mesh.contains(&true) {
        return Ok(None);
    }

    let reference = document.root.get("scene");
    let default = document.check_optional::<Scene>(deserialize::read(&reference)?, &reference)?;
    let default = default.map(|index| document.json(index));
    for json in default.into_iter().chain(document.root.get(Scene::LIST).items()?) {
        let scene = Object::<Scene>::read(json, Scene::MEMBERS)?;
        let roots = document.check_nodes(&scene.nodes, &scene.json.get("nodes"))?;
        if roots.iter().any(|&root| holds_mesh[root]) {
            return Ok(Some(roots));
        }
        document.warn(&scene.json, "the scene has no meshes, so they were looked for elsewhere");
    }
    Ok(None)
}
