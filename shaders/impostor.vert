#version 450
// An animal a few pixels tall: one quad, which place.comp has placed.

#include "include/impostor.glsl"
#include "include/lights.glsl"

invariant gl_Position;

#define VARYING out
#include "include/impostor_varyings.glsl"

void main() {
    ImpostorJob job = impostor_jobs[batch.job];
    if (!is_quad_used(job)) {
        gl_Position = NOWHERE;
        return;
    }
    Quad quad = quads[job.quads + QUAD_NUMBER];
    vec3 relative = corner_of(quad);
    gl_Position = view.clip_from_relative * vec4(relative, 1.0);
    v_texel = texel_of(quad);
    v_relative = relative;
    v_right = unpackSnorm4x8(quad.right_and_cascade).xyz;
    v_up = unpackSnorm4x8(quad.up).xyz;
    v_combing = unpackSnorm4x8(quad.combing).xyz;
    mat2x3 tint_and_gain = unpack_pair(quad.tint_and_gain);
    v_tint = tint_and_gain[0];
    v_gain = tint_and_gain[1];
    if (SHADOWED) {
        // The quad lies inside the animal, whose own shadow it must clear.
        v_shadow = shadow_coordinates(quad.right_and_cascade >> 24, relative + 0.5 * quad.size * view.sun_direction, view.sun_direction);
    }
}
