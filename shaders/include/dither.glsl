#ifndef DITHER_GLSL
#define DITHER_GLSL

#include "variant.glsl"

// A threshold for alpha that keeps the mean coverage of things smaller than a pixel: the R2 sequence
// of Roberts, "The Unreasonable Effectiveness of Quasirandom Sequences", 2018.
float dither_threshold(float layer) {
    // A margin at each end spares an outline its stray pixels. What may be sheer all over needs every share kept.
    float margin = SHEER || SHAPE == SHAPE_IMPOSTOR ? 0.004 : 0.1;
    return mix(margin, 1.0 - margin, fract(layer + dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))));
}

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

#endif
