//! Levels of detail.
//!
//! A [`LodMesh`] is a LOD's shape, which does not depend on the fur and is the slow half to make.
//! [`assemble`] turns it and a groom into the vertices that the GPU reads.

mod assemble;
mod dressing;
#[cfg(feature = "lods")]
mod simplify;

pub(super) use assemble::assemble;
pub(super) use dressing::Dressing;
#[cfg(feature = "lods")]
pub(super) use simplify::{order_triangles, simplify};

use crate::baked::regroom::{Face, LodMesh, LodPoint, Mesh, Point};

/// The whole mesh.
pub(super) fn full_lod(mesh: &Mesh) -> LodMesh {
    let point =
        |(point, source): (&Point, u32)| LodPoint { source, position: point.position, normal: point.normal };
    let face = |(triangle, points): (usize, [u32; 3])| Face {
        points,
        vertices: mesh.triangles[triangle],
        material: mesh.material_of(triangle) as u32,
    };
    LodMesh {
        textured: true,
        points: mesh.points.iter().zip(0..).map(point).collect(),
        faces: mesh.welded_triangles().into_iter().enumerate().map(face).collect(),
        ..LodMesh::default()
    }
}
