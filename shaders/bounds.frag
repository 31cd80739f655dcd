#version 450

#include "include/output.glsl"

layout(location = 0) in vec2 v_side;

void main() {
    float radius = length(v_side);
    float pixels_inside = (1.0 - radius) / fwidth(radius);
    write_colour(new_pixel(vec3(0.0), vec3(0.0), vec2(0.0)), vec3(0.1, 1.0, 0.2), saturate(1.5 - abs(pixels_inside - 1.5)), 0.0, vec3(0.0));
}
