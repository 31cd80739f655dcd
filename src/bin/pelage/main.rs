//! The `pelage` command. It uses the library's public API, as any other host would.

mod args;
mod camera;
mod capture;
mod commands;
mod files;
mod load;
mod output;
mod picture;
mod program;
mod scene;
mod shoot;
mod sky;
mod stage;
mod studio;
mod terminal;
mod tone_map;
#[cfg(feature = "viewer")]
mod viewer;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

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
