//! Finds the value of one channel at one time, as glTF 2.0 defines it in appendix C.

use glam::{Quat, Vec3, Vec4};

use super::{Channel, Interpolation, Target};

/// Returns the channel's value at `seconds`, padded with zeros. The first and last keys hold beyond the ends.
pub(crate) fn sample(channel: &Channel, seconds: f32) -> Vec4 {
    sample_near(channel, seconds, &mut 0)
}

/// As [`sample`]. `next` is a guess at the index of the first key after `seconds`, and is set to the true one. A clip's channels
/// mostly share their times, so passing it from one to the next saves a search.
#[inline]
pub(super) fn sample_near(channel: &Channel, seconds: f32, next: &mut usize) -> Vec4 {
    let item = |index: usize| match channel.target {
        Target::Rotation(_) => Vec4::from_slice(&channel.values[4 * index..]),
        Target::Translation(_) | Target::Scale(_) => {
            Vec3::from_slice(&channel.values[3 * index..]).extend(0.0)
        }
        Target::Morph(_) => Vec4::new(channel.values[index], 0.0, 0.0, 0.0),
    };
    let is_cubic = channel.interpolation == Interpolation::CubicSpline;
    let value = |key: usize| item(if is_cubic { 3 * key + 1 } else { key });
    let is_rotation = matches!(channel.target, Target::Rotation(_));

    // Find the keys on either side, and interpolate between them.
    let either_side = channel.times.get(next.wrapping_sub(1)).zip(channel.times.get(*next));
    if !either_side.is_some_and(|(&before, &after)| before <= seconds && seconds < after) {
        *next = channel.times.partition_point(|&time| time <= seconds);
    }
    let next = *next;
    let key = next.saturating_sub(1);
    let raw = if next == 0 || next == channel.times.len() {
        value(key)
    } else {
        let span = channel.times[next] - channel.times[key];
        let t = (seconds - channel.times[key]) / span;
        match channel.interpolation {
            Interpolation::Step => value(key),
            Interpolation::Linear if is_rotation => {
                normalised_rotation(value(key)).slerp(normalised_rotation(value(next)), t).into()
            }
            Interpolation::Linear => value(key).lerp(value(next), t),
            Interpolation::CubicSpline => {
                hermite(value(key), span * item(3 * key + 2), value(next), span * item(3 * next), t)
            }
        }
    };
    if is_rotation { normalised_rotation(raw).into() } else { raw }
}

/// Normalises a quaternion. A spline between opposite ones passes through zero, which becomes the identity.
fn normalised_rotation(quaternion: Vec4) -> Quat {
    quaternion.try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4)
}

/// Evaluates a cubic Hermite spline at `t`, from 0 to 1. The tangents are per unit of `t`.
fn hermite(from: Vec4, from_tangent: Vec4, to: Vec4, to_tangent: Vec4, t: f32) -> Vec4 {
    let t2 = t * t;
    let t3 = t2 * t;
    from * (2.0 * t3 - 3.0 * t2 + 1.0)
        + from_tangent * (t3 - 2.0 * t2 + t)
        + to * (3.0 * t2 - 2.0 * t3)
        + to_tangent * (t3 - t2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn channel(target: Target, interpolation: Interpolation, values: &[f32]) -> Channel {
        Channel { target, interpolation, times: vec![1.0, 3.0], values: values.to_vec() }
    }

    #[test]
    fn ends_hold_and_steps_jump_at_their_key() {
        let step = channel(Target::Morph(0), Interpolation::Step, &[5.0, 7.0]);
        let at = |seconds| sample(&step, seconds).x;
        assert_eq!([at(0.0), at(1.0), at(2.99), at(3.0), at(9.0)], [5.0, 5.0, 5.0, 7.0, 7.0]);
    }

    #[test]
    fn a_spline_scales_its_tangents_by_the_span() {
        // x = (t - 1)^2, which a cubic reproduces exactly.
        let spline = channel(Target::Morph(0), Interpolation::CubicSpline, &[9.0, 0.0, 0.0, 4.0, 4.0, 9.0]);
        assert!((sample(&spline, 2.5).x - 2.25).abs() < 1e-6);
    }

    #[test]
    fn rotations_take_the_short_arc_at_an_even_rate() {
        let values = [Quat::IDENTITY.to_array(), (-Quat::from_rotation_y(2.0)).to_array()].concat();
        let turn = channel(Target::Rotation(0), Interpolation::Linear, &values);
        assert!(Quat::from_vec4(sample(&turn, 1.5)).angle_between(Quat::from_rotation_y(0.5)) < 1e-3);
    }
}
