//! Fits shadow maps to what the camera sees.

use glam::camera::rh::proj;
use glam::{Mat4, Vec2, Vec3, Vec3Swizzles};

use crate::scene::Ground;
use crate::scene::camera::Camera;

/// Texels along the side of one cascade.
pub const SIDE: u32 = 1024;

/// The most cascades. They are the quarters of one map.
pub const MOST: usize = 4;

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

    /// Holds the animals that stand on a disc of the ground.
    fn of_disc(centre: Vec3, radius: f32, ground: &Ground, to_sun: Vec3) -> Self {
        let view_from_world = Camera { eye: Vec3::ZERO, target: -to_sun, near: 0.0 }.view_from_world();
        // A low sun sees the disc edge on, so fitting both axes saves most of the texels.
        let half_height = 0.65 * ground.unit;
        let half = Vec2::new(radius, radius * to_sun.y.abs() + half_height * to_sun.xz().length());
        let centre = view_from_world.transform_point3(centre + Vec3::Y * (half_height - 0.15 * ground.unit));
        // Moving by whole texels keeps the edges of shadows still.
        let texel = half * 2.0 / SIDE as f32;
        let snapped = (centre.xy() / texel).round() * texel;
        let (low, high, depth) = (snapped - half, snapped + half, radius + 8.0 * ground.unit);
        let clip_from_view =
            proj::vulkan::orthographic(low.x, high.x, low.y, high.y, -centre.z - depth, -centre.z + depth);
        Self { view_from_world, clip_from_view }
    }
}

/// Ever larger discs in front of the camera, until one holds every animal.
pub fn fit(camera: &Camera, ground: &Ground, to_sun: Vec3) -> impl Iterator<Item = SunView> {
    const GROWTH: f32 = 2.8;
    let height = (camera.eye.y - ground.centre.y).abs() / ground.unit;
    // In steps, so that the texels keep their size while the camera rises a little.
    let first = ground.unit * (2.0 * height).max(1.5).log2().ceil().exp2();
    let (below, heading) = (camera.eye.with_y(ground.centre.y), camera.heading());
    let ahead = if camera.forward().y < -0.8 { 0.0 } else { 1.0 };
    let mut done = false;
    (0..MOST as i32).map_while(move |index| {
        let radius = first * GROWTH.powi(index);
        let is_last = radius >= ground.radius;
        (!std::mem::replace(&mut done, is_last)).then(|| match is_last {
            true => SunView::of_disc(ground.centre, ground.radius, ground, to_sun),
            false => SunView::of_disc(below + heading * (ahead * 0.85 * radius), radius, ground, to_sun),
        })
    })
}

/// Where a cascade lies in the map: its corner and its size.
pub fn rectangle(index: usize) -> [u32; 4] {
    [index as u32 % 2 * SIDE, index as u32 / 2 * SIDE, SIDE, SIDE]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::camera::direction;

    #[test]
    fn the_last_cascade_holds_a_small_herd_under_any_sun() {
        let ground = Ground { centre: Vec3::new(5.0, -1.0, 2.0), unit: 3.0, radius: 40.0 };
        let camera = Camera { eye: Vec3::new(5.0, 5.0, 40.0), target: ground.centre, near: 0.1 };
        for elevation in [2.0, 30.0, 90.0] {
            let last = fit(&camera, &ground, direction(70.0, elevation)).last().unwrap().clip_from_world();
            for (step, height) in (0..12).flat_map(|step| [(step, 0.0), (step, ground.unit)]) {
                let point = ground.centre + direction(step as f32 * 30.0, 0.0) * 39.0 + Vec3::Y * height;
                let clip = last.project_point3(point);
                assert!(clip.xy().abs().max_element() < 1.0 && (0.0..1.0).contains(&clip.z), "{clip}");
            }
        }
    }
}
