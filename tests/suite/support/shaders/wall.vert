#version 450
// The host's own geometry: a rectangle of one colour at one depth.

layout(push_constant) uniform Wall {
    // Its least and greatest corners, in normalised device coordinates.
    vec4 corners;
    vec4 colour;
    float depth;
} wall;

layout(location = 0) out vec4 v_colour;

void main() {
    v_colour = wall.colour;
    gl_Position = vec4(mix(wall.corners.xy, wall.corners.zw, vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1)), wall.depth, 1.0);
}
