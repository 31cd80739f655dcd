//! Where pictures are taken from.

use glam::camera::rh::{proj, view};
use glam::{Mat4, Vec3};

/// From the bottom of the picture to its top, in radians.
pub const FIELD_OF_VIEW: f32 = 40.0_f32.to_radians();

/// The unit vector at an azimuth from +Z towards +X and an elevation, both in degrees.
pub fn direction(azimuth: f32, elevation: f32) -> Vec3 {
    let ((x, z), (y, level)) = (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
    Vec3::new(x * level, y, z * level)
}

/// The inverse of [`direction`].
#[cfg(any(test, feature = "viewer"))]
pub fn angles(direction: Vec3) -> [f32; 2] {
    [direction.x.atan2(direction.z), direction.y.atan2(direction.with_y(0.0).length())].map(f32::to_degrees)
}

/// An upright perspective camera, with reversed depth and no far plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub eye: Vec3,
    pub target: Vec3,
    pub near: f32,
}

impl Camera {
    pub fn forward(&self) -> Vec3 {
        (self.target - self.eye).normalize_or(Vec3::NEG_Z)
    }

    /// The way that it faces over the ground. Looking straight up or down, that is -Z.
    pub fn heading(&self) -> Vec3 {
        self.forward().with_y(0.0).normalize_or(Vec3::NEG_Z)
    }

    pub fn view_from_world(&self) -> Mat4 {
        let up = self.heading().cross(Vec3::Y).cross(self.forward());
        view::look_to_mat4(self.eye, self.forward(), up)
    }

    pub fn clip_from_view(&self, size: [u32; 2], tile: Tile) -> Mat4 {
        let whole = proj::vulkan::perspective_infinite_reverse(
            FIELD_OF_VIEW,
            size[0] as f32 / size[1] as f32,
            self.near,
        );
        let side = tile.side as f32;
        let [x, y] = tile.place().map(|place| side - 1.0 - 2.0 * place as f32);
        Mat4::from_translation(Vec3::new(x, y, 0.0)) * Mat4::from_scale(Vec3::new(side, side, 1.0)) * whole
    }
}

/// One square of a picture that is drawn `side` times as wide and as high, and then shrunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    pub side: u32,
    pub index: u32,
}

impl Tile {
    /// A picture that is not tiled.
    #[cfg(any(test, feature = "viewer"))]
    pub const WHOLE: Self = Self { side: 1, index: 0 };

    pub fn all(side: u32) -> impl Iterator<Item = Self> {
        (0..side * side).map(move |index| Self { side, index })
    }

    /// Its column and row, from the top left.
    pub fn place(self) -> [u32; 2] {
        [self.index % self.side, self.index / self.side]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_cover_the_picture_in_reading_order() {
        let camera = Camera { eye: Vec3::ZERO, target: Vec3::NEG_Z, near: 0.1 };
        let whole = camera.clip_from_view([16, 9], Tile::WHOLE).inverse();
        for tile in Tile::all(4) {
            let [x, y] = tile.place().map(|place| place as f32 / 2.0 - 1.0);
            let corner = camera
                .clip_from_view([16, 9], tile)
                .project_point3(whole.project_point3(Vec3::new(x, y, 0.5)));
            assert!(corner.abs_diff_eq(Vec3::new(-1.0, -1.0, 0.5), 1e-5), "{tile:?}: {corner}");
        }
    }

    #[test]
    fn it_can_look_straight_down() {
        let camera = Camera { eye: Vec3::Y, target: Vec3::ZERO, near: 0.1 };
        let ahead = camera.view_from_world().transform_point3(Vec3::NEG_Z);
        assert!(ahead.abs_diff_eq(Vec3::new(0.0, 1.0, -1.0), 1e-6), "{ahead}");
    }

    #[test]
    fn angles_undo_direction() {
        let [azimuth, elevation] = angles(direction(-130.0, 25.0) * 3.0);
        assert!((azimuth + 130.0).abs() < 1e-3 && (elevation - 25.0).abs() < 1e-3);
    }
}
