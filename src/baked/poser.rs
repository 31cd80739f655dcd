//! Poses a rig and skins vertices on the CPU, as the shaders do it.

use glam::{Affine3A, Mat3A, Vec3, Vec3A};

use super::{Influences, Lod, SkinVertex};
use crate::animation::{Pose, Rig};
use crate::constants::GOLDEN_SECTION;

/// A rig in one pose, with the palette that skins the bind pose into unit space.
#[derive(Clone)]
pub(crate) struct Poser<'a> {
    pub rig: &'a Rig,
    pub unit_from_model: Affine3A,
    pub pose: Pose,
    /// Each binding's `unit_from_bind`.
    pub palette: Vec<Affine3A>,
}

impl<'a> Poser<'a> {
    /// Starts in the default pose.
    pub fn new(rig: &'a Rig, unit_from_model: Affine3A) -> Self {
        let mut poser = Self { rig, unit_from_model, pose: Pose::default(), palette: Vec::new() };
        poser.seek(rig.clips.len(), 0.0);
        poser
    }

    /// Counts the rig's clips, and a last one that stands for the default pose.
    pub fn clip_count(&self) -> usize {
        self.rig.clips.len() + 1
    }

    /// Returns a clip's length, which is zero for the default pose.
    pub fn seconds(&self, clip: usize) -> f32 {
        self.rig.clips.get(clip).map_or(0.0, |clip| clip.seconds)
    }

    /// Takes the pose at `share` of the way through a clip.
    pub fn seek(&mut self, clip: usize, share: f32) -> &Self {
        match self.rig.clips.get(clip) {
            Some(clip) => self.pose.sample(self.rig, clip, clip.seconds * share),
            None => self.pose.rest(self.rig),
        };
        self.solve()
    }

    /// Takes pose `frame` of `count`, which are at even steps from a clip's start to its end.
    pub fn frame(&mut self, clip: usize, frame: u32, count: u32) -> &Self {
        self.seek(clip, frame as f32 / (count - 1).max(1) as f32)
    }

    /// Takes pose `index` of `count`, which are spread evenly over the clips, at times that follow the golden ratio.
    ///
    /// Clips are counted back from the last, which is the default pose. If there are others, only index 0 takes that: it
    /// bends nothing, and would dilute what is measured in the rest.
    pub fn spread_pose(&mut self, index: usize, count: usize) -> &Self {
        let clips = self.clip_count();
        let clip = match index {
            _ if count < clips => index * clips / count,
            _ if index == 0 || clips == 1 => 0,
            _ => 1 + (index - 1) % (clips - 1),
        };
        self.seek(clips - 1 - clip, (index as f32 * GOLDEN_SECTION).fract())
    }

    /// Brings the palette up to date with the pose.
    pub fn solve(&mut self) -> &Self {
        self.palette.clear();
        self.palette
            .extend(self.pose.solve(self.rig).palette(self.rig).map(|matrix| self.unit_from_model * matrix));
        self
    }

    /// Returns how much of each morph the pose adds to the bind pose.
    pub fn added_weights(&self) -> &[f32] {
        &self.pose.added_weights
    }

    /// Returns a joint's position in unit space.
    pub fn origin(&self, joint: usize) -> Vec3 {
        self.unit_from_model.transform_point3a(self.pose.model_from_joint[joint].translation).into()
    }

    /// Blends the palette into one point's `unit_from_bind`.
    pub fn matrix(&self, Influences { weights, bindings }: Influences) -> Affine3A {
        let mut sum = self.palette[usize::from(bindings[0])];
        if weights[1] > 0 {
            sum = Affine3A::ZERO;
            for slot in 0..4 {
                let matrix = &self.palette[usize::from(bindings[slot])];
                let share = f32::from(weights[slot]) / 255.0;
                sum.matrix3 += matrix.matrix3 * share;
                sum.translation += matrix.translation * share;
            }
        }
        sum
    }

    /// Returns the posed position and normal of a LOD's vertex, whose decoded normal is `normal`.
    pub fn vertex(&self, lod: &Lod, index: usize, mut normal: Vec3) -> (Vec3, Vec3) {
        let SkinVertex { position, weights, bindings, .. } = lod.skin[index];
        let mut position = Vec3::from(position);
        if let Some(&[start, end]) = lod.morph_starts.get(index..index + 2) {
            for delta in &lod.morph_deltas[start as usize..end as usize] {
                let weight = self.added_weights()[delta.morph as usize];
                if weight != 0.0 {
                    position += Vec3::from(delta.position) * weight;
                    normal += Vec3::from_slice(&delta.normal.map(f32::from)) * weight;
                }
            }
        }
        let matrix = self.matrix(Influences { weights, bindings });
        (matrix.transform_point3(position), transform_normal(matrix.matrix3, normal))
    }
}

/// Transforms a normal by the matrix's cofactors, which unlike the inverse transpose exist for a flattening
/// matrix too. The result is a unit vector.
pub(crate) fn transform_normal(matrix: Mat3A, normal: Vec3) -> Vec3 {
    let Mat3A { x_axis: x, y_axis: y, z_axis: z } = matrix;
    let turned = y.cross(z) * normal.x + z.cross(x) * normal.y + x.cross(y) * normal.z;
    // Scaled first, since a mesh in very small or large units would overflow the length.
    let turned = turned / turned.abs().max_element() * x.dot(y.cross(z)).signum();
    turned.normalize_or(Vec3A::Y).into()
}
