//! Decides whether each visible animal is an impostor or a mesh, and in how much detail, within the
//! host's cap on shaded vertices.

use glam::{Vec3A, Vec4Swizzles};

use super::camera::{Cameras, MAX_VIEWS};
use super::cull::VisibleAnimal;
use super::detail::Detail;
use super::mesh_detail::{Appearance, MeshDetail};
use super::vertex_counts::{CAPPED_VERTEX_BYTES, IMPOSTOR_BYTES, VertexCounts};
use crate::crowd::Crowd;

/// Over the cap, each try treats animals as this much smaller on screen. Smaller steps would lose less
/// detail, and take more tries.
const SHRINK_STEP: f32 = 0.8;
/// Past this scale nearly everything is an impostor or its coarsest LOD, so animals are dropped instead.
const SMALLEST_SCALE: f32 = 1.0 / 64.0;
/// Under this share of the cap, the scale creeps back up. The gap keeps it from swinging to and fro.
const CREEP_UNDER_SHARE: f32 = 0.8;
const CREEP_STEP: f32 = 1.02;
/// Under one part in this many of the cap, as after a cut, creeping would take seconds: it takes whole steps.
const LEAP_UNDER_PARTS: u64 = 4;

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
        for animal in visible {
            if chooser.is_impostor(animal) {
                self.impostors.push(*animal);
            } else {
                self.meshes.push(chooser.mesh(animal));
            }
        }
    }

    /// The bytes of varyings of the view that has most.
    fn busiest_view_bytes(&self, cameras: &Cameras, counts: &VertexCounts) -> u64 {
        let bytes_in = |camera| {
            let meshes = self.meshes.iter().filter(|mesh| mesh.visible.is_seen_by(camera));
            let impostors = self.impostors.iter().filter(|visible| visible.is_seen_by(camera));
            meshes.map(|mesh| counts.varying_bytes(mesh.visible.model.into(), &mesh.detail)).sum::<u64>()
                + IMPOSTOR_BYTES * impostors.count() as u64
        };
        cameras.iter().map(bytes_in).max().unwrap_or(0)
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
    /// Chooses how each visible animal is drawn. If a view would pass [`Detail::max_shaded_vertices`],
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
        let Some(cap) = detail.max_shaded_vertices.map(|most| CAPPED_VERTEX_BYTES * u64::from(most)) else {
            self.scale = 1.0;
            self.selection.refill(visible, &at_scale(self.scale));
            return &self.selection;
        };

        let bytes = loop {
            self.selection.refill(visible, &at_scale(self.scale));
            let bytes = self.selection.busiest_view_bytes(cameras, counts);
            if bytes <= cap || self.scale <= SMALLEST_SCALE {
                break bytes;
            }
            self.scale *= SHRINK_STEP;
        };

        if bytes > cap {
            let chooser = at_scale(self.scale);
            self.largest_first.clear();
            self.largest_first.extend_from_slice(visible);
            self.largest_first
                .sort_unstable_by(|a, b| b.pixels.total_cmp(&a.pixels).then(a.animal.cmp(&b.animal)));
            let kept = count_that_fit(&self.largest_first, &chooser, counts, cap);
            self.selection.refill(&self.largest_first[..kept], &chooser);
        } else if (bytes as f32) < CREEP_UNDER_SHARE * cap as f32 {
            let growth = if bytes < cap / LEAP_UNDER_PARTS { 1.0 / SHRINK_STEP } else { CREEP_STEP };
            self.scale = (self.scale * growth).min(1.0);
        }
        &self.selection
    }

    #[cfg(all(test, feature = "import"))]
    pub fn selection(&self) -> &Selection {
        &self.selection
    }
}

/// How many of `animals`, from the first, can be drawn before any view passes `cap` bytes of varyings.
fn count_that_fit(
    animals: &[VisibleAnimal],
    chooser: &Chooser<'_>,
    counts: &VertexCounts,
    cap: u64,
) -> usize {
    let mut bytes_by_view = [0; MAX_VIEWS];
    for (count, animal) in animals.iter().enumerate() {
        let bytes = if chooser.is_impostor(animal) {
            IMPOSTOR_BYTES
        } else {
            counts.varying_bytes(animal.model.into(), &chooser.mesh(animal).detail)
        };
        for camera in chooser.cameras.iter().filter(|camera| animal.is_seen_by(camera)) {
            bytes_by_view[camera.index] += bytes;
            if bytes_by_view[camera.index] > cap {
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
