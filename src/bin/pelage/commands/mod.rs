//! The subcommands. Each writes its result to `out`.

mod bench;
mod inspect;
mod pose;

use std::io::Write;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::CommandFactory;
use pelage::host::Device;

use crate::cli::args::{self, Cli, Command, Gpu};
use crate::cli::terminal;
use crate::files;
use crate::files::pictures::Format;
use crate::render::capture::Capture;
use crate::render::headless::Shoot;
use crate::scene::load;

pub fn run(command: Command, out: &mut dyn Write) -> Result<()> {
    match command {
        Command::Render(args) => render(&args, out),
        #[cfg(feature = "viewer")]
        Command::View(args) => crate::viewer::run(&args),
        #[cfg(not(feature = "viewer"))]
        Command::View(_) => {
            anyhow::bail!("this build has no viewer; build with `--features viewer`, or use `pelage render`")
        }
        Command::Bench(args) => bench::run(&args, out),
        Command::Pose(args) => pose::run(&args, out),
        Command::Bake(args) => bake(&args, out),
        Command::Inspect(args) => inspect::run(&args, out),
        Command::Devices => devices(out),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it is not given `out`.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "pelage", &mut script);
            Ok(out.write_all(&script)?)
        }
    }
}

/// Runs `work` on a device, and then hears the validation layer out: it reports leaks last.
fn on_device<T>(gpu: &Gpu, work: impl FnOnce(&Device) -> Result<T>) -> Result<T> {
    let device = Device::new(&gpu.options())?;
    let validation = device.validation();
    let result = work(&device)?;
    drop(device);
    validation.check()?;
    Ok(result)
}

/// Runs `draw`, under RenderDoc's eye if `--capture` asks for that.
fn captured<T>(gpu: &Gpu, draw: impl FnOnce() -> Result<T>) -> Result<T> {
    let Some(prefix) = &gpu.capture else { return draw() };
    let (drawn, path) = Capture::connect(Some(prefix))?.around(draw)?;
    terminal::say(format_args!("Captured {}", path?.display()));
    Ok(drawn)
}

fn render(args: &args::Render, out: &mut dyn Write) -> Result<()> {
    let args::Render { output, frames, fps, shot } = args;
    files::check_writable(&output.path)?;
    ensure!(
        !shot.drawing.transparent || output.format != Format::Jpeg,
        "a .jpg cannot be --transparent; write a .png"
    );
    let written = on_device(&shot.gpu, |device| {
        let mut shoot = Shoot::new(device, shot)?;
        let bar = terminal::progress("Drawing", u64::from(frames * shoot.tiles()));
        // From the frame's own time, so that rounding does not add up.
        let time = |index: u32| Duration::from_secs(index.into()) / u32::from(*fps);
        output.write(shot.framing.size, *frames, *fps, |index| match index {
            0 => captured(&shot.gpu, || shoot.picture(None, &bar)),
            _ => shoot.picture(Some(time(index) - time(index - 1)), &bar),
        })
    })?;
    Ok(writeln!(out, "Wrote {}", terminal::plain(&written))?)
}

fn bake(args: &args::Bake, out: &mut dyn Write) -> Result<()> {
    files::check_writable(&args.output)?;
    let model = load::model(&args.source, load::tables_for(args.path))?;
    // A baked model may be dressed in other fur in place.
    if !load::is_baked(&args.output) {
        files::check_writable(&args.output)?;
    }
    model.save(&args.output)?;
    inspect::report(&model, out)?;
    let megabytes = inspect::megabytes(args.output.metadata()?.len());
    Ok(writeln!(out, "\nWrote {}, {megabytes}", terminal::plain(&args.output.to_string_lossy()))?)
}

fn devices(out: &mut dyn Write) -> Result<()> {
    for (index, device) in Device::list()?.into_iter().enumerate() {
        let [major, minor, patch] = device.version;
        writeln!(
            out,
            "{index}: {} ({}, Vulkan {major}.{minor}.{patch})",
            terminal::plain(&device.name),
            device.kind
        )?;
        match (device.lacks.as_slice(), device.lacks_optional.as_slice()) {
            ([], []) => writeln!(out, "   usable, and lacks nothing")?,
            ([], optional) => writeln!(out, "   usable, without {}", optional.join(", "))?,
            (needed, _) => writeln!(out, "   not usable: it lacks {}", needed.join(", "))?,
        }
    }
    Ok(())
}
