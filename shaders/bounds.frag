#version 450

#include "include/output.glsl"

layout(location = 0) in vec2 v_side;

void main() {
    float radius = length(v_side);
    float pixels_inside = (1.0 - radius) / fwidth(radius);
    Pixel pixel = new_pixel(vec3(0.1, 1.0, 0.2), vec3(0.0), vec2(0.0));
    // This changes no ring. It takes up the seam's varyings, which the validation layer would otherwise report.
    change_surface(pixel);
    write_colour(pixel, pixel.albedo, saturate(1.5 - abs(pixels_inside - 1.5)), 0.0, vec3(0.0));
}
