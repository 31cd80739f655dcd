//! An animal's transform, as the crowd stores it and the GPU reads it.

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, DAffine3, Mat4, Vec3A, Vec3Swizzles, Vec4};

use crate::animation::GroundMotion;
use crate::error::{Error, Result};
use crate::packing::{Rows, affine_of, rows_of};

/// Room for the rounding in a matrix that came of an inverse or a long product.
const LAST_ROW_TOLERANCE: f32 = 1e-4;

/// The rows of an animal's `world_from_model`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Placement(Rows);

impl Placement {
    /// Converts a host's column-major matrix, which must have passed [`Self::check`].
    #[inline]
    pub(super) fn new(world_from_model: &[[f32; 4]; 4]) -> Self {
        let rows = Mat4::from_cols_array_2d(world_from_model).transpose();
        Self([rows.x_axis, rows.y_axis, rows.z_axis])
    }

    /// Fails unless a host's column-major matrix is finite and affine.
    #[inline]
    pub(super) fn check(world_from_model: &[[f32; 4]; 4]) -> Result<()> {
        // A host may check a million in a frame, so all sixteen numbers take one branch. Only the last lane has a bound
        // that a finite number can pass, and a comparison with what is not a number is false.
        const BOUNDS: Vec4 = Vec4::new(f32::MAX, f32::MAX, f32::MAX, LAST_ROW_TOLERANCE);
        let [x, y, z, w] = world_from_model.map(Vec4::from);
        let holds = |column: Vec4| column.abs().cmple(BOUNDS);
        if (holds(x) & holds(y) & holds(z) & holds(w - Vec4::W)).all() {
            return Ok(());
        }
        Err(fault_of(world_from_model))
    }

    #[inline]
    pub fn world_from_model(&self) -> Affine3A {
        affine_of(self.0)
    }

    /// Where a point of the model is in the world. Its fourth number must be one.
    #[inline]
    pub(super) fn place(&self, point: Vec4) -> Vec3A {
        let [x, y, z] = self.0.map(|row| row * point);
        let terms = Mat4::from_cols(x, y, z, Vec4::ZERO).transpose();
        Vec3A::from_vec4((terms.x_axis + terms.y_axis) + (terms.z_axis + terms.w_axis))
    }

    /// Three numbers, of which the greatest is the square of the matrix's [`stretch`](crate::baked::stretch).
    #[inline]
    pub(super) fn squared_stretches(&self) -> Vec3A {
        let [x, y, z] = self.0.map(Vec3A::from_vec4);
        let skews = (x * x.yzx() + y * y.yzx() + z * z.yzx()).abs();
        (x * x + y * y + z * z) + (skews + skews.zxy())
    }

    /// The same placement, moved by `travel` in model space.
    pub(super) fn moved_by(&self, travel: Vec3A) -> Self {
        let Affine3A { matrix3, translation } = self.world_from_model();
        Self::from_affine(Affine3A { matrix3, translation: translation + matrix3 * travel })
    }

    /// The same placement, moved and turned by `motion`. It is rounded only once, so its scale does not creep as it turns.
    pub(super) fn carried_by(&self, motion: GroundMotion) -> Self {
        let step = DAffine3::from_rotation_translation(motion.rotation(), motion.shift);
        Self::from_affine((self.world_from_model().as_daffine3() * step).as_affine3a())
    }

    pub(super) fn from_affine(world_from_model: Affine3A) -> Self {
        Self(rows_of(world_from_model))
    }
}

#[cold]
fn fault_of(matrix: &[[f32; 4]; 4]) -> Error {
    Error::Argument(if matrix.as_flattened().iter().all(|number| number.is_finite()) {
        "the transform's last row must be 0, 0, 0, 1: is it transposed?".into()
    } else {
        "the transform is not finite".into()
    })
}
