//! Decides whether each visible animal is an impostor or a mesh, and in how much detail, within the
//! host's cap on shaded vertices.

use std::cmp::Ordering;
use std::ops::Add;

use super::camera::{Camera, Cameras, MAX_VIEWS};
use super::cull::{Seen, Visible, VisibleAnimal, VisibleCell};
use super::detail::Detail;
use super::mesh_detail::{ApparentSize, MeshDetail};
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

/// Dressing may take this share of the work buffer, and dressing and impostors together the next. The rest is for the
/// occluders, and for a mesh that is drawn from an old slot, with a finer LOD than was chosen.
const MOST_DRESSED_SHARE: f64 = 0.6;
const MOST_PLANNED_SHARE: f64 = 0.9;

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
    /// Cells of impostors that the GPU culls, largest on screen first.
    pub far_cells: Vec<VisibleCell>,
}

impl Selection {
    /// Every animal that is drawn either way, but for those of far cells.
    pub fn animals(&self) -> impl Iterator<Item = &VisibleAnimal> {
        self.meshes.iter().map(|mesh| &mesh.visible).chain(&self.impostors)
    }

    /// Replaces the meshes and impostors with what `chooser` makes of the `visible` animals.
    fn refill(&mut self, visible: &[VisibleAnimal], chooser: &Chooser<'_>) {
        self.meshes.clear();
        self.impostors.clear();
        // Animals pass from one list to the other as the cap's scale settles, which must not allocate.
        self.meshes.reserve(visible.len());
        self.impostors.reserve(visible.len());
        chooser.crowd.prefetch(visible.iter().filter(|it| !chooser.is_impostor(it)).map(|it| it.animal));
        for animal in visible {
            if chooser.is_impostor(animal) {
                self.impostors.push(*animal);
            } else {
                self.meshes.push(chooser.mesh(animal));
            }
        }
    }

    /// How many impostors a view draws, at most.
    fn impostors_in(&self, camera: &Camera) -> usize {
        let in_cells = self.far_cells.iter().filter(|cell| cell.seen.by_camera(camera));
        self.impostors.iter().filter(|visible| visible.is_seen_by(camera)).count()
            + in_cells.map(|cell| usize::from(cell.count)).sum::<usize>()
    }

    /// The share of `detail`'s cap that is taken by the view that takes most.
    fn share_of_cap(&self, cameras: &Cameras, detail: &Detail, counts: &VertexCounts) -> f64 {
        let share_in = |camera| {
            let meshes = self.meshes.iter().filter(|mesh| mesh.visible.is_seen_by(camera));
            let loads = meshes.map(|mesh| counts.of_mesh(mesh.visible.model.into(), &mesh.detail));
            loads.fold(counts.of_impostors(self.impostors_in(camera)), Add::add).share_of_cap(detail)
        };
        cameras.iter().map(share_in).fold(0.0, f64::max)
    }

    /// Keeps the frame within a work buffer of `capacity` bytes. The smallest near animals are drawn as far ones, and the
    /// smallest far cells are left out. It takes millions of either's vertices to come to that.
    fn fit_work_buffer(&mut self, crowd: &Crowd, cameras: &Cameras, counts: &VertexCounts, capacity: u64) {
        let dressing_bytes = |mesh: &SelectedMesh| {
            if !mesh.detail.is_dressed() {
                return 0;
            }
            let views = cameras.iter().filter(|camera| !camera.depth_only && mesh.visible.is_seen_by(camera));
            views.count() as u64 * counts.of_lod(mesh.visible.model.into(), mesh.detail.lod).dressing_bytes
        };
        let most_dressed = (MOST_DRESSED_SHARE * capacity as f64) as u64;
        let mut used: u64 = self.meshes.iter().map(dressing_bytes).sum();
        if used > most_dressed {
            self.meshes.sort_unstable_by(|a, b| larger_first(&a.visible, &b.visible));
            used = 0;
            for mesh in &mut self.meshes {
                let bytes = dressing_bytes(mesh);
                if used + bytes <= most_dressed {
                    used += bytes;
                } else {
                    mesh.detail = mesh.detail.as_far(&crowd.models()[mesh.visible.model.into()].baked);
                }
            }
        }

        let quad_bytes = |seen: &Seen| {
            let views = cameras.iter().filter(|camera| seen.by_camera(camera));
            views.map(|camera| counts.impostor_bytes(camera.has_motion)).sum::<u64>()
        };
        let mut fits = |bytes: u64| {
            used += bytes;
            used as f64 <= MOST_PLANNED_SHARE * capacity as f64
        };
        let kept = self.impostors.iter().take_while(|visible| fits(quad_bytes(&visible.seen))).count();
        self.impostors.truncate(kept);
        let kept =
            self.far_cells.iter().take_while(|cell| fits(u64::from(cell.count) * quad_bytes(&cell.seen)));
        self.far_cells.truncate(kept.count());
    }
}

#[derive(Debug)]
pub(super) struct Selector {
    /// The most bytes that the work buffer can have.
    work_capacity: u64,
    /// Multiplies sizes on screen, to keep under the cap. It carries over from frame to frame.
    scale: f32,
    /// Room for sorting the visible animals, when some must be dropped.
    largest_first: Vec<VisibleAnimal>,
    selection: Selection,
}

impl Selector {
    pub fn new(work_capacity: u64) -> Self {
        Self { work_capacity, scale: 1.0, largest_first: Vec::new(), selection: Selection::default() }
    }

    /// Chooses how each visible animal is drawn. If a view would pass one of `detail`'s caps,
    /// all detail falls until it fits; and if that is not enough, the smallest animals are left out.
    pub fn select(
        &mut self,
        crowd: &Crowd,
        visible: &Visible,
        cameras: &Cameras,
        detail: &Detail,
        counts: &VertexCounts,
    ) -> &Selection {
        self.selection.far_cells.clone_from(&visible.far_cells);
        let chooser = Chooser { crowd, cameras, detail, scale: 1.0 };
        if detail.is_capped() {
            self.select_under_cap(&visible.animals, chooser, counts);
        } else {
            self.scale = 1.0;
            self.selection.refill(&visible.animals, &chooser);
        }
        self.selection.fit_work_buffer(crowd, cameras, counts, self.work_capacity);
        &self.selection
    }

    fn select_under_cap(
        &mut self,
        visible: &[VisibleAnimal],
        mut chooser: Chooser<'_>,
        counts: &VertexCounts,
    ) {
        let share = loop {
            chooser.scale = self.scale;
            self.selection.refill(visible, &chooser);
            let share = self.selection.share_of_cap(chooser.cameras, chooser.detail, counts);
            if share <= 1.0 || self.scale <= SMALLEST_SCALE {
                break share;
            }
            self.scale *= SHRINK_STEP;
        };

        if share > 1.0 {
            self.largest_first.clear();
            self.largest_first.extend_from_slice(visible);
            self.largest_first.sort_unstable_by(larger_first);
            let animals = self.largest_first.iter().map(|animal| (animal.seen, chooser.load(animal, counts)));
            let cells = self
                .selection
                .far_cells
                .iter()
                .map(|cell| (cell.seen, counts.of_impostors(cell.count.into())));
            let kept = count_that_fit(animals.chain(cells), &chooser);
            self.selection.refill(&self.largest_first[..kept.min(visible.len())], &chooser);
            self.selection.far_cells.truncate(kept.saturating_sub(visible.len()));
        } else if share < CREEP_UNDER_SHARE {
            let growth = if share < LEAP_UNDER_SHARE { 1.0 / SHRINK_STEP } else { CREEP_STEP };
            self.scale = (self.scale * growth).min(1.0);
        }
    }

    #[cfg(all(test, feature = "import"))]
    pub fn selection(&self) -> &Selection {
        &self.selection
    }
}

fn larger_first(a: &VisibleAnimal, b: &VisibleAnimal) -> Ordering {
    b.seen.pixels.total_cmp(&a.seen.pixels).then(a.animal.cmp(&b.animal))
}

/// How many of `loads`, from the first, can be drawn before any view that sees them passes the cap.
fn count_that_fit(loads: impl Iterator<Item = (Seen, VertexLoad)>, chooser: &Chooser<'_>) -> usize {
    let mut load_by_view = [VertexLoad::default(); MAX_VIEWS];
    let fits = |(seen, load): &(Seen, VertexLoad)| {
        chooser.cameras.iter().filter(|camera| seen.by_camera(camera)).all(|camera| {
            let total = &mut load_by_view[camera.index];
            *total = *total + *load;
            total.share_of_cap(chooser.detail) <= 1.0
        })
    };
    loads.take_while(fits).count()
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
        visible.seen.pixels * self.scale < visible.impostor_pixels
    }

    #[inline]
    fn mesh(&self, visible: &VisibleAnimal) -> SelectedMesh {
        let (animal, model) = self.crowd.animal_and_model(visible.animal);
        let seen = ApparentSize {
            pixels: visible.seen.pixels * self.scale,
            distance_in_sizes: visible.centre_from(self.cameras.at(visible.seen.largest_view)).length()
                / visible.size,
        };
        let detail = MeshDetail::choose(self.detail, model, animal, seen, self.crowd.now());
        SelectedMesh { visible: *visible, pixels: seen.pixels, detail }
    }

    fn load(&self, visible: &VisibleAnimal, counts: &VertexCounts) -> VertexLoad {
        if self.is_impostor(visible) {
            counts.of_impostors(1)
        } else {
            counts.of_mesh(visible.model.into(), &self.mesh(visible).detail)
        }
    }
}
