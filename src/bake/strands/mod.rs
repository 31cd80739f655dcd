//! A coat's strands: a tiling height field, and the table that prefilters it along rays.

mod pattern;
mod streaks;

use std::sync::Arc;

pub(crate) use pattern::Pattern;
pub(crate) use streaks::Streaks;

use super::BakedMaterial;
use crate::model::Coat;
use crate::{Error, Result};

/// In one model. Each takes 4.5 MiB, and is made whenever the model is loaded.
pub(super) const MOST_KINDS: usize = 32;

#[derive(Debug)]
pub(crate) struct Strands {
    pub pattern: Pattern,
    pub streaks: Streaks,
}

impl Strands {
    /// The strands of each material's coat. Coats that differ only in length, colour or bend share.
    /// Those in `made` are not made again.
    pub fn of_materials<'a>(
        materials: &'a [BakedMaterial],
        mut made: Vec<(&'a Coat, Arc<Self>)>,
    ) -> Result<Vec<Option<Arc<Self>>>> {
        let mut kinds: Vec<&Coat> = Vec::new();
        for coat in materials.iter().filter_map(|material| material.coat.as_ref()) {
            if kinds.iter().all(|kind| !Pattern::is_shared(coat, kind)) {
                kinds.push(coat);
            }
            if kinds.len() > MOST_KINDS {
                return Err(Error::Data(format!(
                    "the coats have more kinds of strand than the limit of {MOST_KINDS}; let materials share their \
                     thickness, taper, clumping, guard hairs and pattern"
                )));
            }
        }
        let coats = materials.iter().map(|material| material.coat.as_ref());
        let strands = coats.map(|coat| {
            let coat = coat?;
            let known = made.iter().position(|(other, _)| Pattern::is_shared(coat, other));
            if known.is_none() {
                let pattern = Pattern::new(coat);
                made.push((coat, Arc::new(Self { streaks: Streaks::new(&pattern), pattern })));
            }
            Some(made[known.unwrap_or(made.len() - 1)].1.clone())
        });
        Ok(strands.collect())
    }
}
