//! `pelage pose`.

use std::io::Write;

use anyhow::{Context, Result};
use glam::Mat4;
use pelage::host::{Device, Frames};
use pelage::{BakedModel, Config, Playback, PosedMesh, VertexPath, VertexTables};

use super::{captured, on_device};
use crate::cli::{args, terminal};
use crate::files;
use crate::render::scene_renderer::OwnedRenderer;
use crate::scene::clips;
use crate::scene::load;

pub fn run(args: &args::Pose, out: &mut dyn Write) -> Result<()> {
    files::check_writable(&args.output)?;
    let tables = if args.path == Some(VertexPath::Vertices) {
        VertexTables::Also(vec![0])
    } else {
        VertexTables::Auto
    };
    let model = load::model(&args.source, tables)?;
    let clip = args.clip.as_ref().map(|wanted| clips::find(&model, wanted)).transpose()?;
    let playback = clip.map(|clip| Playback::once(clip).at(args.time));
    let mesh =
        on_device(&args.gpu, |device| captured(&args.gpu, || pose(device, &model, playback, args.path)))?;
    files::write_file(&args.output, |file| Ok(write_obj(&mesh, file)?))?;
    Ok(writeln!(out, "Wrote {}", terminal::plain(&args.output.to_string_lossy()))?)
}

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
    renderer.run_unseen(&mut frames)?;
    renderer.take_mesh(frames.wait()?).context("the renderer posed no mesh")
}

fn write_obj(mesh: &PosedMesh, out: &mut dyn Write) -> std::io::Result<()> {
    for (tag, vectors) in [("v", &mesh.positions), ("vn", &mesh.normals)] {
        vectors.iter().try_for_each(|[x, y, z]| writeln!(out, "{tag} {x} {y} {z}"))?;
    }
    let mut faces = mesh.triangles.iter().map(|corners| corners.map(|index| index + 1));
    faces.try_for_each(|[a, b, c]| writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}"))
}
