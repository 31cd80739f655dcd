#version 450
// The debug view of bounds: a quad across each sphere, whose radius is its impostor's size.

#include "include/impostor.glsl"

layout(location = 0) out vec2 v_side;

void main() {
    uint index;
    bool used = find_impostor(index);
    vec3 centre = transform_point(relative_from_unit(impostors[index]), vec3(0.0));
    vec3 eye = towards_eye(centre);
    vec3 right = direction_of(cross(abs(eye.y) < 0.9 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0), eye));
    v_side = 2.0 * vec2(gl_VertexIndex & 1, (gl_VertexIndex >> 1) & 1) - 1.0;
    vec3 relative = centre + impostors[index].size * (v_side.x * right + v_side.y * cross(eye, right));
    gl_Position = used ? view.clip_from_relative * vec4(relative, 1.0) : vec4(0.0, 0.0, 0.0, 1.0);
}
