// The last step of every colour shader.
#ifndef OUTPUT_GLSL
#define OUTPUT_GLSL

#include "dither.glsl"
#include "packing.glsl"
#include "variant.glsl"

layout(location = 0) out vec4 out_colour;

// `colour` is linear and not premultiplied. `normal` is read only by the debug colours.
void write_colour(vec3 colour, float alpha, float cutoff, vec3 normal) {
    if (ALPHA == ALPHA_CUTOUT && alpha < cutoff) {
        discard;
    }
    if (DEBUG == DEBUG_NORMALS) {
        colour = linear_from_srgb(0.5 + 0.5 * direction_of(normal));
    }
    if (ENCODE_SRGB) {
        colour = srgb_from_linear(max(colour, 0.0));
    }
    if (DEBUG == DEBUG_OVERDRAW) {
        // Every fragment adds the same, so the picture runs from red through yellow to white.
        out_colour = vec4(0.1, 0.02, 0.005, 1.0);
    } else if (ALPHA == ALPHA_BLEND) {
        out_colour = vec4(colour * alpha, alpha);
    } else {
        out_colour = vec4(colour, 1.0);
    }
}

#endif
