//! Moves a coarse level's points until its outlines lie on the full mesh's.
//!
//! Collapsing minimises distances to planes, which lets a leg wither to a needle. What shows of a
//! far animal is its outline, so each edge that is on one is drawn towards the true one, in many
//! views and poses, and each point takes the least-squares compromise.

use glam::{Mat3, Vec2, Vec3};

use super::colours::Colours;
use super::shot::{SIDE, Shot};
use crate::bake::geometry::{Raster, corners};
use crate::bake::poser::Poser;
use crate::baked::regroom::LodMesh;
use crate::parallel;

const SHOTS: usize = 20;
const ROUNDS: usize = 5;
/// A finer level is already nearer than the pictures can tell.
const MOST_FACES: usize = 600;
/// How far the true outline is looked for, in half samples.
const REACH: u8 = 8;

pub(super) struct Outlines<'a> {
    colours: &'a Colours<'a>,
    /// Each with the full mesh, drawn.
    shots: Vec<(Shot<'a>, Raster)>,
}

/// The normal equations of one point's move.
#[derive(Clone, Copy)]
struct Pull {
    stiffness: Mat3,
    force: Vec3,
}

const SLACK: Pull = Pull { stiffness: Mat3::ZERO, force: Vec3::ZERO };

impl<'a> Outlines<'a> {
    pub fn new(full: &LodMesh, colours: &'a Colours<'a>, rest: &Poser<'a>) -> Self {
        let shots = parallel::map(SHOTS, |index| {
            let shot = Shot::new(index, SHOTS, full, colours.mesh, rest);
            let mut raster = shot.draw(full, colours);
            raster.projected = Vec::new();
            (shot, raster)
        });
        Self { colours, shots }
    }

    pub fn fit(&self, mut level: LodMesh) -> LodMesh {
        for _ in 0..if level.faces.len() <= MOST_FACES { ROUNDS } else { 0 } {
            let pulls = parallel::map(SHOTS, |shot| self.pulls(&level, shot));
            for (index, point) in level.points.iter_mut().enumerate() {
                let add = |sum: Pull, one: Pull| Pull {
                    stiffness: sum.stiffness + one.stiffness,
                    force: sum.force + one.force,
                };
                let Pull { stiffness, force } = pulls.iter().map(|pulls| pulls[index]).fold(SLACK, add);
                // Damping holds a point that few outlines pass through, and stops it sliding along them.
                let damping = 0.1 * stiffness.diagonal().element_sum() + 4.0;
                let shift = (stiffness + Mat3::IDENTITY * damping).inverse() * force;
                point.position += if shift.length() < 0.1 { shift } else { Vec3::ZERO };
            }
        }
        level
    }

    /// What one shot asks of each point.
    fn pulls(&self, level: &LodMesh, shot: usize) -> Vec<Pull> {
        let (shot, full) = &self.shots[shot];
        let own = shot.draw(level, self.colours);
        let right = Vec3::Y.cross(shot.direction).normalize();
        let down = right.cross(shot.direction);
        let mut pulls = vec![SLACK; level.points.len()];
        for face in &level.faces {
            let at = corners(&own.projected, face.points).map(Vec3::truncate);
            if (at[1] - at[0]).perp_dot(at[2] - at[0]) >= 0.0 {
                continue;
            }
            for ends in [[0, 1], [1, 2], [2, 0]] {
                let [from, to] = ends.map(|corner| at[corner]);
                let (outwards, length) = ((to - from).perp().normalize_or_zero(), from.distance(to));
                let count = (length as usize / 2 + 1).min(SIDE);
                // For each end: its share of the edge that is on the outline, and that times the gap.
                let mut sums = [Vec2::ZERO; 2];
                for share in (0..count).map(|sample| (sample as f32 + 0.5) / count as f32) {
                    let place = from.lerp(to, share);
                    if !own.covers(place + outwards * 0.75) {
                        let found =
                            Vec2::new(1.0, gap(full, place, outwards) * shot.step()) * length / count as f32;
                        sums = [sums[0] + found * (1.0 - share), sums[1] + found * share];
                    }
                }
                for (point, sum) in ends
                    .map(|corner| face.points[corner] as usize)
                    .into_iter()
                    .zip(sums)
                    .filter(|pair| pair.1.x > 0.0)
                {
                    let influences = self.colours.mesh.points[level.points[point].source as usize].influences;
                    let axis = shot.poser.matrix(influences).matrix3.transpose()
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

/// How many samples `outwards` of `place` the outline of `full` is. Negative if it is inwards.
fn gap(full: &Raster, place: Vec2, outwards: Vec2) -> f32 {
    let inside = full.covers(place);
    let step = if inside { 0.5 } else { -0.5 };
    let crossing =
        (1..REACH).find(|&steps| full.covers(place + outwards * step * f32::from(steps)) != inside);
    (f32::from(crossing.unwrap_or(REACH)) - 0.5) * step
}
