//! Carries out the device's flags, `--device`, `--validate` and `--capture`, around a subcommand's work.

use anyhow::Result;
use pelage::host::Device;

use crate::cli::flags::DeviceFlags;
use crate::cli::terminal;
use crate::render::capture::Capture;

/// Runs `work` on a new device. Validation is checked once the device is gone, since leaks are reported then.
pub fn with_device<T>(flags: &DeviceFlags, work: impl FnOnce(&Device) -> Result<T>) -> Result<T> {
    let device = Device::new(&flags.options())?;
    let validation = device.validation();
    let result = work(&device)?;
    drop(device);
    validation.check()?;
    Ok(result)
}

/// Runs `draw`, inside a RenderDoc capture if `--capture` asks for one.
pub fn with_capture<T>(flags: &DeviceFlags, draw: impl FnOnce() -> Result<T>) -> Result<T> {
    let Some(prefix) = &flags.capture else { return draw() };
    let captured = Capture::connect(Some(prefix))?.around(draw)?;
    terminal::report(format_args!("Captured {}", captured.file?.display()));
    Ok(captured.drawn)
}
