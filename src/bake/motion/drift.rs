//! Bounds how far a channel's value can move between two instants, from its keys alone.

use glam::Vec4;

use crate::animation::{Channel, Interpolation, Target};

/// Unit quaternions a chord `d` apart differ by a rotation of `4 * asin(d / 2)`. The excess over 4 covers a
/// slerp that is a normalised lerp for small angles.
const ANGLE_FACTOR: f32 = 4.01;

/// An upper bound on the length of the path that a channel's value has followed. For a rotation that is an
/// angle, which also bounds how far it moves a unit vector.
pub(super) struct PathLength<'a> {
    channel: &'a Channel,
    /// The length so far at each key.
    lengths: Vec<f64>,
}

impl<'a> PathLength<'a> {
    pub fn new(channel: &'a Channel) -> Self {
        let mut lengths = vec![0.0];
        for key in 1..channel.times.len() {
            lengths.push(lengths[key - 1] + f64::from(path(channel, key - 1)));
        }
        Self { channel, lengths }
    }

    /// Returns the furthest that the value gets from what it is at `seconds`, within `window` seconds either
    /// side.
    pub fn drift(&self, seconds: f32, window: f32) -> f32 {
        let now = self.length_at(seconds);
        (now - self.length_at(seconds - window)).max(self.length_at(seconds + window) - now) as f32
    }

    fn length_at(&self, seconds: f32) -> f64 {
        let times = &self.channel.times;
        let next = times.partition_point(|&time| time <= seconds);
        let key = next.saturating_sub(1);
        if next == 0 || next == times.len() || self.channel.interpolation == Interpolation::Step {
            return self.lengths[key];
        }
        let share = f64::from((seconds - times[key]) / (times[next] - times[key]));
        self.lengths[key] + (self.lengths[next] - self.lengths[key]) * share
    }
}

/// Returns the Bézier control points from `key` to the next, whose convex hull holds every value between
/// them.
fn controls(channel: &Channel, key: usize) -> [Vec4; 4] {
    let width = channel.target.width();
    let item = |index: usize| {
        let mut padded = [0.0; 4];
        padded[..width].copy_from_slice(&channel.values[index * width..][..width]);
        Vec4::from(padded)
    };
    let next = (key + 1).min(channel.times.len() - 1);
    if channel.interpolation != Interpolation::CubicSpline {
        return [item(key), item(key), item(next), item(next)];
    }
    let from = item(3 * key + 1);
    let to = item(3 * next + 1);
    let third = (channel.times[next] - channel.times[key]) / 3.0;
    [from, from + item(3 * key + 2) * third, to - item(3 * next) * third, to]
}

/// Yields points whose convex hull holds every value that a channel takes.
pub(super) fn control_points(channel: &Channel) -> impl Iterator<Item = Vec4> {
    (0..channel.times.len()).flat_map(|key| controls(channel, key))
}

/// Returns the value's top speed from `key` to the next, times the time between them.
fn path(channel: &Channel, key: usize) -> f32 {
    /// The path of a turn of unknown speed, which outruns any window.
    const UNBOUNDED: f32 = 1e6;
    let [a, b, c, d] = controls(channel, key);
    let rotation = matches!(channel.target, Target::Rotation(_));
    if channel.interpolation != Interpolation::CubicSpline {
        if !rotation {
            return a.distance(d);
        }
        let a = a.normalize_or(Vec4::W);
        let d = d.normalize_or(Vec4::W);
        return ANGLE_FACTOR * (a.distance(d).min(a.distance(-d)) / 2.0).asin();
    }
    let speed = 3.0 * a.distance(b).max(b.distance(c)).max(c.distance(d));
    if !rotation {
        return speed;
    }
    // Normalising speeds a quaternion up by as much as it is short.
    let axis = (a + d).normalize_or_zero();
    let shortest = [a, b, c, d].map(|control| control.dot(axis)).into_iter().fold(f32::MAX, f32::min);
    if shortest > 0.0 { (2.0 * speed / shortest).min(UNBOUNDED) } else { UNBOUNDED }
}
