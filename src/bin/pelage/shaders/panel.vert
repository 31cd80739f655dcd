#version 450
// Takes the viewer's panels from egui's points to clip space. Their colours are premultiplied sRGB, and are
// blended as they are.

layout(push_constant) uniform Panel {
    vec4 target_from_upright; // The columns of a 2x2 rotation.
    vec2 size_in_points;
} panel;

layout(location = 0) in vec2 point;
layout(location = 1) in vec2 in_uv;
layout(location = 2) in vec4 in_tint;

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main() {
    uv = in_uv;
    tint = in_tint;
    gl_Position = vec4(mat2(panel.target_from_upright) * (point / panel.size_in_points * 2.0 - 1.0), 0.0, 1.0);
}
