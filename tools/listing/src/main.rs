//! Prints a line for each public item in rustdoc's JSON. `tools/api` runs it.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let json = std::env::args_os().nth(1).ok_or("usage: pelage-listing RUSTDOC_JSON")?;
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    // Of the traits that the compiler gives, these two are promised. A derived trait's methods say nothing.
    let unpromised = ["Freeze for", "Unpin for", "UnwindSafe for", "StructuralPartialEq for"];
    let derived = ["::clone(", "::fmt(", "::eq(", "::hash<", "::cmp(", "::partial_cmp(", "::default("];
    let lines = api.items().map(ToString::to_string);
    for line in lines.filter(|line| !unpromised.iter().chain(&derived).any(|words| line.contains(words))) {
        println!("{line}");
    }
    Ok(())
}
