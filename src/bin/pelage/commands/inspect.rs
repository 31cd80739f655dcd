//! `pelage inspect` describes a baked model, as text or as JSON. `bake` prints the same report.

use std::io::{self, Write};

use anyhow::Result;
use glam::Vec3;
use pelage::{BakedModel, ClipInfo, EventInfo, LodInfo, VertexTables};
use serde_json::{Value, json};

use crate::cli::terminal::escape;
use crate::cli::{args, terminal};
use crate::scene::layout::facing_azimuth;
use crate::scene::load;

pub fn run(args: &args::Inspect, out: &mut dyn Write) -> Result<()> {
    // Here the warnings are part of the result, so they do not go to standard error.
    let bar = terminal::progress("Reading", 100);
    let model = load::bake(&args.source, load::fur(&args.source)?, VertexTables::Auto, bar)?;
    if args.json {
        return Ok(writeln!(out, "{:#}", to_json(&model))?);
    }
    report(&model, out)?;
    let numbered = |(index, name): (usize, &str)| format!("{index:4}  {name:?}");
    section("Warnings", model.warnings().iter().map(|warning| format!("  {warning}")), out)?;
    let event = |EventInfo { clip, seconds, name, .. }| format!("{clip:4}  {seconds:7.2}  {name:?}");
    section("Clip  Seconds  Event", model.events().map(event), out)?;
    section("Joints", model.joint_names().enumerate().map(numbered), out)?;
    section("Variants", model.variant_names().enumerate().map(numbered), out)?;
    Ok(section("Morphs", model.morph_names().enumerate().map(numbered), out)?)
}

/// Writes tables of a model's parts, clips, LODs and memory, with their measured errors.
pub fn report(model: &BakedModel, out: &mut dyn Write) -> io::Result<()> {
    let joints = model.joint_names().len();
    let morphs = model.morph_names().len();
    writeln!(out, "Size {}, {joints} joints, {morphs} morphs", model.size())?;
    writeln!(out, "Faces {}", describe_facing(model))?;
    writeln!(out, "Errors and fur lengths are shares of the size.")?;

    let parts = model.parts().into_iter().flat_map(|part| {
        let fur = match part.furred_triangles {
            0 => "no fur".into(),
            furred => format!("{furred} with fur up to {} long", percent(part.fur_length)),
        };
        let guesses = part.guesses.into_iter().map(|guess| format!("    guessed: {guess}"));
        std::iter::once(format!("  {:?}: {} triangles, {fur}", part.material, part.triangles)).chain(guesses)
    });
    section("Parts", parts, out)?;

    let clips =
        model.clips().enumerate().map(|(index, ClipInfo { name, seconds, travel, morph_error, .. })| {
            let travel = Vec3::from(travel).length();
            let travels = if travel > 0.0 { format!(", travels {travel:.2}") } else { String::new() };
            let morphs = if morph_error > 0.0 {
                format!(", morphs by up to {}", percent(morph_error))
            } else {
                String::new()
            };
            format!("{index:4}  {seconds:7.2}  {name:?}{travels}{morphs}")
        });
    section("Clip  Seconds  Name", clips, out)?;

    let lods =
        model.lods().into_iter().enumerate().map(|(index, lod @ LodInfo { vertices, triangles, .. })| {
            let error = percent(lod.error);
            let table = match lod.vertex_table_error {
                Some(error) => format!("{}, error {}", mebibytes(lod.vertex_table_bytes), percent(error)),
                None => "none".into(),
            };
            format!("{index:3}  {vertices:8}  {triangles:9}  {error:>6}  {table}")
        });
    section("LOD  Vertices  Triangles   Error  Vertex table", lods, out)?;

    let memory = model.memory();
    let rows = [
        ("meshes", memory.mesh_bytes, String::new()),
        ("images", memory.image_bytes, String::new()),
        ("bone table", memory.bone_table_bytes, format!(", error {}", percent(model.bone_table_error()))),
        ("vertex tables", memory.vertex_table_bytes, String::new()),
        ("total", memory.total_bytes, ", with what stays on the CPU".into()),
    ];
    section(
        "Memory",
        rows.map(|(what, bytes, note)| format!("  {what:13} {:>11}{note}", mebibytes(bytes))),
        out,
    )
}

/// Writes a heading and its lines, or nothing if there are no lines.
fn section(heading: &str, lines: impl IntoIterator<Item = String>, out: &mut dyn Write) -> io::Result<()> {
    let mut lines = lines.into_iter().peekable();
    if lines.peek().is_some() {
        writeln!(out, "\n{heading}")?;
    }
    lines.try_for_each(|line| writeln!(out, "{}", escape(&line)))
}

/// Says which way a model faces, as `--facing` would, and how that is known.
fn describe_facing(model: &BakedModel) -> String {
    let forward = Vec3::from(model.facing());
    let axes = [(Vec3::Z, "+z"), (Vec3::X, "+x"), (Vec3::NEG_Z, "-z"), (Vec3::NEG_X, "-x")];
    let way = match axes.into_iter().find(|(axis, _)| axis.abs_diff_eq(forward, 1e-3)) {
        Some((_, name)) => name.to_owned(),
        None => format!("{:.0} degrees from +z towards +x", facing_azimuth(model)),
    };
    match model.facing_clue() {
        "given" => format!("{way}, as it was told"),
        "assumed" => format!("{way}, it is assumed; --facing overrules that"),
        "vrm" => format!("{way}, by its VRM data; --facing overrules that"),
        clue => format!("{way}, by its {clue}; --facing overrules that"),
    }
}

fn percent(share: f32) -> String {
    format!("{:.2}%", 100.0 * share)
}

pub fn mebibytes(bytes: u64) -> String {
    format!("{:.2} MiB", bytes as f64 / f64::from(1 << 20))
}

/// Returns the report as JSON. Its keys are public, and are listed in `api/command.txt`.
fn to_json(model: &BakedModel) -> Value {
    let parts = model.parts().into_iter().map(|part| {
        json!({
            "material": part.material,
            "triangles": part.triangles,
            "furred_triangles": part.furred_triangles,
            "fur_length": part.fur_length,
            "guesses": part.guesses,
        })
    });
    let clips = model
        .clips()
        .map(|clip| json!({ "name": clip.name, "seconds": clip.seconds, "travel": clip.travel, "morph_error": clip.morph_error }));
    let events = model
        .events()
        .map(|event| json!({ "name": event.name, "clip": event.clip, "seconds": event.seconds }));
    let lods = model.lods().into_iter().map(|lod| {
        json!({
            "vertices": lod.vertices,
            "triangles": lod.triangles,
            "error": lod.error,
            "vertex_table_bytes": lod.vertex_table_bytes,
            "vertex_table_error": lod.vertex_table_error,
        })
    });
    let bounds = model.bounds();
    let memory = model.memory();
    json!({
        "size": model.size(),
        "bounds": { "min": bounds.min, "max": bounds.max },
        "facing": model.facing(),
        "facing_clue": model.facing_clue(),
        "parts": Value::from_iter(parts),
        "joints": Value::from_iter(model.joint_names()),
        "morphs": Value::from_iter(model.morph_names()),
        "variants": Value::from_iter(model.variant_names()),
        "clips": Value::from_iter(clips),
        "events": Value::from_iter(events),
        "lods": Value::from_iter(lods),
        "bone_table_error": model.bone_table_error(),
        "memory": {
            "total_bytes": memory.total_bytes,
            "mesh_bytes": memory.mesh_bytes,
            "image_bytes": memory.image_bytes,
            "bone_table_bytes": memory.bone_table_bytes,
            "vertex_table_bytes": memory.vertex_table_bytes,
        },
        "warnings": model.warnings(),
    })
}
