//! Pre-rotation: a display that is held sideways wants its pictures drawn sideways.

use glam::{Mat2, Vec2};

use crate::render::pipeline::Area;

/// A window image, and the clockwise quarter turns from an upright picture to it.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub extent: [u32; 2],
    pub quarters: u32,
}

impl Turn {
    /// In clip space.
    pub fn target_from_upright(self) -> Mat2 {
        (0..self.quarters).fold(Mat2::IDENTITY, |turned, _| Mat2::from_cols(Vec2::Y, Vec2::NEG_X) * turned)
    }

    pub fn upright_size(self) -> [u32; 2] {
        let [width, height] = self.extent;
        if self.quarters % 2 == 1 { [height, width] } else { [width, height] }
    }

    /// Where an area of the upright picture lies in the image. `None` if none of it does.
    pub fn place(self, area: Area) -> Option<Area> {
        let mut whole = self.upright_size();
        let size = [0, 1].map(|axis| area.size[axis].min(whole[axis].saturating_sub(area.corner[axis])));
        let mut area = Some(Area { size, ..area }).filter(|_| !size.contains(&0))?;
        for _ in 0..self.quarters {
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
        for quarters in 0..4 {
            let turn = Turn { extent: [200, 100], quarters };
            let expected = turn.target_from_upright() * middle(area, turn.upright_size());
            assert!(middle(turn.place(area).unwrap(), turn.extent).abs_diff_eq(expected, 1e-6), "{quarters}");
        }
    }

    #[test]
    fn one_quarter_takes_the_top_left_to_the_top_right() {
        let turn = Turn { extent: [100, 200], quarters: 1 };
        assert_eq!(turn.place(Area::whole([4, 2])), Some(Area { corner: [98, 0], size: [2, 4] }));
    }

    #[test]
    fn areas_are_cut_to_the_image() {
        let turn = Turn { extent: [100, 50], quarters: 0 };
        assert_eq!(turn.place(Area::whole([500, 500])), Some(Area::whole([100, 50])));
        assert_eq!(turn.place(Area { corner: [100, 0], size: [5, 5] }), None);
    }
}
