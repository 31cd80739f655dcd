//! Checks the invariants of a [`Baked`], on which the renderer relies.
//!
//! A file's contents are checked because they may be anything. A fresh bake is checked too, so that what
//! bakes also loads. That clips' bounds and the stated errors are true is not checked: that would cost as
//! much as baking, and a false one draws the wrong image but touches no wrong memory.
//!
//! The limits and tolerances here are part of the file format: tightening one would call an old file damaged.

mod lods;
mod materials;
mod regroom;
mod rig;
mod variants;

use glam::Vec3;
use half::f16;

use crate::baked::{
    Baked, Frames, IMPOSTOR_LAYER_TEXELS, IMPOSTOR_MIPS, IMPOSTOR_TILES, Impostors, MAX_IMPOSTOR_FRAMES,
    Sphere, TablePlan,
};
use crate::model::clean_name;

/// The most that a share of one may be, which leaves room for rounding.
const LARGEST_SHARE: f32 = 1.001;
/// How far the length of a unit vector or a quaternion may be from one.
const UNIT_TOLERANCE: f32 = 0.01;

/// The result of a check. An error says which invariant is broken, in words for the user.
type Checked = Result<(), &'static str>;

/// No length in unit space is past this, so that products of a few cannot overflow.
const LARGEST: f32 = 1e13;

fn require(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

fn finite<'a>(numbers: impl IntoIterator<Item = &'a f32>) -> bool {
    numbers.into_iter().all(|number| number.is_finite())
}

fn finite_halves(halves: &[f16]) -> bool {
    halves.iter().all(|half| half.is_finite())
}

fn is_length(length: f32) -> bool {
    (0.0..=LARGEST).contains(&length)
}

fn is_share(share: f32) -> bool {
    (0.0..=LARGEST_SHARE).contains(&share)
}

fn is_place(place: Vec3) -> bool {
    place.abs().cmple(Vec3::splat(LARGEST)).all()
}

fn is_sphere(sphere: Sphere) -> bool {
    is_place(sphere.centre) && is_length(sphere.radius)
}

/// Whether text is safe to print to a terminal.
fn is_text(text: &str) -> bool {
    let tame =
        |letter: char| (' '..='~').contains(&letter) || clean_name(&letter.to_string()).starts_with(letter);
    text.chars().all(tame)
}

/// Whether `starts` divides `items` among `rows`, or there are neither starts nor items.
fn are_rows(starts: &[u32], rows: usize, items: usize) -> bool {
    match starts {
        [] => items == 0,
        [first, .., last] => {
            starts.len() == rows + 1 && *first == 0 && *last as usize == items && starts.is_sorted()
        }
        [_] => false,
    }
}

impl Baked {
    /// Checks every invariant, and names the first that is broken.
    pub(crate) fn validate(&self) -> Checked {
        require(
            self.centre.is_finite() && self.size.is_normal() && self.size > 0.0,
            "its size is not positive",
        )?;
        require(self.sides.is_finite() && self.sides.min_element() >= 0.0, "its bounds are out of range")?;
        let forward = self.facing.forward;
        require(
            forward.y == 0.0 && (forward.length() - 1.0).abs() < UNIT_TOLERANCE,
            "its facing is out of range",
        )?;
        rig::check(&self.rig)?;
        materials::check(self)?;
        self.check_motion()?;
        lods::check(self)?;
        self.impostors.iter().try_for_each(|impostors| self.check_impostors(impostors))?;
        require(self.warnings.iter().all(|warning| is_text(warning)), "a warning holds control characters")?;
        require(
            self.table_plan.bytes <= TablePlan::MOST_BYTES,
            "its limit on vertex tables is out of range",
        )?;
        self.regroom.iter().try_for_each(|regroom| regroom::check(self, regroom))?;
        variants::check(self)
    }

    /// Whether `clips` has a valid run for each clip, in a table of `items` that has `each` of them in a
    /// frame.
    fn are_frames(&self, clips: &[Frames], items: usize, each: usize) -> bool {
        let within = |run: &Frames| {
            run.count > 0 && u64::from(run.first) + u64::from(run.count) <= (items / each) as u64
        };
        clips.len() == self.clips.len()
            && u32::try_from(items).is_ok()
            && items.is_multiple_of(each)
            && clips.iter().all(within)
            && clips.last().is_some_and(|default_pose| default_pose.count == 1)
    }

    pub(super) fn check_bones_are_finite(&self) -> Checked {
        let bones = &self.bones;
        let halves =
            [&bones.matrices, &bones.residuals].map(|matrices| matrices.as_flattened().as_flattened());
        require(
            halves.into_iter().all(finite_halves) && is_length(bones.error),
            "the bone table is not finite",
        )
    }

    fn check_motion(&self) -> Checked {
        let Self { rig, bones, .. } = self;
        require(self.clips.len() == rig.clips.len() + 1, "its clips and their bounds differ in number")?;
        for clip in &self.clips {
            require(
                is_sphere(clip.bounds) && is_length(clip.morph_error),
                "a clip's bounds are out of range",
            )?;
            require(
                clip.travel.len() != 1 && clip.travel.iter().all(|at| at.is_finite()),
                "a clip's travel is malformed",
            )?;
        }
        require(
            self.are_frames(&bones.clips, bones.matrices.len(), rig.bindings.len())
                && [0, bones.matrices.len()].contains(&bones.residuals.len()),
            "a clip's frames are outside the bone table",
        )?;
        self.check_bones_are_finite()?;
        require(
            self.binding_bounds.len() == rig.bindings.len() && self.morph_reach.len() == rig.morphs.len(),
            "its bindings or morphs and their bounds differ in number",
        )?;
        require(
            self.binding_bounds.iter().flatten().chain([&self.reach]).all(|&sphere| is_sphere(sphere))
                && self.morph_reach.iter().all(|&reach| is_length(reach)),
            "its bounds are out of range",
        )?;
        require(
            is_length(self.fur_length) && (0.0..=self.fur_length).contains(&self.typical_fur_length),
            "its fur lengths are out of range",
        )
    }

    pub(crate) fn check_impostors(&self, impostors: &Impostors) -> Checked {
        self.check_impostor_frames(impostors, IMPOSTOR_TILES as usize)?;
        let sizes =
            (0..IMPOSTOR_MIPS).map(|mip| (impostors.spheres.len() * IMPOSTOR_LAYER_TEXELS) >> (2 * mip));
        let fit = |mips: &[Vec<[u8; 4]>]| mips.iter().map(Vec::len).eq(sizes.clone());
        require(
            fit(&impostors.mips)
                && fit(&impostors.normal_mips)
                && impostors.glow.iter().all(|glow| fit(&glow.mips) && is_length(glow.scale)),
            "the impostors have the wrong size",
        )
    }

    /// Checks all but the texels of impostors that have this many `tiles` in a frame.
    pub(super) fn check_impostor_frames(&self, impostors: &Impostors, tiles: usize) -> Checked {
        let frames = impostors.spheres.len();
        require(
            frames <= MAX_IMPOSTOR_FRAMES && self.are_frames(&impostors.clips, frames, 1),
            "a clip's frames are outside the impostors",
        )?;
        require(impostors.rectangles.len() == frames * tiles, "the impostors have the wrong size")?;
        require(
            impostors.spheres.iter().all(|&sphere| is_sphere(sphere) && sphere.radius > 0.0)
                && impostors
                    .rectangles
                    .iter()
                    .all(|[left, top, right, bottom]| left <= right && top <= bottom),
            "an impostor's bounds are out of range",
        )?;
        require(
            (impostors.material as usize) < self.materials.len(),
            "the impostors' material is out of range",
        )
    }
}
