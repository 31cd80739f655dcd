//! Fits cascaded shadow maps to a scene: given the camera, the ground and the sun, it returns a view from the
//! sun for each cascade. Each covers a disc of the ground. Lengths in constants are in animal sizes.

use glam::camera::rh::proj;
use glam::{Mat4, Vec2, Vec3, Vec3Swizzles};

use crate::scene::camera::Camera;
use crate::scene::layout::Ground;

/// A cascade has this many texels along each side. More would be sharper, and slower to fill.
pub const SIDE: u32 = 1024;

/// There are at most this many cascades, since they are the quarters of one map.
pub const MAX_CASCADES: usize = 4;

/// Each disc's radius is this many times the last one's. More reaches further, with a plainer step in
/// sharpness between cascades.
const GROWTH: f32 = 2.8;

/// The first disc's radius is this many times the camera's height, and at least [`MIN_FIRST_RADIUS`], so
/// that it holds the ground at the bottom of the picture.
const FIRST_RADIUS_PER_HEIGHT: f32 = 2.0;
const MIN_FIRST_RADIUS: f32 = 1.5;

/// A disc's centre is this share of its radius ahead of the camera, so that few texels fall behind it.
const LEAD: f32 = 0.85;

/// When the sine of the camera's pitch is below this, it looks so steeply down that discs are centred under it.
const STEEP_PITCH_SINE: f32 = -0.8;

/// Shadow casters lie in a layer that starts [`CASTER_MARGIN`] below the ground and has this half height.
/// The layer holds an animal as tall as its size, with the same margin above it.
const CASTER_HALF_HEIGHT: f32 = 0.65;
const CASTER_MARGIN: f32 = 0.15;

/// A view's depth reaches this far beyond its disc, for the animals outside it whose long shadows fall in.
const DEPTH_MARGIN: f32 = 8.0;

/// An orthographic view from the sun.
#[derive(Clone, Copy, Debug, Default)]
pub struct SunView {
    pub view_from_world: Mat4,
    pub clip_from_view: Mat4,
}

impl SunView {
    pub fn clip_from_world(&self) -> Mat4 {
        self.clip_from_view * self.view_from_world
    }

    /// Returns the view that holds the animals on a disc of the ground, given in world space.
    fn of_disc(centre: Vec3, radius: f32, ground: &Ground, to_sun: Vec3) -> Self {
        let view_from_world = Camera { eye: Vec3::ZERO, target: -to_sun, near: 0.0 }.view_from_world();
        // A low sun sees the disc edge on, so fitting both axes saves most of the texels.
        let half_height = CASTER_HALF_HEIGHT * ground.animal_size;
        let half = Vec2::new(radius, radius * to_sun.y.abs() + half_height * to_sun.xz().length());
        let centre = view_from_world
            .transform_point3(centre + Vec3::Y * (half_height - CASTER_MARGIN * ground.animal_size));
        // Moving by whole texels keeps the edges of shadows still.
        let texel = half * 2.0 / SIDE as f32;
        let snapped = (centre.xy() / texel).round() * texel;
        let low = snapped - half;
        let high = snapped + half;
        let depth = radius + DEPTH_MARGIN * ground.animal_size;
        let clip_from_view =
            proj::vulkan::orthographic(low.x, high.x, low.y, high.y, -centre.z - depth, -centre.z + depth);
        Self { view_from_world, clip_from_view }
    }
}

/// Returns views of ever larger discs in front of the camera. It stops early at one that holds every animal.
pub fn fit(camera: &Camera, ground: &Ground, to_sun: Vec3) -> Vec<SunView> {
    let height = (camera.eye.y - ground.centre.y).abs() / ground.animal_size;
    // Rounding to a power of two keeps the texels' size steady while the camera rises a little.
    let first_radius =
        ground.animal_size * (FIRST_RADIUS_PER_HEIGHT * height).max(MIN_FIRST_RADIUS).log2().ceil().exp2();
    let below_eye = camera.eye.with_y(ground.centre.y);
    let lead = if camera.forward().y < STEEP_PITCH_SINE { 0.0 } else { LEAD };

    let mut views = Vec::new();
    for index in 0..MAX_CASCADES as i32 {
        let radius = first_radius * GROWTH.powi(index);
        if radius >= ground.radius {
            views.push(SunView::of_disc(ground.centre, ground.radius, ground, to_sun));
            break;
        }
        let centre = below_eye + camera.heading() * (lead * radius);
        views.push(SunView::of_disc(centre, radius, ground, to_sun));
    }
    views
}

/// Returns a cascade's x, y, width and height in the shadow map, in texels.
pub fn rectangle(index: usize) -> [u32; 4] {
    [index as u32 % 2 * SIDE, index as u32 / 2 * SIDE, SIDE, SIDE]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::camera::direction;

    #[test]
    fn the_last_cascade_holds_a_small_herd_under_any_sun() {
        let ground = Ground { centre: Vec3::new(5.0, -1.0, 2.0), animal_size: 3.0, radius: 40.0 };
        let camera = Camera { eye: Vec3::new(5.0, 5.0, 40.0), target: ground.centre, near: 0.1 };
        for elevation in [2.0, 30.0, 90.0] {
            let last = fit(&camera, &ground, direction(70.0, elevation)).last().unwrap().clip_from_world();
            for (step, height) in (0..12).flat_map(|step| [(step, 0.0), (step, ground.animal_size)]) {
                let point = ground.centre + direction(step as f32 * 30.0, 0.0) * 39.0 + Vec3::Y * height;
                let clip = last.project_point3(point);
                assert!(clip.xy().abs().max_element() < 1.0 && (0.0..1.0).contains(&clip.z), "{clip}");
            }
        }
    }
}
