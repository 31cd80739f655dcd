//! Finds the points that are near another, by a uniform grid, so that a meadow costs in proportion to its animals.

use glam::{IVec2, Vec2};

pub struct Neighbours {
    half_side: f32,
    cell_side: f32,
    columns: i32,
    /// Each cell's points are a linked list: the first of each cell, and the next after each point.
    firsts: Vec<Option<u32>>,
    nexts: Vec<Option<u32>>,
}

impl Neighbours {
    /// Covers the square within `half_side` of the origin. A point outside it counts as being on its edge.
    pub fn new(half_side: f32, reach: f32) -> Self {
        let columns = (2.0 * half_side / reach).ceil() as i32;
        Self {
            half_side,
            cell_side: reach,
            columns,
            firsts: vec![None; columns.pow(2) as usize],
            nexts: Vec::new(),
        }
    }

    pub fn refill(&mut self, points: impl Iterator<Item = Vec2>) {
        self.firsts.fill(None);
        self.nexts.clear();
        for (point, index) in points.zip(0..) {
            let cell = self.cell_of(point);
            self.nexts.push(self.firsts[(cell.y * self.columns + cell.x) as usize].replace(index));
        }
    }

    /// Returns the indices of all points that were within reach of `point`, and of some that were further.
    pub fn around(&self, point: Vec2) -> impl Iterator<Item = usize> {
        let cell = self.cell_of(point);
        let beside = |middle: i32| (middle - 1).max(0)..(middle + 2).min(self.columns);
        let cells =
            beside(cell.y).flat_map(move |row| beside(cell.x).map(move |column| row * self.columns + column));
        let in_cell = |cell: i32| {
            std::iter::successors(self.firsts[cell as usize], |&index| self.nexts[index as usize])
        };
        cells.flat_map(in_cell).map(|index| index as usize)
    }

    fn cell_of(&self, point: Vec2) -> IVec2 {
        ((point + self.half_side) / self.cell_side)
            .as_ivec2()
            .clamp(IVec2::ZERO, IVec2::splat(self.columns - 1))
    }
}
