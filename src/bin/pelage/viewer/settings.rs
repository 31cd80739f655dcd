//! What the panels change, fur aside.

use crate::cli::args::{Cast, Drawing, Shot, Weather};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub cast: Cast,
    pub weather: Weather,
    pub drawing: Drawing,
    /// Whether `classic` is drawn beside the chosen quality.
    pub split: bool,
    /// The scene's time.
    pub seconds: f64,
    pub speed: f32,
    pub playing: bool,
}

impl Settings {
    pub fn new(shot: &Shot, split: bool, playing: bool) -> Self {
        let (cast, weather, drawing) = (shot.cast.clone(), shot.weather.clone(), shot.drawing);
        Self { seconds: cast.time.into(), cast, weather, drawing, split, speed: 1.0, playing }
    }

    /// The scene's seconds in one of the user's.
    pub fn rate(&self) -> f32 {
        if self.playing { self.speed } else { 0.0 }
    }
}
