//! A bounding volume hierarchy over triangles, for rays and nearest points.

use glam::{Vec3, Vec3A};

const LEAF: usize = 4;

pub(crate) struct Bvh {
    nodes: Vec<Node>,
    triangles: Vec<(u32, [Vec3A; 3])>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    min: Vec3A,
    max: Vec3A,
    /// A leaf's first triangle, or the first of two children.
    first: u32,
    /// Zero unless it is a leaf.
    count: u32,
}

/// Where a ray meets a triangle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub distance: f32,
    /// The ray met the triangle's back.
    pub from_behind: bool,
}

/// The nearest place on a triangle.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "lods"), expect(dead_code, reason = "only simplifying asks where"))]
pub(crate) struct Nearest {
    pub triangle: u32,
    pub distance: f32,
    /// Of the triangle's corners.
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

    /// Halves at the median, which bounds the depth whatever the mesh.
    fn split(&mut self, node: usize, first: usize, count: usize) {
        let triangles = &mut self.triangles[first..first + count];
        let (mut min, mut max) = (Vec3A::MAX, Vec3A::MIN);
        for (_, [a, b, c]) in triangles.iter() {
            (min, max) = (min.min(*a).min(*b).min(*c), max.max(*a).max(*b).max(*c));
        }
        if count <= LEAF {
            self.nodes[node] = Node { min, max, first: first as u32, count: count as u32 };
            return;
        }
        let axis = (max - min).max_position();
        let key = |[a, b, c]: &[Vec3A; 3]| a[axis] + b[axis] + c[axis];
        triangles.select_nth_unstable_by(count / 2, |a, b| key(&a.1).total_cmp(&key(&b.1)));
        let children = self.nodes.len();
        self.nodes.extend([Node::default(); 2]);
        self.nodes[node] = Node { min, max, first: children as u32, count: 0 };
        self.split(children, first, count / 2);
        self.split(children + 1, first + count / 2, count - count / 2);
    }

    /// Visits, nearest first, the triangles in boxes whose `reach` is under the limit. `visit` is
    /// given the limit and may lower it.
    fn search(
        &self,
        mut limit: f32,
        reach: impl Fn(&Node) -> f32,
        mut visit: impl FnMut(u32, &[Vec3A; 3], &mut f32),
    ) {
        let Some(root) = self.nodes.first() else { return };
        let (mut stack, mut depth) = ([(0, reach(root)); 34], 1);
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
                let a = (first, reach(&self.nodes[first as usize]));
                let b = (first + 1, reach(&self.nodes[first as usize + 1]));
                (stack[depth], stack[depth + 1]) = if a.1 < b.1 { (b, a) } else { (a, b) };
                depth += 2;
            }
        }
    }

    /// The first hit that `counts`, along a unit `direction`.
    pub fn cast(&self, origin: Vec3, direction: Vec3, counts: impl Fn(u32, Hit) -> bool) -> Option<Hit> {
        let (origin, direction) = (Vec3A::from(origin), Vec3A::from(direction));
        let inverse = direction.recip().clamp(Vec3A::splat(-1e20), Vec3A::splat(1e20));
        let entry = |node: &Node| {
            let (a, b) = ((node.min - origin) * inverse, (node.max - origin) * inverse);
            let (near, far) = (a.min(b).max(Vec3A::ZERO).max_element(), a.max(b).min_element());
            if near <= far * 1.0001 { near } else { f32::INFINITY }
        };
        let mut first = None;
        self.search(f32::MAX, entry, |id, corners, limit| {
            if let Some(hit) = intersect(origin, direction, corners)
                && hit.distance < *limit
                && counts(id, hit)
            {
                (*limit, first) = (hit.distance, Some(hit));
            }
        });
        first
    }

    /// The nearest place to `point`, within `limit`, on a triangle that `counts`.
    pub fn nearest(&self, point: Vec3, limit: f32, counts: impl Fn(u32) -> bool) -> Option<Nearest> {
        let point = Vec3A::from(point);
        let gap = |node: &Node| point.distance_squared(point.max(node.min).min(node.max));
        let mut nearest = None;
        self.search(limit * limit, gap, |triangle, corners, limit| {
            if counts(triangle) {
                let (weights, squared) = project(point, corners);
                if squared < *limit {
                    (*limit, nearest) =
                        (squared, Some(Nearest { triangle, distance: squared.sqrt(), weights }));
                }
            }
        });
        nearest
    }
}

/// Möller and Trumbore's test, a little generous so that no ray slips between two triangles.
fn intersect(origin: Vec3A, direction: Vec3A, &[a, b, c]: &[Vec3A; 3]) -> Option<Hit> {
    const SLACK: f32 = 1e-5;
    let (ab, ac, to_origin) = (b - a, c - a, origin - a);
    let (p, q) = (direction.cross(ac), to_origin.cross(ab));
    let inverse = ab.dot(p).recip();
    let (u, v, distance) = (to_origin.dot(p) * inverse, direction.dot(q) * inverse, ac.dot(q) * inverse);
    (u >= -SLACK && v >= -SLACK && u + v <= 1.0 + SLACK && distance > 0.0)
        .then_some(Hit { distance, from_behind: inverse < 0.0 })
}

/// The weights of a triangle's nearest place to `point`, and the square of its distance.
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
    let (ab, bc, ca) = (along(a, b), along(b, c), along(c, a));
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
