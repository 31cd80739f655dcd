//! `pelage pose` poses a model's full mesh on the GPU, reads it back, and writes it as a Wavefront OBJ file.

use std::io::Write;

use anyhow::{Context, Result};
use glam::Mat4;
use pelage::host::{Device, Frames};
use pelage::{BakedModel, Config, Playback, PosedMesh, VertexPath, VertexTables};

use super::gpu::{with_capture, with_device};
use crate::cli::{args, terminal};
use crate::files;
use crate::render::owned_renderer::OwnedRenderer;
use crate::scene::clips;
use crate::scene::load;

pub fn run(args: &args::Pose, out: &mut dyn Write) -> Result<()> {
    files::check_writable(&args.output)?;
    // The full mesh is LOD 0, which has no vertex table unless one is asked for.
    let tables = if args.path == Some(VertexPath::Vertices) {
        VertexTables::Also(vec![0])
    } else {
        VertexTables::Auto
    };
    let model = load::model(&args.source, tables)?;
    load::warn_of_lost_morphs(&model, args.path);
    let clip = args.clip.as_ref().map(|wanted| clips::find(&model, wanted)).transpose()?;
    let playback = clip.map(|clip| Playback::once(clip).at(args.time));
    let mesh = with_device(&args.device, |device| {
        with_capture(&args.device, || pose(device, &model, playback, args.path))
    })?;
    files::write_file(&args.output, |file| Ok(write_obj(&mesh, file)?))?;
    Ok(writeln!(out, "Wrote {}", terminal::escape(&args.output.to_string_lossy()))?)
}

/// Returns the mesh of one animal at the origin, posed by `playback` or else in the default pose.
fn pose(
    device: &Device,
    model: &BakedModel,
    playback: Option<Playback>,
    path: Option<VertexPath>,
) -> Result<PosedMesh> {
    let mut config = Config::default();
    config.detail.path = path;
    let mut renderer = OwnedRenderer::new(device, config)?;
    let mut frames = Frames::new(device, 1)?;
    let id = renderer.add_model(model)?;
    renderer.upload(&mut frames, id)?;
    let animal = renderer.spawn(id, Mat4::IDENTITY.to_cols_array_2d())?;
    if let Some(playback) = playback {
        renderer.play(animal, playback)?;
    }
    renderer.request_mesh(animal)?;
    renderer.submit_updates(&mut frames)?;
    renderer.take_mesh(frames.wait()?).context("the renderer posed no mesh")
}

fn write_obj(mesh: &PosedMesh, out: &mut dyn Write) -> std::io::Result<()> {
    // What a clip hides has no triangles, and its vertices are left out too. OBJ counts the rest from one.
    let mut is_used = vec![false; mesh.positions.len()];
    mesh.triangles.as_flattened().iter().for_each(|&index| is_used[index as usize] = true);
    let used: Vec<_> = (0..is_used.len()).filter(|&index| is_used[index]).collect();
    let number = |index: u32| used.partition_point(|&other| other <= index as usize);

    for [x, y, z] in used.iter().map(|&index| mesh.positions[index]) {
        writeln!(out, "v {x} {y} {z}")?;
    }
    for [x, y, z] in used.iter().map(|&index| mesh.normals[index]) {
        writeln!(out, "vn {x} {y} {z}")?;
    }
    for corners in &mesh.triangles {
        let [a, b, c] = corners.map(number);
        writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?;
    }
    Ok(())
}
