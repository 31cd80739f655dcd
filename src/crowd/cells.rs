//! Groups animals that stand near each other into cells, so that a frame can cull a large crowd without visiting each.
//!
//! A cell holds up to [`CELL_ANIMALS`] of one model, one visibility and about one size, from one cube of a grid. Its bounds only grow as
//! its members move, so that most moves cost one comparison; a few cells are fitted afresh in each frame.

use std::collections::HashMap;

use glam::{IVec3, Vec3A, Vec4};

use super::placement::Placement;
use super::summary::CullData;
use super::visibility::Visibility;
use crate::constants::{GROUP_SIZE, PAGE_ANIMALS};
use crate::mirror::Mirror;

/// The most animals in a cell. One workgroup culls them.
pub(crate) const CELL_ANIMALS: usize = GROUP_SIZE as usize;

/// A grid cube's side is from one to two times this many of its animals' sizes. A close herd then fills a cell or a few.
const SIDE_IN_SIZES: f32 = 16.0;
/// Bounds are made this many sizes wider than they need be, so that a member can walk that far before they change.
const MARGIN_IN_SIZES: f32 = 1.0;
/// And they allow for a little more scale, since a matrix that turns is rounded differently in each frame.
const SQUARED_STRETCH_MARGIN: f32 = 1.02;
/// How many cells are fitted afresh in a frame. It takes microseconds, and goes round a million animals in 20 seconds.
const REFITS_PER_FRAME: usize = 16;

/// Names a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CellId {
    pub page: u8,
    /// Among its page's cells.
    pub index: u32,
}

/// What culling reads of a cell, and what a move compares with: one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Cell {
    /// The corners of a box that holds each member's `anchor`, in world space.
    pub least: Vec3A,
    pub most: Vec3A,
    /// The centre of its model's default pose, in model space; and then one.
    anchor: Vec4,
    /// No member's transform lengthens anything by more than the root of this.
    pub squared_stretch: f32,
    /// No member's pose or fur lies further from the anchor, in model units.
    pub reach: f32,
    /// The greatest of its members' [`CullData::impostor_error`].
    pub impostor_error: f32,
    /// The index of its members' model.
    pub model: u16,
    /// How many members it has. With none, it is unused.
    pub count: u8,
    /// Its members' visibility is not the default.
    has_own_visibility: bool,
}

const _: () = assert!(size_of::<Cell>() == 64);

impl Cell {
    /// Whether the bounds allow for a member at `placement` already.
    #[inline]
    fn holds(&self, placement: &Placement) -> bool {
        let point = placement.place(self.anchor);
        let is_small_enough = placement.squared_stretches().cmple(Vec3A::splat(self.squared_stretch));
        (point.cmpge(self.least) & point.cmple(self.most) & is_small_enough).all()
    }

    fn clear_bounds(&mut self) {
        self.least = Vec3A::MAX;
        self.most = Vec3A::MIN;
        self.squared_stretch = 0.0;
        self.reach = 0.0;
        self.impostor_error = 0.0;
    }

    fn allow_for_stance(&mut self, stance: &Stance) {
        self.least = self.least.min(stance.point - MARGIN_IN_SIZES * stance.size);
        self.most = self.most.max(stance.point + MARGIN_IN_SIZES * stance.size);
        self.squared_stretch = self.squared_stretch.max(SQUARED_STRETCH_MARGIN * stance.squared_stretch);
    }

    fn allow_for_pose(&mut self, data: &CullData) {
        let off_anchor = data.sphere.truncate().distance(self.anchor.truncate());
        self.reach = self.reach.max(off_anchor + data.sphere.w);
        self.impostor_error = self.impostor_error.max(data.impostor_error);
    }
}

/// What cells need to know of a model.
#[derive(Clone, Copy, Debug)]
pub(super) struct ModelShape {
    /// As [`Cell::anchor`].
    pub anchor: Vec4,
    /// Its diagonal, in its own units.
    pub size: f32,
}

/// Where an animal's anchor is in the world, and how large the animal is.
struct Stance {
    point: Vec3A,
    squared_stretch: f32,
    size: f32,
}

impl Stance {
    fn new(placement: &Placement, shape: ModelShape) -> Self {
        let squared_stretch = placement.squared_stretches().max_element();
        let stance = Self {
            point: placement.place(shape.anchor),
            squared_stretch,
            size: squared_stretch.sqrt() * shape.size,
        };
        // What overflows is never drawn, and must not spoil the bounds of what is.
        let is_finite = (stance.point.abs() + SIDE_IN_SIZES * stance.size).is_finite();
        if is_finite { stance } else { Self { point: Vec3A::ZERO, squared_stretch: 0.0, size: 0.0 } }
    }

    fn key(&self, data: &CullData) -> GridKey {
        let side_exponent = (SIDE_IN_SIZES * self.size).max(f32::MIN_POSITIVE).log2().ceil();
        // The origin is in the middle of a cube, so that a crowd on level ground there is not cut in two.
        let cube = (self.point / side_exponent.exp2()).round().as_ivec3();
        GridKey { model: data.model, visibility: data.visibility, side_exponent: side_exponent as i16, cube }
    }
}

/// What the members of a cell had in common when they joined it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct GridKey {
    model: u16,
    visibility: Visibility,
    side_exponent: i16,
    cube: IVec3,
}

/// The rest of a cell. Those of one key that have members and room for more are a doubly linked list.
#[derive(Clone, Copy, Debug)]
struct Links {
    key: GridKey,
    shape: ModelShape,
    previous: Option<u32>,
    next: Option<u32>,
    revision: u32,
}

/// The cells of one page.
#[derive(Debug, Default)]
pub(crate) struct Page {
    cells: Vec<Cell>,
    links: Vec<Links>,
    /// For each cell, its members' indices within the page.
    members: Mirror<[u32; CELL_ANIMALS]>,
    /// The first of each key's list of cells that have room.
    with_room: HashMap<GridKey, u32>,
    unused: Vec<u32>,
}

impl Page {
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn members(&self) -> &Mirror<[u32; CELL_ANIMALS]> {
        &self.members
    }

    /// The visibility of the members of the cell at `index`, unless it is the default.
    #[inline]
    pub fn visibility(&self, index: u32) -> Option<Visibility> {
        self.cells[index as usize].has_own_visibility.then(|| self.links[index as usize].key.visibility)
    }

    /// A cell of `key` that has room.
    fn find_room(&mut self, key: GridKey, shape: ModelShape) -> u32 {
        if let Some(&index) = self.with_room.get(&key) {
            return index;
        }
        let empty = Cell {
            least: Vec3A::MAX,
            most: Vec3A::MIN,
            anchor: shape.anchor,
            squared_stretch: 0.0,
            reach: 0.0,
            impostor_error: 0.0,
            model: key.model,
            count: 0,
            has_own_visibility: key.visibility != Visibility::default(),
        };
        let links = Links { key, shape, previous: None, next: None, revision: 0 };
        let index = self.unused.pop().unwrap_or_else(|| {
            self.cells.push(empty);
            self.links.push(links);
            self.members.grow_to(self.cells.len(), [0; CELL_ANIMALS]);
            self.cells.len() as u32 - 1
        });
        self.cells[index as usize] = empty;
        self.links[index as usize] = Links { revision: self.links[index as usize].revision, ..links };
        self.link(index);
        index
    }

    /// Makes room for twice the cells, so that a crowd which only wanders allocates nothing.
    fn reserve(&mut self) {
        const LEAST_SPARE: usize = 16;
        let spare = self.cells.len().max(LEAST_SPARE);
        let total = self.cells.len() + spare;
        self.cells.reserve(spare);
        self.links.reserve(spare);
        self.members.reserve_for(total);
        self.with_room.reserve(total - self.with_room.len());
        self.unused.reserve(total - self.unused.len());
    }

    /// Puts a cell first in its key's list.
    fn link(&mut self, index: u32) {
        let links = &mut self.links[index as usize];
        links.previous = None;
        links.next = self.with_room.insert(links.key, index);
        if let Some(next) = links.next {
            self.links[next as usize].previous = Some(index);
        }
    }

    fn unlink(&mut self, index: u32) {
        let Links { key, previous, next, .. } = self.links[index as usize];
        if let Some(next) = next {
            self.links[next as usize].previous = previous;
        }
        match (previous, next) {
            (Some(previous), _) => self.links[previous as usize].next = next,
            (None, Some(next)) => drop(self.with_room.insert(key, next)),
            (None, None) => drop(self.with_room.remove(&key)),
        }
    }

    fn revise(&mut self, index: usize) {
        self.links[index].revision = self.links[index].revision.wrapping_add(1);
    }
}

/// An animal's cell within its page, times [`CELL_ANIMALS`], plus its lane: its place among that cell's members.
#[derive(Clone, Copy, Debug, Default)]
struct Seat(u32);

impl Seat {
    fn new(cell: usize, lane: usize) -> Self {
        Self((cell * CELL_ANIMALS + lane) as u32)
    }

    #[inline]
    fn cell(self) -> usize {
        self.0 as usize / CELL_ANIMALS
    }

    fn lane(self) -> usize {
        self.0 as usize % CELL_ANIMALS
    }
}

/// Every cell. Calls that take an `animal` take the index of one that is in a cell, unless they add it.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    pages: Vec<Page>,
    /// By animal index.
    seats: Vec<Seat>,
    next_refit: CellId,
}

/// Reading.
impl Cells {
    pub fn pages(&self) -> &[Page] {
        &self.pages
    }

    /// The indices of a cell's members, in order of lane.
    #[inline]
    pub fn members(&self, id: CellId) -> impl Iterator<Item = u32> {
        let page = &self.pages[usize::from(id.page)];
        let first = u32::from(id.page) * PAGE_ANIMALS as u32;
        let count = usize::from(page.cells[id.index as usize].count);
        page.members[id.index as usize][..count].iter().map(move |member| first + member)
    }

    /// A number that changes whenever the cell's members do, or their light may have.
    pub fn revision(&self, id: CellId) -> u32 {
        self.pages[usize::from(id.page)].links[id.index as usize].revision
    }
}

/// Changing.
impl Cells {
    /// Adds an animal that has just been spawned.
    pub(super) fn insert(&mut self, animal: u32, placement: &Placement, data: &CullData, shape: ModelShape) {
        let page = animal as usize / PAGE_ANIMALS;
        self.pages.resize_with(self.pages.len().max(page + 1), Page::default);
        self.seats.resize(self.seats.len().max(animal as usize + 1), Seat::default());
        self.seat(animal, &Stance::new(placement, shape), data, shape);
        self.pages[page].reserve();
    }

    fn seat(&mut self, animal: u32, stance: &Stance, data: &CullData, shape: ModelShape) {
        let page = &mut self.pages[animal as usize / PAGE_ANIMALS];
        let index = page.find_room(stance.key(data), shape) as usize;
        let cell = &mut page.cells[index];
        let lane = usize::from(cell.count);
        cell.count += 1;
        cell.allow_for_stance(stance);
        cell.allow_for_pose(data);
        page.members.get_mut(index)[lane] = animal % PAGE_ANIMALS as u32;
        page.revise(index);
        if lane + 1 == CELL_ANIMALS {
            page.unlink(index as u32);
        }
        self.seats[animal as usize] = Seat::new(index, lane);
    }

    /// Takes an animal out of its cell, whose last member takes its lane.
    pub(super) fn remove(&mut self, animal: u32) {
        let seat = self.seats[animal as usize];
        let page_number = animal as usize / PAGE_ANIMALS;
        let page = &mut self.pages[page_number];
        let index = seat.cell();
        page.cells[index].count -= 1;
        let count = usize::from(page.cells[index].count);
        let members = page.members.get_mut(index);
        members[seat.lane()] = members[count];
        self.seats[page_number * PAGE_ANIMALS + members[count] as usize] = seat;
        page.revise(index);
        if count + 1 == CELL_ANIMALS {
            page.link(index as u32);
        } else if count == 0 {
            page.unlink(index as u32);
            page.unused.push(index as u32);
        }
    }

    /// Follows an animal to a new `placement`. Its `data` is read only if it has left its cell's bounds.
    #[inline]
    pub(super) fn follow(&mut self, animal: u32, placement: &Placement, data: &[CullData]) {
        let cell = &self.pages[animal as usize / PAGE_ANIMALS].cells[self.seats[animal as usize].cell()];
        if !cell.holds(placement) {
            self.grow_or_reseat(animal, placement, &data[animal as usize]);
        }
    }

    #[cold]
    fn grow_or_reseat(&mut self, animal: u32, placement: &Placement, data: &CullData) {
        let (page, index) = self.page_and_cell(animal);
        let Links { key, shape, .. } = page.links[index];
        let stance = Stance::new(placement, shape);
        if stance.key(data) == key {
            page.cells[index].allow_for_stance(&stance);
        } else {
            self.remove(animal);
            self.seat(animal, &stance, data, shape);
        }
    }

    /// Allows for an animal's new bounds, or its new error as an impostor.
    pub(super) fn allow_for_pose(&mut self, animal: u32, data: &CullData) {
        let (page, index) = self.page_and_cell(animal);
        page.cells[index].allow_for_pose(data);
    }

    /// Changes the [revision](Self::revision) of an animal's cell.
    pub(super) fn revise(&mut self, animal: u32) {
        let (page, index) = self.page_and_cell(animal);
        page.revise(index);
    }

    fn page_and_cell(&mut self, animal: u32) -> (&mut Page, usize) {
        (&mut self.pages[animal as usize / PAGE_ANIMALS], self.seats[animal as usize].cell())
    }

    /// Fits the next few cells to their members as they are now. Both slices are by animal index.
    pub(super) fn refit_some(&mut self, placements: &[Placement], data: &[CullData]) {
        let CellId { page: page_number, index: first } = self.next_refit;
        let page_count = self.pages.len();
        let Some(page) = self.pages.get(usize::from(page_number)) else { return };
        let end = page.cells.len().min(first as usize + REFITS_PER_FRAME);
        for index in first as usize..end {
            self.refit(page_number.into(), index, placements, data);
        }
        let page = &self.pages[usize::from(page_number)];
        self.next_refit = if end < page.cells.len() {
            CellId { page: page_number, index: end as u32 }
        } else {
            CellId { page: ((usize::from(page_number) + 1) % page_count) as u8, index: 0 }
        };
    }

    /// Fits one cell to its members, and moves out those that have left its cube. One that walks slowly is never outside
    /// the bounds, which follow it, and would else stretch them without end.
    fn refit(&mut self, page_number: usize, index: usize, placements: &[Placement], data: &[CullData]) {
        let page = &mut self.pages[page_number];
        let Links { key, shape, .. } = page.links[index];
        let (members, count) = (page.members[index], page.cells[index].count.into());
        page.cells[index].clear_bounds();
        for &member in &members[..count] {
            let animal = page_number * PAGE_ANIMALS + member as usize;
            let stance = Stance::new(&placements[animal], shape);
            if stance.key(&data[animal]) == key {
                let cell = &mut self.pages[page_number].cells[index];
                cell.allow_for_stance(&stance);
                cell.allow_for_pose(&data[animal]);
            } else {
                self.remove(animal as u32);
                self.seat(animal as u32, &stance, &data[animal], shape);
            }
        }
    }

    pub(super) fn mark_sent(&mut self) {
        self.pages.iter_mut().for_each(|page| page.members.mark_sent());
    }
}
