//! How a LOD's indices lie on the GPU, so that whatever a draw needs of a part is one range.
//!
//! Each part has its bald triangles, then its furred ones, and then the whole of that in reverse, which
//! winds every triangle the other way:
//!
//! ```text
//! | bald | furred | derruf | dlab |
//!                 ^ the middle
//! ```
//!
//! A body or its shells, with either winding or both, then all start or end at the middle, or span it.
//! Mirrored animals and flipped views draw the reversed half, so every pipeline culls back faces, and
//! none is made twice for the two windings.

use std::ops::Range;

use crate::baked::{Lod, LodPart};

/// The indices of `lod` in this layout: twice as many as it has.
pub(crate) fn lay_out_indices(lod: &Lod) -> Vec<u32> {
    let mut laid_out = vec![0; 2 * lod.indices.len()];
    for part in &lod.parts {
        let start = part.indices.start as usize;
        let end = part.indices.end as usize;
        let (furred, bald) = lod.indices[start..end].split_at(part.furred as usize);
        let forwards = bald.iter().chain(furred);
        for (place, index) in
            laid_out[2 * start..2 * end].iter_mut().zip(forwards.clone().chain(forwards.rev()))
        {
            *place = *index;
        }
    }
    laid_out
}

/// Which way round a draw needs its triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Winding {
    AsBaked,
    Reversed,
    Both,
}

impl Winding {
    pub fn new(mirrored: bool, both_faces: bool) -> Self {
        match (both_faces, mirrored) {
            (true, _) => Self::Both,
            (false, true) => Self::Reversed,
            (false, false) => Self::AsBaked,
        }
    }
}

/// Where all of a part's triangles are in the layout.
pub(super) fn body_indices(part: &LodPart, winding: Winding) -> Range<u32> {
    about_the_middle(part, part.indices.len() as u32, winding)
}

/// Where a part's furred triangles are in the layout.
pub(super) fn furred_indices(part: &LodPart, winding: Winding) -> Range<u32> {
    about_the_middle(part, part.furred, winding)
}

fn about_the_middle(part: &LodPart, count: u32, winding: Winding) -> Range<u32> {
    let middle = part.indices.start + part.indices.end;
    match winding {
        Winding::AsBaked => middle - count..middle,
        Winding::Reversed => middle..middle + count,
        Winding::Both => middle - count..middle + count,
    }
}
