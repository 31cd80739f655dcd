//! Where the shaders find an animal's pose, and how an [`Instance`] tells them.

use half::f16;

use super::records::{Instance, SkinJob};
use super::skinning::DrawnMesh;
use crate::animation::{Cursor, Moment, Sample};
use crate::baked::{Baked, Frames, VertexPath};
use crate::constants::{
    FLAG_STORED_MORPHS, FLAG_STORED_POSE, FLAG_STORED_RESIDUALS, SOURCE_BONES, SOURCE_PALETTE,
    SOURCE_SKINNED, SOURCE_VERTICES,
};
use crate::crowd::{Animal, StoredPose};

#[derive(Clone, Copy, Debug)]
pub(super) enum PoseSource {
    /// A slot of the skinned buffer.
    Slot { first_vertex: u32 },
    /// The model's table of baked bones.
    BoneTable(Sample),
    /// The LOD's table of baked vertices; or baked bones, if it has none.
    VertexTable(Sample),
    /// The buffer of stored poses.
    Stored(StoredPose),
    /// The frame's palettes, where a skinning job would read it. Only a pose of the frame before is here.
    Palette(SkinJob),
}

impl PoseSource {
    /// The source of the pose that `mesh`, which is of `animal`, is drawn with.
    #[inline]
    pub fn of_mesh(mesh: &DrawnMesh, animal: &Animal, now: Moment) -> Self {
        match mesh.first_skinned_vertex {
            Some(first_vertex) => Self::Slot { first_vertex },
            None => Self::baked(animal, mesh.detail.path, now),
        }
    }

    /// The source of an animal's pose on a baked `path`.
    #[inline]
    pub fn baked(animal: &Animal, path: VertexPath, now: Moment) -> Self {
        match animal.held_pose() {
            Some(held) => Self::Stored(held.stored),
            None if path == VertexPath::Vertices => Self::VertexTable(animal.player.sample(now)),
            None => Self::BoneTable(animal.player.sample(now)),
        }
    }

    /// Fills in the pose of an instance that is drawn with `lod`, and whose pose is not yet set.
    #[inline]
    pub fn write(self, baked: &Baked, lod: u8, instance: &mut Instance) {
        match (self, &baked.lods[usize::from(lod)].table) {
            (Self::Slot { first_vertex }, _) => {
                instance.set_source(SOURCE_SKINNED);
                instance.pose[0] = first_vertex;
            }
            (Self::VertexTable(sample), Some(table)) => {
                instance.set_source(SOURCE_VERTICES);
                write_frames(&table.clips, sample, instance);
            }
            (Self::BoneTable(sample) | Self::VertexTable(sample), _) => {
                instance.set_source(SOURCE_BONES);
                write_frames(&baked.bones.clips, sample, instance);
            }
            (Self::Stored(pose), _) => {
                instance.set_source(SOURCE_BONES);
                instance.set_flag(FLAG_STORED_POSE, true);
                instance.set_flag(FLAG_STORED_RESIDUALS, pose.has_residuals);
                instance.set_flag(FLAG_STORED_MORPHS, pose.has_morphs);
                instance.pose[0] = pose.first_row;
            }
            (Self::Palette(job), _) => {
                instance.set_source(SOURCE_PALETTE);
                instance.pose = [job.palette, job.lag_palette, job.weights, 0];
            }
        }
    }
}

/// Points an instance at the four frames of a table that `sample` blends. `clips` are that table's.
#[inline]
fn write_frames(clips: &[Frames], sample: Sample, instance: &mut Instance) {
    let current = FramePair::at(clips, sample.current);
    let fading = FramePair::at(clips, sample.fading);
    instance.pose = [current.before, current.after, fading.before, fading.after];
    instance.blends = [current.blend, fading.blend];
    // Few animals are fading, and the conversion is dear.
    instance.fade = if sample.fade == 0.0 { f16::ZERO } else { f16::from_f32(sample.fade) };
}

/// The frames of a table that lie either side of a place in a clip.
struct FramePair {
    before: u32,
    after: u32,
    /// The share of `after`, as a unorm16.
    blend: u16,
}

impl FramePair {
    #[inline]
    fn at(clips: &[Frames], Cursor { clip, phase }: Cursor) -> Self {
        let Frames { first, count } = clips[clip as usize];
        let last = count - 1;
        let position = phase * last as f32;
        let frame = (position as u32).min(last);
        Self {
            before: first + frame,
            after: first + (frame + 1).min(last),
            blend: ((position - frame as f32) * f32::from(u16::MAX) + 0.5) as u16,
        }
    }
}
