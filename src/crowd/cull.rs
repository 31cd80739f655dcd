//! Which animals each view sees, and how large. This is the one loop that runs over them all, so it
//! takes them four at a time, one to each lane of a vector.

use glam::{BVec4A, Vec4};

use super::Crowd;
use super::animal::{Presence, Traits};
use super::lanes::Four;
use super::surroundings::{CascadeFinder, Shadows};
use super::view::Camera;

/// An animal's size may fall this far before its detail follows, so a wavering one does not flicker.
const HYSTERESIS: f32 = 1.12;

/// An impostor has no pictures from further below its horizon than this sine.
const LOWEST_PICTURE: f32 = -0.25;

/// An animal that some view sees.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sighting {
    pub animal: u32,
    pub model: u16,
    pub light: u8,
    /// Counted from one, or zero for none.
    pub cascade: u8,
    /// A bit for each view that sees it.
    pub views: u16,
    pub largest_view: u8,
    pub may_be_impostor: bool,
}

impl Sighting {
    #[inline]
    pub fn is_in(&self, view: usize) -> bool {
        self.views >> view & 1 != 0
    }

    /// Its model and its light, which are all that the impostors of one draw must share.
    #[inline]
    pub fn key(&self) -> u64 {
        u64::from(self.model) | u64::from(self.light) << 16
    }
}

/// What the views make of four animals. Small whole numbers are floats, so that they stay in their lanes.
struct Seen {
    views: Vec4,
    largest_view: Vec4,
    /// Across the diagonal, in that view. Zero if it is unseen, or its slot is empty.
    pixels: Vec4,
    from_below: BVec4A,
}

impl Seen {
    #[inline]
    fn new(four: &[Presence; 4], cameras: &[Camera]) -> Self {
        let lanes =
            |of: fn(&Presence) -> f32| Vec4::new(of(&four[0]), of(&four[1]), of(&four[2]), of(&four[3]));
        let [x, y, z, radius] = Four::transposed(four.each_ref().map(|presence| presence.sphere));
        let (size, zero) = (lanes(|presence| presence.size), Vec4::ZERO);
        let mut seen = Self { views: zero, largest_view: zero, pixels: zero, from_below: BVec4A::FALSE };
        let (mut bit, mut view) = (Vec4::ONE, zero);
        for camera in cameras {
            let centre = Four([x - camera.eye.x, y - camera.eye.y, z - camera.eye.z]);
            let sees = camera.sees(&centre, radius);
            if sees.any() {
                let pixels = camera.pixels(size, &centre);
                let larger = sees & pixels.cmpgt(seen.pixels);
                seen.views += Vec4::select(sees, bit, zero);
                seen.largest_view = Vec4::select(larger, view, seen.largest_view);
                seen.pixels = Vec4::select(larger, pixels, seen.pixels);

                let up = Four([
                    lanes(|it| it.up[0].into()),
                    lanes(|it| it.up[1].into()),
                    lanes(|it| it.up[2].into()),
                ]);
                let away = camera.orthographic.map_or(centre, |to_eye| Four::splat(-to_eye));
                let (fall, steepest) = (away.dot(&up), 127.0 * LOWEST_PICTURE);
                seen.from_below |= sees & (fall * fall.abs()).cmpgt(steepest * steepest * away.dot(&away));
            }
            (bit, view) = (bit + bit, view + 1.0);
        }
        seen
    }
}

impl Crowd {
    /// Animals that are sure to be impostors go straight to the selection, and the rest to the sightings.
    pub(super) fn cull(&mut self, shadows: &Shadows<'_>) {
        let (cascades, largest_impostor) = (CascadeFinder::new(shadows), self.detail.largest_impostor());
        self.sightings.clear();
        self.selection.impostors.clear();
        for (four, first) in self.presences.as_chunks_mut::<4>().0.iter_mut().zip((0..).step_by(4)) {
            let seen = Seen::new(four, &self.cameras);
            let before = Vec4::from(four.each_ref().map(|presence| presence.held_pixels));
            let held = before.max(seen.pixels).min(HYSTERESIS * seen.pixels);
            // A store would send the cache line back to memory.
            if held != before {
                four.iter_mut().zip(held.to_array()).for_each(|(presence, held)| presence.held_pixels = held);
            }
            let (visible, from_below) = (held.cmpgt(Vec4::ZERO).bitmask(), seen.from_below.bitmask());
            if visible == 0 {
                continue;
            }
            // Adding 2^23 leaves a whole number in a float's low bits.
            let whole = (seen.views + 65536.0 * seen.largest_view + 8_388_608.0).to_array().map(f32::to_bits);

            for (lane, presence) in four.iter_mut().enumerate().filter(|(lane, _)| visible >> lane & 1 != 0) {
                let (animal, model) = (first + lane as u32, &self.models[u32::from(presence.model)]);
                if !model.ready {
                    continue;
                }
                if presence.traits.has(Traits::UNLIT) {
                    let sprite = &mut self.stand_ins[animal as usize].sprite;
                    self.ambient.light(&mut self.animals[animal], presence, sprite);
                }
                let sighting = Sighting {
                    animal,
                    model: presence.model,
                    light: presence.light,
                    cascade: cascades.find(presence.sphere),
                    views: whole[lane] as u16,
                    largest_view: (whole[lane] >> 16) as u8,
                    may_be_impostor: from_below >> lane & 1 == 0 && presence.traits.has(Traits::PICTURED),
                };
                if sighting.may_be_impostor && presence.held_pixels < largest_impostor {
                    self.selection.impostors.push(sighting);
                } else {
                    self.sightings.push(sighting);
                }
            }
        }
    }
}
