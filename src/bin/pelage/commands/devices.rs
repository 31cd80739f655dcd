//! `pelage devices` lists the Vulkan devices, best first, and what each lacks.

use std::io::Write;

use anyhow::Result;
use pelage::host::Device;

use crate::cli::terminal;

pub fn run(out: &mut dyn Write) -> Result<()> {
    for (index, device) in Device::list()?.into_iter().enumerate() {
        let [major, minor, patch] = device.version;
        writeln!(
            out,
            "{index}: {} ({}, Vulkan {major}.{minor}.{patch})",
            terminal::escape(&device.name),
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
