//! Finds the frame of the impostors that is most like a pose, so that an impostor can replace an animal that plays no
//! clip, such as a ragdoll at rest.
//!
//! Poses are compared at a few probes. Distances between those do not change as the whole animal turns or moves, so they
//! choose the frame. One rigid fit then places it.

use glam::{Affine3A, Mat3A, Quat, Vec3, Vec3A, Vec4};

use super::pose_as_frame;
use super::probes::{PROBES, Probe, choose_probes};
use super::rigid_fit::best_rotation;
use crate::baked::Baked;
use crate::baked::poser::Poser;

/// How many pairs of probes are measured to choose a frame. Two for each probe tell a gait's frames apart, and the
/// search takes time in proportion.
const PAIRS: usize = 2 * PROBES;
/// How many frames are compared at once, in the lanes of a [`Vec4`].
const LANES: usize = 4;

/// A frame of the impostors, and where to put it so that it looks most like a pose.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PoseMatch {
    pub frame: u8,
    /// This, and then `translation`, takes the frame nearest to the posed mesh, in unit space.
    pub rotation: Quat,
    pub translation: Vec3,
    /// The root-mean-square distance over the surface that is then left, in unit space. It is infinite for a pose that is
    /// not finite.
    pub error: f32,
}

/// What one model's frames look like at its probes. Morphs are left out, since a palette does not have them.
#[derive(Debug)]
pub(crate) struct PoseMatcher {
    probes: [Probe; PROBES],
    pairs: [Pair; PAIRS],
    frames: Vec<Shape>,
    /// Each pair's [`Pair::measure`] in each frame, with [`LANES`] frames side by side. The last frame fills spare lanes.
    measures: Vec<[Vec4; PAIRS]>,
}

/// The probes in one pose.
#[derive(Debug)]
struct Shape {
    centroid: Vec3A,
    /// Where each probe is, from the centroid.
    offsets: [Vec3A; PROBES],
}

/// Two probes whose distance is measured.
#[derive(Clone, Copy, Debug)]
struct Pair {
    probes: [usize; 2],
    /// The root of their share of the surface, so that squared differences count by area.
    weight: f32,
}

impl Shape {
    fn new(probes: &[Probe; PROBES], palette: &[Affine3A]) -> Self {
        let positions = probes.each_ref().map(|probe| probe.posed(palette));
        let centroid: Vec3A = positions.iter().zip(probes).map(|(&at, probe)| at * probe.share).sum();
        Self { centroid, offsets: positions.map(|position| position - centroid) }
    }
}

impl Pair {
    /// Returns the weighted distance between the two probes.
    fn measure(&self, shape: &Shape) -> f32 {
        self.weight * shape.offsets[self.probes[0]].distance(shape.offsets[self.probes[1]])
    }
}

impl PoseMatcher {
    /// Poses the probes for every frame. It returns `None` if the model has no impostors.
    pub fn new(baked: &Baked) -> Option<Self> {
        let impostors = baked.impostors.as_ref()?;
        let probes = choose_probes(baked);
        let mut poser = Poser::new(&baked.rig, baked.unit_from_model());
        let shape = |frame: usize| {
            pose_as_frame(&mut poser, &impostors.clips, frame);
            Shape::new(&probes, &poser.palette)
        };
        let frames: Vec<_> = (0..impostors.spheres.len()).map(shape).collect();
        let pairs = choose_pairs(&probes, &frames);
        let side_by_side = |shapes: &[Shape]| {
            let lanes: [_; LANES] = std::array::from_fn(|lane| &shapes[lane.min(shapes.len() - 1)]);
            pairs.map(|pair| Vec4::from(lanes.map(|shape| pair.measure(shape))))
        };
        let measures = frames.chunks(LANES).map(side_by_side).collect();
        Some(Self { probes, pairs, frames, measures })
    }

    /// Matches the pose whose `palette` has each binding's `unit_from_bind`. It does not allocate.
    ///
    /// No rigid transform mirrors or scales, so a pose that does has a large error.
    pub fn best_match(&self, palette: &[Affine3A]) -> PoseMatch {
        let pose = Shape::new(&self.probes, palette);
        let frame = self.nearest_frame(&pose);
        let shape = &self.frames[frame];
        let points = || self.probes.iter().zip(shape.offsets.iter().zip(&pose.offsets));

        let mut covariance = Mat3A::ZERO;
        for (probe, (from, &to)) in points() {
            let to = to * probe.share;
            covariance += Mat3A::from_cols(to * from.x, to * from.y, to * from.z);
        }
        let rotation = best_rotation(covariance);
        let turn = Mat3A::from_quat(rotation);
        let translation = Vec3::from(pose.centroid - turn * shape.centroid);
        let mean_square: f32 =
            points().map(|(probe, (&from, &to))| probe.share * to.distance_squared(turn * from)).sum();

        if mean_square.is_finite() && translation.is_finite() {
            PoseMatch { frame: frame as u8, rotation, translation, error: mean_square.sqrt() }
        } else {
            PoseMatch { frame: 0, rotation: Quat::IDENTITY, translation: Vec3::ZERO, error: f32::INFINITY }
        }
    }

    /// Returns the first of the frames whose measures differ least from those of `pose`.
    fn nearest_frame(&self, pose: &Shape) -> usize {
        let wanted = self.pairs.each_ref().map(|pair| Vec4::splat(pair.measure(pose)));
        let mut nearest = 0;
        let mut least = f32::INFINITY;
        for (group, measures) in self.measures.iter().enumerate() {
            let squares = measures.iter().zip(&wanted).map(|(own, wanted)| (own - wanted) * (own - wanted));
            let sums: Vec4 = squares.sum();
            if sums.min_element() < least {
                least = sums.min_element();
                nearest = group * LANES + sums.min_position();
            }
        }
        nearest.min(self.frames.len() - 1)
    }
}

/// Lets each probe in turn take the partner whose distance from it varies most among the frames, so that every limb is
/// measured, and in the way that tells most.
fn choose_pairs(probes: &[Probe; PROBES], frames: &[Shape]) -> [Pair; PAIRS] {
    let mut unused = Vec::new();
    for (first, second) in (0..PROBES).flat_map(|second| (0..second).map(move |first| (first, second))) {
        let pair =
            Pair { probes: [first, second], weight: (probes[first].share + probes[second].share).sqrt() };
        let measures = frames.iter().map(|shape| pair.measure(shape));
        let mean = measures.clone().sum::<f32>() / frames.len() as f32;
        unused.push((pair, measures.map(|measure| (measure - mean).powi(2)).sum::<f32>()));
    }
    unused.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    std::array::from_fn(|turn| {
        let own = unused.iter().position(|(pair, _)| pair.probes.contains(&(turn % PROBES)));
        unused.remove(own.unwrap_or(0)).0
    })
}
