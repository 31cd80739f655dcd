//! The subcommands, and the flags that belong to only one. Doc comments here are the text of `--help`.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};

use super::flags::{DeviceFlags, ModelSource, PictureFlags};
use super::values::{PATHS, PathChoice, number, one_of};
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
  pelage bake fox.glb --ship -o fox.pelage         make the file that a game ships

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
  pelage bake fox.glb --ship --max-texture-size 1024 -o fox.pelage
  pelage bake dog.glb --clips fox.glb -o dog.pelage")]
    Bake(Bake),
    /// Lists a model's parts, joints, clips, LODs, memory and warnings; needs no GPU
    #[command(after_help = "Examples:
  pelage inspect fox.glb
  pelage inspect fox.pelage --json")]
    Inspect(Inspect),
    /// Compiles an engine's own GLSL into Pelage's shaders; needs no GPU, and a build with `--features shaderc`
    #[command(after_help = "Examples:
  pelage shading lights.glsl -o lights.shading
  pelage shading old.shading -o new.shading")]
    Shading(Shading),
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
    pub picture: PictureFlags,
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
    pub picture: PictureFlags,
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
    pub picture: PictureFlags,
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
    pub source: ModelSource,
    #[command(flatten)]
    pub device: DeviceFlags,
}

#[derive(Debug, Args)]
pub struct Bake {
    /// The .pelage file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// With `vertices`, bake vertices for every LOD and not only the coarse ones
    #[arg(long, default_value = "auto", value_parser = one_of(PATHS))]
    pub path: PathChoice,
    /// Make the file small: compress its textures, and leave out what only changing its fur needs
    #[arg(long)]
    pub ship: bool,
    /// Halve each texture until no side has more texels than this [default: 4096]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub max_texture_size: Option<u32>,
    #[command(flatten)]
    pub source: ModelSource,
}

#[derive(Debug, Args)]
pub struct Inspect {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub source: ModelSource,
}

#[derive(Debug, Args)]
pub struct Shading {
    /// GLSL that has the hooks of docs/shading.md; or what another release compiled
    pub source: PathBuf,
    /// The compiled file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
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
