#version 450
// An animal a few pixels tall: one quad, which place.comp has placed and lit.

#include "include/impostor.glsl"
#include "include/impostor_light.glsl"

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
    vec3 relative = point_of(quad.shape, QUAD_CORNER);
    gl_Position = view.clip_from_relative * vec4(relative, 1.0);
    v_texel = texel_of(quad.shape);
    ImpostorLight light = unpack_impostor_light(quad.light);
    v_ambient_and_mirroring = vec4(light.ambient, light.mirroring);
    v_sun = light.sun;
    v_sun_direction = light.sun_direction;
    v_gradient_rim_glint = vec4(light.gradient, light.rim, light.glint);
    if (SHADOWED) {
        // The quad lies inside the animal, whose own shadow it must clear.
        v_shadow = shadow_coordinates(quad.light.sun_direction_and_cascade >> 24, relative + 0.5 * quad.shape.size * view.sun_direction, view.sun_direction);
    }
}
