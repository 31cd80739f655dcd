// The push constants: exactly the 128 bytes that every device has. Mirrors `PushConstants` in
// src/gpu/descriptors.rs.
#ifndef BATCH_GLSL
#define BATCH_GLSL

layout(push_constant) uniform Batch {
    // Irradiance over pi, as `Sh::packed` lays it out.
    vec4 sh[7];
    // The first of the frame's records that the shader fetches for itself. The device floor has no `firstInstance`.
    uint first_record;
    // Three fields: the LOD in 8 bits, the influences in 8, and the shells of each animal in 16.
    uint lod_influences_shells;
    // The DressJob, ImpostorJob or OcclusionJob that the draw or dispatch belongs to.
    uint job;
    // Added to a kernel's `gl_GlobalInvocationID.x`, since a dispatch spans only so many workgroups.
    uint first_invocation;
} batch;

uint batch_lod() {
    return batch.lod_influences_shells & 0xFFu;
}

uint batch_influences() {
    return (batch.lod_influences_shells >> 8) & 0xFFu;
}

uint batch_shells() {
    return batch.lod_influences_shells >> 16;
}

#endif
