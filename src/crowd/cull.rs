//! Which animals each view sees, and how large. This is the one loop that runs over them all.

use glam::{Vec3A, Vec4Swizzles};

use super::Crowd;
use super::animal::Traits;
use super::surroundings::{CascadeFinder, Shadows};

/// An animal's size may fall this far before its detail follows, so a wavering one does not flicker.
const HYSTERESIS: f32 = 1.12;

/// An impostor has no pictures from further below its horizon than this sine.
const LOWEST_PICTURE: f32 = -0.25;

/// An animal that some view sees.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    pub animal: u32,
    /// Across its diagonal, in the view that sees it largest.
    pub pixels: f32,
    /// Its index among the animals drawn as meshes; or `NONE`, for an impostor.
    pub mesh: u32,
    /// A bit for each view that sees it.
    pub views: u16,
    pub model: u16,
    pub largest_view: u8,
    /// Counted from one, or zero for none.
    pub cascade: u8,
    pub light: u8,
    pub may_be_impostor: bool,
}

impl Sighting {
    #[inline]
    pub fn is_in(&self, view: usize) -> bool {
        self.views >> view & 1 != 0
    }
}

impl Crowd {
    pub(super) fn cull(&mut self, shadows: &Shadows<'_>) {
        let cascades = CascadeFinder::new(shadows);
        self.sightings.clear();
        for (presence, animal) in self.presences.iter_mut().zip(0..) {
            let (mut views, mut pixels, mut largest_view, mut from_above) = (0, 0.0, 0, true);
            for (camera, view) in self.cameras.iter().zip(0..) {
                let centre = Vec3A::from(presence.sphere.xyz()) - camera.eye;
                if !camera.sees(centre, presence.sphere.w) {
                    continue;
                }
                views |= 1 << view;
                let here = camera.pixels(presence.size, centre);
                if here > pixels {
                    (pixels, largest_view) = (here, view);
                }
                let to_eye = camera.orthographic.unwrap_or(-centre);
                let rise = to_eye.dot(Vec3A::from(presence.up.map(f32::from)));
                from_above &= rise >= 0.0 || rise >= 127.0 * LOWEST_PICTURE * to_eye.length();
            }
            // An empty slot has no size, and so no pixels.
            if presence.held_pixels < pixels {
                presence.held_pixels = pixels;
            } else if presence.held_pixels > HYSTERESIS * pixels {
                presence.held_pixels = HYSTERESIS * pixels;
            }
            if pixels == 0.0 || !self.models[u32::from(presence.model)].ready {
                continue;
            }

            if presence.traits.has(Traits::UNLIT) {
                presence.traits.set(Traits::UNLIT, false);
                let (state, sprite) =
                    (&mut self.animals[animal], &mut self.stand_ins[animal as usize].sprite);
                let probed = || Some(self.ambient.probes.as_ref()?.sample(sprite.centre.into()));
                let own = state.ambient().or_else(probed);
                self.ambient.assign(&mut state.light, own);
                (presence.light, sprite.gain) = (state.light.group, state.light.gain);
            }
            self.sightings.push(Sighting {
                animal,
                pixels: presence.held_pixels,
                mesh: crate::constants::NONE,
                views,
                model: presence.model,
                largest_view,
                cascade: cascades.find(presence.sphere),
                light: presence.light,
                may_be_impostor: from_above && presence.traits.has(Traits::PLAIN),
            });
        }
    }
}
