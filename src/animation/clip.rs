//! Keyframed animation.

/// An immutable animation. Playback state lives with each animal.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Clip {
    pub name: String,
    /// The time of the last key. The clip runs from 0 to here, on its file's own timeline.
    pub seconds: f32,
    /// What no channel drives keeps its default value.
    pub channels: Vec<Channel>,
}

/// The keys of one property.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Channel {
    pub target: Target,
    pub interpolation: Interpolation,
    /// At least one, none negative, never decreasing.
    pub times: Vec<f32>,
    /// [`Target::width`] numbers for each key; for a cubic spline, three times that: the
    /// in-tangent, the value and the out-tangent.
    pub values: Vec<f32>,
}

impl Channel {
    /// Three for a cubic spline, whose keys have two tangents; otherwise one.
    pub fn values_per_key(&self) -> usize {
        if self.interpolation == Interpolation::CubicSpline { 3 } else { 1 }
    }
}

/// What a channel drives, by index of joint or morph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Translation(u32),
    Rotation(u32),
    Scale(u32),
    Morph(u32),
}

impl Target {
    /// What kind of thing it drives, its index, and how many of those the rig has.
    pub fn among(self, rig: &super::Rig) -> (&'static str, usize, usize) {
        match self {
            Self::Translation(joint) | Self::Rotation(joint) | Self::Scale(joint) => {
                ("joint", joint as usize, rig.joints.len())
            }
            Self::Morph(morph) => ("morph", morph as usize, rig.morphs.len()),
        }
    }

    /// How many numbers make one value.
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
