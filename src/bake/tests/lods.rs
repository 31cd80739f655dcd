//! Tests of simplification: the LODs' sizes, colours and errors.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};

use super::specimens::{Solid, quadruped, still};
use super::{assert_close, bake_in};
use crate::bake::geometry::{area_normal, corners};
use crate::baked::Lod;
use crate::baked::srgb;
use crate::model::{Coat, Fur, MaterialBuilder, ModelBuilder};

/// Yields each triangle's area and mean linear colour.
fn faces(lod: &Lod) -> impl Iterator<Item = (f32, Vec4)> {
    lod.indices.as_chunks().0.iter().map(|&triangle| {
        let vertices = corners(&lod.surface, triangle);
        let colour = vertices.iter().map(|vertex| srgb::decode(vertex.colour)).sum::<Vec4>() / 3.0;
        (area_normal(vertices.map(|vertex| vertex.rest.into())).length(), colour)
    })
}

fn area(lod: &Lod) -> f32 {
    faces(lod).map(|face| face.0).sum()
}

#[track_caller]
fn assert_halving(lods: &[Lod]) {
    let triangles: Vec<_> = lods.iter().map(|lod| lod.indices.len() / 3).collect();
    let halves = |[finer, coarser]: &[usize; 2]| (0.3..0.7).contains(&(*coarser as f32 / *finer as f32));
    assert!(triangles.array_windows().all(halves) && triangles[lods.len() - 1] <= 36, "{triangles:?}");
    let coarsest = &lods[lods.len() - 1];
    assert!(!coarsest.textured && coarsest.skin.len() <= 30, "{} vertices", coarsest.skin.len());
}

#[test]
fn smooth_flat_shaded_and_many_pieced_meshes_halve_down_to_a_few_dozen_triangles() {
    assert_halving(&quadruped().bake().unwrap().0.lods);
    let faceted = still([], [Solid::ball(24).flat()]);
    assert_halving(&faceted.bake().unwrap().0.lods);
    assert_halving(&bake_in(&faceted, Fur::none()).0.lods);
}

#[test]
fn a_mesh_that_is_all_seams_loses_its_texture_and_keeps_its_mean_colour() {
    let mut model = ModelBuilder::new();
    let ball = Solid::ball(24);
    let mut split = Solid::default();
    for (index, triangle) in ball.triangles.iter().enumerate() {
        split.triangles.push([0, 1, 2].map(|corner| 3 * index as u32 + corner));
        split.positions.extend(corners(&ball.positions, *triangle));
        // A palette: red above y = 0.5, which is a quarter of a sphere, and blue below.
        let top = corners(&ball.positions, *triangle).iter().all(|at| at[1] > 0.49);
        split.uvs.extend([[if top { 0.25 } else { 0.75 }, index as f32 / 1e4]; 3]);
    }
    let image = model.add_image(2, 1, &[[255, 0, 0, 255], [0, 0, 255, 255]]);
    let material =
        model.add_material(MaterialBuilder::new("palette").colour([0.5, 0.5, 0.5, 1.0]).colour_map(image));
    model.add_part(split.flat().uvs(&split.uvs).material(material));
    let lods = &model.build().unwrap().bake().unwrap().0.lods;
    assert_halving(lods);
    for lod in &lods[1..] {
        let mean = faces(lod).map(|(area, colour)| colour * area).sum::<Vec4>() / area(lod);
        assert!(!lod.textured && mean.abs_diff_eq(Vec4::new(0.125, 0.0, 0.375, 1.0), 0.02), "{mean}");
    }
}

#[test]
fn a_marking_keeps_its_contrast_on_a_lod_with_no_textures() {
    let solid = Solid::ball(32);
    let mut model = ModelBuilder::new();
    let shade = |at: glam::Vec3| if at.x > 0.3 { 0.8 } else { 0.2 };
    model.add_part(solid.part().colours(&solid.each(|at| [shade(at), shade(at), shade(at), 1.0])));
    let baked = bake_in(&model.build().unwrap(), Fur::none()).0;
    let coarsest = baked.lods.last().unwrap();
    // Averages would all lie between the two shades, and interpolating them would grey the edge further.
    let brightest = coarsest.surface.iter().map(|vertex| srgb::decode(vertex.colour).x).fold(0.0, f32::max);
    assert!(!coarsest.textured && brightest > 0.84, "{brightest}");
}

#[test]
fn sharpening_a_marking_invents_no_hue() {
    let solid = Solid::ball(32);
    let mut model = ModelBuilder::new();
    let paint = |at: Vec3| if at.x > 0.3 { [0.9, 0.9, 0.9, 1.0] } else { [0.7, 0.28, 0.05, 1.0] };
    model.add_part(solid.part().colours(&solid.each(paint)));
    let baked = bake_in(&model.build().unwrap(), Fur::none()).0;
    let colours = baked.lods.iter().flat_map(|lod| &lod.surface).map(|vertex| srgb::decode(vertex.colour));
    let reddest = colours.map(|colour| colour.y / colour.x).fold(1.0, f32::min);
    assert!(reddest > 0.37, "green is {reddest} of red, and 0.4 in the orange");
}

#[test]
fn a_sphere_keeps_its_projected_area_and_its_error_is_its_outlines() {
    let baked = still([], [Solid::ball(32).part()]).bake().unwrap().0;
    let radius = 1.0 / baked.size;
    for lod in &baked.lods[1..] {
        // Cauchy: a convex body's mean projected area is a quarter of its surface.
        assert_close(area(lod) / (4.0 * PI * radius * radius), 1.0, 0.025);

        let reach = |direction: Vec3| {
            lod.skin.iter().map(|vertex| direction.dot(vertex.position.into())).fold(0.0, f32::max)
        };
        let directions = Solid::spindle([-0.6, 0.0, -0.8], [0.6, 0.0, 0.8], 1.0, 17).each(Vec3::normalize);
        let strays = directions.iter().map(|&direction| (reach(direction) - radius).abs()).sum::<f32>()
            / directions.len() as f32;
        assert!((0.4..2.0).contains(&(lod.error / strays)), "{} against {strays}", lod.error);
    }
}

#[test]
fn a_lod_that_has_lost_a_thin_limb_admits_it() {
    let spike = Solid::spindle([0.0, 0.8, 0.0], [0.0, 2.5, 0.0], 0.05, 6);
    let baked = still([], [Solid::ball(16).part(), spike.part()]).bake().unwrap().0;
    let plain = still([], [Solid::ball(16).part()]).bake().unwrap().0;
    let top = |lod: &Lod| lod.skin.iter().map(|vertex| vertex.position[1]).fold(f32::MIN, f32::max);
    let mean_error = plain.lods[plain.lods.len() - 1].error;
    for lod in &baked.lods {
        assert!(
            top(lod) > top(&baked.lods[0]) - 0.2 || lod.error > 1.5 * mean_error,
            "{} {mean_error}",
            lod.error
        );
    }
}

#[test]
fn a_far_animal_is_not_shaved_and_needs_one_draw() {
    let ball = Solid::ball(24);
    let named = MaterialBuilder::new;
    let band = |at: Vec3| usize::from(at.y > 0.0) + usize::from(at.y > 0.98);
    let parts = [0, 1, 2].map(|index| ball.piece(|at| band(at) == index).part().material(index));
    let model = still([named("Belly"), named("Back").colour([0.2, 0.2, 0.2, 1.0]), named("Eye")], parts);
    let lods = &bake_in(&model, Coat { length: 0.05, ..Coat::default() }).0.lods;
    let coarsest = &lods[lods.len() - 1];
    assert_eq!((lods[0].parts.len(), coarsest.parts.len()), (3, 1));
    let mean = coarsest.surface.iter().map(|vertex| vertex.length.to_f32()).sum::<f32>()
        / coarsest.skin.len() as f32;
    assert_close(mean, 0.048, 0.004);
}

#[test]
fn triangles_suit_the_vertex_cache_and_vertices_come_in_order_of_use() {
    let mut ball = Solid::ball(32);
    ball.triangles.sort_by_key(|triangle| triangle[0].wrapping_mul(0x9e37_79b9));
    let lod = &still([], [ball.part()]).bake().unwrap().0.lods[0];
    assert!(meshopt::analyze_vertex_cache(&lod.indices, lod.skin.len(), 16, 0, 0).acmr < 0.8);
    assert!(
        lod.indices
            .iter()
            .try_fold(0, |next, &index| (index <= next).then_some(next.max(index + 1)))
            .is_some()
    );
}
