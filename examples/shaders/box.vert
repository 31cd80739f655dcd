#version 450
// A cube from -1 to 1, made from 36 vertex indices, with each face a shade of one colour.

layout(push_constant) uniform Box {
    mat4 clip_from_world;
    vec4 centre;
    vec4 half_size;
    vec4 colour;
} box;

layout(location = 0) flat out vec3 colour;

const vec2 CORNERS[6] = vec2[](vec2(-1, -1), vec2(1, -1), vec2(1, 1), vec2(-1, -1), vec2(1, 1), vec2(-1, 1));
const float SHADES[3] = float[](0.6, 1.0, 0.8);

void main() {
    int face = gl_VertexIndex / 6, axis = face % 3;
    vec3 corner = vec3(face < 3 ? 1 : -1, CORNERS[gl_VertexIndex % 6]);
    corner = axis == 0 ? corner : axis == 1 ? corner.zxy : corner.yzx;
    gl_Position = box.clip_from_world * vec4(box.centre.xyz + box.half_size.xyz * corner, 1);
    colour = box.colour.rgb * SHADES[axis];
}
