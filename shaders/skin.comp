#version 450
// Skins one LOD of many animals: x runs over its vertices, and y over the animals.

#define SKINNED_ACCESS writeonly
#include "include/batch.glsl"
#include "include/buffers.glsl"
#include "include/variant.glsl"

// The start of the frame's records again. Palettes are most of what is read here, and each is read by
// thousands of vertices, so they go through the texture cache, as Qualcomm advises for Adreno.
layout(set = 0, binding = 5) uniform usamplerBuffer record_texels;

uvec4 texel(uint index) {
    return texelFetch(record_texels, int(index));
}

Affine palette_at(uint index) {
    if (!BY_TEXELS) {
        return palettes[index];
    }
    uint row = 3u * index;
    return Affine(uintBitsToFloat(texel(row)), uintBitsToFloat(texel(row + 1u)), uintBitsToFloat(texel(row + 2u)));
}

SkinJob job_at(uint index) {
    if (!BY_TEXELS) {
        return skin_jobs[index];
    }
    uvec4 words = texel(index);
    return SkinJob(words.x, words.y, words.z, words.w);
}

#define PALETTE palette_at
#include "include/skinning.glsl"

layout(local_size_x = SKIN_GROUP_SIZE) in;

void main() {
    Lod lod = lods[batch_lod()];
    uint vertex = batch.range.x + gl_GlobalInvocationID.x;
    if (vertex < lod.vertex_count) {
        SkinJob job = job_at(batch.first + gl_WorkGroupID.y);
        skinned[job.first_vertex + vertex] = pack_skinned(skin_job(job, lod, vertex, KERNEL_INFLUENCES));
    }
}
