//! The groups of flags that several subcommands share. The fields' doc comments are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint, value_parser};
use glam::Vec3;
use pelage::host::DeviceOptions;
use pelage::{Collider, DebugColours, Detail, Quality};

use super::values::{
    DEBUG_COLOURS, PATHS, PathChoice, QUALITIES, SAMPLES, collider, colour, facing, number, one_of, size,
    sun, vector,
};

/// These flags decide a picture. `render`, `view` and `bench` share them.
#[derive(Clone, Debug, Args)]
pub struct PictureFlags {
    #[command(flatten)]
    pub source: ModelSource,
    #[command(flatten)]
    pub scene: SceneFlags,
    /// A sphere that presses the fur; or, with a second point, a capsule. May be repeated
    #[arg(long, value_name = "X,Y,Z[,X,Y,Z],RADIUS", help_heading = "Scene", allow_hyphen_values = true, value_parser = collider)]
    pub touch: Vec<Collider>,
    #[command(flatten)]
    pub appearance: AppearanceFlags,
    #[command(flatten)]
    pub camera: CameraFlags,
    #[command(flatten)]
    pub weather: WeatherFlags,
    #[command(flatten)]
    pub drawing: DrawFlags,
    #[command(flatten)]
    pub device: DeviceFlags,
}

impl PictureFlags {
    /// Returns the files of the model for this picture's scene. Only a meadow has the demo animal's further clips, since
    /// they would change what benchmarks draw in the other scenes.
    pub fn model_source(&self) -> ModelSource {
        ModelSource { has_meadow_clips: self.scene.scene == SceneKind::Meadow, ..self.source.clone() }
    }
}

/// These flags name the files from which a model is loaded.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Model")]
pub struct ModelSource {
    /// A .gltf, .glb, .vrm or .pelage file [default: the demo animal]
    pub model: Option<PathBuf>,
    /// A file of fur settings, or a preset: velvet, short, fox, wool or plush
    #[arg(long, value_name = "FILE|PRESET", conflicts_with = "no_fur")]
    pub fur: Option<PathBuf>,
    /// Leave the animal bare
    #[arg(long)]
    pub no_fur: bool,
    /// Add another file's clips, retargeted to this skeleton. May be repeated
    #[arg(long, value_name = "FILE")]
    pub clips: Vec<PathBuf>,
    /// Leave out a node, a mesh or a material, such as a floor. May be repeated
    #[arg(long, value_name = "NAME")]
    pub exclude: Vec<String>,
    /// The way that the model faces: +x, -x, +z, -z, or degrees from +z towards +x [default: found from the model]
    #[arg(long, value_name = "AXIS|DEGREES", allow_hyphen_values = true, value_parser = facing)]
    pub facing: Option<Vec3>,
    /// The folder under which a .gltf's buffers must lie [default: the model's own]
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub root: Option<PathBuf>,
    /// Whether the demo animal is also given the clips that it uses in a meadow. No flag sets it.
    #[arg(skip)]
    pub has_meadow_clips: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SceneKind {
    /// One animal, where its file puts it
    Single,
    /// A jittered grid of animals, each with a random heading, clip and phase
    Herd,
    /// The herd, with each animal frozen in a pose of its own
    Fallen,
    /// Groups that wander, change gait, lie down, and look at the camera
    Meadow,
}

/// A scene holds at most this many animals.
pub const MAX_COUNT: u32 = 1_000_000;

/// These flags say which animals there are, and what they play.
#[derive(Clone, Debug, PartialEq, Args)]
#[command(next_help_heading = "Scene")]
pub struct SceneFlags {
    /// Which animals there are
    #[arg(long, value_enum, default_value_t = SceneKind::Single)]
    pub scene: SceneKind,
    /// The animals in a herd
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u32).range(1..=MAX_COUNT.into()))]
    pub count: u32,
    /// Chooses a herd's places, headings, clips and phases, and which individual each animal is
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// The clip that every animal plays, by name or index [default: idle alone, mixed in a herd]
    #[arg(long, value_name = "NAME|INDEX")]
    pub clip: Option<String>,
    /// Seconds on the clip's timeline, which loops
    #[arg(long, value_name = "S", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number(-1e6..=1e6))]
    pub time: f32,
}

/// These flags say what the weather has done to every animal, and which colours it has.
#[derive(Clone, Debug, PartialEq, Args)]
#[command(next_help_heading = "Appearance")]
pub struct AppearanceFlags {
    /// How wet the animals are
    #[arg(long, value_name = "0..1", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number(0.0..=1.0))]
    pub wet: f32,
    /// How much snow lies on them
    #[arg(long, value_name = "0..1", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number(0.0..=1.0))]
    pub snow: f32,
    /// How thickly dust veils them
    #[arg(long, value_name = "0..1", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number(0.0..=1.0))]
    pub dust: f32,
    /// How far mud reaches up them, as a share of their height
    #[arg(long, value_name = "0..1", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number(0.0..=1.0))]
    pub mud: f32,
    /// The linear colour of dust and of dry mud [default: a sandy loam]
    #[arg(long, value_name = "R,G,B", allow_hyphen_values = true, value_parser = colour)]
    pub earth_colour: Option<[f32; 3]>,
    /// The colour variant that every animal has, by name or index [default: by each animal's seed]
    #[arg(long, value_name = "NAME|INDEX")]
    pub variant: Option<String>,
}

/// These flags place the camera, and size the picture.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Camera")]
pub struct CameraFlags {
    /// The picture's width and height in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    pub size: [u32; 2],
    /// How far a single animal is, in diagonals of its bounds [default: so that it fills the picture]
    #[arg(long, value_name = "K", conflicts_with = "eye", allow_hyphen_values = true, value_parser = number(1e-3..=1e6))]
    pub distance: Option<f32>,
    /// Where the camera is, in the model's units
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = vector)]
    pub eye: Option<Vec3>,
    /// What the camera looks at
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = vector)]
    pub target: Option<Vec3>,
}

/// These flags set the sky, the sun and the wind.
#[derive(Clone, Debug, PartialEq, Args)]
#[command(next_help_heading = "Light and wind")]
pub struct WeatherFlags {
    /// An equirectangular .hdr or .exr for the sky, the ambient light and the sun
    #[arg(long, value_name = "FILE")]
    pub env: Option<PathBuf>,
    /// The sun's azimuth, from +Z towards +X, and its elevation, in degrees. A single animal that faces +Z is
    /// seen from 45, so 225 is behind it [default: 78,20, turned with a single animal]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", allow_hyphen_values = true, value_parser = sun)]
    pub sun: Option<[f32; 2]>,
    /// Brightens or dims all light, in stops
    #[arg(long, value_name = "STOPS", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number(-20.0..=20.0))]
    pub exposure: f32,
    /// The way that the wind blows. At a length of 1 it bends a strand by about 45 degrees
    #[arg(long, value_name = "X,Y,Z", default_value = "0,0,0", allow_hyphen_values = true, value_parser = vector)]
    pub wind: Vec3,
}

/// These flags say how the renderer draws.
#[derive(Clone, Copy, Debug, PartialEq, Args)]
#[command(next_help_heading = "Drawing")]
pub struct DrawFlags {
    /// `low` is for phones; `classic` and `reference` are the yardsticks of speed and of truth
    #[arg(long, default_value = "high", value_parser = one_of(QUALITIES))]
    pub quality: Quality,
    /// Where vertices come from
    #[arg(long, default_value = "auto", value_parser = one_of(PATHS))]
    pub path: PathChoice,
    /// Draw every animal with this LOD, from 0 for the full mesh up to the coarsest, and none as an impostor.
    /// LODs too coarse for textures show no strands [default: by size]
    #[arg(long, value_name = "INDEX", allow_hyphen_values = true)]
    pub lod: Option<u32>,
    /// The most vertices skinned by compute in a frame [default: the quality's]
    #[arg(long, value_name = "N")]
    pub budget: Option<u32>,
    /// Samples in each pixel. `reference` supersamples instead
    #[arg(long, value_name = "N", default_value = "4", value_parser = one_of(SAMPLES))]
    pub samples: u32,
    /// Colour the animals by what the renderer chose for them
    #[arg(long, value_name = "WHAT", default_value = "off", value_parser = one_of(DEBUG_COLOURS))]
    pub debug: DebugColours,
    /// Animals only, with straight alpha: no ground, sky, shadows or tone mapping
    #[arg(long)]
    pub transparent: bool,
    /// Whether the renderer is made for colliders. No flag sets it.
    #[arg(skip)]
    pub has_colliders: bool,
}

impl DrawFlags {
    /// Returns the quality's `Detail`, with what the other flags override.
    pub fn detail(&self) -> Detail {
        let mut detail = Detail::new(self.quality);
        detail.path = self.path.or(detail.path);
        detail.skinning_budget = self.budget.unwrap_or(detail.skinning_budget);
        detail.debug = self.debug;
        detail
    }
}

/// These flags choose the Vulkan device, and the tools that watch it.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Device")]
pub struct DeviceFlags {
    /// The device, by its index in `pelage devices` or a part of its name
    #[arg(long, value_name = "INDEX|NAME")]
    pub device: Option<String>,
    /// Run the validation layer, and fail on any message from it
    #[arg(long)]
    pub validate: bool,
    /// Under RenderDoc, capture the frame to PREFIX*.rdc
    #[arg(long, value_name = "PREFIX")]
    pub capture: Option<PathBuf>,
}

impl DeviceFlags {
    pub fn options(&self) -> DeviceOptions {
        let mut options = DeviceOptions::default();
        options.device.clone_from(&self.device);
        options.validate = self.validate;
        options
    }
}
