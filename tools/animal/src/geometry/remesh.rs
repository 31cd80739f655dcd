//! Turns any mesh of a field into well-shaped triangles of a chosen size.
//!
//! The loop is from Botsch and Kobbelt, "A Remeshing Approach to Multiresolution Modeling" (2004). It
//! works on the x >= 0 half of a symmetric surface, and keeps the border, or seam, on the mirror plane.

use glam::Vec3;

use super::{field::Field, mesh::Mesh, topology::Topology};

const PASSES: usize = 16;
/// Edges are left alone between these multiples of the length wanted.
const SHORTEST: f32 = 0.8;
const LONGEST: f32 = 4.0 / 3.0;
/// How fast the length wanted may grow with distance over the surface.
const GRADING: f32 = 0.4;

#[derive(Clone, Copy)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    edge_length: f32,
}

impl Vertex {
    fn on_seam(&self) -> bool {
        self.position.x == 0.0
    }
}

struct Remesher<'a, F, L> {
    field: &'a F,
    edge_length: L,
    vertices: Vec<Vertex>,
    topology: Topology,
}

/// Remeshes `half`, whose border must lie at exactly x = 0, so that edges near each point are about
/// `edge_length(point)` long.
pub fn remesh(half: &Mesh, field: &impl Field, edge_length: impl Fn(Vec3) -> f32) -> Mesh {
    let vertex =
        |&position| Vertex { position, normal: field.normal(position), edge_length: edge_length(position) };
    let vertices = half.positions.iter().map(vertex).collect();
    let topology = Topology::new(half.positions.len(), &half.triangles);
    let mut remesher = Remesher { field, edge_length, vertices, topology };
    for _ in 0..PASSES {
        remesher.grade_lengths();
        remesher.split_long_edges();
        remesher.collapse_short_edges();
        remesher.even_out_valences();
        remesher.relax();
    }
    let positions = remesher.vertices.iter().map(|vertex| vertex.position).collect();
    Mesh { positions, triangles: remesher.topology.triangles() }.optimised()
}

impl<F: Field, L: Fn(Vec3) -> f32> Remesher<'_, F, L> {
    fn vertex_near(&self, point: Vec3, on_seam: bool) -> Vertex {
        let mut position = self.field.project(point);
        position.x = if on_seam { 0.0 } else { position.x.max(0.1) };
        Vertex { position, normal: self.field.normal(position), edge_length: (self.edge_length)(position) }
    }

    /// An edge's length over the length wanted there.
    fn stretch(&self, a: usize, b: usize) -> f32 {
        let [a, b] = [self.vertices[a], self.vertices[b]];
        2.0 * a.position.distance(b.position) / (a.edge_length + b.edge_length)
    }

    /// How well a triangle follows the surface: the cosine of its worst angle to a corner's normal.
    fn fit(&self, triangle: [usize; 3]) -> f32 {
        let [a, b, c] = triangle.map(|corner| self.vertices[corner]);
        let normal = (b.position - a.position).cross(c.position - a.position).normalize_or_zero();
        normal.dot(a.normal).min(normal.dot(b.normal)).min(normal.dot(c.normal))
    }

    /// Whether an edit may replace `old` triangles with `new`: they fit well, or at least no worse.
    fn keeps_shape(
        &self,
        old: impl Iterator<Item = [usize; 3]>,
        mut new: impl Iterator<Item = [usize; 3]>,
    ) -> bool {
        let tolerated = old.map(|triangle| self.fit(triangle)).fold(0.6, f32::min);
        new.all(|triangle| self.fit(triangle) >= tolerated)
    }

    /// An inner edge between two such vertices would coincide with its own mirror image.
    fn both_on_seam(&self, a: usize, b: usize) -> bool {
        self.vertices[a].on_seam() && self.vertices[b].on_seam()
    }

    fn grade_lengths(&mut self) {
        let edges = self.topology.edges();
        for [a, b] in edges.iter().copied().chain(edges.iter().rev().copied()) {
            let slack = GRADING * self.vertices[a].position.distance(self.vertices[b].position);
            let limit = self.vertices[a].edge_length.min(self.vertices[b].edge_length) + slack;
            for end in [a, b] {
                self.vertices[end].edge_length = self.vertices[end].edge_length.min(limit);
            }
        }
    }

    fn split_long_edges(&mut self) {
        for [a, b] in self.topology.edges() {
            if self.stretch(a, b) > LONGEST {
                let middle = self.vertices[a].position.midpoint(self.vertices[b].position);
                self.vertices.push(self.vertex_near(middle, self.topology.triangles_on(a, b) == 1));
                self.topology.split(a, b);
            }
        }
    }

    fn collapse_short_edges(&mut self) {
        let mut edges: Vec<_> =
            self.topology.edges().into_iter().map(|[a, b]| (self.stretch(a, b), a, b)).collect();
        edges.sort_by(|first, second| first.0.total_cmp(&second.0));
        for (_, a, b) in edges.into_iter().take_while(|edge| edge.0 < SHORTEST) {
            if let Some((lost, kept)) =
                [(a, b), (b, a)].into_iter().find(|&(lost, kept)| self.may_collapse(lost, kept))
            {
                self.topology.collapse(lost, kept);
            }
        }
    }

    fn may_collapse(&self, lost: usize, kept: usize) -> bool {
        let topology = &self.topology;
        let leaves_seam = self.vertices[lost].on_seam() && topology.triangles_on(lost, kept) != 1;
        if leaves_seam || !topology.can_collapse(lost, kept) {
            return false;
        }
        let makes_good_edge = |other: usize| {
            let is_new = other != kept && topology.triangles_on(kept, other) == 0;
            let lies_in_mirror = self.both_on_seam(kept, other) && topology.triangles_on(lost, other) == 2;
            !is_new || (self.stretch(kept, other) < LONGEST && !lies_in_mirror)
        };
        let fan = topology.fan(lost);
        let old = fan.iter().map(|&[b, c]| [lost, b, c]);
        let new = fan.iter().filter(|edge| !edge.contains(&kept)).map(|&[b, c]| [kept, b, c]);
        topology.neighbours(lost).all(makes_good_edge) && self.keeps_shape(old, new)
    }

    fn even_out_valences(&mut self) {
        for [a, b] in self.topology.edges() {
            let (Some(left), Some(right)) = (self.topology.apex(a, b), self.topology.apex(b, a)) else {
                continue;
            };
            let excess = |vertex: usize| {
                self.topology.fan(vertex).len() as i32 - if self.vertices[vertex].on_seam() { 3 } else { 6 }
            };
            // The flip moves a triangle from each end to each apex; this is when squared excess falls.
            let improves = excess(a) + excess(b) - excess(left) - excess(right) > 2;
            let old = [[a, b, left], [b, a, right]];
            let new = [[a, right, left], [b, left, right]];
            let worst_fit = |[first, second]: [[usize; 3]; 2]| self.fit(first).min(self.fit(second));
            let follows_crease = worst_fit(new) > worst_fit(old) + 0.2;
            if (improves || follows_crease)
                && self.topology.triangles_on(left, right) == 0
                && !self.both_on_seam(left, right)
                && self.keeps_shape(old.into_iter(), new.into_iter())
            {
                self.topology.flip([a, b], [left, right]);
            }
        }
    }

    /// Slides each vertex over the surface towards its neighbours' centre.
    fn relax(&mut self) {
        for index in self.topology.vertices() {
            let vertex = self.vertices[index];
            let mut pull = Vec3::ZERO;
            let mut total = 0.0;
            for other in self.topology.neighbours(index) {
                let weight = self.stretch(index, other) / self.vertices[other].edge_length;
                pull += (self.vertices[other].position - vertex.position) * weight;
                total += weight;
            }
            let mut slide = 0.7 * (pull / total).reject_from_normalized(vertex.normal);
            if vertex.on_seam() {
                slide.x = 0.0;
            }
            self.vertices[index] = self.vertex_near(vertex.position + slide, vertex.on_seam());
        }
    }
}

/// Slides vertices onto the curve where `level` is zero, so that a chain of edges follows it and a line
/// painted there is crisp. `level` gives `None` where there is no curve.
pub fn snap_to_curve(mesh: &mut Mesh, field: &impl Field, level: impl Fn(Vec3) -> Option<f32>) {
    // Each crossed edge offers its nearer end a move, and each vertex takes its shortest offer.
    let mut moves: Vec<Option<Vec3>> = vec![None; mesh.positions.len()];
    for [near, far] in mesh.half_edges() {
        let [from, to] = [mesh.positions[near], mesh.positions[far]];
        let (Some(here), Some(there)) = (level(from), level(to)) else { continue };
        if here * there < 0.0 && here.abs() <= there.abs() && (from.x != 0.0 || to.x == 0.0) {
            let offer = (to - from) * here / (here - there);
            if moves[near].is_none_or(|best| offer.length() < best.length()) {
                moves[near] = Some(offer);
            }
        }
    }
    for (position, offer) in mesh.positions.iter_mut().zip(moves) {
        if let Some(offer) = offer {
            *position = field.project(*position + offer);
        }
    }
}
