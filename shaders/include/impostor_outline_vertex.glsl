// Impostors, unlit, for the depth and motion passes. The second defines MOTION.

#include "impostor.glsl"

invariant gl_Position;

#define VARYING out
#define COVERAGE_ONLY
#include "optional_varyings.glsl"
#include "outline_varyings.glsl"
#include "seam_vertex.glsl"

void main() {
    ImpostorJob job = impostor_jobs[batch.job];
    if (!is_quad_used(job)) {
        gl_Position = NOWHERE;
        return;
    }
    QuadShape quad = quads[job.quads + QUAD_NUMBER].shape;
    vec3 now = point_of(quad, QUAD_CORNER);
    gl_Position = projection.clip_from_relative * vec4(now, 1.0);
    v_texel = texel_of(quad);
    // The fragment shader is shared with bodies, and declares what they hand on too.
    v_uv_and_alpha = vec3(0.0);
    v_dither_phase = 0u;
    QuadCorner corner = quad_corner(job);
    emit_point(now, corner.rest, Traits(corner.values, corner.appearance));
#ifdef MOTION
    v_now = (projection.unjittered_from_relative * vec4(now, 1.0)).xyw;
    v_before = (projection.previous_from_relative * vec4(point_of(quads[job.previous_quads + QUAD_NUMBER].shape, QUAD_CORNER), 1.0)).xyw;
#endif
}
