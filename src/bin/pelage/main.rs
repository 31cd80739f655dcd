//! The `pelage` command. It draws through the library's public API, as any other host would.
//!
//! Each folder imports only those that are listed above it:
//!
//! | Folder | Job |
//! |---|---|
//! | `files` | Writes results without losing an input or an older result |
//! | `cli` | Parses flags, and writes messages to the terminal |
//! | `scene` | Turns flags into a model, animals, a camera and a sky |
//! | `render` | Draws a scene with Vulkan |
//! | `viewer` | Shows a scene in a window, with panels that edit it |
//! | `commands` | Runs each subcommand |

mod cli;
mod commands;
mod files;
mod render;
mod scene;
#[cfg(feature = "viewer")]
mod viewer;

use std::io::{self, ErrorKind};
use std::process::ExitCode;

use clap::Parser;

use crate::cli::args::Cli;
use crate::cli::terminal;

fn main() -> ExitCode {
    let command = Cli::parse().command;
    terminal::forward_library_warnings();
    match commands::run(command, &mut io::stdout()) {
        Ok(()) => ExitCode::SUCCESS,
        // The reader of standard output, such as `head`, has all that it wanted.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::report(format_args!("error: {}", terminal::describe(&error)));
            ExitCode::FAILURE
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}
