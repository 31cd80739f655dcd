#version 450
// Shadows a blade of grass, which grass.vert has lit. A vertex shader that read the shadow map would keep a
// tiled GPU from starting this pass until that map was finished.

#include "stage.glsl"

// These are read at the centroid, because a blade is often thinner than a pixel and must not be extrapolated.
layout(location = 0) centroid in vec3 shaded;
layout(location = 1) centroid in vec3 sunlit;
layout(location = 2) centroid in vec4 place_and_jitter;
layout(location = 0) out vec4 colour;

void main() {
    colour = vec4(mix(shaded, sunlit, sun_visibility(place_and_jitter.xyz, place_and_jitter.w)), 1.0);
}
