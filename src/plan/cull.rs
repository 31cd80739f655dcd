//! Finds which animals each view sees, and how large.
//!
//! This is the one loop that runs over every animal, so it takes them four at a time, one to each lane
//! of a vector, and reads only their [`CullData`].

use glam::{BVec4A, Vec4};

use super::camera::{Camera, Cameras};
use super::lanes::Vec3x4;
use super::shadows::{CascadeFinder, Shadows};
use crate::crowd::{CULLED_TOGETHER, CullData, Flags};
use crate::packing::SNORM8_ONE;

/// An animal's size on screen may fall by this factor before its detail follows, so that one which
/// wavers on a threshold does not flicker. More would keep dearer detail for longer as it recedes.
const SIZE_HYSTERESIS: f32 = 1.12;

/// An impostor's tiles cover only the directions above its horizon. The lowest of them stand in for
/// directions down to this sine, about 14 degrees below it; from further below, it is drawn as a mesh.
const LOWEST_IMPOSTOR_SINE: f32 = -0.25;

/// An animal that at least one view sees.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VisibleAnimal {
    /// The animal's index.
    pub animal: u32,
    /// Pixels across its diagonal in the view that sees it largest, with hysteresis.
    pub pixels: f32,
    /// Its model's index.
    pub model: u16,
    /// A bit for each view that sees it.
    views: u16,
    /// The index of the view that sees it largest.
    pub largest_view: u8,
    /// The cascade that shadows it, counted from one; or zero for none.
    pub cascade: u8,
    /// Nothing but its size could rule out an impostor.
    pub may_be_impostor: bool,
    /// Its transform turns counter-clockwise triangles clockwise.
    pub mirrored: bool,
}

impl VisibleAnimal {
    #[inline]
    pub fn is_seen_by(&self, camera: &Camera) -> bool {
        self.views >> camera.index & 1 != 0
    }

    /// Whether no view before `camera`, which must see it, sees it too.
    #[inline]
    pub fn is_first_seen_by(&self, camera: &Camera) -> bool {
        self.views & ((1 << camera.index) - 1) == 0
    }
}

#[derive(Debug, Default)]
pub(super) struct Culler {
    /// Each animal's [`VisibleAnimal::pixels`] in the last frame, or zero if it was unseen. Four to an item.
    last_pixels: Vec<Vec4>,
    visible: Vec<VisibleAnimal>,
}

impl Culler {
    /// Returns the animals that any camera sees, in order of index. Those whose model is not ready are left out.
    pub fn cull(
        &mut self,
        animals: &[CullData],
        model_is_ready: &[bool],
        cameras: &Cameras,
        shadows: &Shadows<'_>,
    ) -> &[VisibleAnimal] {
        let cascades = CascadeFinder::new(shadows);
        let (quartets, _) = animals.as_chunks::<CULLED_TOGETHER>();
        self.last_pixels.resize(quartets.len(), Vec4::ZERO);
        self.visible.clear();

        for (number, (quartet, last_pixels)) in quartets.iter().zip(&mut self.last_pixels).enumerate() {
            let seen = SeenQuartet::new(quartet, cameras);

            // A size rises at once, and falls only as far as it must.
            let pixels = last_pixels.max(seen.pixels).min(SIZE_HYSTERESIS * seen.pixels);
            // An idle store would still send the cache line back to memory.
            if pixels != *last_pixels {
                *last_pixels = pixels;
            }
            let visible_lanes = pixels.cmpgt(Vec4::ZERO).bitmask();
            if visible_lanes == 0 {
                continue;
            }

            let lanes_from_below = seen.from_below.bitmask();
            let views = seen.view_words();
            for (lane, data) in quartet.iter().enumerate() {
                if visible_lanes >> lane & 1 == 0 || !model_is_ready[usize::from(data.model)] {
                    continue;
                }
                self.visible.push(VisibleAnimal {
                    animal: (CULLED_TOGETHER * number + lane) as u32,
                    pixels: pixels[lane],
                    model: data.model,
                    views: views[lane] as u16,
                    largest_view: (views[lane] >> u16::BITS) as u8,
                    cascade: cascades.find(data.sphere),
                    may_be_impostor: lanes_from_below >> lane & 1 == 0
                        && data.flags.has(Flags::MAY_BE_IMPOSTOR),
                    mirrored: data.flags.has(Flags::MIRRORED),
                });
            }
        }
        &self.visible
    }

    pub fn forget_animal(&mut self, animal: u32) {
        if let Some(last_pixels) = self.last_pixels.get_mut(animal as usize / CULLED_TOGETHER) {
            last_pixels[animal as usize % CULLED_TOGETHER] = 0.0;
        }
    }
}

/// What the cameras make of four animals. Small whole numbers are floats, so that they stay in their lanes.
struct SeenQuartet {
    /// The sum of a bit for each view that sees the animal.
    views: Vec4,
    largest_view: Vec4,
    /// Pixels across the animal's diagonal in that view. Zero if it is unseen, or there is no animal.
    pixels: Vec4,
    /// Some view sees it from below [`LOWEST_IMPOSTOR_SINE`].
    from_below: BVec4A,
}

impl SeenQuartet {
    #[inline]
    fn new(quartet: &[CullData; 4], cameras: &Cameras) -> Self {
        let lanes = |field: fn(&CullData) -> f32| Vec4::from(quartet.each_ref().map(field));
        let (centres, radii) = Vec3x4::from_spheres(quartet.each_ref().map(|data| data.sphere));
        let sizes = lanes(|data| data.size);

        let mut seen = Self {
            views: Vec4::ZERO,
            largest_view: Vec4::ZERO,
            pixels: Vec4::ZERO,
            from_below: BVec4A::FALSE,
        };
        let mut view_bit = Vec4::ONE;
        let mut view_index = Vec4::ZERO;
        for camera in cameras.iter() {
            let centres = centres.minus(camera.eye);
            let in_view = camera.sees(&centres, radii);
            if in_view.any() {
                let pixels = camera.pixels(sizes, &centres);
                let is_largest = in_view & pixels.cmpgt(seen.pixels);
                seen.views += Vec4::select(in_view, view_bit, Vec4::ZERO);
                seen.largest_view = Vec4::select(is_largest, view_index, seen.largest_view);
                seen.pixels = Vec4::select(is_largest, pixels, seen.pixels);

                let up = Vec3x4 {
                    x: lanes(|data| data.up[0].into()),
                    y: lanes(|data| data.up[1].into()),
                    z: lanes(|data| data.up[2].into()),
                };
                let from_eye = camera.orthographic_towards_eye.map_or(centres, |way| Vec3x4::splat(-way));
                seen.from_below |= in_view & looks_up_too_steeply(&from_eye, &up);
            }
            view_bit += view_bit;
            view_index += 1.0;
        }
        seen
    }

    /// For each lane, a word with `views` in its low 16 bits and `largest_view` in the next four.
    #[inline]
    fn view_words(&self) -> [u32; 4] {
        /// Floats from 2^23 step by one, so adding it leaves a whole number in the low bits.
        const TO_LOW_BITS: f32 = (1 << 23) as f32;
        const SHIFT: f32 = (1 << u16::BITS) as f32;
        (self.views + SHIFT * self.largest_view + TO_LOW_BITS).to_array().map(f32::to_bits)
    }
}

/// Whether each ray `from_eye`, of any length, climbs along the snorm8 `up` more steeply than an
/// impostor can show. Both sides are squared, keeping their sign, to save a square root.
#[inline]
fn looks_up_too_steeply(from_eye: &Vec3x4, up: &Vec3x4) -> BVec4A {
    const STEEPEST: f32 = SNORM8_ONE * LOWEST_IMPOSTOR_SINE;
    let climb = from_eye.dot(up);
    (climb * climb.abs()).cmpgt(STEEPEST * STEEPEST * from_eye.dot(from_eye))
}
