//! Reads `KHR_node_visibility`. A node that stays hidden is left out, and one that clips show or hide gets a switch.

use std::collections::HashSet;

use super::document::{Document, non_empty};
use super::scene::{Hierarchy, MeshInstance};
use crate::model::{Assembly, Fault};

/// What a pointer to a node's visibility has after the node's index.
pub(super) const POINTER_PATH: &str = "extensions/KHR_node_visibility/visible";

/// Whether a node itself is visible until a clip says otherwise.
pub(super) fn is_visible(document: &Document, node: usize) -> bool {
    document.node(node).json.value["extensions"]["KHR_node_visibility"]["visible"] != false
}

/// The rig's switches. Both lists are indexed by node.
#[derive(Default)]
pub(super) struct Switches {
    /// The node's own, which clips drive.
    pub own: Vec<Option<u32>>,
    /// Its own, or else that of its nearest ancestor that has one.
    pub nearest: Vec<Option<u32>>,
}

impl Switches {
    /// Adds a switch for each of the `switched` nodes that has one of `instances` at or under it.
    pub fn add(
        document: &Document,
        hierarchy: &Hierarchy,
        instances: &[MeshInstance],
        switched: &HashSet<usize>,
        assembly: &mut Assembly,
    ) -> Result<Self, Fault> {
        let count = document.node_count();
        let mut holds_mesh = vec![false; count];
        instances.iter().for_each(|instance| holds_mesh[instance.node_index] = true);
        hierarchy.flag_ancestors(&mut holds_mesh);

        let mut switches = Self { own: vec![None; count], nearest: vec![None; count] };
        for &index in &hierarchy.order {
            let outer = hierarchy.parents[index].and_then(|parent| switches.nearest[parent]);
            if holds_mesh[index] && switched.contains(&index) {
                let node = document.node(index);
                let name = non_empty(&node.name).map_or_else(|| format!("node {index}"), str::to_owned);
                let is_on = is_visible(document, index);
                let switch =
                    assembly.add_switch(&node.json.place, &format!("{name} (visible)"), is_on, outer)?;
                switches.own[index] = Some(switch);
            }
            switches.nearest[index] = switches.own[index].or(outer);
        }
        Ok(switches)
    }
}
