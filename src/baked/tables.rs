//! Works out the contents of the bone table and the vertex tables, which follow from the clips and the LODs.
//!
//! A file says only how many frames each has, since posing them again is quicker than reading them would be.

use glam::{Affine3A, Mat3A, Mat4, Vec3A, Vec4};
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::poser::Poser;
use super::{Baked, Frames, HalfMatrix, Lod, PackedVertex, VertexTable, octahedral};
use crate::parallel;

/// How many steps a packed position has across its table's box.
pub(crate) const POSITION_STEPS: f32 = 65535.0;

/// Returns a matrix in half floats, and what that loses.
pub(crate) fn round(exact: &Affine3A) -> (HalfMatrix, Affine3A) {
    let rows = Mat4::from(*exact).transpose();
    let limit = Vec4::splat(f16::MAX.to_f32());
    let mut floats = [rows.x_axis, rows.y_axis, rows.z_axis].map(|row| row.clamp(-limit, limit).to_array());
    let mut halves = HalfMatrix::default();
    halves.as_flattened_mut().convert_from_f32_slice(floats.as_flattened());
    halves.as_flattened().convert_to_f32_slice(floats.as_flattened_mut());
    let column = |axis: usize| Vec3A::new(floats[0][axis], floats[1][axis], floats[2][axis]);
    let matrix3 = exact.matrix3 - Mat3A::from_cols(column(0), column(1), column(2));
    (halves, Affine3A { matrix3, translation: exact.translation - column(3) })
}

/// Returns the vertices of `table`, from its frames and its box.
pub(crate) fn posed_vertices(poser: &Poser, lod: &Lod, table: &VertexTable) -> Vec<PackedVertex> {
    let normals: Vec<_> = lod.skin.iter().map(|vertex| octahedral::decode(vertex.normal)).collect();
    each_frame(poser, &table.clips, |poser, vertices| {
        vertices.extend(normals.iter().enumerate().map(|(index, &normal)| {
            let (position, normal) = poser.vertex(lod, index, normal);
            let position =
                ((position - table.origin) / table.extent * POSITION_STEPS + 0.5).as_u16vec3().to_array();
            PackedVertex { position, normal: octahedral::encode(normal) }
        }));
    })
}

/// Returns all that `append` makes of each frame of each clip, in order.
fn each_frame<T: Clone + Send>(
    poser: &Poser,
    clips: &[Frames],
    append: impl Fn(&Poser, &mut Vec<T>) + Sync,
) -> Vec<T> {
    let of_clips = parallel::map(clips.len(), |clip| {
        let mut poser = poser.clone();
        let mut items = Vec::new();
        for frame in 0..clips[clip].count {
            append(poser.frame(clip, frame, clips[clip].count), &mut items);
        }
        items
    });
    of_clips.concat()
}

impl Baked {
    /// Replaces the contents of every table. The model must be valid, and each table's runs must lie end to end.
    pub(super) fn fill_tables(&mut self) {
        let poser = Poser::new(&self.rig, self.unit_from_model());
        let rounded = each_frame(&poser, &self.bones.clips, |poser, pairs| {
            pairs.extend(poser.palette.iter().map(round).map(|(matrix, lost)| [matrix, round(&lost).0]));
        });
        for (place, list) in [&mut self.bones.matrices, &mut self.bones.residuals].into_iter().enumerate() {
            list.iter_mut().zip(&rounded).for_each(|(item, pair)| *item = pair[place]);
        }
        for lod in &mut self.lods {
            if let Some(table) = lod.table.take() {
                lod.table = Some(VertexTable { vertices: posed_vertices(&poser, lod, &table), ..table });
            }
        }
    }
}
