#version 450
// The motion of slabs and fins, and how much of the pixel they cover.

#define MOTION
#define COVERAGE_ONLY
#define UNDITHERED
#include "include/coat_march.glsl"
#include "include/motion_output.glsl"
#include "include/seam.glsl"

// A layer that covers less of a pixel than this leaves it the motion of what is behind.
const float FAINTEST = 1.0 / 64.0;

void main() {
    float alpha = march_pixel(pixel_ray()).alpha * surface_coverage(v_uv_and_lean.xy, v_colour.a);
    change_unlit_surface(v_uv_and_lean.xy);
    if (alpha < (ALPHA == ALPHA_CUTOUT ? COAT_CUTOFF : FAINTEST)) {
        discard;
    }
    write_motion(ALPHA == ALPHA_CUTOUT ? 1.0 : alpha);
}
