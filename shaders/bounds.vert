#version 450
// The debug view of bounds: a quad across each sphere. An instance is one sphere.

#include "include/batch.glsl"
#include "include/buffers.glsl"
#include "include/quads.glsl"
#include "include/view.glsl"

layout(location = 0) out vec2 v_side;

#define VARYING out
#include "include/seam_vertex.glsl"

void main() {
    vec4 sphere = spheres[batch.first_record + gl_InstanceIndex];
    vec3 eye = towards_eye(sphere.xyz);
    vec3 right = direction_of(cross(abs(eye.y) < 0.9 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0), eye));
    v_side = 2.0 * QUAD_CORNER - 1.0;
    emit_point(sphere.xyz, vec3(0.0), Traits(vec4(0.0), AS_MODELLED));
    gl_Position = projection.clip_from_relative * vec4(sphere.xyz + sphere.w * (v_side.x * right + v_side.y * cross(eye, right)), 1.0);
}
