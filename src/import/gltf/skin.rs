//! Binds a primitive's vertices to the rig, through a skin's joints and inverse bind matrices.

use glam::{Affine3A, Mat4};
use gltf::json::accessor::Type;
use gltf::json::{self, Index};

use super::accessor::Accessor;
use super::document::{Document, Object};
use super::primitive::Primitive;
use crate::model::{Assembly, Fault, Influences, Part, refuse};

/// Returns the nodes that are a skin's joints, in the skin's order.
pub(super) fn skin_nodes(document: &Document, skin: &Object<json::Skin>) -> Result<Vec<usize>, Fault> {
    document.check_nodes(&skin.joints, &skin.json.get("joints"))
}

/// A skin that is in use. Its lists are indexed as `JOINTS_n` attributes index them.
pub(super) struct Skin<'a> {
    place: String,
    /// The rig's joint for each of the skin's.
    joints: Vec<u32>,
    /// `joint_from_mesh` for each of the skin's joints. `None` means that all are the identity.
    inverse_binds: Option<Accessor<'a>>,
    /// A joint gets its binding when a vertex first names it, so that palettes stay small.
    bindings: Vec<Option<u16>>,
    /// The switch of those bindings.
    switch: Option<u32>,
}

impl<'a> Skin<'a> {
    /// Reads the skin at `index`. `joint_of` gives the rig's joint for a node, and `switch` shows what it binds.
    pub fn open(
        document: &'a Document,
        index: Index<json::Skin>,
        joint_of: impl Fn(usize) -> u32,
        switch: Option<u32>,
    ) -> Result<Self, Fault> {
        let skin = document.get(index)?;
        let joints: Vec<_> = skin_nodes(document, &skin)?.into_iter().map(joint_of).collect();
        let reference = skin.json.get("inverseBindMatrices");
        let inverse_binds = document
            .check_optional(skin.inverse_bind_matrices, &reference)?
            .map(|index| Accessor::open(document, index, &reference, &[Type::Mat4]))
            .transpose()?;
        if let Some(Accessor { layout, .. }) = &inverse_binds
            && layout.count < joints.len()
        {
            let cause =
                format_args!("there are {} inverse bind matrices for {} joints", layout.count, joints.len());
            return Err(reference.fault(cause));
        }
        Ok(Self { place: skin.json.place, bindings: vec![None; joints.len()], joints, inverse_binds, switch })
    }

    /// Fills in the bindings and weights of `part`, which was read from `primitive`.
    pub fn bind(
        &mut self,
        primitive: &Primitive,
        part: &mut Part,
        assembly: &mut Assembly,
    ) -> Result<(), Fault> {
        let place = &primitive.source.json.place;
        let sets = primitive.influence_sets()?;
        let mut influences = Influences::default();
        for &vertex in &primitive.used_vertices {
            let listed = sets.iter().flat_map(|set| {
                let joints = set.joints.indices::<4>(vertex as usize);
                joints.into_iter().zip(set.weights.floats(vertex as usize, [0.0; 4]))
            });
            influences
                .push(part, listed, |joint| self.binding(joint as usize, assembly))
                .map_err(|fault| fault.at(format_args!("{place}, vertex {vertex}")))?;
        }
        influences.report(place, assembly.warnings);
        Ok(())
    }

    /// Returns the rig's binding for one of the skin's joints.
    fn binding(&mut self, joint: usize, assembly: &mut Assembly) -> Result<u16, Fault> {
        match self.bindings.get_mut(joint) {
            Some(Some(binding)) => Ok(*binding),
            Some(unbound) => {
                let stored = self.inverse_binds.as_ref().map(|matrices| matrices.floats(joint, [0.0; 16]));
                let joint_from_mesh =
                    stored.map_or(Mat4::IDENTITY, |numbers| Mat4::from_cols_array(&numbers));
                Ok(*unbound.insert(assembly.bind(
                    self.joints[joint],
                    Affine3A::from_mat4(joint_from_mesh),
                    self.switch,
                )?))
            }
            None => refuse!(
                "it names joint {joint}, and {} has {}; bind the skin again",
                self.place,
                self.joints.len()
            ),
        }
    }
}
