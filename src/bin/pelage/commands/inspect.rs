//! `pelage inspect`.

use std::io::Write;

use anyhow::Result;
use pelage::{BakedModel, Summary, VertexTables};
use serde_json::{Value, json};

use crate::{args, load, terminal};

pub fn run(args: &args::Inspect, out: &mut dyn Write) -> Result<()> {
    // Here the warnings are part of the result, so they are not said on the way.
    let bar = terminal::progress("Reading", 100);
    let model = load::bake(&args.source, load::fur(&args.source)?, VertexTables::Auto, bar)?;
    let summary = model.summary();
    if args.json {
        return Ok(writeln!(out, "{:#}", to_json(&summary))?);
    }
    write_text(&summary, out)?;
    for (heading, names) in [("Joints", &summary.joints), ("Morphs", &summary.morphs)] {
        if !names.is_empty() {
            writeln!(out, "\n{heading}")?;
        }
        for (index, name) in names.iter().enumerate() {
            writeln!(out, "{index:4}  {name:?}")?;
        }
    }
    Ok(())
}

/// Prints a model's sizes and measured errors, without the warnings that loading it has shown.
pub fn print(model: &BakedModel, out: &mut dyn Write) -> Result<()> {
    let mut summary = model.summary();
    summary.warnings.clear();
    write_text(&summary, out)
}

fn write_text(summary: &Summary, out: &mut dyn Write) -> Result<()> {
    Ok(summary.to_string().lines().try_for_each(|line| writeln!(out, "{}", terminal::plain(line)))?)
}

fn to_json(summary: &Summary) -> Value {
    let parts = summary.parts.iter().map(|part| {
        json!({
            "material": part.material,
            "triangles": part.triangles,
            "furred_triangles": part.furred_triangles,
            "fur_length": part.fur_length,
            "guesses": part.guesses,
        })
    });
    let clips = (summary.clips.iter())
        .map(|clip| json!({ "name": clip.name, "seconds": clip.seconds, "frames": clip.frames, "travel": clip.travel }));
    let lods = summary.lods.iter().map(|lod| {
        json!({
            "vertices": lod.vertices,
            "triangles": lod.triangles,
            "parts": lod.parts,
            "error": lod.error,
            "textured": lod.textured,
            "vertex_table_bytes": lod.vertex_table_bytes,
            "vertex_table_error": lod.vertex_table_error,
        })
    });
    let memory = &summary.memory;
    json!({
        "size": summary.size,
        "bounds": { "min": summary.bounds.min, "max": summary.bounds.max },
        "parts": Value::from_iter(parts),
        "joints": summary.joints,
        "morphs": summary.morphs,
        "clips": Value::from_iter(clips),
        "lods": Value::from_iter(lods),
        "bone_table_error": summary.bone_table_error,
        "impostor_frames": summary.impostor_frames,
        "memory": {
            "meshes": memory.meshes,
            "images": memory.images,
            "bone_table": memory.bone_table,
            "vertex_tables": memory.vertex_tables,
            "impostors": memory.impostors,
            "clips": memory.clips,
            "grooming": memory.grooming,
            "total": memory.total(),
        },
        "warnings": summary.warnings,
    })
}
