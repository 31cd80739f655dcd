// Reading the quads that place.comp writes.
#ifndef IMPOSTOR_GLSL
#define IMPOSTOR_GLSL

#include "appearance.glsl"
#include "batch.glsl"
#include "quads.glsl"
#include "view.glsl"
#include "work.glsl"

// False for the unused end of the last block, and for what a direct draw has room for and compute has culled.
bool is_quad_used(ImpostorJob job) {
    return QUAD_NUMBER < draw_counts[job.counts].quad_count;
}

// This vertex's UV, layer and mip in the model's frames.
vec4 texel_of(QuadShape quad) {
    vec4 rectangle = unpackUnorm4x8(quad.rectangle);
    vec4 numbers = vec4(uvec4(quad.frame_tile_mip) >> uvec4(0u, 8u, 16u, 24u) & 0xFFu);
    return vec4((numbers.yz + mix(rectangle.xy, rectangle.zw, QUAD_CORNER)) / vec2(IMPOSTOR_COLUMNS, IMPOSTOR_ROWS), numbers.xw);
}

// What a pixel needs of this vertex in order to change its surface. Only a renderer that is HOSTED or RECOLOURED may use it.
struct QuadCorner {
    vec4 values;
    Appearance appearance;
    // In the frame's space.
    vec3 rest;
    // In relative space.
    vec3 combing;
};

QuadCorner quad_corner(ImpostorJob job) {
    uint first = job.hosted_quads + QUAD_NUMBER * (HOSTED_QUAD_WORDS + (RECOLOURED ? APPEARANCE_WORDS : 0u));
    uint words[HOSTED_QUAD_WORDS];
    for (uint i = 0u; i < HOSTED_QUAD_WORDS; i++) {
        words[i] = work_words[first + i];
    }
    mat2x3 corner_and_top = unpack_pair(uint[3](words[4], words[5], words[6]));
    mat2x3 left_and_combing = unpack_pair(uint[3](words[7], words[8], words[9]));
    vec3 rest = corner_and_top[0] + mat2x3(corner_and_top[1], left_and_combing[0]) * QUAD_CORNER;
    if (WEATHERED) {
        // A quad cuts through its animal, so from above mud would cover the whole back once it reached the middle.
        const float USUAL_HALF_THICKNESS = 0.1;
        rest += USUAL_HALF_THICKNESS * direction_of(cross(left_and_combing[0], corner_and_top[1]));
    }
    vec4 values = uintBitsToFloat(uvec4(words[0], words[1], words[2], words[3]));
    Appearance appearance = AS_MODELLED;
    if (RECOLOURED) {
        uint at = first + HOSTED_QUAD_WORDS;
        appearance = Appearance(work_words[at], work_words[at + 1u], work_words[at + 2u]);
    }
    return QuadCorner(values, appearance, rest, left_and_combing[1]);
}

#endif
