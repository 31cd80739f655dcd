// What dress.comp and its readers must agree on, besides the layout in work.glsl.
#ifndef DRESS_BITS_GLSL
#define DRESS_BITS_GLSL

#include "work.glsl"

// A DressedVertex's cull bits. The lowest four say which sides of the frustum its whole strand is outside.
// It faces so far from the eye that slabs have faded out. A triangle whose corners share any of these five has no slabs:
const uint CULL_AWAY = 16u;
const uint CULL_SLABS = 31u;
// It is on the eye's side of the contour:
const uint CULL_FRONT = 32u;
const uint CULL_SHIFT = 24u;

// Slabs fade out as the cosine between the normal and the eye falls over this span. Their own faces have nearly always
// turned away by then, so this only makes it certain that culling by normals changes nothing.
const vec2 AWAY_FADE = vec2(-0.2, -0.35);

// The shadow depth of a vertex whose animal is in no cascade.
const float NO_SHADOW_DEPTH = 1e30;

#endif
