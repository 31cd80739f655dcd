//! Holds all that the panels can change, apart from the fur.

use crate::cli::args;
use crate::cli::flags::{AppearanceFlags, DrawFlags, PictureFlags, SceneFlags, WeatherFlags};

/// The finger starts about as wide as a real one is on a fox.
const FINGER_RADIUS: f32 = 0.012;

/// The viewer's settings. Each frame compares them with the last frame's, to see what must be remade.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub scene: SceneFlags,
    pub appearance: AppearanceFlags,
    pub weather: WeatherFlags,
    pub drawing: DrawFlags,
    /// Whether `classic` is drawn beside the chosen quality.
    pub split: bool,
    /// The radius of the finger with which the pointer parts fur, in animal sizes.
    pub finger_radius: f32,
    /// The scene's time.
    pub seconds: f64,
    /// How fast clips play, where 1 is their own speed. Pausing leaves it as it is.
    pub speed: f32,
    pub playing: bool,
}

impl Settings {
    /// Returns the settings that the command line asks for.
    pub fn new(args: &args::View) -> Self {
        let PictureFlags { scene, appearance, weather, drawing, .. } = &args.picture;
        Self {
            scene: scene.clone(),
            appearance: appearance.clone(),
            weather: weather.clone(),
            drawing: DrawFlags { has_colliders: true, ..*drawing },
            finger_radius: FINGER_RADIUS,
            split: args.split,
            seconds: scene.time.into(),
            speed: 1.0,
            playing: !args.paused,
        }
    }

    /// Returns how many of the scene's seconds pass in each real one.
    pub fn rate(&self) -> f32 {
        if self.playing { self.speed } else { 0.0 }
    }
}
