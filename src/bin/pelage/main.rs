//! The `pelage` command. It uses the library's public API, as any other host would.

mod cli;
mod commands;
mod files;
mod render;
mod scene;
#[cfg(feature = "viewer")]
mod viewer;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

use crate::cli::{args, terminal};

fn main() -> ExitCode {
    let command = args::Cli::parse().command;
    terminal::show_warnings();
    match commands::run(command, &mut std::io::stdout()) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever was reading, such as `head`, has all that it wanted.
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|io| io.kind() == ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            terminal::say(format_args!("error: {}", terminal::describe(&error)));
            ExitCode::FAILURE
        }
    }
}
