//! Reading a posed mesh back, for tools
//!
//! Asks the GPU for one animal's posed vertices, and lends them to C as plain arrays.

use pelage::PosedMesh;

use crate::boundary::{destroy, guard, write_out, write_struct};
use crate::renderer::{PelageAnimalId, RendererMut, animal_id, lock_exclusive};
use crate::result::PelageResult;

/// An animal's full mesh as the GPU posed it, without its fur, in model space.
pub struct PelagePosedMesh(PosedMesh);

/// The arrays of a posed mesh. The mesh owns them, and they last until it is destroyed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePosedMeshInfo {
    pub struct_size: usize,
    /// The animal that was posed.
    pub animal: PelageAnimalId,
    pub vertex_count: usize,
    /// Positions, normals and tangents each have three floats for each vertex.
    pub positions: *const f32,
    pub normals: *const f32,
    pub tangents: *const f32,
    pub triangle_count: usize,
    /// Three vertex indices for each triangle, counter-clockwise from outside.
    pub indices: *const u32,
}
growable!(PelagePosedMeshInfo);

/// Asks the next frame to pose an animal's full mesh for `pelage_take_mesh`, whether or not any view sees it.
/// The first call compiles pipelines.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_request_mesh(renderer: RendererMut<'_>, animal: PelageAnimalId) -> PelageResult {
    guard(|| Ok(lock_exclusive(renderer)?.request_mesh(animal_id(animal)?)?))
}

/// Gives the mesh that was last requested, if the frame that posed it is at or before `completed`. Otherwise
/// it gives null, which is no error. `completed` must be a frame that the GPU has finished. Destroy the mesh
/// with `pelage_posed_mesh_destroy`. This call ends the prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_take_mesh(
    renderer: RendererMut<'_>,
    completed: u64,
    mesh: Option<&mut *mut PelagePosedMesh>,
) -> PelageResult {
    let boxed = |mesh| Box::into_raw(Box::new(PelagePosedMesh(mesh)));
    write_out(mesh, || Ok(lock_exclusive(renderer)?.take_mesh(completed).map_or(std::ptr::null_mut(), boxed)))
}

/// Gives a posed mesh's counts, and pointers to its arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_posed_mesh_get_info(
    mesh: Option<&PelagePosedMesh>,
    info: *mut PelagePosedMeshInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let PelagePosedMesh(mesh) = non_null!(mesh);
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
    unsafe { write_struct(info, size, answer) }
}

/// Destroys a posed mesh, and with it its arrays.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_posed_mesh_destroy(mesh: Option<Box<PelagePosedMesh>>) {
    destroy(mesh);
}
