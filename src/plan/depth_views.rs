//! Chooses what a view that is only for depth draws. A shadow needs no more detail than its own texels show, nor more than
//! its animal has on screen.

use super::camera::Camera;
use super::cull::VisibleAnimal;
use super::detail::Detail;
use super::skinning::DrawnMesh;
use crate::crowd::Crowd;

/// How one such view draws the animals that other views may draw as meshes. It remembers nothing from one call to the next.
#[derive(Debug, Default)]
pub(super) struct DepthView {
    meshes: Vec<DrawnMesh>,
    impostors: Vec<VisibleAnimal>,
}

impl DepthView {
    /// Returns what `camera` draws in place of `meshes`: some meshes, and some impostors.
    pub fn simplify<'a>(
        &'a mut self,
        crowd: &Crowd,
        meshes: &'a [DrawnMesh],
        camera: &Camera,
        detail: &Detail,
    ) -> (&'a [DrawnMesh], &'a [VisibleAnimal]) {
        if !camera.depth_only {
            return (meshes, &[]);
        }
        self.meshes.clear();
        self.impostors.clear();
        for mesh in meshes.iter().filter(|mesh| mesh.visible.is_seen_by(camera)) {
            let visible = &mesh.visible;
            let own_pixels = camera.pixels(visible.size, camera.frustum.w_at(visible.centre_from(camera)));
            let pixels = own_pixels.min(visible.seen.pixels);
            if pixels < visible.impostor_pixels {
                self.impostors.push(*visible);
                continue;
            }
            let (animal, model) = crowd.animal_and_model(visible.animal);
            let detail = mesh.detail.for_depth(detail, &model.baked, animal, pixels);
            let first_skinned_vertex = mesh.first_skinned_vertex.filter(|_| detail.lod == mesh.detail.lod);
            self.meshes.push(DrawnMesh { detail, first_skinned_vertex, ..*mesh });
        }
        (&self.meshes, &self.impostors)
    }
}
