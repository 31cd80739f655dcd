//! The direction in which an animal faces, and how that is known.

use glam::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Facing {
    /// A horizontal unit vector in model space.
    pub forward: Vec3,
    pub clue: Clue,
}

/// What a facing was taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clue {
    /// Nothing told, so it is +Z, as glTF asks.
    Assumed,
    Given,
    Vrm,
    Joints,
    Travel,
    Shape,
}

impl Default for Facing {
    fn default() -> Self {
        Self { forward: Vec3::Z, clue: Clue::Assumed }
    }
}

impl Clue {
    /// The word for it that hosts and the command's JSON are given.
    pub fn word(self) -> &'static str {
        match self {
            Self::Assumed => "assumed",
            Self::Given => "given",
            Self::Vrm => "vrm",
            Self::Joints => "joints",
            Self::Travel => "travel",
            Self::Shape => "shape",
        }
    }
}
