//! Tests of the impostors' coverage, colour, normals, directions and frames.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};

use super::specimens::{Solid, about_x, limb, quadruped, still};
use super::{assert_close, bake_in};
use crate::animation::Interpolation;
use crate::bake::redraw_impostors;
use crate::baked::impostors::texels::decode_normal;
use crate::baked::srgb;
use crate::baked::{Baked, Impostors, impostor_direction};
use crate::model::{AlphaMode, ClipBuilder, Coat, Fur, MaterialBuilder};

/// Yields the column, row and linear colour of each texel in a tile of the first frame.
fn tile(impostors: &Impostors, mip: usize, tile: usize) -> impl Iterator<Item = (usize, usize, Vec4)> {
    places(mip, tile).map(move |(x, y, index)| (x, y, srgb::decode(impostors.mips[mip][index])))
}

/// Yields the column and row of each texel in a tile of the first frame, and its index in the mip.
fn places(mip: usize, tile: usize) -> impl Iterator<Item = (usize, usize, usize)> {
    let side = 16 >> mip;
    let places = (0..side).flat_map(move |y| (0..side).map(move |x| (x, y)));
    places.map(move |(x, y)| (x, y, (tile / 13 * side + y) * 13 * side + tile % 13 * side + x))
}

/// Sums the colours and the normals of a tile in one mip of a frame.
fn sums(impostors: &Impostors, frame: usize, mip: usize, tile: usize) -> (Vec4, Vec4) {
    let indices = || places(mip, tile).map(|(.., index)| index + frame * ((208 * 64) >> (2 * mip)));
    (
        indices().map(|index| srgb::decode(impostors.mips[mip][index])).sum(),
        indices().map(|index| decode_normal(impostors.normal_mips[mip][index])).sum(),
    )
}

/// Returns a vector of unit space along a tile's right, top and direction.
fn in_tile(tile: usize, vector: Vec3) -> Vec3 {
    let direction = impostor_direction(tile);
    let right = Vec3::Y.cross(direction).normalize();
    Vec3::new(vector.dot(right), vector.dot(direction.cross(right)), vector.dot(direction))
}

fn drawn_from_full_mesh(baked: &Baked) -> Baked {
    let mut baked = Baked { lods: baked.lods[..1].to_vec(), ..baked.clone() };
    redraw_impostors(&mut baked, 1 << 20);
    baked
}

#[test]
fn a_coarse_lod_shows_the_mean_normal_of_the_full_mesh() {
    let baked = bake_in(&quadruped(), Fur::none()).0;
    let [coarse, full] = [&*baked, &drawn_from_full_mesh(&baked)].map(|baked| {
        let tiles = (0..52).map(|tile| sums(baked.impostors.as_ref().unwrap(), 0, 0, tile));
        tiles.map(|(colour, normal)| normal / colour.w).collect::<Vec<_>>()
    });
    let towards_the_eye = |means: &[Vec4]| means.iter().map(|mean| mean.z).sum::<f32>() / 52.0;
    assert_close(towards_the_eye(&coarse), towards_the_eye(&full), 0.015);
    // A LOD's facets are not the full mesh's, so each view differs a little more.
    let apart: f32 = coarse.iter().zip(full).map(|(coarse, full)| coarse.distance(full)).sum();
    assert_close(apart / 52.0, 0.0, 0.06);
}

#[test]
fn the_lower_tiles_mirror_those_above_the_horizon() {
    assert!(impostor_direction(7).abs_diff_eq(Vec3::new(-0.6, 0.4, 0.0).normalize(), 1e-6));
    assert!(impostor_direction(8).abs_diff_eq(Vec3::new(-0.4, 0.4, 0.2).normalize(), 1e-6));
    let above = (0..36).map(impostor_direction).filter(|direction| direction.y > 0.01);
    assert!(above.map(|direction| direction.with_y(-direction.y)).eq((36..52).map(impostor_direction)));
}

#[test]
fn a_ball_has_the_normals_of_a_sphere_from_every_side() {
    let baked = drawn_from_full_mesh(&bake_in(&still([], [Solid::ball(24).part()]), Fur::none()).0);
    let impostors = baked.impostors.as_ref().unwrap();
    let texel = impostors.spheres[0].radius * baked.size / 8.0;
    for tile in 0..52 {
        for (x, y, index) in places(0, tile) {
            let place = glam::vec2(x as f32 - 7.5, 7.5 - y as f32) * texel;
            let normal = decode_normal(impostors.normal_mips[0][index]);
            if place.length() < 0.85 {
                let expected = place.extend((1.0 - place.length_squared()).sqrt()).extend(1.0);
                assert!(normal.abs_diff_eq(expected, 0.05), "{normal} against {expected} in tile {tile}");
            }
            assert!(impostors.mips[0][index][3] > 0 || normal == Vec4::ZERO);
        }
        // Over a disc, the mean cosine towards the eye is two thirds.
        for mip in 0..4 {
            let (colour, normal) = sums(impostors, 0, mip, tile);
            assert!(
                (normal / colour.w).abs_diff_eq(Vec4::new(0.0, 0.0, 2.0 / 3.0, 1.0), 0.02),
                "{normal} in {tile}"
            );
        }
    }
}

#[test]
fn a_sheer_sheet_keeps_its_coverage_and_shows_the_normal_of_the_side_that_is_seen() {
    let material = MaterialBuilder::new("veil").colour([0.5, 0.5, 0.5, 0.25]).alpha_mode(AlphaMode::Blend);
    let model = still([material.double_sided()], [Solid::sheet(3).part().material(0)]);
    let baked = bake_in(&model, Fur::none()).0;
    let impostors = baked.impostors.as_ref().unwrap();
    let face_on = (8.0 / (impostors.spheres[0].radius * baked.size)).powi(2);
    for tile in (0..52).filter(|&tile| impostor_direction(tile).z.abs() > 0.3) {
        let facing = impostor_direction(tile).z;
        let (colour, normal) = sums(impostors, 0, 0, tile);
        assert_close(colour.w / (face_on * facing.abs()), 0.25, 0.025);
        assert_close(colour.x / colour.w, 0.5, 0.01);
        let expected = in_tile(tile, Vec3::Z * facing.signum());
        assert!((normal.truncate() / colour.w).abs_diff_eq(expected, 0.035), "{normal} in tile {tile}");
    }
}

#[test]
fn normals_face_the_eye_in_a_clip_that_mirrors() {
    let mut model = limb(8);
    model.add_clip(ClipBuilder::new("flip").scale(0, Interpolation::Step, &[0.0], &[[-1.0, 1.0, 1.0]]));
    let baked = bake_in(&model.build().unwrap(), Fur::none()).0;
    let impostors = baked.impostors.as_ref().unwrap();
    for tile in 0..52 {
        let (colour, normal) = sums(impostors, impostors.clips[0].first as usize, 0, tile);
        assert!(normal.z > 0.25 * colour.w, "{normal} in tile {tile}");
    }
}

#[test]
fn openness_is_kept_with_the_normals_and_does_not_dim_the_colour() {
    let model = still([MaterialBuilder::new("ball").colour([0.5; 4])], [Solid::ball(8).part().material(0)]);
    let mut baked = Baked::clone(&bake_in(&model, Fur::none()).0);
    baked.lods.iter_mut().flat_map(|lod| &mut lod.surface).for_each(|vertex| vertex.openness = 51);
    redraw_impostors(&mut baked, 0);
    let (colour, normal) = sums(baked.impostors.as_ref().unwrap(), 0, 0, 40);
    assert_close(colour.x / colour.w, 0.5, 0.01);
    assert_close(normal.w / colour.w, 0.2, 0.02);
}

#[test]
fn redrawing_gives_what_baking_does_and_gives_up_on_what_is_too_costly_for_its_file() {
    let sound = quadruped().bake().unwrap();
    let mut baked = Baked { impostors: None, ..Baked::clone(&sound.0) };
    redraw_impostors(&mut baked, sound.to_bytes().len());
    assert!(format!("{baked:?}") == format!("{:?}", sound.0));

    // Triangles that join vertices from all over the animal fill much of every tile.
    baked.lods.truncate(1);
    let lod = &mut baked.lods[0];
    lod.indices = (0..30_000).map(|corner| corner * 7919 % lod.skin.len() as u32).collect();
    lod.parts.truncate(1);
    lod.parts[0].indices = 0..30_000;
    redraw_impostors(&mut baked, size_of::<[u32; 30_000]>());
    assert!(baked.impostors.is_none() && baked.warnings.last().unwrap().contains("drawn as meshes"));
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
    for (mip, index) in [(0, 0), (1, 20), (2, 11), (3, 28), (0, 36), (3, 51)] {
        let sum: Vec4 = tile(impostors, mip, index).map(|texel| texel.2).sum();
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
    for (index, red_is_right) in [(5, true), (30, false), (35, false), (0, true)] {
        let [left, top, right, bottom] =
            impostors.rectangles[index].map(|edge| (f32::from(edge) * 16.0 / 255.0).round() as usize);
        let covered: Vec<_> = tile(impostors, 0, index).filter(|texel| texel.2.w > 0.0).collect();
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
    let layers = impostors.mips[0].as_chunks::<{ 208 * 64 }>().0;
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
