//! Import time and peak memory at 100,000 and 1,000,000 triangles: `cargo bench --bench import`.
//!
//! Each size is imported in a process of its own, because a process has only one peak.

use std::error::Error;
use std::process::Command;
use std::time::{Duration, Instant};

use bytemuck::cast_slice;
use gltf::json::accessor::{FLOAT, UNSIGNED_INT, UNSIGNED_SHORT};
use pelage::Model;
use serde_json::json;

/// Quads across the test grid. The number of rows sets its size.
const COLUMNS: u32 = 250;
/// How often each file is imported. The fastest run is reported.
const RUNS: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    if let Some(path) = std::env::args().find(|argument| argument.ends_with(".glb")) {
        return measure(&path);
    }
    let folder = tempfile::tempdir()?;
    for triangles in [100_000, 1_000_000] {
        let path = folder.path().join("sheet.glb");
        let bytes = skinned_sheet(triangles / 2 / COLUMNS);
        std::fs::write(&path, &bytes)?;
        let child = Command::new(std::env::current_exe()?).arg(&path).output()?;
        if !child.status.success() {
            return Err(String::from_utf8(child.stderr)?.into());
        }
        let megabytes = bytes.len() as f64 / 1e6;
        print!("{triangles:>9} triangles, {megabytes:.1} MB file: {}", String::from_utf8(child.stdout)?);
    }
    Ok(())
}

/// Imports the file at `path`, and prints the time and the memory that it took. The child process runs this.
fn measure(path: &str) -> Result<(), Box<dyn Error>> {
    let before = peak_megabytes();
    let mut best = Duration::MAX;
    for _ in 0..RUNS {
        let start = Instant::now();
        let _model = Model::open(path)?;
        best = best.min(start.elapsed());
    }
    match peak_megabytes().zip(before) {
        Some((after, before)) => println!("{best:.1?}, peak memory {:.1} MB", after - before),
        None => println!("{best:.1?}; peak memory is measured on Linux only"),
    }
    Ok(())
}

/// Returns the most memory that this process has had resident, where Linux reports it.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

/// Returns a `.glb` of a grid with normals, UVs and four influences on each vertex.
fn skinned_sheet(rows: u32) -> Vec<u8> {
    // Make the grid.
    let uvs: Vec<_> = (0..=rows).flat_map(|y| (0..=COLUMNS).map(move |x| [x as f32, y as f32])).collect();
    let positions: Vec<_> = uvs.iter().map(|&[x, y]| [x, y, 0.0]).collect();
    let corners = (0..rows).flat_map(|y| (0..COLUMNS).map(move |x| y * (COLUMNS + 1) + x));
    let indices: Vec<_> = corners
        .flat_map(|at| [0, 1, COLUMNS + 1, COLUMNS + 1, 1, COLUMNS + 2].map(|step| at + step))
        .collect();
    let count = uvs.len();

    // Pack its arrays into one buffer, and describe them.
    let mut binary = Vec::new();
    let mut views = Vec::new();
    let mut accessors = Vec::new();
    let mut add = |bytes: &[u8], component: u32, kind: &str, count: usize| {
        accessors.push(
            json!({"bufferView": views.len(), "componentType": component, "type": kind, "count": count}),
        );
        views.push(json!({"buffer": 0, "byteOffset": binary.len(), "byteLength": bytes.len()}));
        binary.extend_from_slice(bytes);
        accessors.len() - 1
    };
    let primitive = json!({
        "indices": add(cast_slice(&indices), UNSIGNED_INT, "SCALAR", indices.len()),
        "attributes": {
            "POSITION": add(cast_slice(&positions), FLOAT, "VEC3", count),
            "NORMAL": add(cast_slice(&vec![[0.0_f32, 0.0, 1.0]; count]), FLOAT, "VEC3", count),
            "TEXCOORD_0": add(cast_slice(&uvs), FLOAT, "VEC2", count),
            "JOINTS_0": add(cast_slice(&vec![[0_u16, 1, 2, 3]; count]), UNSIGNED_SHORT, "VEC4", count),
            "WEIGHTS_0": add(cast_slice(&vec![[0.1_f32, 0.4, 0.2, 0.3]; count]), FLOAT, "VEC4", count),
        },
    });
    let json = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0, "skin": 0}, {"children": [2]}, {"children": [3]}, {"children": [4]}, {}],
        "skins": [{"joints": [1, 2, 3, 4]}],
        "meshes": [{"primitives": [primitive]}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": binary.len()}],
    });

    // Wrap the JSON and the buffer in the binary container.
    let mut text = json.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |number: usize| (number as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + text.len() + binary.len()), word(text.len()), *b"JSON"];
    [header.as_flattened(), &text, &word(binary.len()), b"BIN\0", &binary].concat()
}
