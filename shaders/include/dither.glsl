#ifndef DITHER_GLSL
#define DITHER_GLSL

// A threshold for alpha that keeps the mean coverage of things smaller than a pixel: the R2 sequence
// of Roberts, "The Unreasonable Effectiveness of Quasirandom Sequences", 2018.
float dither_threshold(float layer) {
    return 0.1 + 0.8 * fract(layer + dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403)));
}

#endif
