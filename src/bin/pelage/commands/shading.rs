//! `pelage shading` compiles a host's GLSL ahead of time, for builds that have no compiler.

use std::fs;
use std::io::Write;

use anyhow::{Context, Result, ensure};
use pelage::Shading;

use super::inspect;
use crate::cli::{args, terminal};
use crate::files;

/// A compiled shading has a NUL in its header, and GLSL has none.
fn is_text(bytes: &[u8]) -> bool {
    !bytes.is_empty() && !bytes.contains(&0)
}

pub fn run(args::Shading { source, output }: &args::Shading, out: &mut dyn Write) -> Result<()> {
    let bytes = fs::read(source).with_context(|| format!("cannot read {}", source.display()))?;
    files::check_writable(output)?;
    // This spares whatever the source includes, as well as the source.
    let holds_text = output.is_file() && fs::read(output).is_ok_and(|old| is_text(&old));
    ensure!(!holds_text, "{} holds text, which would be lost; give -o another name", output.display());

    let bar = terminal::progress("Compiling", 1);
    let shading = if bytes.contains(&0) {
        let neither = || {
            format!("cannot use {} as a compiled shading, nor as GLSL, which must be UTF-8", source.display())
        };
        Shading::from_bytes(&bytes).with_context(neither)?
    } else {
        Shading::compile(source, &String::from_utf8_lossy(&bytes))?
    };
    drop(bar);

    let compiled = shading.to_bytes();
    files::write_bytes(output, &compiled)?;
    let size = inspect::mebibytes(compiled.len() as u64);
    Ok(writeln!(out, "Wrote {}, {size}", terminal::escape(&output.to_string_lossy()))?)
}
