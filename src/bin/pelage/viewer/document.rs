//! Holds the model and the fur that is being groomed, opens and saves their files, and bakes each change.
//! Baking runs on another thread, so that the window stays responsive.

use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use anyhow::{Result, anyhow, bail};
use indicatif::ProgressBar;
use pelage::{BakeOptions, BakedModel, Fur, PartInfo, VertexTables};

use super::watch::Watch;
use crate::cli::flags::ModelSource;
use crate::scene::load;

/// What a model is baked with, besides its source files.
#[derive(Clone, PartialEq)]
struct BakeSettings {
    fur: Fur,
    tables: VertexTables,
}

/// The work that a bake does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BakeKind {
    /// It reads a model from its files.
    Load,
    /// It gives the open model other fur or other vertex tables.
    Groom,
}

/// A bake that is running.
struct Job {
    kind: BakeKind,
    thread: JoinHandle<Result<Baked>>,
}

/// A bake that has ended.
pub struct FinishedJob {
    pub kind: BakeKind,
    pub result: Result<Baked>,
}

/// The result of a bake that succeeded.
pub struct Baked {
    pub model: BakedModel,
    /// The files that it was read from, or `None` if the open model was only groomed.
    pub source: Option<ModelSource>,
    /// The fur that was asked for, or `None` if the model kept its own.
    fur: Option<Fur>,
    tables: VertexTables,
}

/// The open model and its fur. The panels edit `fur` and `tables`, and [`Self::poll`] brings `model` up to them.
pub struct Document {
    pub source: ModelSource,
    /// The model that is on screen.
    pub model: BakedModel,
    /// The model's parts, which are kept because the panels list them in every frame.
    pub parts: Vec<PartInfo>,
    /// The fur as the panel shows it.
    pub fur: Fur,
    /// The vertex tables that the chosen path needs.
    pub tables: VertexTables,
    /// Whether the scene is a meadow, for which the demo animal has more clips.
    pub needs_meadow_clips: bool,
    /// The fur as it was last opened or saved.
    saved_fur: Fur,
    /// The user has been warned of this conflict, so a second try goes ahead.
    warned_of: Option<Conflict>,
    /// What `model` was baked with.
    baked_with: BakeSettings,
    /// What the last bake was asked for, so that one that failed is not tried again.
    last_tried: BakeSettings,
    /// The model to load, once the running bake has ended.
    to_open: Option<ModelSource>,
    job: Option<Job>,
    pub model_files: Watch,
    pub fur_file: Watch,
}

/// A fur file that was not opened, because it would have replaced unsaved edits.
#[derive(PartialEq)]
struct Conflict {
    path: PathBuf,
    unsaved: Fur,
}

impl Document {
    /// Loads and bakes a model on this thread.
    pub fn open(source: ModelSource, tables: VertexTables) -> Result<Self> {
        // Watching starts first, so that a change made during the bake is not missed.
        let model_files = watch_model(&source);
        let fur_file = Watch::new(load::fur_file(&source));
        let model = load::model(&source, tables.clone())?;
        let fur = load::fur(&source)?.unwrap_or_else(|| model.fur());
        let baked_with = BakeSettings { fur: fur.clone(), tables: tables.clone() };
        Ok(Self {
            needs_meadow_clips: source.has_meadow_clips,
            source,
            parts: model.parts(),
            model,
            saved_fur: fur.clone(),
            warned_of: None,
            fur,
            tables,
            last_tried: baked_with.clone(),
            baked_with,
            to_open: None,
            job: None,
            model_files,
            fur_file,
        })
    }

    /// Returns the model's file name, made safe to show.
    pub fn name(&self) -> String {
        let file = self.source.model.as_deref().and_then(Path::file_name);
        file.map_or("demo".into(), |name| crate::cli::terminal::escape(&name.to_string_lossy()))
    }

    /// Returns whether the fur has unsaved changes.
    pub fn is_edited(&self) -> bool {
        self.fur != self.saved_fur
    }

    /// Returns whether a bake is running.
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Asks for another model to be loaded, or with `None` the same one again.
    pub fn open_model(&mut self, path: Option<PathBuf>) {
        let source = self.source.clone();
        self.to_open = Some(match path {
            Some(path) => ModelSource {
                model: Some(path),
                clips: Vec::new(),
                exclude: Vec::new(),
                facing: None,
                ..source
            },
            None => source,
        });
    }

    /// Opens another fur file, or with `None` the same one again. If that would replace unsaved edits, the
    /// first try fails with a warning.
    pub fn open_fur(&mut self, path: Option<PathBuf>) -> Result<()> {
        let Some(path) = path.or_else(|| self.source.fur.clone()) else { return Ok(()) };
        let fur = Fur::open(&path)?;
        let conflict = Some(Conflict { path: path.clone(), unsaved: self.fur.clone() });
        if self.is_edited() && fur != self.fur && conflict != self.warned_of {
            self.warned_of = conflict;
            let is_own_file = self.source.fur.as_ref() == Some(&path);
            let saving = if is_own_file { "Saving them overwrites its changes" } else { "Save them first" };
            bail!(
                "{} was not loaded, since the panel has unsaved changes. {saving}; to drop them, load it again",
                path.display()
            );
        }
        self.adopt_fur_file(path, fur);
        Ok(())
    }

    /// Returns the path that saving would write: the fur's file, or else an unused name beside the model.
    pub fn save_path(&self) -> PathBuf {
        if let Some(path) = load::fur_file(&self.source) {
            return path.into();
        }
        let model = self.source.model.as_deref().unwrap_or(Path::new("demo"));
        let mut path = model.with_extension("fur.toml");
        let mut number = 1;
        while path.exists() {
            number += 1;
            path = model.with_extension(format!("{number}.fur.toml"));
        }
        path
    }

    /// Saves the fur, and returns the file's path.
    pub fn save(&mut self) -> Result<PathBuf> {
        let path = self.save_path();
        self.fur.save(&path)?;
        self.adopt_fur_file(path.clone(), self.fur.clone());
        Ok(path)
    }

    /// Makes `path`, which holds `fur`, the file that is edited, watched and saved to.
    fn adopt_fur_file(&mut self, path: PathBuf, fur: Fur) {
        self.fur_file = Watch::new([&path]);
        self.warned_of = None;
        self.source.fur = Some(path);
        self.source.no_fur = false;
        self.saved_fur = fur.clone();
        self.fur = fur;
    }

    /// Returns a bake that has ended, or else starts the next that is due. Only one runs at a time, so the
    /// edits that are made meanwhile are baked together.
    pub fn poll(&mut self) -> Option<FinishedJob> {
        if let Some(Job { kind, thread }) = self.job.take_if(|job| job.thread.is_finished()) {
            let result =
                thread.join().unwrap_or_else(|_| Err(anyhow!("baking stopped on a fault of its own")));
            return Some(FinishedJob { kind, result });
        }
        if self.job.is_none() {
            if self.needs_meadow_clips && self.source.model.is_none() && !self.source.has_meadow_clips {
                self.source.has_meadow_clips = true;
                self.to_open.get_or_insert_with(|| self.source.clone());
            }
            let wanted = BakeSettings { fur: self.fur.clone(), tables: self.tables.clone() };
            if let Some(source) = self.to_open.take() {
                self.job = Some(self.start_loading(source, wanted));
            } else if wanted != self.last_tried {
                self.last_tried = wanted.clone();
                self.job = Some(self.start_grooming(wanted));
            }
        }
        None
    }

    /// Starts to load a model. It takes the panel's fur only if the user chose or edited that.
    fn start_loading(&self, source: ModelSource, BakeSettings { fur, tables }: BakeSettings) -> Job {
        let is_chosen = self.is_edited() || self.source.fur.is_some() || self.source.no_fur;
        let fur = is_chosen.then_some(fur);
        let thread = thread::spawn(move || {
            let model = load::bake(&source, fur.clone(), tables.clone(), ProgressBar::hidden())?;
            Ok(Baked { model, source: Some(source), fur, tables })
        });
        Job { kind: BakeKind::Load, thread }
    }

    /// Starts to bake whichever of the open model's fur and vertex tables differ from those that are wanted.
    fn start_grooming(&self, BakeSettings { fur, tables }: BakeSettings) -> Job {
        let mut model = self.model.clone();
        let old = self.baked_with.clone();
        let thread = thread::spawn(move || {
            if tables != old.tables {
                model =
                    model.with_vertex_tables(tables.clone(), BakeOptions::default().vertex_table_bytes)?;
            }
            if fur != old.fur {
                model = model.with_fur(&fur)?;
            }
            Ok(Baked { model, source: None, fur: Some(fur), tables })
        });
        Job { kind: BakeKind::Groom, thread }
    }

    /// Makes a bake from [`Self::poll`] the open model. Call it once the bake is known to draw.
    pub fn adopt(&mut self, Baked { model, source, fur, tables }: Baked) {
        // A model that kept its own fur gives that to the panel, unless fur was opened or edited while it
        // was loading. Such fur stays, and the next bake applies it.
        if fur.is_none() && self.source.fur.is_none() {
            if !self.is_edited() {
                self.fur = model.fur();
            }
            self.saved_fur = model.fur();
        }
        if let Some(source) = source.filter(|source| source.model != self.source.model) {
            self.model_files = watch_model(&source);
            self.source.model = source.model;
            self.source.clips = source.clips;
        }
        self.baked_with = BakeSettings { fur: fur.unwrap_or_else(|| model.fur()), tables };
        self.last_tried = self.baked_with.clone();
        self.parts = model.parts();
        self.model = model;
    }
}

fn watch_model(source: &ModelSource) -> Watch {
    Watch::new(source.model.iter().chain(&source.clips))
}

/// What a file that the user opens is taken to hold, by its extension.
#[derive(Debug, PartialEq, Eq)]
pub enum FileKind {
    Model,
    Fur,
    Environment,
}

impl FileKind {
    pub fn of(path: &Path) -> Self {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "toml" | "fur" => Self::Fur,
            "hdr" | "exr" => Self::Environment,
            _ => Self::Model,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// Runs bakes until none is due, and returns how many there were.
    fn finish_bakes(document: &mut Document) -> Result<u32> {
        let mut bakes = 0;
        loop {
            match document.poll() {
                Some(job) => {
                    document.adopt(job.result?);
                    bakes += 1;
                }
                None if document.is_busy() => thread::sleep(std::time::Duration::from_millis(5)),
                None => return Ok(bakes),
            }
        }
    }

    #[test]
    fn edits_survive_broken_files_and_overwrite_no_unrelated_file() {
        let folder = tempfile::tempdir().unwrap();
        let model = folder.path().join("fox.glb");
        let unrelated = folder.path().join("fox.fur.toml");
        fs::write(&model, load::DEMO_GLB).unwrap();
        fs::write(&unrelated, "length = 0.1").unwrap();
        let source = ModelSource {
            model: Some(model.clone()),
            fur: None,
            no_fur: false,
            clips: Vec::new(),
            exclude: Vec::new(),
            facing: None,
            root: None,
            has_meadow_clips: false,
        };
        let mut document = Document::open(source, VertexTables::Auto).unwrap();
        assert_eq!((finish_bakes(&mut document).unwrap(), document.is_edited()), (0, false));

        document.fur.coat.length = 0.071;
        assert_eq!(finish_bakes(&mut document).unwrap(), 1);
        fs::write(&model, "not a model").unwrap();
        document.open_model(None);
        assert!(finish_bakes(&mut document).is_err());
        assert!(document.open_fur(Some(model.clone())).is_err());
        fs::write(&model, load::DEMO_GLB).unwrap();
        document.open_model(None);
        assert_eq!(finish_bakes(&mut document).unwrap(), 1);
        assert_eq!(document.model.fur().coat.length, 0.071);

        assert!(document.open_fur(Some(unrelated.clone())).unwrap_err().to_string().contains("unsaved"));
        assert_eq!(document.fur.coat.length, 0.071);

        let saved = document.save().unwrap();
        assert_eq!(Fur::open(&saved).unwrap(), document.fur);
        assert_eq!(fs::read_to_string(&unrelated).unwrap(), "length = 0.1");
        assert_eq!((document.save_path(), document.is_edited()), (saved, false));

        document.fur.coat.length = 0.02;
        assert_eq!([(); 2].map(|()| document.open_fur(Some(unrelated.clone())).is_ok()), [false, true]);
        assert_eq!(document.fur.coat.length, 0.1);
        document.fur.coat.length = 0.02;
        assert!(document.open_fur(Some(unrelated)).is_err());
    }

    #[test]
    fn fur_that_is_opened_while_a_meadows_clips_are_read_is_applied_with_them() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "length = 0.1").unwrap();
        let source = ModelSource {
            model: None,
            fur: None,
            no_fur: false,
            clips: Vec::new(),
            exclude: Vec::new(),
            facing: None,
            root: None,
            has_meadow_clips: false,
        };
        let mut document = Document::open(source, VertexTables::Auto).unwrap();
        assert!(document.model.find_clip("Wag").is_err());
        document.needs_meadow_clips = true;
        assert!(document.poll().is_none() && document.is_busy());
        document.open_fur(Some(file.path().into())).unwrap();
        assert_eq!(finish_bakes(&mut document).unwrap(), 2);
        assert_eq!((document.model.fur().coat.length, document.is_edited()), (0.1, false));
        assert!(document.model.find_clip("Wag").is_ok());
    }
}
