//! `pelage bake` bakes a model into a `.pelage` file, and reports its sizes and errors.

use std::io::Write;

use anyhow::Result;

use super::inspect;
use crate::cli::{args, terminal};
use crate::files;
use crate::scene::load;

pub fn run(args: &args::Bake, out: &mut dyn Write) -> Result<()> {
    files::check_writable(&args.output)?;
    let mut model = load::model(&args.source, load::tables_for(args.path))?;
    // Loading has revealed the inputs, so check again. A baked input may be rewritten, with other fur, but not
    // made smaller, since what that takes from it cannot be had back.
    if !load::is_baked(&args.output) || args.ship || args.max_texture_size.is_some() {
        files::check_writable(&args.output)?;
    }
    if let Some(texels) = args.max_texture_size {
        model = model.with_max_texture_size(texels)?;
    }
    if args.ship {
        let _bar = terminal::progress("Compressing textures", 1);
        model = model.for_shipping()?;
    }
    model.save(&args.output)?;
    inspect::report(&model, out)?;
    let size = inspect::mebibytes(args.output.metadata()?.len());
    Ok(writeln!(out, "\nWrote {}, {size}", terminal::escape(&args.output.to_string_lossy()))?)
}
