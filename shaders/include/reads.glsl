// What skinning reads. Thousands of invocations read each record, so the kernel, which defines
// MAY_READ_TEXELS, takes them through the texture cache where it can, as Qualcomm advises for Adreno.
#ifndef READS_GLSL
#define READS_GLSL

#include "buffers.glsl"
#include "variant.glsl"

#ifdef MAY_READ_TEXELS
// The starts of the frame's records and of the model's buffer, again.
layout(set = 0, binding = 5) uniform usamplerBuffer record_texels;
layout(set = 1, binding = 1) uniform usamplerBuffer model_texels;
#define TEXEL(texels, index) texelFetch(texels, int(index))
const bool READS_TEXELS = BY_TEXELS;
#else
#define TEXEL(texels, index) uvec4(0u)
const bool READS_TEXELS = false;
#endif

SkinJob job_at(uint index) {
    if (!READS_TEXELS) {
        return skin_jobs[index];
    }
    uvec4 words = TEXEL(record_texels, index);
    return SkinJob(words.x, words.y, words.z, words.w);
}

Affine palette_at(uint index) {
    if (!READS_TEXELS) {
        return palettes[index];
    }
    return Affine(
        uintBitsToFloat(TEXEL(record_texels, 3u * index)),
        uintBitsToFloat(TEXEL(record_texels, 3u * index + 1u)),
        uintBitsToFloat(TEXEL(record_texels, 3u * index + 2u)));
}

SkinVertex skin_vertex_at(uint index) {
    if (!READS_TEXELS) {
        return skin_vertices[index];
    }
    uvec4 first = TEXEL(model_texels, 2u * index);
    uvec4 second = TEXEL(model_texels, 2u * index + 1u);
    return SkinVertex(uintBitsToFloat(first.xyz), first.w, second.x, second.y, second.zw);
}

MorphDelta morph_delta_at(uint index) {
    if (!READS_TEXELS) {
        return morph_deltas[index];
    }
    uvec4 first = TEXEL(model_texels, 2u * index);
    uvec4 second = TEXEL(model_texels, 2u * index + 1u);
    return MorphDelta(uintBitsToFloat(first.xyz), first.w, second.xy, second.zw);
}

#endif
