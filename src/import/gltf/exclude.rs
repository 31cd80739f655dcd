//! Leaves out the nodes, meshes and materials that [`ImportOptions::exclude`](crate::ImportOptions::exclude) names.

use std::collections::BTreeSet;

use super::document::Document;
use super::scene::{Hierarchy, MeshInstance};
use crate::model::{Fault, clean_name, refuse};

/// How many of the file's names an error lists.
const MOST_NAMES_LISTED: usize = 40;

/// Takes out of `instances` each primitive that one of `names` means: by its material, its mesh, its node or any
/// ancestor of that node. A name that means none is refused, since it is most likely mistyped.
pub(super) fn leave_out(
    names: &[String],
    document: &Document,
    hierarchy: &Hierarchy,
    instances: &mut Vec<MeshInstance>,
) -> Result<(), Fault> {
    if names.is_empty() {
        return Ok(());
    }
    let unwanted: Vec<_> = names.iter().map(|name| name.to_lowercase()).collect();
    let mut offered = BTreeSet::new();
    let mut is_unwanted = |name: Option<&str>| {
        let Some(name) = name.map(clean_name).filter(|name| !name.is_empty()) else { return false };
        let is_unwanted = unwanted.contains(&name.to_lowercase());
        offered.insert(name);
        is_unwanted
    };

    // Only nodes that lead to a mesh are worth naming.
    let mut holds_mesh = vec![false; document.node_count()];
    instances.iter().for_each(|instance| holds_mesh[instance.node_index] = true);
    hierarchy.flag_ancestors(&mut holds_mesh);
    let mut node_is_out = vec![false; document.node_count()];
    for &node in hierarchy.order.iter().filter(|&&node| holds_mesh[node]) {
        let parent_is_out = hierarchy.parents[node].is_some_and(|parent| node_is_out[parent]);
        node_is_out[node] = is_unwanted(document.node(node).name.as_deref()) || parent_is_out;
    }

    let materials = document.root.get("materials");
    for instance in instances.iter_mut() {
        let mesh = instance.mesh.data;
        let mesh_is_out = is_unwanted(mesh.name.as_deref()) || node_is_out[instance.node_index];
        instance.kept.retain(|&number| {
            let material = mesh.primitives[number].material;
            let name = material.and_then(|material| materials.value[material.value()]["name"].as_str());
            !(is_unwanted(name) || mesh_is_out)
        });
    }
    instances.retain(|instance| !instance.kept.is_empty());

    let is_offered = |name: &&String| offered.iter().any(|own| own.to_lowercase() == name.to_lowercase());
    if let Some(unknown) = names.iter().find(|name| !is_offered(name)) {
        let listed: Vec<_> =
            offered.iter().take(MOST_NAMES_LISTED).map(|name| format!("\"{name}\"")).collect();
        let listed = match offered.len() {
            0 => "none has a name".to_owned(),
            1..=MOST_NAMES_LISTED => format!("there are {}", listed.join(", ")),
            count => format!("there are {} and {} more", listed.join(", "), count - MOST_NAMES_LISTED),
        };
        refuse!(
            "no node, mesh or material that is drawn is called \"{unknown}\", so it cannot be excluded; {listed}"
        );
    }
    if instances.is_empty() {
        refuse!("every mesh is excluded; exclude less");
    }
    Ok(())
}
