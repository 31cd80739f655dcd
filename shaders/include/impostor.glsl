// Reading the quads that place.comp writes.
#ifndef IMPOSTOR_GLSL
#define IMPOSTOR_GLSL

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
    vec4 numbers = round(255.0 * unpackUnorm4x8(quad.frame_tile_mip));
    return vec4((numbers.yz + mix(rectangle.xy, rectangle.zw, QUAD_CORNER)) / vec2(IMPOSTOR_COLUMNS, IMPOSTOR_ROWS), numbers.xw);
}

#endif
