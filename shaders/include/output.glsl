// The last step of every colour shader.
#ifndef OUTPUT_GLSL
#define OUTPUT_GLSL

#include "dither.glsl"
#include "packing.glsl"
#include "variant.glsl"

layout(location = 0) out vec4 out_colour;

// Alpha to coverage. The fixed function would leave alpha in the target, and give every layer the
// same samples, so that layers would not add up; `layer` is any number that tells them apart.
// A shader that writes the mask loses early depth writes, so those that do are modules of their own.
void cover_samples(float alpha, float layer) {
#ifdef WRITES_SAMPLE_MASK
    uint bits = (1u << uint(alpha * SAMPLES + dither_threshold(layer))) - 1u;
    uint turn = uint(fract(layer) * SAMPLES);
    gl_SampleMask[0] = int(bits << turn | bits >> (SAMPLES - turn));
#else
    if (ALPHA == ALPHA_COVERAGE && alpha < dither_threshold(layer)) {
        discard;
    }
#endif
}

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
