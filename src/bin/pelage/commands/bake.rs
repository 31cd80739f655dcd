//! `pelage bake` bakes a model into a `.pelage` file, and reports its sizes and errors.

use std::io::Write;

use anyhow::Result;

use super::inspect;
use crate::cli::{args, terminal};
use crate::files;
use crate::scene::load;

pub fn run(args: &args::Bake, out: &mut dyn Write) -> Result<()> {
    files::check_writable(&args.output)?;
    let model = load::model(&args.source, load::tables_for(args.path))?;
    // Loading has revealed the inputs, so check again. A baked input may be rewritten, with other fur.
    if !load::is_baked(&args.output) {
        files::check_writable(&args.output)?;
    }
    model.save(&args.output)?;
    inspect::report(&model, out)?;
    let size = inspect::mebibytes(args.output.metadata()?.len());
    Ok(writeln!(out, "\nWrote {}, {size}", terminal::escape(&args.output.to_string_lossy()))?)
}
