//! The host's own shading, and compiling on other threads
//!
//! Pipelines that the host has a hand in. `docs/shading.md` has the contract for its GLSL.

use std::ffi::{c_char, c_void};

use ash::vk;
use pelage::{Frame, PipelineJob, Shading};

use crate::baked::PelageBakedModel;
use crate::boundary::{
    Result, array, create, destroy, floats, guard, read_path, read_struct, text, write_out,
};
use crate::bytes::PelageBytes;
use crate::frame::record;
use crate::renderer::{
    PelageAnimalId, PelagePass, PelagePassId, PelageRenderer, RendererMut, animal_id, lock_exclusive,
    lock_shared, pass_id,
};
use crate::result::PelageResult;

/// A host's GLSL for lights, shadows, ambient light, fog, the surface or the output, compiled into Pelage's
/// shaders. docs/shading.md has the contract. It needs no device.
pub struct PelageShading(Shading);

/// Reads a shading from the bytes that `pelage shading` or `pelage_shading_to_bytes` wrote. Destroy it with
/// `pelage_shading_destroy`. Fails with `PELAGE_ERROR_DATA` if they are damaged. Bytes from another release
/// are compiled again, as `pelage_shading_compile` would.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_shading_from_bytes(
    data: *const c_void,
    size: usize,
    shading: Option<&mut *mut PelageShading>,
) -> PelageResult {
    // SAFETY: the caller vouches for the data.
    create(shading, || Ok(PelageShading(Shading::from_bytes(unsafe { array(data, size, "data") }?)?)))
}

/// Compiles `glsl`, which takes some seconds. Errors give `path` as its name, and its includes are read from
/// that path's folder. Fails with `PELAGE_ERROR_DATA` if the GLSL is wrong, and with
/// `PELAGE_ERROR_UNSUPPORTED` in a library that was built without the `shaderc` feature.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_shading_compile(
    path: *const c_char,
    glsl: *const c_char,
    shading: Option<&mut *mut PelageShading>,
) -> PelageResult {
    // SAFETY: the caller vouches for both strings.
    create(shading, || unsafe { Ok(PelageShading(Shading::compile(read_path(path)?, text(glsl, "glsl")?)?)) })
}

/// Gives the bytes of a file that holds a shading. Destroy them with `pelage_bytes_destroy`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_shading_to_bytes(
    shading: Option<&PelageShading>,
    bytes: Option<&mut *mut PelageBytes>,
) -> PelageResult {
    create(bytes, || Ok(PelageBytes(non_null!(shading).0.to_bytes())))
}

/// Destroys a shading. Passes that have it keep their own reference.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_shading_destroy(shading: Option<Box<PelageShading>>) {
    destroy(shading);
}

/// Does what `pelage_add_pass` does, for a pass in which `shading` has its say on every pixel. The renderer
/// must have been created with `host_shading`. `set_layout` is that of descriptor set 3, which the GLSL
/// declares, and must live until the pass is removed; or it is null, if the GLSL declares none. The shading is
/// trusted as any SPIR-V is. Fails if it does not suit the kind of pass.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_add_shaded_pass(
    renderer: RendererMut<'_>,
    pass: *const PelagePass,
    shading: Option<&PelageShading>,
    set_layout: vk::DescriptorSetLayout,
    id: Option<&mut PelagePassId>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct, the shading and the layout.
    write_out(id, || unsafe {
        let pass = read_struct(pass)?.to_rust()?;
        Ok(lock_exclusive(renderer)?.add_shaded_pass(&pass, &non_null!(shading).0, set_layout)?.to_bits())
    })
}

/// Gives an animal four finite numbers, which a shading reads as `surface.values`. They start as zeros.
/// cbindgen:ptrs-as-arrays=[[values;4]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_values(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    values: *const f32,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for the array.
        let values: [f32; 4] = unsafe { floats(values, "values") }?;
        Ok(lock_exclusive(renderer)?.set_values(animal_id(animal)?, values)?)
    })
}

/// # Safety
///
/// As [`array`], for the offsets.
unsafe fn with_set(
    frame: Frame<'_>,
    set: vk::DescriptorSet,
    offsets: *const u32,
    count: usize,
) -> Result<Frame<'_>> {
    // SAFETY: as the caller promises.
    Ok(frame.with_host_set(set, unsafe { array(offsets, count, "dynamic_offsets") }?))
}

/// Does what `pelage_record_bodies` does, with `set` bound as descriptor set 3 if the pass has a layout for
/// it. `dynamic_offsets` has one for each of the set's dynamic buffers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_shaded_bodies(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    view: u32,
    pass: PelagePassId,
    set: vk::DescriptorSet,
    dynamic_offsets: *const u32,
    dynamic_offset_count: usize,
) -> PelageResult {
    // SAFETY: the caller keeps this call's contract.
    record(renderer, commands, |frame| unsafe {
        Ok(with_set(frame, set, dynamic_offsets, dynamic_offset_count)?.record_bodies(
            commands,
            view as usize,
            pass_id(pass)?,
        )?)
    })
}

/// Does what `pelage_record_shells` does, with a set as `pelage_record_shaded_bodies` takes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_shaded_shells(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    view: u32,
    pass: PelagePassId,
    set: vk::DescriptorSet,
    dynamic_offsets: *const u32,
    dynamic_offset_count: usize,
) -> PelageResult {
    // SAFETY: the caller keeps this call's contract.
    record(renderer, commands, |frame| unsafe {
        Ok(with_set(frame, set, dynamic_offsets, dynamic_offset_count)?.record_shells(
            commands,
            view as usize,
            pass_id(pass)?,
        )?)
    })
}

/// Pipelines that a renderer lacks, which any thread may compile while it goes on drawing.
pub struct PelagePipelineJob(PipelineJob);

/// Lists the pipelines that adding `baked` would compile, with the passes and the detail as they are now. This
/// is quick. Run the job on another thread and finish it, and `pelage_add_model` then compiles nothing. The
/// device, its pipeline cache, and the render pass and set layout of every present pass must live until the
/// job is finished or destroyed. The cache must not be externally synchronised.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_pipeline_job_create(
    renderer: Option<&PelageRenderer>,
    baked: Option<&PelageBakedModel>,
    job: Option<&mut *mut PelagePipelineJob>,
) -> PelageResult {
    create(job, || {
        // SAFETY: the caller keeps this call's contract.
        Ok(PelagePipelineJob(unsafe { lock_shared(renderer)?.pipeline_job(&non_null!(baked).model) }))
    })
}

/// Gives how many pipelines a job has yet to compile.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_pipeline_job_get_remaining(
    job: Option<&PelagePipelineJob>,
    count: Option<&mut usize>,
) -> PelageResult {
    write_out(count, || Ok(non_null!(job).0.remaining()))
}

/// Compiles a job's pipelines, which may take a second or more. It uses no renderer, allocator or queue. After
/// a failure, what was compiled is kept, and the job may be run again.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_pipeline_job_run(job: Option<&mut PelagePipelineJob>) -> PelageResult {
    guard(|| Ok(non_null!(job).0.run()?))
}

/// Gives the renderer the pipelines that a job has compiled, and destroys the job, even on a failure. This is
/// quick. Fails with `PELAGE_ERROR_STALE_HANDLE` if the job is another renderer's.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_finish_pipeline_job(
    renderer: RendererMut<'_>,
    job: Option<Box<PelagePipelineJob>>,
) -> PelageResult {
    guard(|| Ok(lock_exclusive(renderer)?.finish_pipeline_job(non_null!(job).0)?))
}

/// Destroys a job that will not be finished.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_pipeline_job_destroy(job: Option<Box<PelagePipelineJob>>) {
    destroy(job);
}
