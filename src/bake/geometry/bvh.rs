//! A bounding volume hierarchy over triangles, for rays and nearest points.

use glam::{Vec3, Vec3A};

/// The most triangles in a leaf. More make the tree smaller, and each leaf slower to test.
const LEAF: usize = 4;
/// Room for a search's pending nodes: halving gives at most 32 tiers, each of which leaves one node waiting.
const STACK_DEPTH: usize = 34;
/// Lengthens a ray's way through a box, so that rounding cannot make it miss a flat one.
const BOX_SLACK: f32 = 1.0001;

/// A binary tree of boxes, whose root is the first node.
pub(crate) struct Bvh {
    nodes: Vec<Node>,
    /// Each triangle's number and corners, in the order of the leaves.
    triangles: Vec<(u32, [Vec3A; 3])>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    min: Vec3A,
    max: Vec3A,
    /// A leaf's first triangle, or the first of two children.
    first: u32,
    /// How many triangles a leaf has, or zero if this is not a leaf.
    count: u32,
}

/// Where a ray meets a triangle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub distance: f32,
    /// Whether the ray met the triangle's back.
    pub from_behind: bool,
}

/// The nearest place on a triangle.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "lods"), expect(dead_code, reason = "only simplifying asks where"))]
pub(crate) struct Nearest {
    pub triangle: u32,
    pub distance: f32,
    /// The barycentric weights of the triangle's corners.
    pub weights: Vec3,
}

impl Bvh {
    /// Takes triangles, each with the number by which queries name it.
    pub fn new(triangles: impl Iterator<Item = (u32, [Vec3; 3])>) -> Self {
        let triangles: Vec<_> = triangles.map(|(id, corners)| (id, corners.map(Vec3A::from))).collect();
        let mut bvh = Self { nodes: Vec::new(), triangles };
        if !bvh.triangles.is_empty() {
            bvh.nodes.push(Node::default());
            bvh.split(0, 0, bvh.triangles.len());
        }
        bvh
    }

    /// Makes `node` hold a range of triangles. It halves them at the median, which bounds the depth whatever
    /// the mesh.
    fn split(&mut self, node: usize, first: usize, count: usize) {
        let triangles = &mut self.triangles[first..first + count];
        let mut min = Vec3A::MAX;
        let mut max = Vec3A::MIN;
        for (_, [a, b, c]) in triangles.iter() {
            min = min.min(*a).min(*b).min(*c);
            max = max.max(*a).max(*b).max(*c);
        }
        if count <= LEAF {
            self.nodes[node] = Node { min, max, first: first as u32, count: count as u32 };
            return;
        }
        let axis = (max - min).max_position();
        let key = |[a, b, c]: &[Vec3A; 3]| a[axis] + b[axis] + c[axis];
        triangles.select_nth_unstable_by(count / 2, |(_, a), (_, b)| key(a).total_cmp(&key(b)));
        let children = self.nodes.len();
        self.nodes.extend([Node::default(); 2]);
        self.nodes[node] = Node { min, max, first: children as u32, count: 0 };
        self.split(children, first, count / 2);
        self.split(children + 1, first + count / 2, count - count / 2);
    }

    /// Visits, nearest first, the triangles in boxes whose distance, as `distance_to` measures it, is under the
    /// limit. `visit` is given the limit and may lower it.
    fn search(
        &self,
        mut limit: f32,
        distance_to: impl Fn(&Node) -> f32,
        mut visit: impl FnMut(u32, &[Vec3A; 3], &mut f32),
    ) {
        let Some(root) = self.nodes.first() else { return };
        let mut stack = [(0, distance_to(root)); STACK_DEPTH];
        let mut depth = 1;
        while depth > 0 {
            depth -= 1;
            let (node, distance) = stack[depth];
            if distance >= limit {
                continue;
            }
            let Node { first, count, .. } = self.nodes[node as usize];
            if count > 0 {
                for (id, corners) in &self.triangles[first as usize..][..count as usize] {
                    visit(*id, corners, &mut limit);
                }
            } else {
                let a = (first, distance_to(&self.nodes[first as usize]));
                let b = (first + 1, distance_to(&self.nodes[first as usize + 1]));
                // The nearer child goes on top.
                stack[depth..depth + 2].copy_from_slice(&if a.1 < b.1 { [b, a] } else { [a, b] });
                depth += 2;
            }
        }
    }

    /// Returns the first hit along a unit `direction` that the filter `accept` accepts.
    pub fn cast(&self, origin: Vec3, direction: Vec3, accept: impl Fn(u32, Hit) -> bool) -> Option<Hit> {
        let origin = Vec3A::from(origin);
        let direction = Vec3A::from(direction);
        let inverse = direction.recip().clamp(Vec3A::splat(-1e20), Vec3A::splat(1e20));
        let entry = |node: &Node| {
            let a = (node.min - origin) * inverse;
            let b = (node.max - origin) * inverse;
            let near = a.min(b).max(Vec3A::ZERO).max_element();
            let far = a.max(b).min_element();
            if near <= far * BOX_SLACK { near } else { f32::INFINITY }
        };
        let mut first = None;
        self.search(f32::MAX, entry, |id, corners, limit| {
            if let Some(hit) = intersect(origin, direction, corners)
                && hit.distance < *limit
                && accept(id, hit)
            {
                *limit = hit.distance;
                first = Some(hit);
            }
        });
        first
    }

    /// Returns the nearest place to `point`, within `limit`, on a triangle that the filter `accept` accepts.
    pub fn nearest(&self, point: Vec3, limit: f32, accept: impl Fn(u32) -> bool) -> Option<Nearest> {
        let point = Vec3A::from(point);
        let gap = |node: &Node| point.distance_squared(point.max(node.min).min(node.max));
        let mut nearest = None;
        self.search(limit * limit, gap, |triangle, corners, limit| {
            if accept(triangle) {
                let (weights, squared) = project(point, corners);
                if squared < *limit {
                    *limit = squared;
                    nearest = Some(Nearest { triangle, distance: squared.sqrt(), weights });
                }
            }
        });
        nearest
    }
}

/// Intersects a ray with a triangle by Möller and Trumbore's test, a little generously so that no ray slips
/// between two triangles.
fn intersect(origin: Vec3A, direction: Vec3A, &[a, b, c]: &[Vec3A; 3]) -> Option<Hit> {
    const SLACK: f32 = 1e-5;
    let ab = b - a;
    let ac = c - a;
    let to_origin = origin - a;
    let p = direction.cross(ac);
    let q = to_origin.cross(ab);
    let inverse = ab.dot(p).recip();
    let u = to_origin.dot(p) * inverse;
    let v = direction.dot(q) * inverse;
    let distance = ac.dot(q) * inverse;
    (u >= -SLACK && v >= -SLACK && u + v <= 1.0 + SLACK && distance > 0.0)
        .then_some(Hit { distance, from_behind: inverse < 0.0 })
}

/// Returns the barycentric weights of a triangle's nearest place to `point`, and the square of its distance.
fn project(point: Vec3A, &[a, b, c]: &[Vec3A; 3]) -> (Vec3, f32) {
    let normal = (b - a).cross(c - a);
    let opposite = |from: Vec3A, to: Vec3A| (from - point).cross(to - point).dot(normal);
    let inside = Vec3::new(opposite(b, c), opposite(c, a), opposite(a, b));
    let measured =
        |weights: Vec3| (weights, point.distance_squared(a * weights.x + b * weights.y + c * weights.z));
    if inside.min_element() > 0.0 {
        return measured(inside / inside.element_sum());
    }
    let along = |from: Vec3A, to: Vec3A| {
        ((point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0)
    };
    let ab = along(a, b);
    let bc = along(b, c);
    let ca = along(c, a);
    let nearer = |one: (Vec3, f32), other: (Vec3, f32)| if other.1 < one.1 { other } else { one };
    let first = nearer(measured(Vec3::new(1.0 - ab, ab, 0.0)), measured(Vec3::new(0.0, 1.0 - bc, bc)));
    nearer(first, measured(Vec3::new(ca, 0.0, 1.0 - ca)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Triangles that face +Z, at z = 0, 1, 2 and so on.
    fn stack() -> Bvh {
        Bvh::new(
            (0..50).map(|z| (z, [Vec3::ZERO, Vec3::X, Vec3::Y].map(|corner| corner + Vec3::Z * z as f32))),
        )
    }

    #[test]
    fn a_ray_finds_the_first_triangle_that_counts_and_its_side() {
        let origin = Vec3::new(0.2, 0.2, 20.25);
        let up = stack().cast(origin, Vec3::Z, |id, _| id != 21).unwrap();
        let down = stack().cast(origin, Vec3::NEG_Z, |_, _| true).unwrap();
        assert_eq!((up.distance, up.from_behind, down.distance, down.from_behind), (1.75, true, 0.25, false));
        assert!(stack().cast(origin, Vec3::X, |_, _| true).is_none());
    }

    #[test]
    fn the_nearest_place_may_be_on_a_face_an_edge_or_a_corner() {
        let at =
            |x, y| stack().nearest(Vec3::new(x, y, 7.25), 9.0, |_| true).map(|n| (n.triangle, n.weights));
        assert_eq!(at(0.25, 0.5), Some((7, Vec3::new(0.25, 0.25, 0.5))));
        assert_eq!(at(1.0, 1.0), Some((7, Vec3::new(0.0, 0.5, 0.5))));
        assert_eq!(at(-1.0, -1.0), Some((7, Vec3::X)));
        assert_eq!(at(20.0, 0.0), None);
    }
}
