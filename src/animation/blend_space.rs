//! Blend spaces: clips laid out on a line or a plane, and the weights that they have at any position there.
//!
//! Points are joined into edges and triangles, and a position takes the weights of the piece that is nearest. So at
//! most three clips blend, their weighted positions add up to the position itself, and a line needs no code of its own.

use glam::{DVec2, Vec2};

use super::Rig;
use crate::error::{Error, Result};

/// The most points in a space. Joining them takes their number to the fourth power, at worst.
const MAX_POINTS: usize = 64;
/// The largest coordinate, which leaves room to take differences and to glide between them.
const MAX_COORDINATE: f32 = 1e9;
/// A point this near to another, or to an edge, counts as lying on it. It is a share of the space's width. Less would let
/// rounding make slivers of triangles, across which weights would all but jump.
const TOUCHING: f64 = 1e-4;

/// One clip of a blend space, for [`Renderer::add_blend_space`](crate::Renderer::add_blend_space).
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct BlendPoint {
    pub(crate) clip: usize,
    position: [f32; 2],
    /// The time in the clip at which the shared stride begins, or `None` if it keeps its own time.
    pub(super) stride_start: Option<f32>,
}

impl BlendPoint {
    /// Places the clip with this index. The two axes mean whatever the host likes, such as speed and rate of turn, and
    /// need not have the same units. In a space of one dimension, leave the second at zero.
    ///
    /// The clip is kept in step with the others: they all begin and end together.
    pub fn new(clip: usize, position: impl Into<[f32; 2]>) -> Self {
        Self { clip, position: position.into(), stride_start: Some(0.0) }
    }

    /// Says that the stride begins this far into the clip, for clips that do not all start on the same footfall.
    pub fn stride_start(self, seconds: f32) -> Self {
        Self { stride_start: Some(seconds), ..self }
    }

    /// Lets the clip keep its own time, as suits an idle among gaits.
    pub fn out_of_step(self) -> Self {
        Self { stride_start: None, ..self }
    }
}

/// Indices of points, in rising order, with weights that add up to one. Any that is not needed has a weight of zero.
pub(super) type Weights = [(u8, f32); 3];

/// A point's clip, with what playing it needs.
#[derive(Clone, Copy, Debug)]
pub(super) struct SpaceClip {
    pub clip: u32,
    pub seconds: f32,
    /// The clip's phase when the shared stride begins, or `None` if it keeps its own time.
    pub stride_phase: Option<f32>,
}

#[derive(Debug)]
pub(crate) struct BlendSpace {
    pub(super) clips: Vec<SpaceClip>,
    /// The corners of the box round the host's positions.
    least: Vec2,
    most: Vec2,
    /// The points, scaled to make that box a unit square.
    points: Vec<DVec2>,
    edges: Vec<[u8; 2]>,
    triangles: Vec<[u8; 3]>,
}

impl BlendSpace {
    /// Checks a host's points, and joins them.
    pub fn new(rig: &Rig, points: &[BlendPoint]) -> Result<Self> {
        if !(1..=MAX_POINTS).contains(&points.len()) {
            let count = points.len();
            return Err(Error::Argument(format!(
                "a blend space takes 1 to {MAX_POINTS} points, not {count}"
            )));
        }
        let clips = points.iter().map(|point| check_point(rig, point)).collect::<Result<_>>()?;
        let positions = points.iter().map(|point| Vec2::from(point.position));
        let mut space = Self {
            clips,
            least: positions.clone().fold(Vec2::MAX, Vec2::min),
            most: positions.clone().fold(Vec2::MIN, Vec2::max),
            points: Vec::new(),
            edges: Vec::new(),
            triangles: Vec::new(),
        };
        space.points = positions.map(|position| space.scaled(position)).collect();
        space.join_edges()?;
        space.find_triangles();
        Ok(space)
    }

    /// The index of each point's clip.
    pub fn clips(&self) -> impl Iterator<Item = u32> {
        self.clips.iter().map(|point| point.clip)
    }

    /// Returns the nearest position within the box round the points.
    pub(super) fn clamp(&self, position: [f32; 2]) -> [f32; 2] {
        Vec2::from(position).clamp(self.least, self.most).into()
    }

    /// Returns the weights at a position. Outside the points' outline, they are those of the nearest place on it.
    pub(super) fn weights(&self, position: [f32; 2]) -> Weights {
        let position = self.scaled(position.into());
        for &[a, b, c] in &self.triangles {
            if let Some([u, v, w]) = self.barycentric([a, b, c], position) {
                return [(a, u as f32), (b, v as f32), (c, w as f32)];
            }
        }
        let on_edges = self.edges.iter().map(|&edge| (edge, self.nearest_on(edge, position)));
        match on_edges.min_by(|(_, a), (_, b)| a.distance.total_cmp(&b.distance)) {
            Some(([a, b], Nearest { along, .. })) => [(a, 1.0 - along as f32), (b, along as f32), (b, 0.0)],
            None => [(0, 1.0), (0, 0.0), (0, 0.0)],
        }
    }

    fn scaled(&self, position: Vec2) -> DVec2 {
        let sides = self.most.as_dvec2() - self.least.as_dvec2();
        let from_least = position.clamp(self.least, self.most).as_dvec2() - self.least.as_dvec2();
        from_least / sides.max(DVec2::splat(f64::MIN_POSITIVE))
    }

    fn point(&self, index: u8) -> DVec2 {
        self.points[usize::from(index)]
    }

    fn indices(&self) -> std::ops::Range<u8> {
        0..self.points.len() as u8
    }

    /// The greedy triangulation: it takes edges shortest first, unless they cross another or pass through a point. Unlike
    /// Delaunay's, it needs no special care for the grids that people draw.
    fn join_edges(&mut self) -> Result<()> {
        let length = |&[a, b]: &[u8; 2]| self.point(a).distance(self.point(b));
        let mut pairs: Vec<_> = self.indices().flat_map(|b| (0..b).map(move |a| [a, b])).collect();
        pairs.sort_by(|one, other| length(one).total_cmp(&length(other)));
        if let Some([a, b]) = pairs.first().filter(|pair| length(pair) <= 2.0 * TOUCHING) {
            return Err(Error::Argument(format!("points {a} and {b} of the blend space are in one place")));
        }
        for pair in pairs {
            let mut others = self.indices().filter(|index| !pair.contains(index));
            let is_blocked = others.any(|index| self.nearest_on(pair, self.point(index)).distance < TOUCHING);
            let crosses = |&edge: &[u8; 2]| self.separates(edge, pair) && self.separates(pair, edge);
            if !is_blocked && !self.edges.iter().any(crosses) {
                self.edges.push(pair);
            }
        }
        Ok(())
    }

    /// A triangle is three edges that have no point among them.
    fn find_triangles(&mut self) {
        for &[a, b] in &self.edges {
            for c in b + 1..self.indices().end {
                let corners = [a, b, c];
                let mut others = self.indices().filter(|index| !corners.contains(index));
                if self.edges.contains(&[a, c])
                    && self.edges.contains(&[b, c])
                    && others.all(|index| self.barycentric(corners, self.point(index)).is_none())
                {
                    self.triangles.push(corners);
                }
            }
        }
    }

    /// Whether the two points of `pair` lie on opposite sides of the line through an edge.
    fn separates(&self, [a, b]: [u8; 2], pair: [u8; 2]) -> bool {
        let side = |index: u8| (self.point(b) - self.point(a)).perp_dot(self.point(index) - self.point(a));
        side(pair[0]) * side(pair[1]) < 0.0
    }

    fn nearest_on(&self, [a, b]: [u8; 2], position: DVec2) -> Nearest {
        let edge = self.point(b) - self.point(a);
        let along = ((position - self.point(a)).dot(edge) / edge.length_squared()).clamp(0.0, 1.0);
        Nearest { along, distance: position.distance(self.point(a) + along * edge) }
    }

    /// Returns the weights of a triangle's corners at a position, unless that is outside it.
    fn barycentric(&self, corners: [u8; 3], position: DVec2) -> Option<[f64; 3]> {
        let [a, b, c] = corners.map(|index| self.point(index) - position);
        let areas = [b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)];
        let total: f64 = areas.iter().sum();
        Some(areas.map(|area| area / total)).filter(|weights| weights.iter().all(|&weight| weight >= 0.0))
    }
}

/// The place on an edge that is nearest to some position.
struct Nearest {
    /// From 0 at the edge's first point to 1 at its second.
    along: f64,
    distance: f64,
}

fn check_point(rig: &Rig, point: &BlendPoint) -> Result<SpaceClip> {
    let seconds = rig.clip_seconds(point.clip)?;
    if !point.position.iter().all(|coordinate| coordinate.abs() <= MAX_COORDINATE) {
        return Err(Error::Argument("a blend point's position must be within a billion of zero".into()));
    }
    if let Some(start) = point.stride_start.filter(|start| !(0.0..=seconds).contains(start)) {
        return Err(Error::Argument(format!(
            "a stride that starts at {start} s is outside its clip of {seconds} s"
        )));
    }
    // A clip of no length is a single pose, and has no stride.
    let stride_phase = point.stride_start.filter(|_| seconds > 0.0).map(|start| start / seconds);
    Ok(SpaceClip { clip: point.clip as u32, seconds, stride_phase })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::animation::Clip;

    fn space(positions: &[[f32; 2]]) -> BlendSpace {
        let rig = Rig { clips: vec![Clip { seconds: 1.0, ..Clip::default() }], ..Rig::default() };
        BlendSpace::new(&rig, &positions.iter().map(|&at| BlendPoint::new(0, at)).collect::<Vec<_>>())
            .unwrap()
    }

    fn by_point(space: &BlendSpace, position: Vec2) -> Vec<f32> {
        let mut all = vec![0.0; space.points.len()];
        space.weights(position.into()).iter().for_each(|&(point, weight)| all[usize::from(point)] += weight);
        all
    }

    #[test]
    fn a_line_blends_neighbours_in_whatever_order_they_were_given() {
        let line = space(&[[4.0, 0.0], [0.0, 0.0], [1.0, 0.0]]);
        assert_eq!(by_point(&line, Vec2::new(0.25, 0.0)), [0.0, 0.75, 0.25]);
        assert_eq!(by_point(&line, Vec2::new(2.5, 7.0)), [0.5, 0.0, 0.5]);
        assert_eq!(by_point(&line, Vec2::new(9.0, 0.0)), [1.0, 0.0, 0.0]);
        assert_eq!(by_point(&space(&[[3.0, 3.0]]), Vec2::ZERO), [1.0]);
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(17), failure_persistence: None, ..Config::default() })]

        /// Points on a small grid are often in line, or on one circle: the cases that break a triangulation.
        #[test]
        fn weights_reproduce_a_position_among_the_points_and_never_jump(
            cells in prop::collection::btree_set((0..5u8, 0..5u8), 1..12),
            shares in prop::collection::vec(0.01..1.0f32, 12),
        ) {
            let units = Vec2::new(0.3, 45.0);
            let points: Vec<_> = cells.iter().map(|&(x, y)| Vec2::new(x.into(), y.into()) * units).collect();
            let space = space(&points.iter().map(|point| point.to_array()).collect::<Vec<_>>());
            let mean = |weights: &[f32]| {
                let sum: Vec2 = points.iter().zip(weights).map(|(point, weight)| point * weight).sum();
                sum / weights[..points.len()].iter().sum::<f32>()
            };
            let inside = mean(&shares);
            prop_assert!(((mean(&by_point(&space, inside)) - inside) / units).length() < 1e-4);

            let way = |step: u16| inside + f32::from(step) * 0.005 * units * Vec2::from_angle(7.0 * shares[0]);
            for step in 0..1000 {
                let [here, next] = [step, step + 1].map(|step| by_point(&space, way(step)));
                prop_assert!((here.iter().sum::<f32>() - 1.0).abs() < 1e-5);
                prop_assert!(here.iter().zip(&next).all(|(a, b)| *a >= 0.0 && (a - b).abs() < 0.04));
            }
        }
    }
}
