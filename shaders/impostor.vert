#version 450
// An animal a few pixels tall: one quad, which place.comp has placed and lit.

#include "include/impostor.glsl"
#include "include/impostor_lighting.glsl"

invariant gl_Position;

#define VARYING out
#include "include/impostor_varyings.glsl"
#include "include/seam_vertex.glsl"

void main() {
    ImpostorJob job = impostor_jobs[batch.job];
    if (!is_quad_used(job)) {
        gl_Position = NOWHERE;
        return;
    }
    Quad quad = quads[job.quads + QUAD_NUMBER];
    vec3 relative = point_of(quad.shape, QUAD_CORNER);
    gl_Position = projection.clip_from_relative * vec4(relative, 1.0);
    v_texel = texel_of(quad.shape);
    ImpostorLight light = unpack_impostor_light(quad.light);
    v_ambient_and_paleness = vec4(light.ambient, light.paleness);
    v_tint_and_sun = vec4(light.tint, light.sun);
    v_sun_direction = light.sun_direction;
    v_gradient_and_gleams = vec4(light.gradient, light.gleams);
    if (SHADOWED) {
        vec3 clear = relative + SHADOW_CLEARANCE * quad.shape.size * view.sun_direction;
        v_shadow = shadow_coordinates(quad.light.sun_direction_and_cascade >> 24, clear, view.sun_direction);
    }

    QuadCorner corner = quad_corner(job);
    emit_point(relative, corner.rest, Traits(corner.values, corner.appearance));
    vec3 eye = towards_eye(point_of(quad.shape, vec2(0.5)));
    mat2x3 edges = unpack_pair(quad.shape.edges);
    vec3 right = direction_of(edges[0] - eye * dot(edges[0], eye));
    vec3 up = -sign(dot(cross(eye, right), edges[1])) * cross(eye, right);
    emit_shape(eye, corner.combing, 1.0, vec2(material.usual_height, material.usual_deviation), material.mean_coat_depth);
#ifdef PELAGE_HOSTED
    v_right_and_size = vec4(right, quad.shape.size);
    v_up = up;
#else
    if (WEATHERED) {
        v_skywards = way_up() * mat3(right, up, eye);
    }
#endif
}
