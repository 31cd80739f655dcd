//! What Pelage needs to know and Bevy's scene does not say.

use bevy::prelude::*;
use pelage::{Detail, Wind};

/// Settings for all animals, which may change in any frame.
#[derive(Resource, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PelageSettings {
    /// How much detail animals get. Set it here and not on the renderer, where it would cancel the frame that is being drawn.
    pub detail: Detail,
    /// The wind that bends fur. It starts calm.
    pub wind: Wind,
    /// The way that fur droops. Its length multiplies each coat's gravity. It starts as -Y.
    pub gravity: Vec3,
}

impl PelageSettings {
    pub(crate) fn new(detail: Detail) -> Self {
        Self { detail, wind: Wind::default(), gravity: Vec3::NEG_Y }
    }
}
