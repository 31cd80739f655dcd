//! Makes the LODs.
//!
//! `simplify` makes each [`LodMesh`], which does not depend on the fur and is the slow half. [`LodFur`]
//! carries the groom over to one, and [`assemble()`] turns the two into the vertices that the GPU reads.

mod assemble;
mod fur;
#[cfg(feature = "lods")]
mod simplify;

pub(super) use assemble::assemble;
pub(super) use fur::LodFur;
#[cfg(feature = "lods")]
pub(super) use simplify::{order_triangles, simplify};

use crate::baked::regroom::{Face, LodMesh, LodPoint, Mesh, Point};

/// Returns the first LOD's mesh, which has every triangle.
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
