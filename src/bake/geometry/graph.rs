//! The connectivity of a surface: neighbours, connected pieces and shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::Vec3;

use crate::baked::Lists;

/// Disjoint sets of indices, by union-find with path halving.
pub(crate) struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// Returns the least member of the set that holds `index`.
    pub fn find(&mut self, mut index: u32) -> u32 {
        while self.0[index as usize] != index {
            let grandparent = self.0[self.0[index as usize] as usize];
            self.0[index as usize] = grandparent;
            index = grandparent;
        }
        index
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let a = self.find(a);
        let b = self.find(b);
        self.0[a.max(b) as usize] = a.min(b);
    }
}

/// Points and the edges between them.
pub(crate) struct Graph {
    pub positions: Vec<Vec3>,
    neighbours: Lists<u32>,
}

impl Graph {
    /// Builds a graph, dropping repeated edges and those from a point to itself.
    pub fn new(positions: Vec<Vec3>, edges: impl Iterator<Item = [u32; 2]>) -> Self {
        let mut edges: Vec<_> = edges.filter(|[a, b]| a != b).map(|[a, b]| (a.min(b), a.max(b))).collect();
        edges.sort_unstable();
        edges.dedup();
        let both_ways = edges.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
        Self { neighbours: Lists::group(positions.len(), both_ways), positions }
    }

    pub fn of_triangles(positions: Vec<Vec3>, triangles: &[[u32; 3]]) -> Self {
        Self::new(positions, triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]))
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn neighbours(&self, point: usize) -> &[u32] {
        self.neighbours.row(point)
    }

    /// Yields every edge twice, once each way round.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> {
        (0..self.len()).flat_map(|a| self.neighbours(a).iter().map(move |&b| [a as u32, b]))
    }

    pub fn distance(&self, a: usize, b: u32) -> f32 {
        self.positions[a].distance(self.positions[b as usize])
    }

    /// Labels each point with its *island*, or connected piece, by the least point in that.
    pub fn islands(&self) -> Vec<u32> {
        let mut sets = DisjointSets::new(self.len());
        for [a, b] in self.edges() {
            sets.join(a, b);
        }
        (0..self.len() as u32).map(|point| sets.find(point)).collect()
    }

    /// Finds, by Dijkstra's algorithm, the nearest of `sources` to each point that a path reaches. It gives
    /// that source's place among them, and the distance to it along the edges.
    pub fn nearest(&self, sources: impl Iterator<Item = u32>) -> Vec<Option<(u32, f32)>> {
        let mut found = vec![None; self.len()];
        // Floats that are not negative sort as their bits do.
        let mut frontier = BinaryHeap::new();
        for (source, point) in sources.enumerate() {
            found[point as usize] = Some((source as u32, 0.0));
            frontier.push(Reverse((0, point)));
        }
        while let Some(Reverse((bits, point))) = frontier.pop() {
            let current = |&(_, distance): &(u32, f32)| distance.to_bits() == bits;
            let Some((source, distance)) = found[point as usize].filter(current) else { continue };
            for &next in self.neighbours(point as usize) {
                let further = distance + self.distance(point as usize, next);
                if found[next as usize].is_none_or(|(_, known)| further < known) {
                    found[next as usize] = Some((source, further));
                    frontier.push(Reverse((further.to_bits(), next)));
                }
            }
        }
        found
    }
}
