#version 450
// Colours the viewer's panels: each vertex's tint, times the glyph atlas.

layout(binding = 0) uniform sampler2D glyphs;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 tint;
layout(location = 0) out vec4 colour;

void main() {
    colour = tint * texture(glyphs, uv);
}
