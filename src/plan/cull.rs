//! Finds what each view sees, and how large: cell by cell, and then animal by animal in the cells that are near.
//!
//! A cell whose every member must be an impostor is left whole for the GPU to cull, so a crowd costs the CPU by its cells
//! and its near animals, and not by its head count.

use glam::{Vec3A, Vec4, Vec4Swizzles};

use super::camera::{Camera, Cameras};
use super::debug_colours::DebugColours;
use super::detail::Detail;
use super::shadows::{CascadeFinder, Shadows};
use super::sort::RadixSorter;
use crate::baked::stretch;
use crate::crowd::{Cell, CellId, Crowd, Visibility};

/// An animal's size on screen may fall by this factor before its detail follows, so that one which
/// wavers on a threshold does not flicker. More would keep dearer detail for longer as it recedes.
const SIZE_HYSTERESIS: f32 = 1.12;

/// In a crowd of up to this many, the CPU looks at every animal in view. That is quick, and keeps the statistics exact.
const SMALL_CROWD: usize = 8192;

/// Which views see something, and how large.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Seen {
    /// Pixels across an animal's diagonal in `largest_view`.
    pub pixels: f32,
    /// A bit for each view that sees it.
    views: u16,
    /// The index of the view that sees it largest. One that is only for depth counts only if no other kind sees it.
    pub largest_view: u8,
}

impl Seen {
    /// `pixels_in` gives its size in a view that sees it. Only the views that have a bit in `among` are asked.
    #[inline]
    fn by(cameras: &Cameras, among: u16, pixels_in: impl Fn(&Camera) -> Option<f32>) -> Option<Self> {
        let mut seen = Self::default();
        let mut is_in_colour = false;
        for camera in cameras.iter().filter(|camera| among >> camera.index & 1 != 0) {
            let Some(pixels) = pixels_in(camera).filter(|&pixels| pixels > 0.0) else { continue };
            seen.views |= 1 << camera.index;
            if (!camera.depth_only, pixels) > (is_in_colour, seen.pixels) {
                is_in_colour = !camera.depth_only;
                seen.pixels = pixels;
                seen.largest_view = camera.index as u8;
            }
        }
        (seen.views != 0).then_some(seen)
    }

    #[inline]
    pub fn by_camera(&self, camera: &Camera) -> bool {
        self.views >> camera.index & 1 != 0
    }
}

/// An animal that at least one view sees.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VisibleAnimal {
    /// The centre and radius of a sphere round its pose and its fur, in world space.
    pub sphere: Vec4,
    /// The animal's index.
    pub animal: u32,
    /// Its size on screen has hysteresis.
    pub seen: Seen,
    /// The diagonal of its default pose, in world units.
    pub size: f32,
    /// It is an impostor under this many pixels.
    pub impostor_pixels: f32,
    /// Its cell, and its place among that cell's members.
    pub cell: CellId,
    pub lane: u8,
    /// Its model's index.
    pub model: u16,
    /// The cascade that shadows it, counted from one; or zero for none.
    pub cascade: u8,
    /// Its transform turns counter-clockwise triangles clockwise.
    pub mirrored: bool,
}

impl VisibleAnimal {
    #[inline]
    pub fn is_seen_by(&self, camera: &Camera) -> bool {
        self.seen.by_camera(camera)
    }

    /// Its sphere's centre in a view's relative space.
    #[inline]
    pub fn centre_from(&self, camera: &Camera) -> Vec3A {
        Vec3A::from_vec4(self.sphere) - camera.eye
    }
}

/// A cell of which at least one view may see some member.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VisibleCell {
    pub id: CellId,
    /// No member is larger on screen than this says.
    pub seen: Seen,
    /// Its members' model's index.
    pub model: u16,
    /// How many members it has.
    pub count: u8,
    /// All its members are impostors, and the CPU need not look at them.
    is_far: bool,
}

/// What the views see. Both lists go by cell, largest on screen first.
#[derive(Debug, Default)]
pub(super) struct Visible {
    pub animals: Vec<VisibleAnimal>,
    pub far_cells: Vec<VisibleCell>,
}

/// An animal's size on screen, with hysteresis, and the frame that last found it.
#[derive(Clone, Copy, Debug, Default)]
struct LastSize {
    pixels: f32,
    frame: u32,
}

/// What culling reads, besides the crowd.
#[derive(Clone, Copy, Debug)]
pub(super) struct CullInput<'a> {
    pub cameras: &'a Cameras,
    pub shadows: &'a Shadows<'a>,
    pub detail: &'a Detail,
    /// By model index. The animals of a model that is not ready are left out.
    pub model_is_ready: &'a [bool],
    pub frame: u64,
}

#[derive(Debug, Default)]
pub(super) struct Culler {
    /// By animal index.
    last_sizes: Vec<LastSize>,
    cells: Vec<VisibleCell>,
    sorter: RadixSorter<VisibleCell>,
    visible: Visible,
}

impl Culler {
    pub fn cull(&mut self, crowd: &Crowd, input: &CullInput<'_>) -> &Visible {
        // Debug views colour each animal by itself.
        let may_be_far = crowd.animals().len() > SMALL_CROWD && input.detail.debug == DebugColours::Off;
        let see_by_default = input.cameras.that_see(Visibility::default());
        self.cells.clear();
        for (page, page_number) in crowd.cells().pages().iter().zip(0..) {
            for (cell, index) in page.cells().iter().zip(0..) {
                if cell.count > 0
                    && input.model_is_ready[usize::from(cell.model)]
                    && let among =
                        page.visibility(index).map_or(see_by_default, |own| input.cameras.that_see(own))
                    && let Some(seen) =
                        see_cell(cell, crowd.models()[cell.model.into()].baked.size, input.cameras, among)
                {
                    self.cells.push(VisibleCell {
                        id: CellId { page: page_number, index },
                        seen,
                        model: cell.model,
                        count: cell.count,
                        is_far: may_be_far
                            && SIZE_HYSTERESIS * seen.pixels
                                < input.detail.impostor_threshold(cell.impostor_error),
                    });
                }
            }
        }

        // Impostors are drawn in about this order, so that the depth test drops most of a dense crowd's pixels. The top
        // bits of a positive float are in the same order as the float.
        let largest_first =
            self.sorter.sort(&self.cells, |cell| u64::from(!cell.seen.pixels.to_bits() >> u16::BITS));
        let cascades = CascadeFinder::new(input.shadows);
        self.last_sizes.resize(crowd.cull_data().len(), LastSize::default());
        self.visible.animals.clear();
        self.visible.far_cells.clear();
        for cell in largest_first {
            if cell.is_far {
                self.visible.far_cells.push(*cell);
                continue;
            }
            let model_size = crowd.models()[cell.model.into()].baked.size;
            for (animal, lane) in crowd.cells().members(cell.id).zip(0..) {
                let Some(mut visible) = see_animal(crowd, animal, model_size, cell.seen.views, input) else {
                    continue;
                };
                visible.seen.pixels =
                    self.last_sizes[animal as usize].follow(visible.seen.pixels, input.frame as u32);
                let cascade = cascades.find(visible.sphere);
                self.visible.animals.push(VisibleAnimal { cell: cell.id, lane, cascade, ..visible });
            }
        }
        &self.visible
    }

    pub fn forget_animal(&mut self, animal: u32) {
        if let Some(last_size) = self.last_sizes.get_mut(animal as usize) {
            *last_size = LastSize::default();
        }
    }
}

impl LastSize {
    /// Returns the size to go by in `frame`. It rises at once, and falls only as far as it must.
    #[inline]
    fn follow(&mut self, pixels: f32, frame: u32) -> f32 {
        let last = if self.frame.wrapping_add(1) == frame { self.pixels } else { 0.0 };
        *self = Self { pixels: last.max(pixels).min(SIZE_HYSTERESIS * pixels), frame };
        self.pixels
    }
}

/// Far from the origin a position is itself rounded, so bounds round it must be this much wider.
#[inline]
fn rounding_at(position: Vec3A) -> f32 {
    2.0 * f32::EPSILON * position.abs().max_element()
}

#[inline]
fn see_cell(cell: &Cell, model_size: f32, cameras: &Cameras, among: u16) -> Option<Seen> {
    let stretch = cell.squared_stretch.sqrt();
    let centre = 0.5 * cell.least + 0.5 * cell.most;
    let half_sides = cell.most - centre + (stretch * cell.reach + 2.0 * rounding_at(centre));
    Seen::by(cameras, among, |camera| {
        let w = camera.frustum.least_w_of_box(centre - camera.eye, half_sides)?;
        Some(camera.pixels(stretch * model_size, w))
    })
}

/// The animal at this index, but for its cell and its cascade; or `None` if it is unseen, or has no volume.
#[inline]
fn see_animal(
    crowd: &Crowd,
    animal: u32,
    model_size: f32,
    among: u16,
    input: &CullInput<'_>,
) -> Option<VisibleAnimal> {
    let data = &crowd.cull_data()[animal as usize];
    let world_from_model = crowd.placements()[animal as usize].world_from_model();
    let stretch = stretch(world_from_model.matrix3);
    let centre = world_from_model.transform_point3a(data.sphere.xyz().into());
    let radius = stretch * data.sphere.w + rounding_at(centre);
    let size = stretch * model_size;
    let seen = Seen::by(input.cameras, among, |camera| {
        Some(camera.pixels(size, camera.frustum.w_of_sphere(centre - camera.eye, radius)?))
    })?;

    let sphere = centre.extend(radius);
    let volume = (world_from_model.matrix3 * stretch.recip()).determinant();
    (volume.abs() > 0.0 && sphere.is_finite()).then(|| VisibleAnimal {
        sphere,
        animal,
        seen,
        size,
        impostor_pixels: input.detail.impostor_threshold(data.impostor_error),
        model: data.model,
        mirrored: volume < 0.0,
        ..VisibleAnimal::default()
    })
}
