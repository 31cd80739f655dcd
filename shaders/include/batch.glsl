// The push constants: exactly the 128 bytes that every device has.
#ifndef BATCH_GLSL
#define BATCH_GLSL

layout(push_constant) uniform Batch {
    // Irradiance over pi, as `Sh::packed` lays it out.
    vec4 sh[7];
    // The first instance, sprite or skinning job. The device floor has no `firstInstance`.
    uint first;
    // Three fields: the LOD in 8 bits, the influences in 8, and the shells of each animal in 16.
    uint lod_influences_shells;
    // Fins: the first index and the triangle count. Impostors: the sphere table and the sprite count.
    // Bodies: the distance to each instance's record of the frame before, and nothing.
    uvec2 range;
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
