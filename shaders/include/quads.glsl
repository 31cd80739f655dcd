// Fins, impostors and the debug view's rings are quads, which are drawn in blocks, one to an instance.
#ifndef QUADS_GLSL
#define QUADS_GLSL

#include "constants.glsl"

const uint QUAD_INDICES = 6u;

// The number of the quad that this vertex belongs to. A macro, since kernels include this file too.
#define QUAD_NUMBER (gl_InstanceIndex * QUADS_PER_INSTANCE + gl_VertexIndex / uint(QUAD_VERTICES))
// Which corner of it this is: 0 or 1, across and then down.
#define QUAD_CORNER vec2(gl_VertexIndex & 1, (gl_VertexIndex >> 1) & 1)

// The index count and the instance count that draw so many quads, and as few more as can be.
uvec2 blocks_for(uint quad_count) {
    return uvec2(QUAD_INDICES * min(quad_count, QUADS_PER_INSTANCE), (quad_count + QUADS_PER_INSTANCE - 1u) / QUADS_PER_INSTANCE);
}

#endif
