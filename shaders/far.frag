#version 450

#include "include/material.glsl"
#include "include/output.glsl"

layout(location = 0) centroid in vec4 v_tinted;
layout(location = 1) centroid in vec3 v_white;
layout(location = 2) centroid in vec2 v_uv;

void main() {
    vec4 tinted = v_tinted;
    if (TEXTURED && DEBUG != DEBUG_TINT) {
        tinted *= texture(base_colour_map, v_uv);
    }
    write_colour(max(tinted.rgb + v_white, 0.0), tinted.a, material.alpha_cutoff, v_white);
}
