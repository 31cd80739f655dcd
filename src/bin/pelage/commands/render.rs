//! `pelage render` draws a scene into a picture, a numbered sequence or an animation.

use std::io::Write;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::gpu::{with_capture, with_device};
use crate::cli::{args, terminal};
use crate::files;
use crate::files::pictures::Format;
use crate::render::headless::HeadlessRenderer;

pub fn run(args: &args::Render, out: &mut dyn Write) -> Result<()> {
    let args::Render { output, frames, fps, picture } = args;
    files::check_writable(&output.path)?;
    ensure!(
        !picture.drawing.transparent || output.format != Format::Jpeg,
        "a .jpg cannot be --transparent; write a .png"
    );
    let written = with_device(&picture.device, |device| {
        let mut renderer = HeadlessRenderer::new(device, picture)?;
        let bar = terminal::progress("Drawing", u64::from(frames * renderer.tiles()));
        // Each step is the difference of two frames' own times, so that rounding does not add up.
        let time = |index: u32| Duration::from_secs(index.into()) / u32::from(*fps);
        output.write(picture.camera.size, *frames, *fps, |index| match index {
            0 => with_capture(&picture.device, || renderer.first_picture(&bar)),
            _ => renderer.next_picture(time(index) - time(index - 1), &bar),
        })
    })?;
    Ok(writeln!(out, "Wrote {}", terminal::escape(&written))?)
}
