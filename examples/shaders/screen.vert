#version 450
// One triangle that covers the screen.

layout(location = 0) out vec2 v_clip;

void main() {
    v_clip = 4.0 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) - 1.0;
    gl_Position = vec4(v_clip, 0.0, 1.0);
}
