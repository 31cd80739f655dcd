// What far.vert hands to far.frag. Define VARYING as `in` or `out` first.

// The base colour, and its alpha.
layout(location = 0) centroid VARYING mediump vec4 v_colour;
// Light that the albedo multiplies, apart from the sun's; and a coat's paleness.
layout(location = 1) centroid VARYING vec4 v_soft_and_paleness;
// A coat's `far_dye`; or a bare part's white light, apart from the sun's.
layout(location = 2) centroid VARYING vec3 v_dye_or_white;
layout(location = 3) centroid VARYING vec2 v_uv;
// A faceted LOD reads the first, and any other the second: the normal's cosines with the sun and with the eye. Neither
// does harm outside its range.
#ifdef PELAGE_HOSTED
#define v_relative v_point_and_openness.xyz
#else
layout(location = 4) VARYING vec3 v_relative;
#endif
layout(location = 5) VARYING mediump vec2 v_cosines;
// The response to the sun: what each pixel's own diffuse response is multiplied by; what is added to that; the white
// highlight; and a coat's `forwardness`.
layout(location = 6) centroid VARYING mediump vec4 v_sun;
// Only in a pass with shadows: where the vertex is in the shadow map.
layout(location = 7) centroid VARYING vec4 v_shadow;
