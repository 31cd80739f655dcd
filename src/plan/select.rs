//! Decides whether each visible animal is an impostor or a mesh, and in how much detail, within the
//! host's cap on shaded vertices.

use std::ops::Add;

use glam::{Vec3A, Vec4Swizzles};

use super::camera::{Cameras, MAX_VIEWS};
use super::cull::VisibleAnimal;
use super::detail::Detail;
use super::mesh_detail::{Appearance, MeshDetail};
use super::vertex_counts::{VertexCounts, VertexLoad};
use crate::crowd::Crowd;

/// Over the cap, each try treats animals as this much smaller on screen. Smaller steps would lose less
/// detail, and take more tries.
const SHRINK_STEP: f32 = 0.8;
/// Past this scale nearly everything is an impostor or its coarsest LOD, so animals are dropped instead.
const SMALLEST_SCALE: f32 = 1.0 / 64.0;
/// Under this share of the cap, the scale creeps back up. The gap keeps it from swinging to and fro.
const CREEP_UNDER_SHARE: f64 = 0.8;
const CREEP_STEP: f32 = 1.02;
/// Under this share of the cap, as after a camera's cut, creeping would take seconds. So it rises by whole steps.
const LEAP_UNDER_SHARE: f64 = 0.25;

/// An animal that is to be drawn as a mesh, with the detail that its size calls for.
#[derive(Clone, Copy, Debug)]
pub(super) struct SelectedMesh {
    pub visible: VisibleAnimal,
    /// The size on screen that its detail was chosen for. It is less than its own when over the cap.
    pub pixels: f32,
    pub detail: MeshDetail,
}

/// The animals that are drawn.
#[derive(Debug, Default)]
pub(super) struct Selection {
    pub meshes: Vec<SelectedMesh>,
    pub impostors: Vec<VisibleAnimal>,
}

impl Selection {
    /// Every animal that is drawn, either way.
    pub fn animals(&self) -> impl Iterator<Item = &VisibleAnimal> {
        self.meshes.iter().map(|mesh| &mesh.visible).chain(&self.impostors)
    }

    /// Replaces the selection with what `chooser` makes of the `visible` animals.
    fn refill(&mut self, visible: &[VisibleAnimal], chooser: &Chooser<'_>) {
        self.meshes.clear();
        self.impostors.clear();
        // In a large crowd impostors come in long runs, which are copied whole.
        let mut rest = visible;
        while let Some(mesh) = rest.iter().position(|animal| !chooser.is_impostor(animal)) {
            self.impostors.extend_from_slice(&rest[..mesh]);
            self.meshes.push(chooser.mesh(&rest[mesh]));
            rest = &rest[mesh + 1..];
        }
        self.impostors.extend_from_slice(rest);
    }

    /// The share of `detail`'s cap that is taken by the view that takes most.
    fn share_of_cap(&self, cameras: &Cameras, detail: &Detail, counts: &VertexCounts) -> f64 {
        let share_in = |camera| {
            let impostors = self.impostors.iter().filter(|visible| visible.is_seen_by(camera));
            let meshes = self.meshes.iter().filter(|mesh| mesh.visible.is_seen_by(camera));
            let loads = meshes.map(|mesh| counts.of_mesh(mesh.visible.model.into(), &mesh.detail));
            loads.fold(VertexLoad::of_impostors(impostors.count()), Add::add).share_of_cap(detail)
        };
        cameras.iter().map(share_in).fold(0.0, f64::max)
    }
}

#[derive(Debug)]
pub(super) struct Selector {
    /// Multiplies sizes on screen, to keep under the cap. It carries over from frame to frame.
    scale: f32,
    /// Room for sorting the visible animals, when some must be dropped.
    largest_first: Vec<VisibleAnimal>,
    selection: Selection,
}

impl Default for Selector {
    fn default() -> Self {
        Self { scale: 1.0, largest_first: Vec::new(), selection: Selection::default() }
    }
}

impl Selector {
    /// Chooses how each visible animal is drawn. If a view would pass one of `detail`'s caps,
    /// all detail falls until it fits; and if that is not enough, the smallest animals are left out.
    pub fn select(
        &mut self,
        crowd: &Crowd,
        visible: &[VisibleAnimal],
        cameras: &Cameras,
        detail: &Detail,
        counts: &VertexCounts,
    ) -> &Selection {
        let at_scale = |scale| Chooser { crowd, cameras, detail, scale };
        if !detail.is_capped() {
            self.scale = 1.0;
            self.selection.refill(visible, &at_scale(self.scale));
            return &self.selection;
        }

        let share = loop {
            self.selection.refill(visible, &at_scale(self.scale));
            let share = self.selection.share_of_cap(cameras, detail, counts);
            if share <= 1.0 || self.scale <= SMALLEST_SCALE {
                break share;
            }
            self.scale *= SHRINK_STEP;
        };

        if share > 1.0 {
            let chooser = at_scale(self.scale);
            self.largest_first.clear();
            self.largest_first.extend_from_slice(visible);
            self.largest_first
                .sort_unstable_by(|a, b| b.pixels.total_cmp(&a.pixels).then(a.animal.cmp(&b.animal)));
            let kept = count_that_fit(&self.largest_first, &chooser, counts);
            self.selection.refill(&self.largest_first[..kept], &chooser);
        } else if share < CREEP_UNDER_SHARE {
            let growth = if share < LEAP_UNDER_SHARE { 1.0 / SHRINK_STEP } else { CREEP_STEP };
            self.scale = (self.scale * growth).min(1.0);
        }
        &self.selection
    }

    #[cfg(all(test, feature = "import"))]
    pub fn selection(&self) -> &Selection {
        &self.selection
    }
}

/// How many of `animals`, from the first, can be drawn before any view passes the cap.
fn count_that_fit(animals: &[VisibleAnimal], chooser: &Chooser<'_>, counts: &VertexCounts) -> usize {
    let mut load_by_view = [VertexLoad::default(); MAX_VIEWS];
    for (count, animal) in animals.iter().enumerate() {
        let load = if chooser.is_impostor(animal) {
            VertexLoad::of_impostors(1)
        } else {
            counts.of_mesh(animal.model.into(), &chooser.mesh(animal).detail)
        };
        for camera in chooser.cameras.iter().filter(|camera| animal.is_seen_by(camera)) {
            let total = &mut load_by_view[camera.index];
            *total = *total + load;
            if total.share_of_cap(chooser.detail) > 1.0 {
                return count;
            }
        }
    }
    animals.len()
}

/// Chooses for one animal at a time, as if each were `scale` times its size on screen.
struct Chooser<'a> {
    crowd: &'a Crowd,
    cameras: &'a Cameras,
    detail: &'a Detail,
    scale: f32,
}

impl Chooser<'_> {
    #[inline]
    fn is_impostor(&self, visible: &VisibleAnimal) -> bool {
        visible.may_be_impostor && visible.pixels * self.scale < self.detail.impostor_threshold()
    }

    #[inline]
    fn mesh(&self, visible: &VisibleAnimal) -> SelectedMesh {
        let (animal, model) = self.crowd.animal_and_model(visible.animal);
        let bounds = &self.crowd.cull_data()[visible.animal as usize];
        let eye = self.cameras.at(visible.largest_view).eye;
        let appearance = Appearance {
            pixels: visible.pixels * self.scale,
            distance_in_sizes: eye.distance(Vec3A::from(bounds.sphere.xyz())) / bounds.size,
        };
        let detail = MeshDetail::choose(self.detail, model, animal, appearance, self.crowd.now());
        SelectedMesh { visible: *visible, pixels: appearance.pixels, detail }
    }
}
