//! The model and the fur that is being groomed. Baking runs on a thread, so the window stays alive.

use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use anyhow::{Result, anyhow, bail};
use indicatif::ProgressBar;
use pelage::{BakeOptions, BakedModel, Fur, PartInfo, VertexTables};

use super::watch::Watch;
use crate::cli::args::Source;
use crate::scene::load;

/// A model that has been baked or groomed, and is ready to be shown.
pub struct Baked {
    pub model: BakedModel,
    /// Where it was read from, if it was read and not only groomed.
    pub source: Option<Source>,
    /// The fur that it was asked to wear. `None` leaves it its own.
    fur: Option<Fur>,
    tables: VertexTables,
}

pub struct Document {
    pub source: Source,
    pub model: BakedModel,
    pub parts: Vec<PartInfo>,
    /// As the panel has it.
    pub fur: Fur,
    /// The vertex tables that drawing wants.
    pub tables: VertexTables,
    saved: Fur,
    /// The fur file that was last turned away, and the unsaved fur that it would have replaced.
    warned: Option<(PathBuf, Fur)>,
    /// What the model has, and what was last tried: a bake that failed is not tried again.
    worn: (Fur, VertexTables),
    tried: (Fur, VertexTables),
    to_open: Option<Source>,
    /// With whether it reads the model.
    job: Option<(bool, JoinHandle<Result<Baked>>)>,
    pub model_files: Watch,
    pub fur_file: Watch,
}

impl Document {
    pub fn open(source: Source, tables: VertexTables) -> Result<Self> {
        let (model_files, fur_file) = (watch_model(&source), Watch::new(load::fur_file(&source)));
        let model = load::model(&source, tables.clone())?;
        let fur = load::fur(&source)?.unwrap_or_else(|| model.fur());
        let worn = (fur.clone(), tables.clone());
        Ok(Self {
            source,
            parts: model.parts(),
            model,
            saved: fur.clone(),
            warned: None,
            fur,
            tables,
            tried: worn.clone(),
            worn,
            to_open: None,
            job: None,
            model_files,
            fur_file,
        })
    }

    pub fn name(&self) -> String {
        let file = self.source.model.as_deref().and_then(Path::file_name);
        file.map_or("demo".into(), |name| crate::cli::terminal::plain(&name.to_string_lossy()))
    }

    pub fn is_edited(&self) -> bool {
        self.fur != self.saved
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Opens another model, or with `None` the same one again.
    pub fn open_model(&mut self, path: Option<PathBuf>) {
        let source = self.source.clone();
        self.to_open = Some(match path {
            Some(path) => Source { model: Some(path), clips: Vec::new(), ..source },
            None => source,
        });
    }

    /// Opens another fur file, or with `None` the same one again.
    pub fn open_fur(&mut self, path: Option<PathBuf>) -> Result<()> {
        let Some(path) = path.or_else(|| self.source.fur.clone()) else { return Ok(()) };
        let fur = Fur::open(&path)?;
        let clash = Some((path.clone(), self.fur.clone()));
        if self.is_edited() && fur != self.fur && clash != self.warned {
            self.warned = clash;
            let own = self.source.fur.as_ref() == Some(&path);
            let saving = if own { "Saving them overwrites its changes" } else { "Save them first" };
            bail!(
                "{} was not loaded, since the panel has unsaved changes. {saving}; to drop them, load it again",
                path.display()
            );
        }
        self.adopt_fur_file(path, fur);
        Ok(())
    }

    /// The fur's file, or else a name beside the model that no file has yet.
    pub fn save_path(&self) -> PathBuf {
        let model = self.source.model.as_deref().unwrap_or(Path::new("demo"));
        let numbered = (2..).map(|number| model.with_extension(format!("{number}.fur.toml")));
        let unused =
            || [model.with_extension("fur.toml")].into_iter().chain(numbered).find(|path| !path.exists());
        load::fur_file(&self.source).map(Into::into).or_else(unused).unwrap_or_default()
    }

    pub fn save(&mut self) -> Result<PathBuf> {
        let path = self.save_path();
        self.fur.save(&path)?;
        self.adopt_fur_file(path.clone(), self.fur.clone());
        Ok(path)
    }

    fn adopt_fur_file(&mut self, path: PathBuf, fur: Fur) {
        (self.fur_file, self.warned) = (Watch::new([&path]), None);
        (self.source.fur, self.source.no_fur) = (Some(path), false);
        (self.saved, self.fur) = (fur.clone(), fur);
    }

    /// Collects a finished bake, and whether it read the model; or else starts the next that is due.
    /// Edits that come meanwhile are taken together.
    pub fn poll(&mut self) -> Option<(bool, Result<Baked>)> {
        if let Some((reads, job)) = self.job.take_if(|(_, job)| job.is_finished()) {
            return Some((
                reads,
                job.join().unwrap_or_else(|_| Err(anyhow!("baking stopped on a fault of its own"))),
            ));
        }
        if self.job.is_some() {
            return None;
        }
        let (fur, tables) = (self.fur.clone(), self.tables.clone());
        if let Some(source) = self.to_open.take() {
            let is_chosen = self.is_edited() || self.source.fur.is_some() || self.source.no_fur;
            let fur = is_chosen.then_some(fur);
            let job = thread::spawn(move || {
                let model = load::bake(&source, fur.clone(), tables.clone(), ProgressBar::hidden())?;
                Ok(Baked { model, source: Some(source), fur, tables })
            });
            self.job = Some((true, job));
        } else if (&fur, &tables) != (&self.tried.0, &self.tried.1) {
            self.tried = (fur.clone(), tables.clone());
            let (mut model, worn) = (self.model.clone(), self.worn.clone());
            let job = thread::spawn(move || {
                if tables != worn.1 {
                    model = model
                        .with_vertex_tables(tables.clone(), BakeOptions::default().vertex_table_bytes)?;
                }
                if fur != worn.0 {
                    model = model.with_fur(&fur)?;
                }
                Ok(Baked { model, source: None, fur: Some(fur), tables })
            });
            self.job = Some((false, job));
        }
        None
    }

    /// Takes a bake that [`Self::poll`] gave, once it is known that it can be drawn.
    pub fn adopt(&mut self, Baked { model, source, fur, tables }: Baked) {
        let fur = fur.unwrap_or_else(|| {
            // Fur that was edited or opened while it was read is kept, and the next bake wears that.
            if self.source.fur.is_none() {
                if !self.is_edited() {
                    self.fur = model.fur();
                }
                self.saved = model.fur();
            }
            model.fur()
        });
        if let Some(source) = source.filter(|source| source.model != self.source.model) {
            self.model_files = watch_model(&source);
            (self.source.model, self.source.clips) = (source.model, source.clips);
        }
        self.worn = (fur, tables);
        self.tried = self.worn.clone();
        self.parts = model.parts();
        self.model = model;
    }
}

fn watch_model(source: &Source) -> Watch {
    Watch::new(source.model.iter().chain(&source.clips))
}

/// What a dropped file is taken for.
#[derive(Debug, PartialEq, Eq)]
pub enum Kind {
    Model,
    Fur,
    Environment,
}

impl Kind {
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
    fn settle(document: &mut Document) -> Result<u32> {
        let mut bakes = 0;
        loop {
            match document.poll() {
                Some((_, baked)) => {
                    document.adopt(baked?);
                    bakes += 1;
                }
                None if document.is_busy() => thread::sleep(std::time::Duration::from_millis(5)),
                None => return Ok(bakes),
            }
        }
    }

    #[test]
    fn edits_survive_broken_files_and_overwrite_no_stranger() {
        let folder = tempfile::tempdir().unwrap();
        let (model, stranger) = (folder.path().join("fox.glb"), folder.path().join("fox.fur.toml"));
        fs::write(&model, load::DEMO).unwrap();
        fs::write(&stranger, "length = 0.1").unwrap();
        let source =
            Source { model: Some(model.clone()), fur: None, no_fur: false, clips: Vec::new(), root: None };
        let mut document = Document::open(source, VertexTables::Auto).unwrap();
        assert_eq!((settle(&mut document).unwrap(), document.is_edited()), (0, false));

        document.fur.coat.length = 0.071;
        assert_eq!(settle(&mut document).unwrap(), 1);
        fs::write(&model, "not a model").unwrap();
        document.open_model(None);
        assert!(settle(&mut document).is_err());
        assert!(document.open_fur(Some(model.clone())).is_err());
        fs::write(&model, load::DEMO).unwrap();
        document.open_model(None);
        assert_eq!(settle(&mut document).unwrap(), 1);
        assert_eq!(document.model.fur().coat.length, 0.071);

        assert!(document.open_fur(Some(stranger.clone())).unwrap_err().to_string().contains("unsaved"));
        assert_eq!(document.fur.coat.length, 0.071);

        let saved = document.save().unwrap();
        assert_eq!(Fur::open(&saved).unwrap(), document.fur);
        assert_eq!(fs::read_to_string(&stranger).unwrap(), "length = 0.1");
        assert_eq!((document.save_path(), document.is_edited()), (saved, false));

        document.fur.coat.length = 0.02;
        assert_eq!([(); 2].map(|()| document.open_fur(Some(stranger.clone())).is_ok()), [false, true]);
        assert_eq!(document.fur.coat.length, 0.1);
        document.fur.coat.length = 0.02;
        assert!(document.open_fur(Some(stranger)).is_err());
    }

    #[test]
    fn fur_that_is_opened_while_a_model_is_read_is_what_it_then_wears() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "length = 0.1").unwrap();
        let source = Source { model: None, fur: None, no_fur: false, clips: Vec::new(), root: None };
        let mut document = Document::open(source, VertexTables::Auto).unwrap();
        document.open_model(None);
        assert!(document.poll().is_none() && document.is_busy());
        document.open_fur(Some(file.path().into())).unwrap();
        assert_eq!(settle(&mut document).unwrap(), 2);
        assert_eq!((document.model.fur().coat.length, document.is_edited()), (0.1, false));
    }
}
