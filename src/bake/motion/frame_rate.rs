//! Finds how many frames a clip needs, by measuring what blending between them gets wrong.
//!
//! Blending matrices and then skinning gives what skinning and then blending does, so one measure serves both
//! the bone table and the vertex tables.

use std::sync::OnceLock;

use glam::Vec3;

use crate::animation::{Clip, Interpolation};
use crate::baked::poser::Poser;
use crate::baked::regroom::Mesh;
use crate::parallel;

/// The rates that a table may have, in frames a second. Finer steps waste less memory, and take longer to
/// search.
pub(super) const RATES: [f32; 15] =
    [2.5, 3.75, 5.0, 7.5, 10.0, 15.0, 20.0, 30.0, 38.0, 48.0, 60.0, 80.0, 120.0, 168.0, 240.0];
/// The index in [`RATES`] from which a search starts: 30 frames a second.
pub(super) const USUAL: usize = 7;
pub(super) const FASTEST: usize = RATES.len() - 1;
/// A clip that moves nothing further than this is a single pose.
const STILL: f32 = 1e-5;
/// The share of a frame by which a clip may overrun, so that one which is keyed at a rate gets frames on its
/// keys despite rounding.
const FRAME_SLACK: f32 = 0.02;
/// The most instants of a clip's own that are measured between two frames. More find briefer twitches, and take longer.
const MOST_TURNS: usize = 7;

/// How many frames one clip gets, and the worst error measured between them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sampling {
    pub frames: u32,
    pub error: f32,
}

/// Whether a table carries the clips' morph weights. Bones cannot.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Morphs {
    Ignored,
    Applied,
}

/// Chooses clips' frame rates, and remembers what it has measured.
pub(crate) struct RateChooser<'a> {
    pub(super) poser: Poser<'a>,
    mesh: &'a Mesh,
    /// The points that are measured.
    probes: Vec<usize>,
    /// What has been measured, indexed by clip, by [`Morphs`] and by rate.
    known: Vec<[[OnceLock<Sampling>; RATES.len()]; 2]>,
    /// For each clip, what [`turning_points`] gives.
    turning_points: Vec<OnceLock<Vec<f32>>>,
}

impl<'a> RateChooser<'a> {
    pub fn new(poser: Poser<'a>, mesh: &'a Mesh) -> Self {
        let probes = probes(mesh, poser.rig.bindings.len(), poser.rig.morphs.len());
        let turning_points = vec![OnceLock::new(); poser.clip_count()];
        Self { known: vec![Default::default(); poser.clip_count()], turning_points, poser, mesh, probes }
    }

    /// Returns how many frames a clip has at an index into [`RATES`], unless it is still.
    pub(super) fn frames(&self, clip: usize, rate: usize) -> u32 {
        ((self.poser.seconds(clip) * RATES[rate] - FRAME_SLACK).ceil().max(1.0) as u32).saturating_add(1)
    }

    /// Returns, for each clip, the fewest frames that are within `tolerance`, at one of the [`RATES`] from
    /// index `slowest` to `fastest`.
    pub(super) fn choose(
        &self,
        morphs: Morphs,
        [slowest, fastest]: [usize; 2],
        tolerance: f32,
    ) -> Vec<Sampling> {
        let morphs = if self.mesh.point_deltas.items.is_empty() { Morphs::Ignored } else { morphs };
        parallel::map(self.known.len(), |clip| {
            let at = |rate: usize| {
                *self.known[clip][morphs as usize][rate].get_or_init(|| self.measure(clip, morphs, rate))
            };
            let mut rate = USUAL.clamp(slowest, fastest);
            // Step down rather than start low, where a quick, even movement could fall between samples.
            while rate > slowest
                && at(rate).frames > 2
                && at(rate).error <= tolerance
                && at(rate - 1).error <= tolerance
            {
                rate -= 1;
            }
            while rate < fastest && at(rate).error > tolerance {
                rate += 1;
            }
            at(rate)
        })
    }

    /// Compares the true pose with the blend of two frames: halfway between them, and wherever the clip may change its
    /// course. A shiver at the table's own rate is the same at every frame, and halfway between them too.
    fn measure(&self, clip: usize, morphs: Morphs, rate: usize) -> Sampling {
        let frames = self.frames(clip, rate);
        let steps = (frames - 1) as f32;
        let mut poser = self.poser.clone();
        let mut pose = |frame: f32, positions: &mut Vec<Vec3>| {
            let poser = poser.seek(clip, frame / steps);
            positions.clear();
            positions.extend(self.probes.iter().map(|&index| {
                let point = &self.mesh.points[index];
                let morphed = if morphs == Morphs::Applied {
                    self.mesh.morphed(index, poser.added_weights())
                } else {
                    Vec3::ZERO
                };
                poser.matrix(point.influences).transform_point3(point.position + morphed)
            }));
        };
        let turns = self.turning_points[clip].get_or_init(|| turning_points(self.poser.rig.clips.get(clip)));
        let mut before = Vec::new();
        let mut between = Vec::new();
        let mut after = Vec::new();
        let mut worst = 0.0f32;
        let mut travelled = 0.0;
        pose(0.0, &mut after);
        for frame in 1..frames {
            std::mem::swap(&mut before, &mut after);
            pose(frame as f32, &mut after);

            let start = (frame - 1) as f32;
            let first_from = |frame: f32| turns.partition_point(|&turn| turn * steps < frame);
            let within = &turns[first_from(start)..first_from(start + 1.0)];
            // One is taken from each run of turns. Its place moves on, or it could keep step with a shiver.
            let runs = within.chunks(within.len().div_ceil(MOST_TURNS).max(1));
            let shares =
                runs.zip(frame as usize..).map(|(run, place)| run[place % run.len()] * steps - start);
            let is_new = |share: &f32| (2.0 * share - (2.0 * share).round()).abs() > 2.0 * FRAME_SLACK;
            for share in shares.filter(is_new).chain([0.5]) {
                pose(start + share, &mut between);

                // How far the true pose is from the blend, in `x`, and from the frames either side.
                let gaps = before.iter().zip(&between).zip(&after).map(|((&a, &truth), &b)| {
                    Vec3::new(
                        truth.distance_squared(a.lerp(b, share)),
                        truth.distance_squared(a),
                        truth.distance_squared(b),
                    )
                });
                let gaps = gaps.fold(Vec3::ZERO, Vec3::max).map(f32::sqrt);
                // No rate follows a jump. At the fastest, it is a pose that is right but 2 ms late.
                worst = worst.max(if rate == FASTEST { gaps.min_element() } else { gaps.x });
                travelled += gaps.y + gaps.z;
            }
        }
        if travelled < STILL && rate >= USUAL {
            Sampling { frames: 1, error: travelled }
        } else {
            Sampling { frames, error: worst.min(1e12) }
        }
    }
}

/// Returns the instants at which a clip may be furthest from a straight course, in order, as shares of its length: its
/// keys, and the places at which a spline's two tangents bend it most.
fn turning_points(clip: Option<&Clip>) -> Vec<f32> {
    let Some(clip) = clip.filter(|clip| clip.seconds > 0.0) else { return Vec::new() };
    let mut times = Vec::new();
    for channel in &clip.channels {
        times.extend(&channel.times);
        if channel.interpolation == Interpolation::CubicSpline {
            times.extend(
                channel
                    .times
                    .array_windows()
                    .flat_map(|&[from, to]| [0.25, 0.75].map(|share| from + (to - from) * share)),
            );
        }
    }
    times.sort_unstable_by(f32::total_cmp);
    times.dedup();
    times.into_iter().map(|time| time / clip.seconds).collect()
}

/// Picks the points to measure: the outermost that each binding carries, which it moves furthest, and the one
/// that each morph moves furthest.
fn probes(mesh: &Mesh, bindings: usize, morphs: usize) -> Vec<usize> {
    const CORNERS: [Vec3; 4] =
        [Vec3::ONE, Vec3::new(1.0, -1.0, -1.0), Vec3::new(-1.0, 1.0, -1.0), Vec3::new(-1.0, -1.0, 1.0)];

    // The best score so far, and its point, for each corner of each binding and then for each morph.
    let mut best = vec![(f32::MIN, None); bindings * CORNERS.len() + morphs];
    let mut offer = |slot: usize, score: f32, point: usize| {
        if score > best[slot].0 {
            best[slot] = (score, Some(point));
        }
    };
    for (index, point) in mesh.points.iter().enumerate() {
        for (corner, direction) in CORNERS.iter().enumerate() {
            let slot = usize::from(point.influences.bindings[0]) * CORNERS.len() + corner;
            offer(slot, point.position.dot(*direction), index);
        }
        for delta in mesh.point_deltas.row(index) {
            offer(bindings * CORNERS.len() + delta.morph as usize, delta.position.length_squared(), index);
        }
    }
    let mut probes: Vec<_> = best.into_iter().filter_map(|(_, point)| point).collect();
    probes.sort_unstable();
    probes.dedup();
    probes
}
