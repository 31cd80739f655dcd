//! The subcommands, one to a file. Each takes its parsed flags, and writes its result to `out`.

mod bake;
mod bench;
mod devices;
mod gpu;
mod inspect;
mod pose;
mod render;
mod shading;

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;

use crate::cli::args::{Cli, Command};

/// Runs a subcommand. `out` takes what belongs on standard output.
pub fn run(command: Command, out: &mut dyn Write) -> Result<()> {
    match command {
        Command::Render(args) => render::run(&args, out),
        #[cfg(feature = "viewer")]
        Command::View(args) => crate::viewer::run(&args),
        #[cfg(not(feature = "viewer"))]
        Command::View(_) => {
            anyhow::bail!("this build has no viewer; build with `--features viewer`, or use `pelage render`")
        }
        Command::Bench(args) => bench::run(&args, out),
        Command::Pose(args) => pose::run(&args, out),
        Command::Bake(args) => bake::run(&args, out),
        Command::Inspect(args) => inspect::run(&args, out),
        Command::Shading(args) => shading::run(&args, out),
        Command::Devices => devices::run(out),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it is not given `out`.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "pelage", &mut script);
            Ok(out.write_all(&script)?)
        }
    }
}
