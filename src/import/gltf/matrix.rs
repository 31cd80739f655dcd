//! A node's matrix, as the translations, rotations and scales that joints are made of.

use glam::{DMat3, DMat4, DQuat, DVec3};

use crate::animation::Transform;

/// How far from a right angle, as a cosine, two axes may be through rounding alone.
const SQUARE: f64 = 1e-4;

/// One transform that equals `matrix`; or, if it shears, an outer and an inner one whose product does.
pub(super) fn decompose(matrix: [f32; 16]) -> (Transform, Option<Transform>) {
    let matrix = DMat4::from_cols_array(&matrix.map(f64::from));
    let (axes, inner) = square_axes(DMat3::from_mat4(matrix));
    let (rotation, scale) = rotation_and_scale(axes);
    let outer = Transform {
        translation: matrix.w_axis.truncate().as_vec3().into(),
        rotation: rotation.as_quat().into(),
        scale: scale.as_vec3().into(),
    };
    let inner = (inner != DMat3::IDENTITY).then(|| Transform {
        rotation: DQuat::from_mat3(&inner.transpose()).as_quat().into(),
        ..Transform::IDENTITY
    });
    (outer, inner)
}

/// Finds a rotation `v` such that the columns of `matrix * v` are at right angles, and returns both.
///
/// This is the one-sided Jacobi method (Hestenes, 1958) for the singular value decomposition.
fn square_axes(mut matrix: DMat3) -> (DMat3, DMat3) {
    let mut v = DMat3::IDENTITY;
    for (i, j) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(24) {
        let (a, b) = (matrix.col(i), matrix.col(j));
        if a.dot(b).abs() > SQUARE * a.length() * b.length() {
            let (sin, cos) =
                (0.5 * (2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared())).sin_cos();
            for turned in [&mut matrix, &mut v] {
                let (a, b) = (turned.col(i), turned.col(j));
                (*turned.col_mut(i), *turned.col_mut(j)) = (a * cos + b * sin, b * cos - a * sin);
            }
        }
    }
    (matrix, v)
}

/// Splits a matrix whose columns are at right angles. Any of them may be zero.
fn rotation_and_scale(matrix: DMat3) -> (DQuat, DVec3) {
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
    use glam::{Affine3A, Mat4, Vec3};

    use super::*;

    #[test]
    fn mirrors_shears_and_flattenings_are_all_reproduced() {
        let turn = Mat4::from_axis_angle(Vec3::new(0.6, 0.0, 0.8), 1.0);
        let scales =
            [[1.0, 1.0, 1.0], [2.0, -3.0, 0.5], [-0.1, 1.0, 2.0], [1.0, 0.0, 2.0], [0.0, 0.0, 3.0], [0.0; 3]];
        for scale in scales.map(|scale| Mat4::from_scale(scale.into())) {
            let square = Mat4::from_translation(Vec3::ONE) * turn * scale;
            assert_eq!(decompose(square.to_cols_array()).1, None);
            for matrix in [square, square * turn] {
                let (outer, inner) = decompose(matrix.to_cols_array());
                let product = outer.to_affine() * inner.map_or(Affine3A::IDENTITY, Transform::to_affine);
                assert!(Mat4::from(product).abs_diff_eq(matrix, 1e-3), "{matrix}\n{product}");
            }
        }
    }
}
