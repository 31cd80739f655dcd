//! Finds the rotation that takes one set of points nearest to another, by the method of Horn, "Closed-form solution of
//! absolute orientation using unit quaternions", 1987.

use glam::{Mat3A, Mat4, Quat, Vec4};

/// How many times Horn's matrix is squared. Its 65,536th power finds the roll of a shape that is a hundred times as
/// long as it is thick; the roll of a thinner one moves its points too little to matter.
const SQUARINGS: usize = 16;

/// Returns the rotation `r` with the least weighted sum of `|r * from - to|²`, over pairs of points that are measured from
/// their centroids. `covariance` is the weighted sum of `to * transpose(from)`.
///
/// Where several rotations are as good, as for points on a line, it returns one of them. Where `covariance` is zero or
/// not finite, it returns the identity.
pub(super) fn best_rotation(covariance: Mat3A) -> Quat {
    // The answer is the eigenvector of this symmetric matrix that has the greatest eigenvalue.
    let Mat3A { x_axis: x, y_axis: y, z_axis: z } = covariance;
    let columns = [
        Vec4::new(x.x - y.y - z.z, x.y + y.x, z.x + x.z, y.z - z.y),
        Vec4::new(x.y + y.x, y.y - x.x - z.z, y.z + z.y, z.x - x.z),
        Vec4::new(z.x + x.z, y.z + z.y, z.z - x.x - y.y, x.y - y.x),
        Vec4::new(y.z - z.y, z.x - x.z, x.y - y.x, x.x + y.y + z.z),
    ];
    let horn = Mat4::from_cols(columns[0], columns[1], columns[2], columns[3]);

    // No eigenvalue is larger than the Frobenius norm, so adding that to all leaves none negative.
    let norm = columns.iter().map(|column| column.length_squared()).sum::<f32>().sqrt();
    let mut power = horn * norm.recip() + Mat4::IDENTITY;

    // A high power has only the greatest eigenvalue left. Dividing by the trace keeps it in range.
    for _ in 0..SQUARINGS {
        power *= power;
        power *= power.diagonal().element_sum().recip();
    }

    // Each column is now a multiple of the eigenvector. Some may be zero, but not that with the largest diagonal entry.
    let eigenvector = power.col(power.diagonal().max_position());
    eigenvector.try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4)
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use glam::{Vec3, Vec3A};

    use super::*;

    #[test]
    fn any_turn_is_found_for_solid_flat_and_collinear_points() {
        let axes = [Vec3::X, Vec3::Y, Vec3::Z, Vec3::new(1.0, -2.0, 3.0).normalize()];
        for sides in
            [[1.0, 0.5, 0.3], [1.0; 3], [0.01, 1.0, 0.01], [1.0, 0.5, 0.0], [0.0, 0.0, 1.0], [0.0; 3]]
        {
            let points = Vec3A::AXES.map(|axis| axis * Vec3A::from(sides));
            for (axis, angle) in
                axes.into_iter().flat_map(|axis| [0.0, 1.0, 3.0, PI].map(|angle| (axis, angle)))
            {
                let turn = Quat::from_axis_angle(axis, angle);
                // Each point stands for itself and its opposite, so their centroid is the origin.
                let [x, y, z] = [0, 1, 2].map(|axis| turn * points[axis] * sides[axis]);
                let found = best_rotation(Mat3A::from_cols(x, y, z));
                let miss = |&point: &Vec3A| (found * point).distance(turn * point);
                assert!(points.iter().all(|point| miss(point) < 1e-4), "{sides:?} by {angle} about {axis}");
            }
        }
    }
}
