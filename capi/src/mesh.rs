//! Reading a posed mesh back, for tools

use pelage::PosedMesh;

use crate::boundary::{destroy, fill, give, guard};
use crate::renderer::{Changing, PelageAnimalId, animal_id, exclusive};
use crate::result::PelageResult;

/// An animal's bare, full mesh as the GPU posed it, in model space.
pub struct PelagePosedMesh(PosedMesh);

/// A posed mesh's arrays, which last as long as it does.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePosedMeshInfo {
    pub struct_size: usize,
    pub animal: PelageAnimalId,
    pub vertex_count: usize,
    /// Three floats a vertex, in each.
    pub positions: *const f32,
    pub normals: *const f32,
    pub tangents: *const f32,
    pub triangle_count: usize,
    /// Three a triangle, counter-clockwise from outside.
    pub indices: *const u32,
}
growable!(PelagePosedMeshInfo);

/// Asks the next frame to pose an animal's full mesh, seen or not. The first call compiles pipelines.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_request_mesh(renderer: Changing<'_>, animal: PelageAnimalId) -> PelageResult {
    guard(|| Ok(exclusive(renderer)?.request_mesh(animal_id(animal)?)?))
}

/// The mesh that was last asked for, if the frame that posed it is at or before `completed`; or
/// else null. It ends the prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_take_mesh(
    renderer: Changing<'_>,
    completed: u64,
    mesh: Option<&mut *mut PelagePosedMesh>,
) -> PelageResult {
    let boxed = |mesh| Box::into_raw(Box::new(PelagePosedMesh(mesh)));
    give(mesh, || Ok(exclusive(renderer)?.take_mesh(completed).map_or(std::ptr::null_mut(), boxed)))
}

/// Where its arrays are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_posed_mesh_get_info(
    mesh: Option<&PelagePosedMesh>,
    info: *mut PelagePosedMeshInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let PelagePosedMesh(mesh) = need!(mesh);
        Ok(PelagePosedMeshInfo {
            struct_size: size,
            animal: mesh.animal.to_bits(),
            vertex_count: mesh.positions.len(),
            positions: mesh.positions.as_ptr().cast(),
            normals: mesh.normals.as_ptr().cast(),
            tangents: mesh.tangents.as_ptr().cast(),
            triangle_count: mesh.triangles.len(),
            indices: mesh.triangles.as_ptr().cast(),
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(info, size, answer) }
}

#[unsafe(no_mangle)]
pub extern "C" fn pelage_posed_mesh_destroy(mesh: Option<Box<PelagePosedMesh>>) {
    destroy(mesh);
}
