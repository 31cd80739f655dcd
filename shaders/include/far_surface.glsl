// What far.vert hands to far.frag, and how they share the lighting. Define VARYING as `in` or `out` first.

#include "appearance.glsl"
#include "coat_light.glsl"

// An unshadowed `Radiance`, times the vertex's colour, less the `pixel_response` to the sun.
layout(location = 0) centroid VARYING vec4 v_tinted;
layout(location = 1) centroid VARYING vec3 v_white;
layout(location = 2) centroid VARYING vec4 v_sun;
layout(location = 3) centroid VARYING vec2 v_uv;
// A faceted LOD reads the first, and any other the second. Neither does harm outside its range.
#ifdef PELAGE_HOSTED
layout(location = 4) centroid VARYING vec3 v_colour;
#define v_relative v_point_and_openness.xyz
#else
layout(location = 4) VARYING vec3 v_relative;
layout(location = 12) centroid VARYING vec3 v_colour;
#endif
layout(location = 5) VARYING mediump vec4 v_cosines;
// Only in a pass with shadows, the frame's or a host's: the same `Radiance`'s `sunlit`, and where the vertex is in the shadow map.
layout(location = 6) centroid VARYING vec4 v_sunlit;
layout(location = 7) centroid VARYING vec4 v_shadow;

// A pixel may change its albedo, so the vertex's colour comes apart from its light, in `v_colour`.
const bool COLOURS_BY_PIXEL = RECOLOURED || HOSTED;
// Otherwise the vertices add the material's emission.
const bool EMITS_BY_PIXEL = LIGHT_MAPPED || HOSTED;

// The part of `direct_response` that vertices cannot carry. Those on the outline would spread a backlit
// rim over all their faces; and a faceted LOD's lie on its ridges, so a sunlit flank would be a tenth too dark.
mediump vec2 pixel_response(mediump Cosines c) {
    // Flat faces miss the last of the curve at the outline, so their vertices keep some of the rim.
    mediump float deferred_share = FACETED ? 0.75 : 1.0;
    return vec2(FACETED ? matt_response(c.normal_light) : 0.0, 0.0) + (FURRED ? deferred_share * rim_response(c) : vec2(0.0));
}
