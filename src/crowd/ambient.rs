//! Ambient light that varies from animal to animal, through push constants that cannot.
//!
//! Animals whose SH has nearly the same *shape* share a group, and so a draw. Each carries its own
//! brightness and colour as a gain, so only the direction of its light is approximate.

use glam::Vec3;
use half::f16;

use super::animal::{Animal, Presence, Traits};
use super::records::{Sprite, halves_of};
use crate::{ProbeGrid, Sh};

/// An animal joins a group whose light is this close to its own, as a share of its mean, on any
/// normal. It leaves at `LEAVE`, so it does not dither between two.
const JOIN: f32 = 0.012;
const LEAVE: f32 = 0.024;

/// An animal's place among the groups.
#[derive(Clone, Copy, Debug)]
pub(super) struct Membership {
    /// Zero is the frame's own ambient light.
    pub group: u8,
    pub gain: [f16; 3],
}

impl Default for Membership {
    fn default() -> Self {
        Self { group: 0, gain: [f16::ONE; 3] }
    }
}

#[derive(Debug, Default)]
pub(super) struct Ambient {
    pub probes: Option<ProbeGrid>,
    /// Group `n` is at `n - 1`.
    groups: Vec<Group>,
}

#[derive(Debug)]
struct Group {
    /// Scaled so that each channel's first coefficient is `level`.
    shape: [Vec3; 9],
    level: f32,
    members: u32,
}

impl Group {
    fn new(own: &[Vec3; 9]) -> Self {
        let level = own[0].max_element().max(f32::MIN_POSITIVE);
        // A channel with no light has no shape.
        let scale = Vec3::select(own[0].cmpgt(Vec3::splat(1e-6 * level)), level / own[0], Vec3::ZERO);
        let mut shape = own.map(|coefficient| coefficient * scale);
        shape[0] = Vec3::splat(level);
        Self { shape, level, members: 0 }
    }

    /// The most by which this group, with a gain, can miss `own`'s irradiance, over its mean.
    ///
    /// By the addition theorem, band `l` never exceeds `sqrt(2l + 1)` times its coefficients' norm
    /// over that of band 0, and a matt surface keeps 2/3 of band 1 and 1/4 of band 2.
    fn error(&self, own: &[Vec3; 9]) -> f32 {
        let gain = own[0] / self.level;
        let brightest = own[0].max_element();
        if brightest <= 0.0 {
            return 0.0;
        }
        // A half float is precise only for a gain near one.
        if !(1e-2..1e3).contains(&gain.max_element()) {
            return f32::MAX;
        }
        let norm = |band: std::ops::Range<usize>| {
            let misses = band.map(|i| (own[i] - gain * self.shape[i]) / brightest);
            misses.map(|miss| miss * miss).sum::<Vec3>().map(f32::sqrt)
        };
        (norm(1..4) * 1.155 + norm(4..9) * 0.559).max_element()
    }
}

impl Ambient {
    /// Looks up an animal's light, and copies it to where a frame reads it.
    #[inline(never)]
    pub fn light(&mut self, animal: &mut Animal, presence: &mut Presence, sprite: &mut Sprite) {
        let own = animal.ambient().or_else(|| Some(self.probes.as_ref()?.sample(sprite.centre.into())));
        self.assign(&mut animal.light, own);
        (presence.light, sprite.gain) = (animal.light.group, animal.light.gain);
        presence.traits.set(Traits::UNLIT, false);
    }

    /// Moves an animal to a group that suits `own`, or to the frame's light.
    pub fn assign(&mut self, member: &mut Membership, own: Option<Sh>) {
        let kept = member.group.checked_sub(1).map(usize::from);
        if let Some(old) = kept {
            self.groups[old].members -= 1;
        }
        *member = Membership::default();
        let Some(own) = own.map(|sh| sh.coefficients().map(Vec3::from)) else { return };

        let index =
            kept.filter(|&old| self.groups[old].error(&own) <= LEAVE).unwrap_or_else(|| self.find(&own));
        let group = &mut self.groups[index];
        group.members += 1;
        *member = Membership { group: index as u8 + 1, gain: halves_of(own[0] / group.level) };
    }

    /// The nearest group if it is near enough, or if there is no room for a new one.
    fn find(&mut self, own: &[Vec3; 9]) -> usize {
        let errors = self.groups.iter().map(|group| group.error(own)).enumerate();
        let (nearest, error) = errors.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f32::MAX));
        if error <= JOIN {
            return nearest;
        }
        if let Some(empty) = self.groups.iter().position(|group| group.members == 0) {
            self.groups[empty] = Group::new(own);
            return empty;
        }
        if self.groups.len() == usize::from(u8::MAX) {
            return nearest;
        }
        self.groups.push(Group::new(own));
        self.groups.len() - 1
    }

    /// Each group's push constants, in order.
    pub fn packed(&self, frame: &Sh) -> impl Iterator<Item = [[f32; 4]; 7]> {
        let groups =
            self.groups.iter().map(|group| Sh::from_coefficients(group.shape.map(Into::into)).packed());
        std::iter::once(frame.packed()).chain(groups)
    }
}
