//! The camera and its matrices, and the tiles into which a supersampled picture is cut.

use glam::camera::rh::{proj, view};
use glam::{Mat4, Vec3};

/// The vertical field of view, in radians.
pub const FIELD_OF_VIEW: f32 = 40.0_f32.to_radians();

/// Returns the unit vector at an azimuth from +Z towards +X and an elevation, both in degrees.
pub fn direction(azimuth: f32, elevation: f32) -> Vec3 {
    let (x, z) = azimuth.to_radians().sin_cos();
    let (y, horizontal) = elevation.to_radians().sin_cos();
    Vec3::new(x * horizontal, y, z * horizontal)
}

/// Returns a vector's azimuth and elevation in degrees, which undoes [`direction`].
#[cfg(any(test, feature = "viewer"))]
pub fn angles(direction: Vec3) -> [f32; 2] {
    let azimuth = direction.x.atan2(direction.z);
    let elevation = direction.y.atan2(direction.with_y(0.0).length());
    [azimuth.to_degrees(), elevation.to_degrees()]
}

/// An upright perspective camera in world space, with reversed depth and no far plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub eye: Vec3,
    pub target: Vec3,
    /// The distance from the eye to the near plane.
    pub near: f32,
}

impl Camera {
    /// Returns the unit vector from the eye to the target.
    pub fn forward(&self) -> Vec3 {
        (self.target - self.eye).normalize_or(Vec3::NEG_Z)
    }

    /// Returns the horizontal unit vector that the camera faces. Looking straight up or down, it is -Z.
    pub fn heading(&self) -> Vec3 {
        self.forward().with_y(0.0).normalize_or(Vec3::NEG_Z)
    }

    pub fn view_from_world(&self) -> Mat4 {
        let up = self.heading().cross(Vec3::Y).cross(self.forward());
        view::look_to_mat4(self.eye, self.forward(), up)
    }

    /// Returns the projection of one tile of a picture that is `size` pixels wide and high.
    pub fn clip_from_view(&self, size: [u32; 2], tile: Tile) -> Mat4 {
        let whole = proj::vulkan::perspective_infinite_reverse(
            FIELD_OF_VIEW,
            size[0] as f32 / size[1] as f32,
            self.near,
        );
        // Magnify the whole picture, and slide this tile to the middle of clip space.
        let per_side = tile.per_side as f32;
        let [x, y] = tile.column_and_row().map(|place| per_side - 1.0 - 2.0 * place as f32);
        Mat4::from_translation(Vec3::new(x, y, 0.0))
            * Mat4::from_scale(Vec3::new(per_side, per_side, 1.0))
            * whole
    }
}

/// One part of a supersampled picture. The picture is drawn `per_side` times as wide and as high, in tiles
/// that each have the final picture's size, and is then shrunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    pub per_side: u32,
    /// Tiles are counted in reading order.
    pub index: u32,
}

impl Tile {
    /// The only tile of a picture that is not supersampled.
    #[cfg(any(test, feature = "viewer"))]
    pub const WHOLE: Self = Self { per_side: 1, index: 0 };

    pub fn all(per_side: u32) -> impl Iterator<Item = Self> {
        (0..per_side * per_side).map(move |index| Self { per_side, index })
    }

    /// Returns the tile's column and row, counted from the top left.
    pub fn column_and_row(self) -> [u32; 2] {
        [self.index % self.per_side, self.index / self.per_side]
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
            let [x, y] = tile.column_and_row().map(|place| place as f32 / 2.0 - 1.0);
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
