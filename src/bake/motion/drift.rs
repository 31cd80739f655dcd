//! How far a channel's value can move between two instants, from its keys alone.

use glam::Vec4;

use crate::animation::{Channel, Interpolation, Target};

/// The length of the path that a channel's value has followed, or more. For a rotation that is an
/// angle, which is also the furthest that it moves a unit vector.
pub(super) struct Odometer<'a> {
    channel: &'a Channel,
    /// At each key.
    readings: Vec<f64>,
}

impl<'a> Odometer<'a> {
    pub fn new(channel: &'a Channel) -> Self {
        let mut reading = 0.0;
        let readings = (0..channel.times.len()).map(|key| {
            reading += if key > 0 { f64::from(path(channel, key - 1)) } else { 0.0 };
            reading
        });
        Self { channel, readings: readings.collect() }
    }

    /// The furthest that the value gets from what it is at `seconds`, within `window` either side.
    pub fn drift(&self, seconds: f32, window: f32) -> f32 {
        let now = self.reading(seconds);
        (now - self.reading(seconds - window)).max(self.reading(seconds + window) - now) as f32
    }

    fn reading(&self, seconds: f32) -> f64 {
        let times = &self.channel.times;
        let next = times.partition_point(|&time| time <= seconds);
        let key = next.saturating_sub(1);
        if next == 0 || next == times.len() || self.channel.interpolation == Interpolation::Step {
            return self.readings[key];
        }
        let share = f64::from((seconds - times[key]) / (times[next] - times[key]));
        self.readings[key] + (self.readings[next] - self.readings[key]) * share
    }
}

/// The Bézier control points from `key` to the next, whose hull holds every value between them.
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
    let (from, to, third) =
        (item(3 * key + 1), item(3 * next + 1), (channel.times[next] - channel.times[key]) / 3.0);
    [from, from + item(3 * key + 2) * third, to - item(3 * next) * third, to]
}

/// Points whose hull holds every value that a channel takes.
pub(super) fn hull(channel: &Channel) -> impl Iterator<Item = Vec4> {
    (0..channel.times.len()).flat_map(|key| controls(channel, key))
}

/// The value's top speed from `key` to the next, times the time between them.
fn path(channel: &Channel, key: usize) -> f32 {
    /// Stands for a turn of unknown speed: it outruns any window.
    const UNBOUNDED: f32 = 1e6;
    let [a, b, c, d] = controls(channel, key);
    let rotation = matches!(channel.target, Target::Rotation(_));
    if channel.interpolation != Interpolation::CubicSpline {
        if !rotation {
            return a.distance(d);
        }
        let (a, d) = (a.normalize_or(Vec4::W), d.normalize_or(Vec4::W));
        // The excess covers a slerp that is a normalised lerp for small angles.
        return 4.01 * (a.distance(d).min(a.distance(-d)) / 2.0).asin();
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
