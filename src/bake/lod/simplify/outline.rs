//! Moves a coarse LOD's points until its outlines lie on the full mesh's.
//!
//! Collapsing minimises distances to planes, which lets a leg wither to a needle. What shows of a far animal
//! is its outline, so each edge that is on one is drawn towards the true one, in many views and poses, and
//! each point takes the least-squares compromise.

use glam::{Mat3, Vec2, Vec3};

use super::colours::Colours;
use super::view::{SIDE, TestView};
use crate::bake::geometry::{Raster, corners};
use crate::baked::poser::Poser;
use crate::baked::regroom::LodMesh;
use crate::parallel;

/// How many views the outlines are fitted in. More hold the fit better in views between them, and take
/// longer.
const VIEWS: usize = 20;
/// How many rounds of fitting there are. Each draws the LOD in every view.
const ROUNDS: usize = 5;
/// A LOD with more faces than this is not fitted: it is already nearer than the images can tell.
const MOST_FACES: usize = 600;
/// How far the true outline is looked for, in half samples.
const REACH: u8 = 8;
/// Damping, as a share of a point's stiffness, that stops it sliding along the outlines. More is steadier,
/// and converges more slowly.
const RELATIVE_DAMPING: f32 = 0.1;
/// Damping, in samples of outline, that holds a point which few outlines pass through.
const ABSOLUTE_DAMPING: f32 = 4.0;
/// A point that would move further than this in one round has a bad solution, and stays.
const LONGEST_SHIFT: f32 = 0.1;
/// An edge is on the outline if nothing covers the place this many samples outside it: just over half a
/// sample's diagonal.
const OUTSIDE: f32 = 0.75;

/// The full mesh's outlines, to which LODs are fitted.
pub(super) struct Outlines<'a> {
    colours: &'a Colours<'a>,
    /// Each view, with the full mesh drawn in it.
    views: Vec<(TestView<'a>, Raster)>,
}

/// The normal equations of one point's move, in the bind pose: `stiffness * move = force`.
#[derive(Clone, Copy)]
struct Pull {
    stiffness: Mat3,
    force: Vec3,
}

const NO_PULL: Pull = Pull { stiffness: Mat3::ZERO, force: Vec3::ZERO };

impl<'a> Outlines<'a> {
    pub fn new(full: &LodMesh, colours: &'a Colours<'a>, rest: &Poser<'a>) -> Self {
        let views = parallel::map(VIEWS, |index| {
            let view = TestView::new(index, VIEWS, full, colours.mesh, rest);
            let mut raster = view.draw(full);
            raster.projected = Vec::new();
            (view, raster)
        });
        Self { colours, views }
    }

    pub fn fit(&self, mut lod: LodMesh) -> LodMesh {
        if lod.faces.len() > MOST_FACES {
            return lod;
        }
        for _ in 0..ROUNDS {
            let pulls = parallel::map(VIEWS, |view| self.pulls(&lod, view));
            for (index, point) in lod.points.iter_mut().enumerate() {
                let add = |sum: Pull, one: Pull| Pull {
                    stiffness: sum.stiffness + one.stiffness,
                    force: sum.force + one.force,
                };
                let Pull { stiffness, force } = pulls.iter().map(|pulls| pulls[index]).fold(NO_PULL, add);
                let damping = RELATIVE_DAMPING * stiffness.diagonal().element_sum() + ABSOLUTE_DAMPING;
                let shift = (stiffness + Mat3::IDENTITY * damping).inverse() * force;
                point.position += if shift.length() < LONGEST_SHIFT { shift } else { Vec3::ZERO };
            }
        }
        lod
    }

    /// Returns what one view asks of each point.
    fn pulls(&self, lod: &LodMesh, view: usize) -> Vec<Pull> {
        let (view, full) = &self.views[view];
        let own = view.draw(lod);
        let right = Vec3::Y.cross(view.direction).normalize();
        let down = right.cross(view.direction);
        let mut pulls = vec![NO_PULL; lod.points.len()];
        for face in &lod.faces {
            let at = corners(&own.projected, face.points).map(Vec3::truncate);
            if (at[1] - at[0]).perp_dot(at[2] - at[0]) >= 0.0 {
                continue;
            }
            for ends in [[0, 1], [1, 2], [2, 0]] {
                let [from, to] = ends.map(|corner| at[corner]);
                let outwards = (to - from).perp().normalize_or_zero();
                let length = from.distance(to);
                let count = (length as usize / 2 + 1).min(SIDE);
                // For each end: its share of the edge that is on the outline, and that times the gap.
                let mut sums = [Vec2::ZERO; 2];
                for share in (0..count).map(|sample| (sample as f32 + 0.5) / count as f32) {
                    let place = from.lerp(to, share);
                    if !own.covers(place + outwards * OUTSIDE) {
                        let found =
                            Vec2::new(1.0, gap(full, place, outwards) * view.step()) * length / count as f32;
                        sums = [sums[0] + found * (1.0 - share), sums[1] + found * share];
                    }
                }
                for (corner, sum) in ends.into_iter().zip(sums).filter(|(_, sum)| sum.x > 0.0) {
                    let point = face.points[corner] as usize;
                    let influences = self.colours.mesh.points[lod.points[point].source as usize].influences;
                    let axis = view.poser.matrix(influences).matrix3.transpose()
                        * (right * outwards.x + down * outwards.y);
                    pulls[point].stiffness +=
                        Mat3::from_cols(axis * axis.x, axis * axis.y, axis * axis.z) * sum.x;
                    pulls[point].force += axis * sum.y;
                }
            }
        }
        pulls
    }
}

/// Returns how many samples `outwards` of `place` the outline of `full` is, or a negative number if it is
/// inwards.
fn gap(full: &Raster, place: Vec2, outwards: Vec2) -> f32 {
    let inside = full.covers(place);
    let step = if inside { 0.5 } else { -0.5 };
    let crossing =
        (1..REACH).find(|&steps| full.covers(place + outwards * step * f32::from(steps)) != inside);
    (f32::from(crossing.unwrap_or(REACH)) - 0.5) * step
}
