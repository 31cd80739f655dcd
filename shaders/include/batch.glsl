// The push constants: exactly the 128 bytes that every device has. Mirrors `PushConstants` in
// src/gpu/descriptors.rs.
#ifndef BATCH_GLSL
#define BATCH_GLSL

layout(push_constant) uniform Batch {
    // Irradiance over pi, as `Sh::packed` lays it out.
    vec4 sh[7];
    // The instance, impostor or skinning job to start from. The device floor has no `firstInstance`.
    // Shells and fins start from the batch's last instance, which is its furthest, and count down.
    uint first_record;
    // Three fields: the LOD in 8 bits, the influences in 8, and the shells of each animal in 16.
    uint lod_influences_shells;
    // Where to start reading the model. For fins, it is their first index among the LOD's; for impostors,
    // where their frames are described in `model_vectors`; and for a kernel, its first vertex.
    uint model_offset;
    // For fins, how many triangles each animal has. Otherwise, how many animals the batch has, which is
    // also the distance from each record to that of the frame before.
    uint count;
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
