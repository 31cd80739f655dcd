//! Clips of keyframed animation, and the channels that they are made of.

/// A named animation of a rig. It never changes: playback state is kept in a [`Player`](super::Player).
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Clip {
    pub name: String,
    /// The clip's length. It runs from 0 to here, which is no earlier than its last key.
    pub seconds: f32,
    /// The properties that it drives. Any other keeps its default value.
    pub channels: Vec<Channel>,
    /// The events that its artist marked. No animal reports one until the host asks for its name.
    pub events: Vec<NamedEvent>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NamedEvent {
    /// From 0 to the clip's length.
    pub seconds: f32,
    pub name: String,
}

/// The keys of one property.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Channel {
    pub target: Target,
    pub interpolation: Interpolation,
    /// The time of each key, in seconds. There is at least one, none is negative, and they never decrease.
    pub times: Vec<f32>,
    /// The keys' values, of [`Target::width`] numbers each. A key of a cubic spline has three: the
    /// in-tangent, the value and the out-tangent.
    pub values: Vec<f32>,
}

impl Channel {
    /// Returns how many values each key has.
    pub fn values_per_key(&self) -> usize {
        self.interpolation.values_per_key()
    }
}

/// The property that a channel drives, with the index of its joint or morph in the rig.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Translation(u32),
    Rotation(u32),
    Scale(u32),
    Morph(u32),
}

impl Target {
    /// Returns the kind of thing that is driven, its index, and how many things of that kind the rig has.
    pub fn among(self, rig: &super::Rig) -> (&'static str, usize, usize) {
        match self {
            Self::Translation(joint) | Self::Rotation(joint) | Self::Scale(joint) => {
                ("joint", joint as usize, rig.joints.len())
            }
            Self::Morph(morph) => ("morph", morph as usize, rig.morphs.len()),
        }
    }

    /// Returns how many numbers make one value.
    pub fn width(self) -> usize {
        match self {
            Self::Translation(_) | Self::Scale(_) => 3,
            Self::Rotation(_) => 4,
            Self::Morph(_) => 1,
        }
    }
}

/// How values between keys are found, as in glTF 2.0, appendix C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// Each value holds until the next key.
    Step,
    /// A straight line, or for rotations the shorter arc.
    Linear,
    /// A Hermite spline. Each key has three values: in-tangent, value and out-tangent.
    CubicSpline,
}

impl Interpolation {
    /// Returns three for a cubic spline, whose keys have two tangents beside their value, and otherwise one.
    pub(crate) fn values_per_key(self) -> usize {
        if self == Self::CubicSpline { 3 } else { 1 }
    }
}
