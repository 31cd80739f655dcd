//! Opens what the flags name: the model, its fur and its light.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;
use pelage::{BakeOptions, BakedModel, Environment, Fur, ImportOptions, Model, VertexTables};

use crate::cli::args::{PathChoice, Source, Weather};
use crate::cli::terminal;
use crate::files;
use crate::scene::camera::direction;
use crate::scene::sky::{DEFAULT_SUN, Sky};

pub const DEMO: &[u8] = include_bytes!("../../../../assets/demo.glb");

/// Options under which no result is written over a file that is read.
fn sparing() -> ImportOptions {
    let mut options = ImportOptions::default();
    options.on_read = Some(Arc::new(files::spare));
    options
}

/// The fur that the flags ask for. `None` leaves the model its own.
pub fn fur(source: &Source) -> Result<Option<Fur>> {
    let Some(name) = &source.fur else { return Ok(source.no_fur.then(Fur::none)) };
    Ok(Some(match fur_file(source) {
        Some(file) => Fur::open_with(file, &sparing())?,
        None => Fur::preset(&name.to_string_lossy())?,
    }))
}

/// `--fur` names a file if there is one by that name, or if it could not be a preset's.
pub fn fur_file(source: &Source) -> Option<&Path> {
    source
        .fur
        .as_deref()
        .filter(|name| name.is_file() || name.extension().is_some() || name.components().count() > 1)
}

/// The vertex tables that drawing by `path` needs.
pub fn tables_for(path: PathChoice) -> VertexTables {
    if path == Some(pelage::VertexPath::Vertices) { VertexTables::All } else { VertexTables::Auto }
}

/// The model that the flags name, baked, with a progress bar and with its warnings shown.
pub fn model(source: &Source, tables: VertexTables) -> Result<BakedModel> {
    let wants_all = tables == VertexTables::All;
    let model = bake(source, fur(source)?, tables, terminal::progress("Reading", 100))?;
    model
        .warnings()
        .iter()
        .for_each(|warning| terminal::say(format_args!("warning: {}", terminal::plain(warning))));
    let finest = model.lods().iter().take_while(|lod| lod.vertex_table_error.is_none()).count();
    if wants_all && finest > 0 {
        terminal::say(format_args!(
            "warning: baked vertices for every LOD would pass the memory limit, so that path starts at LOD {finest}"
        ));
    }
    Ok(model)
}

pub fn bake(source: &Source, fur: Option<Fur>, tables: VertexTables, bar: ProgressBar) -> Result<BakedModel> {
    let mut baking = BakeOptions::default();
    if let Some(path) = source.model.as_deref().filter(|path| is_baked(path)) {
        ensure!(
            source.clips.is_empty(),
            "--clips cannot add to {}, which is baked already; bake it again from its source",
            path.display()
        );
        files::spare(path);
        let mut model = BakedModel::open(path)?;
        if let Some(fur) = fur {
            model = model.with_fur(&fur)?;
        }
        if tables != VertexTables::Auto {
            model = model.with_vertex_tables(tables, baking.vertex_table_bytes)?;
        }
        return Ok(model);
    }

    let mut importing = sparing();
    if let Some(root) = &source.root {
        ensure!(root.is_dir(), "--root must be a folder, and {} is not one", root.display());
        importing.root = Some(root.clone());
    }
    let mut model = match &source.model {
        Some(path) => Model::open_with(path, &importing)?,
        None => Model::from_bytes(DEMO)?,
    };
    for path in &source.clips {
        if is_baked(path) {
            bail!("--clips needs a glTF file, and {} is baked", path.display());
        }
        model.add_clips_from(path, &importing)?;
    }
    baking.fur = fur;
    baking.vertex_tables = tables;
    baking.progress = Some(Arc::new(move |progress| {
        bar.set_message(progress.stage);
        bar.set_position((100.0 * progress.done) as u64);
    }));
    let name = source.model.as_deref().unwrap_or(Path::new("the demo animal"));
    model.bake_with(&baking).with_context(|| name.display().to_string())
}

/// By its content, or else by its name, so that a damaged file is refused as what it claims to be.
pub fn is_baked(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read =
        path.is_file() && File::open(path).and_then(|file| file.take(16).read_to_end(&mut start)).is_ok();
    let is_gltf = start.starts_with(b"glTF") || start.starts_with(b"{");
    is_read && BakedModel::is_pelage(&start)
        || !is_gltf && path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pelage"))
}

pub fn environment(weather: &Weather) -> Result<Option<Environment>> {
    Ok(weather.env.as_deref().inspect(|path| files::spare(path)).map(Environment::open).transpose()?)
}

pub fn sky(weather: &Weather, environment: Option<&Environment>) -> Result<Sky> {
    let (towards, gain) =
        (|[azimuth, elevation]: [f32; 2]| direction(azimuth, elevation), weather.exposure.exp2());
    match environment {
        Some(environment) => Sky::photographed(environment, weather.sun.map(towards), gain),
        None => Sky::painted(towards(weather.sun.unwrap_or(DEFAULT_SUN)), gain),
    }
}
