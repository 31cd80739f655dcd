//! Pre-rotation: when a display is held sideways, its swapchain wants pictures drawn sideways. This maps an
//! upright picture, and rectangles of it, to the swapchain image.

use glam::{Mat2, Vec2};

use crate::render::pipeline::Area;

/// How an upright picture must be turned to fill a swapchain image.
#[derive(Clone, Copy, Debug)]
pub struct PreRotation {
    /// The swapchain image's size in pixels.
    pub extent: [u32; 2],
    /// The number of clockwise quarter turns from the upright picture to the image.
    pub quarter_turns: u32,
}

impl PreRotation {
    /// Returns the rotation as a matrix in clip space.
    pub fn target_from_upright(self) -> Mat2 {
        (0..self.quarter_turns)
            .fold(Mat2::IDENTITY, |turned, _| Mat2::from_cols(Vec2::Y, Vec2::NEG_X) * turned)
    }

    /// Returns the size in pixels of the picture as the user sees it.
    pub fn upright_size(self) -> [u32; 2] {
        let [width, height] = self.extent;
        if self.quarter_turns % 2 == 1 { [height, width] } else { [width, height] }
    }

    /// Returns where an area of the upright picture lies in the image, or `None` if it is wholly outside.
    pub fn to_target(self, area: Area) -> Option<Area> {
        let mut whole = self.upright_size();
        let size = [0, 1].map(|axis| area.size[axis].min(whole[axis].saturating_sub(area.corner[axis])));
        if size.contains(&0) {
            return None;
        }
        let mut area = Area { size, ..area };
        for _ in 0..self.quarter_turns {
            let Area { corner: [x, y], size: [width, height] } = area;
            area = Area { corner: [whole[1] - y - height, x], size: [height, width] };
            whole.reverse();
        }
        Some(area)
    }
}

#[cfg(test)]
mod tests {
    use glam::UVec2;

    use super::*;

    #[test]
    fn areas_turn_as_clip_space_does() {
        let area = Area { corner: [10, 20], size: [30, 8] };
        let middle = |area: Area, whole: [u32; 2]| {
            (2 * UVec2::from(area.corner) + UVec2::from(area.size)).as_vec2() / UVec2::from(whole).as_vec2()
                - 1.0
        };
        for quarter_turns in 0..4 {
            let rotation = PreRotation { extent: [200, 100], quarter_turns };
            let expected = rotation.target_from_upright() * middle(area, rotation.upright_size());
            assert!(
                middle(rotation.to_target(area).unwrap(), rotation.extent).abs_diff_eq(expected, 1e-6),
                "{quarter_turns}"
            );
        }
    }

    #[test]
    fn one_quarter_takes_the_top_left_to_the_top_right() {
        let rotation = PreRotation { extent: [100, 200], quarter_turns: 1 };
        assert_eq!(rotation.to_target(Area::whole([4, 2])), Some(Area { corner: [98, 0], size: [2, 4] }));
    }

    #[test]
    fn areas_are_cut_to_the_image() {
        let rotation = PreRotation { extent: [100, 50], quarter_turns: 0 };
        assert_eq!(rotation.to_target(Area::whole([500, 500])), Some(Area::whole([100, 50])));
        assert_eq!(rotation.to_target(Area { corner: [100, 0], size: [5, 5] }), None);
    }
}
