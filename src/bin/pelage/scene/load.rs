//! Opens the files that the flags name, and returns a baked model, its fur, and a sky.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;
use pelage::{BakeOptions, BakedModel, Environment, Fur, ImportOptions, Model, VertexTables};

use crate::cli::flags::{ModelSource, WeatherFlags};
use crate::cli::terminal;
use crate::cli::values::PathChoice;
use crate::files;
use crate::scene::camera::direction;
use crate::scene::sky::{DEFAULT_SUN, Sky};

/// The fox that is drawn when no model is named.
pub const DEMO_GLB: &[u8] = include_bytes!("../../../../assets/demo.glb");

/// The further clips that the fox has in a meadow.
const MEADOW_GLB: &[u8] = include_bytes!("../../../../assets/demo-meadow.glb");

/// Returns import options that keep results from being written over any file that the importer reads.
fn protecting_inputs() -> ImportOptions {
    let mut options = ImportOptions::default();
    options.on_read = Some(Arc::new(files::protect_input));
    options
}

/// Returns the fur that the flags ask for, or `None` if the model is to keep its own.
pub fn fur(source: &ModelSource) -> Result<Option<Fur>> {
    let Some(name) = &source.fur else { return Ok(source.no_fur.then(Fur::none)) };
    Ok(Some(match fur_file(source) {
        Some(file) => Fur::open_with(file, &protecting_inputs())?,
        None => Fur::preset(&name.to_string_lossy())?,
    }))
}

/// Returns the file that `--fur` names, or `None` if it names a preset. It names a file if one exists by that
/// name, or if the name has an extension or a folder.
pub fn fur_file(source: &ModelSource) -> Option<&Path> {
    source
        .fur
        .as_deref()
        .filter(|name| name.is_file() || name.extension().is_some() || name.components().count() > 1)
}

/// Returns the vertex tables that must be baked for drawing by `path`.
pub fn tables_for(path: PathChoice) -> VertexTables {
    if path == Some(pelage::VertexPath::Vertices) { VertexTables::All } else { VertexTables::Auto }
}

/// Loads the model that the flags name, showing a progress bar and then the model's warnings.
pub fn model(source: &ModelSource, tables: VertexTables) -> Result<BakedModel> {
    let wants_all_tables = tables == VertexTables::All;
    let model = bake(source, fur(source)?, tables, terminal::progress("Reading", 100))?;
    for warning in model.warnings() {
        terminal::report(format_args!("warning: {}", terminal::escape(warning)));
    }
    let first_with_table = model.lods().iter().take_while(|lod| lod.vertex_table_error.is_none()).count();
    if wants_all_tables && first_with_table > 0 {
        terminal::report(format_args!(
            "warning: baked vertices for every LOD would pass the memory limit, so that path starts at LOD {first_with_table}"
        ));
    }
    Ok(model)
}

/// Warns if `path` forces baked bones on a model whose clips morph it visibly.
pub fn warn_of_lost_morphs(model: &BakedModel, path: PathChoice) {
    /// The error that the bone table is allowed in any case, as a share of the size.
    const UNSEEN_ERROR: f32 = 0.003;
    let worst = model.clips().max_by(|a, b| a.morph_error.total_cmp(&b.morph_error));
    if let Some(clip) =
        worst.filter(|clip| path == Some(pelage::VertexPath::Bones) && clip.morph_error > UNSEEN_ERROR)
    {
        terminal::report(format_args!(
            "warning: baked bones carry no clip's morphs, so {:?} is off by up to {:.1}% of the size; use another --path",
            clip.name,
            100.0 * clip.morph_error
        ));
    }
}

/// Loads the model that `source` names, baking it unless it is baked already. `fur`, if given, replaces the
/// model's own. Progress goes to `bar`, which must have 100 steps.
pub fn bake(
    source: &ModelSource,
    fur: Option<Fur>,
    tables: VertexTables,
    bar: ProgressBar,
) -> Result<BakedModel> {
    if let Some(path) = source.model.as_deref().filter(|path| is_baked(path)) {
        ensure!(
            source.clips.is_empty(),
            "--clips cannot add to {}, which is baked already; bake it again from its source",
            path.display()
        );
        ensure!(
            source.exclude.is_empty(),
            "--exclude cannot take from {}, which is baked already; bake it again from its source",
            path.display()
        );
        ensure!(
            source.facing.is_none(),
            "--facing cannot turn {}, which is baked already; bake it again from its source",
            path.display()
        );
        return open_baked(path, fur, tables);
    }

    let mut baking = BakeOptions::default();
    baking.fur = fur;
    baking.facing = source.facing.map(Into::into);
    baking.vertex_tables = tables;
    baking.progress = Some(Arc::new(move |progress| {
        bar.set_message(progress.stage);
        bar.set_position((100.0 * progress.done) as u64);
    }));
    let name = source.model.as_deref().unwrap_or(Path::new("the demo animal"));
    import(source)?.bake_with(&baking).with_context(|| name.display().to_string())
}

/// Opens a `.pelage` file, and gives it any other fur and vertex tables that are asked for.
fn open_baked(path: &Path, fur: Option<Fur>, tables: VertexTables) -> Result<BakedModel> {
    files::protect_input(path);
    let mut model = BakedModel::open(path)?;
    if let Some(fur) = fur {
        model = model.with_fur(&fur).with_context(|| path.display().to_string())?;
    }
    // A file that was made for shipping cannot be given more tables, and may need none.
    let has_table =
        |index: &usize| model.lods().get(*index).is_none_or(|lod| lod.vertex_table_error.is_some());
    let has_them = match &tables {
        VertexTables::Also(lods) => lods.iter().all(has_table),
        VertexTables::All => (0..model.lods().len()).all(|index| has_table(&index)),
        _ => true,
    };
    if !has_them {
        model = model.with_vertex_tables(tables, BakeOptions::default().vertex_table_bytes)?;
    }
    Ok(model)
}

/// Imports a glTF model, or the demo animal, and adds the clips of each `--clips` file.
fn import(source: &ModelSource) -> Result<Model> {
    let mut importing = protecting_inputs();
    importing.exclude.clone_from(&source.exclude);
    if let Some(root) = &source.root {
        ensure!(root.is_dir(), "--root must be a folder, and {} is not one", root.display());
        importing.root = Some(root.clone());
    }
    let mut model = match &source.model {
        Some(path) => Model::open_with(path, &importing)?,
        None => Model::from_bytes_with(DEMO_GLB, &importing)?,
    };
    if source.model.is_none() && source.has_meadow_clips {
        model.add_clips(&Model::from_bytes(MEADOW_GLB)?)?;
    }
    for path in &source.clips {
        if is_baked(path) {
            bail!("--clips needs a glTF file, and {} is baked", path.display());
        }
        model.add_clips_from(path, &importing)?;
    }
    Ok(model)
}

/// Returns whether `path` is a `.pelage` file. Its content decides, or else its name, so that a damaged file
/// is refused as what it claims to be.
pub fn is_baked(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read =
        path.is_file() && File::open(path).and_then(|file| file.take(16).read_to_end(&mut start)).is_ok();
    let is_gltf = start.starts_with(b"glTF") || start.starts_with(b"{");
    let has_pelage_name = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pelage"));
    (is_read && BakedModel::is_pelage(&start)) || (has_pelage_name && !is_gltf)
}

/// Opens the panorama that `--env` names, if it names one.
pub fn environment(weather: &WeatherFlags) -> Result<Option<Environment>> {
    let Some(path) = &weather.env else { return Ok(None) };
    files::protect_input(path);
    Ok(Some(Environment::open(path)?))
}

/// Makes a sky from `environment`, or else a clear one, with the sun and the exposure of the flags. The default sun
/// is turned by `turn` degrees of azimuth.
pub fn sky(weather: &WeatherFlags, environment: Option<&Environment>, turn: f32) -> Result<Sky> {
    let towards = |[azimuth, elevation]: [f32; 2]| direction(azimuth, elevation);
    let gain = weather.exposure.exp2();
    match environment {
        Some(environment) => Sky::from_environment(environment, weather.sun.map(towards), gain),
        None => {
            Sky::procedural(towards(weather.sun.unwrap_or([DEFAULT_SUN[0] + turn, DEFAULT_SUN[1]])), gain)
        }
    }
}
