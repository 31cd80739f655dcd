//! Tests of the impostors' coverage, colour, directions and frames.

use std::f32::consts::PI;

use glam::Vec4;

use super::specimens::{Solid, about_x, limb, quadruped, still};
use super::{assert_close, bake_in};
use crate::animation::Interpolation;
use crate::baked::Impostors;
use crate::baked::srgb;
use crate::model::{ClipBuilder, Coat, Fur, MaterialBuilder};

/// Yields the column, row and linear colour of each texel in tile `(i, j)` of the first frame.
fn tile(impostors: &Impostors, mip: usize, i: usize, j: usize) -> impl Iterator<Item = (usize, usize, Vec4)> {
    let side = 16 >> mip;
    let places = (0..side).flat_map(move |y| (0..side).map(move |x| (x, y)));
    places.map(move |(x, y)| {
        (x, y, srgb::decode(impostors.mips[mip][(j * side + y) * 6 * side + i * side + x]))
    })
}

#[test]
fn a_ball_covers_its_disc_swollen_by_its_fur_in_every_mip() {
    let model = still(
        [MaterialBuilder::new("ball").colour([0.5, 0.25, 0.0, 1.0])],
        [Solid::ball(16).part().material(0)],
    );
    let baked = bake_in(&model, Coat { length: 0.1, ..Coat::default() }).0;
    let impostors = baked.impostors.as_ref().unwrap();
    let radius = 1.0 / baked.size;
    let frame = impostors.spheres[0].radius;
    assert!((radius + 0.1..1.15 * (radius + 0.1)).contains(&frame), "{frame}");
    for (mip, i, j) in [(0, 0, 0), (1, 2, 3), (2, 5, 1), (3, 4, 4)] {
        let sum: Vec4 = tile(impostors, mip, i, j).map(|texel| texel.2).sum();
        assert_close(sum.w / (256 >> (2 * mip)) as f32, PI / 4.0 * ((radius + 0.035) / frame).powi(2), 0.03);
        assert!((sum / sum.w).abs_diff_eq(Vec4::new(0.5, 0.25, 0.0, 1.0), 0.01));
    }
}

#[test]
fn tiles_look_from_where_the_shader_expects_and_rectangles_hold_them() {
    let ball = |centre: [f32; 3]| {
        Solid::spindle(
            [centre[0], centre[1] - 1.0, centre[2]],
            [centre[0], centre[1] + 1.0, centre[2]],
            1.0,
            4,
        )
    };
    let colours = [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0]]
        .map(|colour| MaterialBuilder::new("ball").colour(colour));
    // Red is towards +X and +Z, and above green.
    let model = still(
        colours,
        [ball([2.0, 1.5, 2.0]).part().material(0), ball([-2.0, -1.5, -2.0]).part().material(1)],
    );
    let baked = bake_in(&model, Fur::none()).0;
    let impostors = baked.impostors.as_ref().unwrap();
    // From +Z, -Z, +X and -X.
    for (i, j, red_is_right) in [(5, 0, true), (0, 5, false), (5, 5, false), (0, 0, true)] {
        let [left, top, right, bottom] =
            impostors.rectangles[6 * j + i].map(|edge| (f32::from(edge) * 16.0 / 255.0).round() as usize);
        let covered: Vec<_> = tile(impostors, 0, i, j).filter(|texel| texel.2.w > 0.0).collect();
        for &(x, y, colour) in &covered {
            assert!((left..right).contains(&x) && (top..bottom).contains(&y));
            assert_eq!(((x >= 8) == red_is_right, y < 8), (colour.x > 0.0, colour.x > 0.0));
        }
        assert!(
            covered.iter().any(|texel| texel.0 == left) && covered.iter().any(|texel| texel.1 + 1 == bottom)
        );
    }
}

#[test]
fn a_loop_moves_and_ends_as_it_starts() {
    let baked = quadruped().bake().unwrap().0;
    let impostors = baked.impostors.as_ref().unwrap();
    let walk = impostors.clips[0];
    let layers = impostors.mips[0].as_chunks::<{ 96 * 96 }>().0;
    let frames = &layers[walk.first as usize..][..walk.count as usize];
    assert!(
        frames.len() >= 8 && frames[0] == frames[frames.len() - 1] && frames[0] != frames[frames.len() / 2]
    );
}

#[test]
fn clips_past_the_last_frame_share_the_default_pose() {
    let mut model = limb(2);
    for _ in 0..300 {
        model.add_clip(ClipBuilder::new("nod").rotation(
            1,
            Interpolation::Linear,
            &[0.0, 0.1],
            &[about_x(0.0), about_x(0.3)],
        ));
    }
    let baked = model.build().unwrap().bake().unwrap().0;
    let impostors = baked.impostors.as_ref().unwrap();
    assert_eq!(
        (impostors.spheres.len(), impostors.clips[254].first, impostors.clips[255]),
        (256, 255, impostors.clips[300])
    );
}
