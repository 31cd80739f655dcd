//! The command line.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use glam::Vec3;
use pelage::host::DeviceOptions;
use pelage::{DebugColours, Detail, Quality, VertexPath};

use crate::files::pictures::Destination;

/// Draws crowds of animated, furry animals.
#[derive(Debug, Parser)]
#[command(
    name = "pelage",
    version,
    args_override_self = true,
    after_help = "Examples:
  pelage view                                      groom the demo animal in a window
  pelage render fox.glb --scene herd -o herd.png   draw a herd with no window
  pelage bake fox.glb --fur fox -o fox.pelage      make the file that a game ships

Results go to standard output, and all else to standard error.
The exit code is 0 on success, 1 on bad input or a failure, and 2 on bad usage."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Draws a picture, a sequence or an animation, with no window
    #[command(after_help = "Examples:
  pelage render -o fox.png
  pelage render wolf.glb --fur wool --sun 215,12 --distance 0.8 -o backlit.png
  pelage render --scene herd --count 1000 --debug lod -o lods.png
  pelage render --clip Run --frames 30 --size 480x270 -o run.gif")]
    Render(Render),
    /// Opens a window in which to groom an animal and see what a crowd costs
    #[command(after_help = "Examples:
  pelage view fox.glb --fur fox.fur.toml
  pelage view --scene herd --count 10000")]
    View(View),
    /// Warms up, then times frames that are 1/60 s apart
    #[command(after_help = "Examples:
  pelage bench --scene herd --count 1000 --transparent
  pelage bench fox.glb --quality classic --frames 10 --json")]
    Bench(Bench),
    /// Writes the bare, full mesh as the GPU posed it, in the file's own space and units
    #[command(after_help = "Examples:
  pelage pose fox.glb --clip Run --time 0.25 -o run.obj
  pelage pose fox.glb --clip 0 --path vertices -o baked.obj")]
    Pose(Pose),
    /// Bakes a model into a .pelage file; needs no GPU
    #[command(after_help = "Examples:
  pelage bake fox.glb --fur fox.fur.toml -o fox.pelage
  pelage bake dog.glb --clips fox.glb -o dog.pelage")]
    Bake(Bake),
    /// Lists a model's parts, joints, clips, LODs, memory and warnings; needs no GPU
    #[command(after_help = "Examples:
  pelage inspect fox.glb
  pelage inspect fox.pelage --json")]
    Inspect(Inspect),
    /// Lists the Vulkan devices, and what each lacks
    Devices,
    /// Prints a completion script for a shell
    #[command(after_help = "Examples:
  source <(pelage completions bash)
  pelage completions fish > ~/.config/fish/completions/pelage.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub struct Render {
    /// A .png, .jpg, .gif or .apng. Several frames of the first two go to numbered files
    #[arg(short, long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(Destination::new))]
    pub output: Destination,
    /// How many frames to draw
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub frames: u32,
    /// Frames in a second
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = value_parser!(u16).range(1..=1000))]
    pub fps: u16,
    #[command(flatten)]
    pub shot: Shot,
}

#[derive(Debug, Args)]
pub struct View {
    /// Start with `classic` beside the chosen quality
    #[arg(long)]
    pub split: bool,
    /// Start with the animals still
    #[arg(long)]
    pub paused: bool,
    #[command(flatten)]
    pub shot: Shot,
}

#[derive(Debug, Args)]
pub struct Bench {
    /// How many frames to time
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub frames: u32,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub shot: Shot,
}

#[derive(Debug, Args)]
pub struct Pose {
    /// The Wavefront .obj to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The clip, by name or index [default: the default pose]
    #[arg(long, value_name = "NAME|INDEX")]
    pub clip: Option<String>,
    /// Seconds on the clip's timeline. Past its ends, it holds them
    #[arg(long, value_name = "S", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number(-1e6..=1e6))]
    pub time: f32,
    /// Where vertices come from
    #[arg(long, default_value = "auto", value_parser = one_of(PATHS))]
    pub path: PathChoice,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub gpu: Gpu,
}

#[derive(Debug, Args)]
pub struct Bake {
    /// The .pelage file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// With `vertices`, bake vertices for every LOD and not only the coarse ones
    #[arg(long, default_value = "auto", value_parser = one_of(PATHS))]
    pub path: PathChoice,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Debug, Args)]
pub struct Inspect {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub source: Source,
}

/// All that decides a picture.
#[derive(Clone, Debug, Args)]
pub struct Shot {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub cast: Cast,
    #[command(flatten)]
    pub framing: Framing,
    #[command(flatten)]
    pub weather: Weather,
    #[command(flatten)]
    pub drawing: Drawing,
    #[command(flatten)]
    pub gpu: Gpu,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Model")]
pub struct Source {
    /// A .gltf, .glb, .vrm or .pelage file [default: the demo animal]
    pub model: Option<PathBuf>,
    /// A file of fur settings, or a preset: velvet, short, fox, wool or plush
    #[arg(long, value_name = "FILE|PRESET", conflicts_with = "no_fur")]
    pub fur: Option<PathBuf>,
    /// Leave the animal bare
    #[arg(long)]
    pub no_fur: bool,
    /// Add another file's clips, bound by joint name. May be repeated
    #[arg(long, value_name = "FILE")]
    pub clips: Vec<PathBuf>,
    /// The folder under which a .gltf's buffers must lie [default: the model's own]
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub root: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SceneKind {
    /// One animal, where its file puts it
    Single,
    /// A jittered grid of animals, each with a random heading, clip and phase
    Herd,
    /// The herd, with each animal frozen in a pose of its own
    Fallen,
}

/// The most animals in a scene.
pub const MAX_COUNT: u32 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Args)]
#[command(next_help_heading = "Scene")]
pub struct Cast {
    /// Which animals there are
    #[arg(long, value_enum, default_value_t = SceneKind::Single)]
    pub scene: SceneKind,
    /// The animals in a herd
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u32).range(1..=MAX_COUNT.into()))]
    pub count: u32,
    /// Chooses a herd's places, headings, clips and phases
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// The clip that every animal plays, by name or index [default: idle alone, mixed in a herd]
    #[arg(long, value_name = "NAME|INDEX")]
    pub clip: Option<String>,
    /// Seconds on the clip's timeline, which loops
    #[arg(long, value_name = "S", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number(-1e6..=1e6))]
    pub time: f32,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Camera")]
pub struct Framing {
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

#[derive(Clone, Debug, PartialEq, Args)]
#[command(next_help_heading = "Light and wind")]
pub struct Weather {
    /// An equirectangular .hdr or .exr for the sky, the ambient light and the sun
    #[arg(long, value_name = "FILE")]
    pub env: Option<PathBuf>,
    /// The sun's azimuth, from the model's front (+Z) towards +X, and its elevation, in degrees.
    /// A single animal is seen from 45, so 225 is behind it [default: 78,20]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", allow_hyphen_values = true, value_parser = sun)]
    pub sun: Option<[f32; 2]>,
    /// Brightens or dims all light, in stops
    #[arg(long, value_name = "STOPS", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number(-20.0..=20.0))]
    pub exposure: f32,
    /// The way that the wind blows. At a length of 1 it bends a strand by about 45 degrees
    #[arg(long, value_name = "X,Y,Z", default_value = "0,0,0", allow_hyphen_values = true, value_parser = vector)]
    pub wind: Vec3,
}

#[derive(Clone, Copy, Debug, PartialEq, Args)]
#[command(next_help_heading = "Drawing")]
pub struct Drawing {
    /// `low` is for phones; `classic` and `reference` are the yardsticks of speed and of truth
    #[arg(long, default_value = "high", value_parser = one_of(QUALITIES))]
    pub quality: Quality,
    /// Where vertices come from
    #[arg(long, default_value = "auto", value_parser = one_of(PATHS))]
    pub path: PathChoice,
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
}

impl Drawing {
    pub fn detail(&self) -> Detail {
        let mut detail = Detail::new(self.quality);
        detail.path = self.path.or(detail.path);
        detail.skinning_budget = self.budget.unwrap_or(detail.skinning_budget);
        detail.debug = self.debug;
        detail
    }
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Device")]
pub struct Gpu {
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

impl Gpu {
    pub fn options(&self) -> DeviceOptions {
        let mut options = DeviceOptions::default();
        options.device.clone_from(&self.device);
        options.validate = self.validate;
        options
    }
}

/// `None` leaves it to the renderer. Under this name, clap does not take the flag to be optional.
pub type PathChoice = Option<VertexPath>;

/// Values and their names, for flags and for the viewer's menus.
pub type Names<T> = &'static [(T, &'static str)];

pub const PATHS: Names<PathChoice> = &[
    (None, "auto"),
    (Some(VertexPath::Skinned), "skinned"),
    (Some(VertexPath::Bones), "bones"),
    (Some(VertexPath::Vertices), "vertices"),
];

pub const QUALITIES: Names<Quality> = &[
    (Quality::Low, "low"),
    (Quality::Medium, "medium"),
    (Quality::High, "high"),
    (Quality::Classic, "classic"),
    (Quality::Reference, "reference"),
];

pub const SAMPLES: Names<u32> = &[(1, "1"), (4, "4")];

pub const DEBUG_COLOURS: Names<DebugColours> = &[
    (DebugColours::Off, "off"),
    (DebugColours::Lod, "lod"),
    (DebugColours::Shells, "shells"),
    (DebugColours::Path, "path"),
    (DebugColours::Influences, "influences"),
    (DebugColours::Staleness, "staleness"),
    (DebugColours::Overdraw, "overdraw"),
    (DebugColours::Normals, "normals"),
    (DebugColours::Bounds, "bounds"),
];

fn one_of<T: Copy + Send + Sync>(names: Names<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().map(|entry| entry.1)).try_map(|name| {
        names.iter().find(|entry| entry.1 == name).map(|entry| entry.0).ok_or("no such value")
    })
}

fn number(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| match text.trim().parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        Ok(_) => Err(format!("it must be from {} to {}", range.start(), range.end())),
        Err(_) if text.contains(',') => Err("write a decimal point, not a comma".into()),
        Err(_) => Err(format!("{text:?} is not a number")),
    }
}

fn numbers<const N: usize>(text: &str) -> Result<[f32; N], String> {
    let parsed = text.split(',').map(number(-1e12..=1e12)).collect::<Result<Vec<_>, _>>()?;
    parsed.try_into().map_err(|_| format!("it must be {N} numbers with commas between them"))
}

fn vector(text: &str) -> Result<Vec3, String> {
    numbers(text).map(Vec3::from_array)
}

fn sun(text: &str) -> Result<[f32; 2], String> {
    let angles: [f32; 2] = numbers(text)?;
    if angles[1].abs() <= 90.0 { Ok(angles) } else { Err("the elevation must be from -90 to 90".into()) }
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=16_384).contains(side));
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| "it must be a width and a height from 1 to 16384, as in 1920x1080".into())
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_example_parses() {
        let cli = Cli::command();
        cli.clone().debug_assert();
        let helps = cli.get_subcommands().chain([&cli]).filter_map(|command| command.get_after_help());
        let text: String = helps.map(|help| format!("{help}\n")).collect();
        let examples: Vec<_> = text.lines().filter(|line| line.starts_with("  pelage")).collect();
        assert!(examples.len() > 10);
        for example in examples {
            let words = example.trim().split(' ').take_while(|word| !["", ">"].contains(word));
            Cli::try_parse_from(words).unwrap_or_else(|error| panic!("{example}: {error}"));
        }
    }
}
