//! Ambient light that varies from animal to animal, through push constants that cannot.
//!
//! Animals whose SH has nearly the same *shape* share a light group, and so can share a draw. Each
//! carries its own brightness and colour as a *gain*, so only the direction of its light is approximate.

use std::ops::Range;

use glam::Vec3;
use half::f16;

use super::cull::{Visible, VisibleAnimal, VisibleCell};
use super::records::PackedSh;
use crate::crowd::{CELL_ANIMALS, Crowd};
use crate::light::Sh;
use crate::mirror::Mirror;
use crate::packing::halves_of;

/// An animal joins a group whose irradiance is this close to its own on every normal, as a share of its
/// mean. It leaves at twice that, so that it does not dither between two groups. Tighter bounds cost
/// draws; these keep both the error, and the step as an animal changes group, under 3%.
const JOIN_ERROR: f32 = 0.012;
const LEAVE_ERROR: f32 = 2.0 * JOIN_ERROR;

/// By the addition theorem, SH band `l` never exceeds `sqrt(2l + 1)` times its coefficients' norm, in
/// units of band 0. A matt surface keeps 2/3 of band 1, and 1/4 of band 2.
const BAND_1_BOUND: f32 = 1.155; // sqrt(3) * 2 / 3
const BAND_2_BOUND: f32 = 0.559; // sqrt(5) / 4

/// Gains are half floats, which are precise in this range with room to spare for the weaker channels.
const PRECISE_GAINS: Range<f32> = 1e-2..1e3;

/// A colour channel that is this much weaker than the strongest has no shape worth keeping.
const DARK_CHANNEL: f32 = 1e-6;

/// Groups are numbered by a byte, and number zero is the frame's own ambient light.
const MAX_GROUPS: usize = u8::MAX as usize;

/// How one animal is lit.
#[derive(Clone, Copy, Debug)]
pub(super) struct AnimalLight {
    /// Its light group. Zero is the frame's own ambient light.
    pub group: u8,
    /// Multiplies the group's light.
    pub gain: [f16; 3],
    /// Its light must be looked up again before it is next drawn.
    stale: bool,
}

impl AnimalLight {
    const OF_THE_FRAME: Self = Self { group: 0, gain: [f16::ONE; 3], stale: false };
}

#[derive(Debug, Default)]
pub(super) struct LightGroups {
    /// Group `n` is at index `n - 1`.
    groups: Vec<Group>,
    /// By animal index. It stays empty while every animal takes the frame's light, which then costs nothing.
    by_animal: Vec<AnimalLight>,
    /// Their gains again, and a fourth number that is unused, for the GPU's impostors.
    gains: Mirror<[f16; 4]>,
    /// By page, and then by cell.
    by_cell: Vec<Vec<CellGroups>>,
}

/// The light groups of a far cell's members.
#[derive(Clone, Copy, Debug)]
struct CellGroups {
    /// The cell's revision when they were found.
    revision: Option<u32>,
    by_lane: [u8; CELL_ANIMALS],
}

impl CellGroups {
    const UNKNOWN: Self = Self { revision: None, by_lane: [0; CELL_ANIMALS] };
}

impl LightGroups {
    /// Notes that the light of these animals may have changed.
    pub fn mark_stale(&mut self, animals: &[u32]) {
        for &animal in animals {
            if self.by_animal.len() <= animal as usize {
                self.grow_to(animal as usize + 1);
            }
            self.by_animal[animal as usize].stale = true;
        }
    }

    fn grow_to(&mut self, animals: usize) {
        self.by_animal.resize(animals, AnimalLight::OF_THE_FRAME);
        self.gains.grow_to(animals, [f16::ONE; 4]);
    }

    /// Puts each visible animal whose light is stale in a group that suits it. It looks inside a far cell only if that has
    /// changed.
    pub fn assign(&mut self, crowd: &Crowd, visible: &Visible) {
        if self.by_animal.is_empty() {
            return;
        }
        self.grow_to(crowd.cull_data().len());
        for &VisibleAnimal { animal, .. } in &visible.animals {
            self.fresh_group(crowd, animal);
        }

        let pages = crowd.cells().pages();
        self.by_cell.resize_with(pages.len(), Vec::new);
        for (groups, page) in self.by_cell.iter_mut().zip(pages) {
            groups.resize(page.cells().len(), CellGroups::UNKNOWN);
        }
        for &VisibleCell { id, .. } in &visible.far_cells {
            let revision = Some(crowd.cells().revision(id));
            if self.by_cell[usize::from(id.page)][id.index as usize].revision != revision {
                let mut by_lane = [0; CELL_ANIMALS];
                for (group, animal) in by_lane.iter_mut().zip(crowd.cells().members(id)) {
                    *group = self.fresh_group(crowd, animal);
                }
                self.by_cell[usize::from(id.page)][id.index as usize] = CellGroups { revision, by_lane };
            }
        }
    }

    /// An animal's group, which is found again if its light is stale.
    #[inline]
    fn fresh_group(&mut self, crowd: &Crowd, animal: u32) -> u8 {
        if self.light_of(animal).stale {
            self.relight(animal, crowd.ambient_light(animal));
        }
        self.light_of(animal).group
    }

    /// Each light group among the members of a far cell, with a bit for the lane of each that is in it.
    #[inline]
    pub fn groups_in(&self, cell: &VisibleCell) -> impl Iterator<Item = (u8, u64)> {
        let known =
            self.by_cell.get(usize::from(cell.id.page)).map(|page| &page[cell.id.index as usize].by_lane);
        let mut lanes_left = u64::MAX >> (CELL_ANIMALS - usize::from(cell.count));
        std::iter::from_fn(move || {
            let first = (lanes_left != 0).then(|| lanes_left.trailing_zeros() as usize)?;
            let (group, lanes) = known.map_or((0, u64::MAX), |by_lane| {
                let is_same = by_lane.iter().rev().map(|&group| u64::from(group == by_lane[first]));
                (by_lane[first], is_same.fold(0, |lanes, bit| lanes << 1 | bit))
            });
            let found = lanes & lanes_left;
            lanes_left &= !found;
            Some((group, found))
        })
    }

    /// By animal index; or empty, while every animal takes the frame's light.
    pub fn gains(&self) -> &Mirror<[f16; 4]> {
        &self.gains
    }

    pub fn mark_sent(&mut self) {
        self.gains.mark_sent();
    }

    pub fn forget_animal(&mut self, animal: u32) {
        if (animal as usize) < self.by_animal.len() {
            self.relight(animal, None);
        }
    }

    #[inline]
    pub fn light_of(&self, animal: u32) -> AnimalLight {
        self.by_animal.get(animal as usize).copied().unwrap_or(AnimalLight::OF_THE_FRAME)
    }

    /// The part of a sort key that brings together the animals of one model and one light group: 24 bits.
    #[inline]
    pub fn batch_key(&self, visible: &VisibleAnimal) -> u64 {
        u64::from(self.light_of(visible.animal).group) << u16::BITS | u64::from(visible.model)
    }

    /// Each group's SH as it is pushed, in order of number. The first is the frame's `ambient` light.
    pub fn push_constants(&self, ambient: &Sh) -> impl Iterator<Item = PackedSh> {
        let groups =
            self.groups.iter().map(|group| Sh::from_coefficients(group.shape.map(Into::into)).packed());
        std::iter::once(ambient.packed()).chain(groups)
    }

    /// Moves an animal to a group that suits `light`, or to the frame's light for `None`.
    fn relight(&mut self, animal: u32, light: Option<Sh>) {
        *self.gains.get_mut(animal as usize) = [f16::ONE; 4];
        let old = std::mem::replace(&mut self.by_animal[animal as usize], AnimalLight::OF_THE_FRAME);
        let old_index = old.group.checked_sub(1).map(usize::from);
        if let Some(index) = old_index {
            self.groups[index].members -= 1;
        }
        let Some(light) = light.map(|sh| sh.coefficients().map(Vec3::from)) else { return };

        let index = match old_index {
            Some(index) if self.groups[index].error(&light) <= LEAVE_ERROR => index,
            _ => self.find_or_make(&light),
        };
        let group = &mut self.groups[index];
        group.members += 1;
        let gain = halves_of(light[0] / group.level);
        self.by_animal[animal as usize] = AnimalLight { group: index as u8 + 1, gain, stale: false };
        self.gains.get_mut(animal as usize)[..3].copy_from_slice(&gain);
    }

    /// The index of the nearest group, if it is near enough or there is no room for another; and
    /// otherwise of a new group with the shape of `light`.
    fn find_or_make(&mut self, light: &Coefficients) -> usize {
        let errors = self.groups.iter().map(|group| group.error(light)).enumerate();
        let (nearest, error) = errors.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f32::MAX));
        if error <= JOIN_ERROR {
            return nearest;
        }
        if let Some(empty) = self.groups.iter().position(|group| group.members == 0) {
            self.groups[empty] = Group::new(light);
            return empty;
        }
        if self.groups.len() == MAX_GROUPS {
            return nearest;
        }
        self.groups.push(Group::new(light));
        self.groups.len() - 1
    }
}

/// The nine RGB coefficients of an [`Sh`].
type Coefficients = [Vec3; 9];

#[derive(Debug)]
struct Group {
    /// The group's light, with each channel scaled so that its first coefficient is `level`.
    shape: Coefficients,
    level: f32,
    /// How many animals it has. One with none may be given another shape.
    members: u32,
}

impl Group {
    fn new(light: &Coefficients) -> Self {
        let level = light[0].max_element().max(f32::MIN_POSITIVE);
        let has_light = light[0].cmpgt(Vec3::splat(DARK_CHANNEL * level));
        let scale = Vec3::select(has_light, level / light[0], Vec3::ZERO);
        let mut shape = light.map(|coefficient| coefficient * scale);
        shape[0] = Vec3::splat(level);
        Self { shape, level, members: 0 }
    }

    /// The most by which this group, with the best gain, can miss the irradiance of `light` on any
    /// normal, as a share of its mean.
    fn error(&self, light: &Coefficients) -> f32 {
        let brightest = light[0].max_element();
        if brightest <= 0.0 {
            return 0.0;
        }
        let gain = light[0] / self.level;
        if !PRECISE_GAINS.contains(&gain.max_element()) {
            return f32::MAX;
        }
        let norm_of_misses = |band: Range<usize>| {
            let misses = band.map(|i| (light[i] - gain * self.shape[i]) / brightest);
            misses.map(|miss| miss * miss).sum::<Vec3>().map(f32::sqrt)
        };
        (norm_of_misses(1..4) * BAND_1_BOUND + norm_of_misses(4..9) * BAND_2_BOUND).max_element()
    }
}
