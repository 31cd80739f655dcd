//! Connectivity that can be edited an edge at a time.

/// A manifold of triangles, which may have a border. Vertices keep their numbers through every edit.
pub struct Topology {
    /// For each vertex, the far edge of each triangle round it, counter-clockwise.
    fans: Vec<Vec<[usize; 2]>>,
}

impl Topology {
    pub fn new(vertex_count: usize, triangles: &[[usize; 3]]) -> Self {
        let mut topology = Self { fans: vec![Vec::new(); vertex_count] };
        triangles.iter().for_each(|&triangle| topology.insert(triangle));
        topology
    }

    /// The vertices that are still part of a triangle.
    pub fn vertices(&self) -> Vec<usize> {
        (0..self.fans.len()).filter(|&vertex| !self.fans[vertex].is_empty()).collect()
    }

    pub fn edges(&self) -> Vec<[usize; 2]> {
        let edges_from = |a| self.neighbours(a).filter(move |&b| a < b).map(move |b| [a, b]);
        (0..self.fans.len()).flat_map(edges_from).collect()
    }

    pub fn triangles(&self) -> Vec<[usize; 3]> {
        let all = (0..self.fans.len()).flat_map(|a| self.fans[a].iter().map(move |&[b, c]| [a, b, c]));
        all.filter(|&[a, b, c]| a < b && a < c).collect()
    }

    /// The far edge of each triangle round `vertex`.
    pub fn fan(&self, vertex: usize) -> &[[usize; 2]] {
        &self.fans[vertex]
    }

    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let fan = self.fan(vertex);
        // On a border, the last neighbour begins no far edge.
        let last = fan.iter().map(|edge| edge[1]).filter(move |&end| self.apex(vertex, end).is_none());
        fan.iter().map(|edge| edge[0]).chain(last)
    }

    /// The third corner of the triangle to the left of the edge from `a` to `b`.
    pub fn apex(&self, a: usize, b: usize) -> Option<usize> {
        self.fans[a].iter().find(|edge| edge[0] == b).map(|edge| edge[1])
    }

    /// 2 for an inner edge, 1 on the border, 0 if there is no such edge.
    pub fn triangles_on(&self, a: usize, b: usize) -> usize {
        self.fans[a].iter().filter(|edge| edge.contains(&b)).count()
    }

    /// Cuts an edge in two at a new vertex, which takes the next number.
    pub fn split(&mut self, a: usize, b: usize) {
        let middle = self.fans.len();
        self.fans.push(Vec::new());
        for [from, to] in [[a, b], [b, a]] {
            if let Some(apex) = self.apex(from, to) {
                self.remove([from, to, apex]);
                self.insert([from, middle, apex]);
                self.insert([middle, to, apex]);
            }
        }
    }

    /// Whether the edge exists and collapsing it leaves a manifold: the link condition.
    pub fn can_collapse(&self, a: usize, b: usize) -> bool {
        let sides = self.triangles_on(a, b);
        sides > 0 && sides == self.neighbours(a).filter(|&other| self.triangles_on(b, other) > 0).count()
    }

    /// Merges `lost` into its neighbour `kept`.
    pub fn collapse(&mut self, lost: usize, kept: usize) {
        for [b, c] in self.fans[lost].clone() {
            self.remove([lost, b, c]);
            if b != kept && c != kept {
                self.insert([kept, b, c]);
            }
        }
    }

    /// Replaces the edge from `a` to `b` with one between the apexes to its `left` and `right`.
    pub fn flip(&mut self, [a, b]: [usize; 2], [left, right]: [usize; 2]) {
        self.remove([a, b, left]);
        self.remove([b, a, right]);
        self.insert([a, right, left]);
        self.insert([b, left, right]);
    }

    fn insert(&mut self, [a, b, c]: [usize; 3]) {
        for (corner, edge) in [(a, [b, c]), (b, [c, a]), (c, [a, b])] {
            self.fans[corner].push(edge);
        }
    }

    fn remove(&mut self, [a, b, c]: [usize; 3]) {
        for (corner, edge) in [(a, [b, c]), (b, [c, a]), (c, [a, b])] {
            self.fans[corner].retain(|&other| other != edge);
        }
    }
}
