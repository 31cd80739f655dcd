//! Finds a baked model's root motion, which follows from its clips and its mesh, and so is not stored.

use glam::Vec3;

use super::{Baked, Influences};
use crate::animation::RootMotion;

impl Baked {
    /// Measures how each clip carries and turns the body.
    pub fn root_motion(&self) -> RootMotion {
        // A coarse LOD tells well enough how much of the surface each joint moves.
        let lod = &self.lods[self.lods.len() / 2];
        let mut own_areas = vec![0.0; self.rig.joints.len()];
        for triangle in lod.indices.as_chunks::<3>().0 {
            let corners = triangle.map(|index| &lod.skin[index as usize]);
            let [a, b, c] = corners.map(|corner| Vec3::from(corner.position));
            let area = (b - a).cross(c - a).length();
            for corner in corners {
                for (binding, share) in
                    (Influences { weights: corner.weights, bindings: corner.bindings }).iter()
                {
                    own_areas[self.rig.bindings[binding].joint as usize] += area * share;
                }
            }
        }
        let travels = self.clips.iter().map(|clip| &clip.travel[..]);
        RootMotion::new(&self.rig, &self.rig.trunk(&own_areas), travels, self.size)
    }
}
