// What a pixel shows of an impostor. Every pass goes through this, so that a depth pre-pass covers the very
// samples that colour does, and leaves no holes.
#ifndef IMPOSTOR_TEXEL_GLSL
#define IMPOSTOR_TEXEL_GLSL

#include "dither.glsl"
#include "material.glsl"

// Chosen by eye. Impostors read whole mips, and with no bias their legs blur away.
const float IMPOSTOR_MIP_BIAS = -0.4;
// The golden section, which keeps the dither of successive frames furthest apart.
const float DITHER_TURNS_PER_FRAME = 0.382;

// Covers the share of the pixel's samples that the impostor does, and returns its premultiplied colour.
vec4 cover_impostor(vec3 uv_and_frame) {
    vec4 texel = texture(layered_map, uv_and_frame, IMPOSTOR_MIP_BIAS);
    cover_samples(texel.a, DITHER_TURNS_PER_FRAME * uv_and_frame.z);
    return texel;
}

#endif
