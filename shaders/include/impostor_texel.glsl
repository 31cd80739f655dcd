// What a pixel shows of an impostor. Every pass goes through this, so that a depth pre-pass covers the very
// samples that colour does, and leaves no holes.
#ifndef IMPOSTOR_TEXEL_GLSL
#define IMPOSTOR_TEXEL_GLSL

#include "dither.glsl"
#include "material.glsl"

// The golden section, which keeps the dither of successive frames furthest apart.
const float DITHER_TURNS_PER_FRAME = 0.382;

// `at` is a UV, a layer and a mip. The mip is chosen for the whole quad, so every driver and pass reads the same.
vec4 impostor_texel(sampler2DArray frames, vec4 at) {
    return textureLod(frames, at.xyz, at.w);
}

// Covers the share of the pixel's samples that the impostor does. `texel` is that of its colour, at `at`.
void cover_impostor(vec4 texel, vec4 at) {
    cover_samples(texel.a, DITHER_TURNS_PER_FRAME * at.z);
}

#endif
