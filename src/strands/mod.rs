//! Makes the images that a coat's strands are drawn with, from its settings: a tiling height field (the
//! [`Pattern`]), and the table that prefilters it along rays (the [`Streaks`]).
//!
//! They are not stored in a `.pelage` file, but made whenever a model is baked or loaded. Unless its comment
//! gives a derivation, a constant here is a judgement of how fur looks, and no tool fits it.

mod filters;
mod pattern;
mod streaks;
mod traits;

use std::sync::Arc;

pub(crate) use pattern::Pattern;
pub(crate) use streaks::Streaks;

use crate::error::{Error, Result};
use crate::model::Coat;

/// The most kinds of strand that one model's coats may have. As many patterns again may be made for other lengths and
/// curls. Each takes 9.2 MiB, and is made whenever the model is loaded.
pub(crate) const MOST_KINDS: usize = 32;

/// The images of one kind of strand, which several coats may share.
#[derive(Debug)]
pub(crate) struct Strands {
    pub pattern: Pattern,
    pub streaks: Streaks,
}

impl Strands {
    /// Returns the strands of each coat, or `None` where there is no coat. Coats that differ only in colour, in bend,
    /// or a little in length share theirs, and those in `made` are not made again.
    pub fn of_coats<'a>(
        coats: &[Option<&'a Coat>],
        mut made: Vec<(&'a Coat, Arc<Self>)>,
    ) -> Result<Vec<Option<Arc<Self>>>> {
        check_kinds(coats)?;
        let mut find_or_make = |coat: &'a Coat| {
            let same = made.iter().find(|(other, _)| Pattern::is_shared(coat, other));
            // Past the limit, a coat makes do with strands of another length or curl.
            let alike =
                made.iter().find(|(other, _)| made.len() >= MOST_KINDS && Pattern::is_same_kind(coat, other));
            if let Some((_, strands)) = same.or(alike) {
                return strands.clone();
            }
            let mut pattern = Pattern::new(coat);
            let streaks = Streaks::new(&pattern);
            // The table has them now.
            pattern.traits = Vec::new();
            let strands = Arc::new(Self { streaks, pattern });
            made.push((coat, strands.clone()));
            strands
        };
        Ok(coats.iter().map(|coat| coat.map(&mut find_or_make)).collect())
    }
}

/// Refuses coats that have more than [`MOST_KINDS`] different patterns, before any is made.
fn check_kinds(coats: &[Option<&Coat>]) -> Result<()> {
    let mut kinds: Vec<&Coat> = Vec::new();
    for coat in coats.iter().flatten() {
        if kinds.iter().all(|kind| !Pattern::is_same_kind(coat, kind)) {
            kinds.push(coat);
        }
        if kinds.len() > MOST_KINDS {
            return Err(Error::Data(format!(
                "the coats have more kinds of strand than the limit of {MOST_KINDS}; let materials share their \
                 thickness, taper, clumping, guard hairs, grizzle and pattern"
            )));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constants::{COVERAGE_LAYER, FIRST_TRAIT_LAYER};

    #[test]
    fn coats_past_the_limit_make_do_with_strands_of_another_curl() {
        let coat = |curl: f32| Coat { curl, ..Coat::default() };
        let (made_coat, other) = (coat(0.0), coat(0.1));
        let strands = Strands::of_coats(&[Some(&made_coat)], Vec::new()).unwrap().remove(0).unwrap();
        let shares_after = |made: usize| {
            let found =
                Strands::of_coats(&[Some(&other)], vec![(&made_coat, strands.clone()); made]).unwrap();
            Arc::ptr_eq(found[0].as_ref().unwrap(), &strands)
        };
        assert!(!shares_after(MOST_KINDS - 1) && shares_after(MOST_KINDS));
    }

    #[test]
    fn shades_are_centred_in_every_layer_so_that_a_coat_is_as_light_near_as_far() {
        let woolly = Coat { curl: 0.1, clumping: 0.8, thickness: 0.6, ..Coat::default() };
        for (coat, layers) in
            [(Coat::default(), 0..=COVERAGE_LAYER), (woolly, COVERAGE_LAYER..=COVERAGE_LAYER)]
        {
            let streaks = Streaks::new(&Pattern::new(&coat));
            for layer in layers {
                let [shade, ..] = streaks.mips.last().unwrap()[(FIRST_TRAIT_LAYER + layer) as usize];
                assert!(shade.abs_diff(128) <= 12, "layer {layer} has a mean shade of {shade}");
            }
        }
    }
}
