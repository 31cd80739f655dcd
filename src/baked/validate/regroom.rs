//! Checks the data that regrooming reads.

use glam::Vec3;

use super::lods::check_influences;
use super::{Checked, UNIT_TOLERANCE, are_rows, finite, is_length, is_place, is_share, require};
use crate::baked::Baked;
use crate::baked::regroom::{LodMesh, Mesh, RegroomData};

fn is_unit(direction: Vec3) -> bool {
    (direction.length() - 1.0).abs() < UNIT_TOLERANCE
}

/// Whether a vector is no longer than the difference of two unit vectors can be.
fn is_short(vector: Vec3) -> bool {
    vector.length() <= 2.0 + UNIT_TOLERANCE
}

pub(super) fn check(baked: &Baked, regroom: &RegroomData) -> Checked {
    require(
        regroom.lasting_warnings as usize <= baked.warnings.len(),
        "it counts more warnings than it has",
    )?;
    require(
        baked.images.iter().all(|image| !image.plain_mips().is_empty()),
        "it can be regroomed, and yet its textures are compressed",
    )?;
    require(
        regroom
            .played_pose
            .is_none_or(|at| (at.clip as usize) < baked.rig.clips.len() && at.seconds.is_finite()),
        "the pose that it was groomed in is out of range",
    )?;
    check_mesh(baked, &regroom.mesh)?;
    check_deltas(baked, &regroom.mesh)?;

    require(regroom.lod_meshes.len() == baked.lods.len(), "its LODs and their meshes differ in number")?;
    for (lod_mesh, lod) in regroom.lod_meshes.iter().zip(&baked.lods) {
        require(
            (lod_mesh.error, lod_mesh.influence_errors, lod_mesh.textured)
                == (lod.error, lod.influence_errors, lod.textured)
                && 3 * lod_mesh.faces.len() == lod.indices.len(),
            "a LOD differs from its mesh",
        )?;
        check_lod_mesh(baked, &regroom.mesh, lod_mesh)?;
    }
    Ok(())
}

fn check_mesh(baked: &Baked, mesh: &Mesh) -> Checked {
    for point in &mesh.points {
        check_influences(baked, point.influences)?;
        require(is_place(point.position) && is_unit(point.normal), "a point of its mesh is out of range")?;
    }
    for vertex in &mesh.vertices {
        require(
            (vertex.point as usize) < mesh.points.len() && (vertex.material as usize) < baked.materials.len(),
            "an index in its mesh is out of range",
        )?;
        require(
            is_unit(vertex.normal)
                && is_short(vertex.tangent)
                && finite([&vertex.uv.x, &vertex.uv.y, &vertex.bitangent_sign])
                && vertex.colour.into_iter().all(is_share),
            "a vertex of its mesh is out of range",
        )?;
    }
    require(
        !mesh.triangles.is_empty()
            && mesh.triangles.as_flattened().iter().all(|&index| (index as usize) < mesh.vertices.len()),
        "an index in its mesh is out of range",
    )?;
    let has_light_maps = baked.materials.iter().any(|material| material.surface.has_light_maps());
    require(
        mesh.light_map_uvs.len() == if has_light_maps { mesh.vertices.len() } else { 0 }
            && mesh.light_map_uvs.as_flattened().iter().all(|uv| uv.is_finite()),
        "a vertex of its mesh is out of range",
    )?;
    require(
        [0, mesh.vertices.len()].contains(&mesh.paints.len())
            && mesh
                .paints
                .iter()
                .all(|paint| is_length(paint.length) && is_share(paint.density) && is_short(paint.flow)),
        "its painted fur is out of range",
    )
}

fn check_deltas(baked: &Baked, Mesh { points, vertices, point_deltas, vertex_deltas, .. }: &Mesh) -> Checked {
    let known = |morph: u32| (morph as usize) < baked.rig.morphs.len();
    require(
        are_rows(&point_deltas.starts, points.len(), point_deltas.items.len())
            && are_rows(&vertex_deltas.starts, vertices.len(), vertex_deltas.items.len())
            && point_deltas
                .items
                .iter()
                .all(|delta| known(delta.morph) && is_place(delta.position) && is_short(delta.normal))
            && vertex_deltas
                .items
                .iter()
                .all(|delta| known(delta.morph) && is_short(delta.normal) && is_short(delta.tangent)),
        "a morph of its mesh is out of range",
    )
}

fn check_lod_mesh(baked: &Baked, mesh: &Mesh, lod_mesh: &LodMesh) -> Checked {
    let counts = [0, if lod_mesh.textured { 0 } else { lod_mesh.points.len() }];
    require(
        counts.contains(&lod_mesh.coverages.len())
            && counts.contains(&lod_mesh.emissions.len())
            && lod_mesh.coverages.iter().all(|&coverage| is_share(coverage))
            && lod_mesh.emissions.iter().all(|emission| emission.to_array().into_iter().all(is_length)),
        "a LOD's coverage or emission is out of range",
    )?;
    for point in &lod_mesh.points {
        require(
            (point.source as usize) < mesh.points.len() && is_place(point.position) && is_unit(point.normal),
            "a point of a LOD's mesh is out of range",
        )?;
    }
    for face in &lod_mesh.faces {
        require(
            face.points.iter().all(|&point| (point as usize) < lod_mesh.points.len())
                && face.vertices.iter().all(|&vertex| (vertex as usize) < mesh.vertices.len())
                && (face.material as usize) < baked.materials.len(),
            "an index in a LOD's mesh is out of range",
        )?;
    }
    require(
        lod_mesh.colours.len() == if lod_mesh.textured { 0 } else { lod_mesh.points.len() }
            && lod_mesh
                .colours
                .as_flattened()
                .iter()
                .all(|colour| colour.to_array().into_iter().all(is_share)),
        "a LOD's colours are out of range",
    )
}
