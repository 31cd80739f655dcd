//! What a host can choose about a bake.

use std::fmt;
use std::sync::Arc;

use glam::Vec3;

use crate::baked::{Clue, Facing, VertexTables};
use crate::error::{Error, Result};
use crate::model::Fur;

/// Choices for [`Model::bake_with`](crate::Model::bake_with).
#[derive(Clone)]
#[non_exhaustive]
pub struct BakeOptions {
    /// The fur. `None` takes each material's from the model's file, or else the default coat.
    pub fur: Option<Fur>,
    /// The direction in model space in which the animal faces, of which only the horizontal part counts. `None`
    /// finds it from the model.
    pub facing: Option<[f32; 3]>,
    /// Which LODs have every vertex of every frame baked.
    pub vertex_tables: VertexTables,
    /// The most that all vertex tables may take together: 120 MiB unless changed. Up to 128 MiB, they
    /// are also held to what the rest of the model leaves of that, so that every device can draw it.
    /// Tables that were not asked for take at most an eighth of it.
    pub vertex_table_bytes: u64,
    /// The most that the baked model may take in memory: 1 GiB unless changed.
    pub max_bytes: u64,
    /// Called on the baking thread as each stage starts, and once more when all are done.
    pub progress: Option<Arc<dyn Fn(BakeProgress) + Send + Sync>>,
}

/// How far a bake has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BakeProgress {
    /// What is being done, in a few words for the user.
    pub stage: &'static str,
    /// Roughly the share of the work that is done. It rises from 0 to 1.
    pub done: f32,
}

impl Default for BakeOptions {
    fn default() -> Self {
        Self {
            fur: None,
            facing: None,
            vertex_tables: VertexTables::Auto,
            vertex_table_bytes: 120 << 20,
            max_bytes: 1 << 30,
            progress: None,
        }
    }
}

impl fmt::Debug for BakeOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BakeOptions")
            .field("fur", &self.fur)
            .field("facing", &self.facing)
            .field("vertex_tables", &self.vertex_tables)
            .field("vertex_table_bytes", &self.vertex_table_bytes)
            .field("max_bytes", &self.max_bytes)
            .finish_non_exhaustive()
    }
}

impl BakeOptions {
    /// Tells the host, if it asked, that a stage is starting.
    pub(super) fn report(&self, stage: &'static str, done: f32) {
        if let Some(progress) = &self.progress {
            progress(BakeProgress { stage, done });
        }
    }

    pub(super) fn given_facing(&self) -> Result<Option<Facing>> {
        let Some(given) = self.facing else { return Ok(None) };
        let forward = Vec3::from(given).with_y(0.0).try_normalize().ok_or_else(|| {
            Error::Argument(format!("the facing must be finite and not vertical, and it is {given:?}"))
        })?;
        Ok(Some(Facing { forward, clue: Clue::Given }))
    }

    /// Returns what is left of `max_bytes` once `bytes` are taken, or an error if they do not fit.
    pub(super) fn room_after(&self, bytes: u64) -> Result<u64> {
        self.max_bytes.checked_sub(bytes).ok_or_else(|| {
            Error::Data(format!(
                "the baked size would be at least {}, past the limit of {}: \
                 use fewer triangles, smaller images or shorter clips, or raise `max_bytes`",
                megabytes(bytes),
                megabytes(self.max_bytes),
            ))
        })
    }
}

/// Formats a size for a message.
pub(super) fn megabytes(bytes: u64) -> String {
    format!("{:.2} MiB", bytes as f64 / f64::from(1 << 20))
}
