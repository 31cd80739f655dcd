//! Tests of the tangents that a normal-mapped mesh is given when it has none.

use std::f32::consts::TAU;

use glam::Vec3;
use proptest::prelude::*;

use super::specimens::Solid;
use crate::bake::mesh::{Rebased, build_mesh};
use crate::baked::poser::Poser;
use crate::baked::regroom::{Mesh, Vertex};
use crate::model::{MaterialBuilder, ModelBuilder};

/// Welds a normal-mapped solid. Its fur is painted and a morph turns its normals, so that a vertex has
/// more than itself to copy when it is split.
fn welded(solid: &Solid) -> Mesh {
    let mut model = ModelBuilder::new();
    let image = model.add_image(1, 1, &[[128, 128, 255, 255]]);
    let material = model.add_material(MaterialBuilder::new("plate").normal_map(image, 1.0));
    let turn = model.add_morph("turn", 0.0);
    let part = solid.part().material(material).fur_densities(&solid.each(|_| 0.5));
    model.add_part(part.morph(turn, &solid.each(|_| [0.0; 3]), &solid.each(|_| [0.5, 0.0, 0.0])));
    let model = model.build().unwrap();
    let rebased = Rebased::new(&model).unwrap();
    build_mesh(&model, &rebased, &Poser::new(&rebased.rig, Default::default()), u64::MAX).unwrap()
}

/// Makes a solid in the plane z = 0, which faces +Z.
fn planar(positions: &[[f32; 2]], uvs: &[[f32; 2]], triangles: &[[u32; 3]]) -> Solid {
    Solid {
        positions: positions.iter().map(|&[x, y]| [x, y, 0.0]).collect(),
        normals: vec![[0.0, 0.0, 1.0]; positions.len()],
        uvs: uvs.to_vec(),
        triangles: triangles.to_vec(),
    }
}

#[track_caller]
fn assert_basis(vertex: &Vertex, tangent: Vec3, bitangent_sign: f32) {
    assert!(vertex.tangent.abs_diff_eq(tangent, 1e-3), "{vertex:?} should have the tangent {tangent}");
    assert_eq!(vertex.bitangent_sign, bitangent_sign);
}

#[test]
fn a_shared_tangent_is_the_mean_by_angle() {
    // At the origin, u runs along +X in a corner of 90 degrees, and along (1, 1) in one of 45.
    let positions = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [-4.0, 4.0]];
    let uvs = [[0.0, 0.0], [1.0, 0.0], [0.0, -1.0], [-4.0, -8.0]];
    let mesh = welded(&planar(&positions, &uvs, &[[0, 1, 2], [0, 2, 3]]));
    let diagonal = Vec3::new(1.0, 1.0, 0.0).normalize();
    assert_eq!(mesh.vertices.len(), 4);
    // Weighting by area would favour the second triangle, which is four times as large.
    assert_basis(&mesh.vertices[0], (2.0 * Vec3::X + diagonal).normalize(), 1.0);
    assert_basis(&mesh.vertices[1], Vec3::X, 1.0);
    assert_basis(&mesh.vertices[3], diagonal, 1.0);
}

#[test]
fn vertices_are_split_where_uvs_are_mirrored() {
    let mut sheet = Solid::sheet(2);
    sheet.uvs = sheet.each(|at| [(at.x - 0.5).abs(), 1.0 - at.y]);
    let mesh = welded(&sheet);
    assert_eq!([mesh.points.len(), mesh.vertices.len(), mesh.paints.len()], [9, 12, 12]);
    assert!((0..12).all(|vertex| mesh.vertex_deltas.row(vertex).len() == 1));
    for triangle in &mesh.triangles {
        let vertices = triangle.map(|index| &mesh.vertices[index as usize]);
        let side = vertices.iter().map(|vertex| mesh.points[vertex.point as usize].position.x).sum::<f32>();
        for vertex in vertices {
            assert_basis(vertex, Vec3::X * side.signum(), side.signum());
        }
    }
}

#[test]
fn a_triangle_with_no_area_does_not_disturb_its_neighbours() {
    let mut sheet = Solid::sheet(1);
    sheet.triangles.extend([[0, 0, 3], [1, 2, 2]]);
    for vertex in &welded(&sheet).vertices {
        assert_basis(vertex, Vec3::X, -1.0);
    }
}

#[test]
fn a_huge_fan_still_follows_its_uvs() {
    const SPOKES: u32 = 50_000;
    let rim = (0..SPOKES).map(|spoke| (TAU * spoke as f32 / SPOKES as f32).sin_cos()).map(|(y, x)| [x, y]);
    let positions: Vec<_> = rim.chain([[0.0; 2]]).collect();
    let triangles: Vec<_> = (0..SPOKES).map(|spoke| [SPOKES, spoke, (spoke + 1) % SPOKES]).collect();
    for vertex in &welded(&planar(&positions, &positions, &triangles)).vertices {
        assert!(vertex.tangent.x > 0.999 && vertex.bitangent_sign == -1.0, "{vertex:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(7), ..ProptestConfig::default() })]

    /// So few values make repeated, flipped and degenerate triangles common, in space and in the UVs.
    #[test]
    fn any_tangle_of_triangles_gets_unit_tangents(
        uvs in prop::collection::vec(prop::array::uniform2(prop::sample::select(&[0.0f32, 1.0, 1e-30, 1e30][..])), 9),
        mut triangles in prop::collection::vec(prop::array::uniform3(0..9u32), 0..40),
    ) {
        triangles.push([0, 1, 3]);
        for vertex in &welded(&Solid { uvs, triangles, ..Solid::sheet(2) }).vertices {
            prop_assert!(vertex.tangent.is_normalized() && vertex.tangent.dot(vertex.normal).abs() < 1e-3);
            prop_assert_eq!(vertex.bitangent_sign.abs(), 1.0);
        }
    }
}
