//! Splits a node's matrix into the translations, rotations and scales that joints are made of.

use glam::{DMat3, DQuat, DVec3, Mat4};

use crate::animation::Transform;

/// Two axes count as perpendicular if the cosine between them is under this. It is a judgement: less would
/// take the rounding of an exporter's decimals for shear, and more would drop shear that shows.
const PERPENDICULAR_COSINE: f64 = 1e-4;

/// How often the Jacobi method visits each pair of axes. It converges quadratically, and a visit to a pair
/// that is already perpendicular changes nothing, so this errs high.
const JACOBI_SWEEPS: usize = 8;

/// A matrix, as the transforms of joints.
#[derive(Debug, PartialEq)]
pub(super) enum Decomposition {
    /// The matrix equals this transform.
    Single(Transform),
    /// The matrix shears, which no one transform can. It equals `outer * inner`, where `inner` only rotates.
    Sheared { outer: Transform, inner: Transform },
}

/// Decomposes an affine matrix, which may mirror, shear or flatten.
pub(super) fn decompose(matrix: Mat4) -> Decomposition {
    let matrix = matrix.as_dmat4();
    let (axes, v) = orthogonalise(DMat3::from_mat4(matrix));
    let (rotation, scale) = rotation_and_scale(axes);
    let outer = Transform {
        translation: matrix.w_axis.truncate().as_vec3().into(),
        rotation: rotation.as_quat().into(),
        scale: scale.as_vec3().into(),
    };
    if v == DMat3::IDENTITY {
        return Decomposition::Single(outer);
    }
    let inner =
        Transform { rotation: DQuat::from_mat3(&v.transpose()).as_quat().into(), ..Transform::IDENTITY };
    Decomposition::Sheared { outer, inner }
}

/// Finds a rotation `v` that makes the columns of `matrix * v` perpendicular. Returns that product, and `v`.
///
/// This is the one-sided Jacobi method (Hestenes, 1958) for the singular value decomposition.
fn orthogonalise(mut matrix: DMat3) -> (DMat3, DMat3) {
    let mut v = DMat3::IDENTITY;
    for _ in 0..JACOBI_SWEEPS {
        for (i, j) in [(0, 1), (0, 2), (1, 2)] {
            let [a, b] = [i, j].map(|column| matrix.col(column));
            if a.dot(b).abs() > PERPENDICULAR_COSINE * a.length() * b.length() {
                let angle = 0.5 * (2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared());
                rotate_columns(&mut matrix, i, j, angle);
                rotate_columns(&mut v, i, j, angle);
            }
        }
    }
    (matrix, v)
}

/// Applies a Givens rotation to columns `i` and `j`.
fn rotate_columns(matrix: &mut DMat3, i: usize, j: usize, radians: f64) {
    let (sin, cos) = radians.sin_cos();
    let [a, b] = [i, j].map(|column| matrix.col(column));
    *matrix.col_mut(i) = a * cos + b * sin;
    *matrix.col_mut(j) = b * cos - a * sin;
}

/// Splits a matrix whose columns are perpendicular into a rotation and a scale. Any column may be zero.
fn rotation_and_scale(matrix: DMat3) -> (DQuat, DVec3) {
    // Take directions from the longest columns first, since a short one may have none.
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| matrix.col(b).length_squared().total_cmp(&matrix.col(a).length_squared()));
    let [longest, middle, shortest] = order;
    let mut axes = [DVec3::ZERO; 3];
    axes[longest] = matrix.col(longest).normalize_or(DVec3::AXES[longest]);
    let across = matrix.col(middle).reject_from_normalized(axes[longest]).try_normalize();
    axes[middle] = across.unwrap_or_else(|| axes[longest].any_orthonormal_vector());

    // A mirror is put on x, as exporters and other importers put it.
    if matrix.determinant() < 0.0 {
        axes[0] = -axes[0];
    }
    axes[shortest] = axes[(shortest + 1) % 3].cross(axes[(shortest + 2) % 3]);
    let scale = DVec3::from([0, 1, 2].map(|axis| matrix.col(axis).dot(axes[axis])));
    (DQuat::from_mat3(&DMat3::from_cols(axes[0], axes[1], axes[2])).normalize(), scale)
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn mirrors_shears_and_flattenings_are_all_reproduced() {
        let turn = Mat4::from_axis_angle(Vec3::new(0.6, 0.0, 0.8), 1.0);
        let scales =
            [[1.0, 1.0, 1.0], [2.0, -3.0, 0.5], [-0.1, 1.0, 2.0], [1.0, 0.0, 2.0], [0.0, 0.0, 3.0], [0.0; 3]];
        for scale in scales.map(|scale| Mat4::from_scale(scale.into())) {
            let unsheared = Mat4::from_translation(Vec3::ONE) * turn * scale;
            assert!(matches!(decompose(unsheared), Decomposition::Single(_)));
            for matrix in [unsheared, unsheared * turn] {
                let product = match decompose(matrix) {
                    Decomposition::Single(only) => only.to_affine(),
                    Decomposition::Sheared { outer, inner } => outer.to_affine() * inner.to_affine(),
                };
                assert!(Mat4::from(product).abs_diff_eq(matrix, 1e-3), "{matrix}\n{product}");
            }
        }
    }
}
