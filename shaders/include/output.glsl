// The last step of every colour shader.
#ifndef OUTPUT_GLSL
#define OUTPUT_GLSL

#include "dither.glsl"
#include "packing.glsl"
#include "seam.glsl"
#include "variant.glsl"

#ifndef PELAGE_HAS_OUTPUT
layout(location = 0) out vec4 out_colour;
#endif

// `reflected` is the frame's light that the pixel sends to the eye: linear, and not premultiplied. `normal` is read only by
// the debug colours.
void write_colour(Pixel pixel, vec3 reflected, float alpha, float cutoff, vec3 normal) {
    if (ALPHA == ALPHA_CUTOUT && alpha < cutoff) {
        discard;
    }
    vec3 colour = finish_colour(pixel, reflected + view.exposure * pixel.emitted);
    if (DEBUG == DEBUG_NORMALS) {
        colour = linear_from_srgb(0.5 + 0.5 * direction_of(normal));
    }
    if (ENCODE_SRGB) {
        colour = srgb_from_linear(max(colour, 0.0));
    }
    if (DEBUG == DEBUG_OVERDRAW) {
        // Every fragment adds the same, so the picture runs from red through yellow to white.
        colour = vec3(0.1, 0.02, 0.005);
    }
    alpha = ALPHA == ALPHA_BLEND && DEBUG != DEBUG_OVERDRAW ? alpha : 1.0;
#ifdef PELAGE_HAS_OUTPUT
    pelage_output(host_surface, colour, alpha);
#else
    out_colour = vec4(colour * alpha, alpha);
#endif
}

#endif
