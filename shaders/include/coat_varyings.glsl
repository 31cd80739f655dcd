// What coat.vert and fin.vert hand to coat.frag. Define VARYING as `in` or `out` first.
//
// With several samples, a pixel's centre may lie far outside a thin triangle. Whatever must stay in
// its range is therefore `centroid`, even the UV, which would stray into other colours of an atlas.
// Colours and cosines are safe as half floats. Light, which is in the host's units, is not.

// The strand's root on the rest surface, by `askew_from_rest`; and the height along it.
layout(location = 0) VARYING vec4 v_askew_and_height;
// The UV, and how many pixels a strand crosses for each unit of height.
layout(location = 1) centroid VARYING vec4 v_uv_and_lean;
layout(location = 2) centroid VARYING mediump vec4 v_colour;
layout(location = 4) centroid VARYING vec4 v_soft_light_and_density;
#ifdef MOTION
// Clip-space x, y and w without jitter: in this frame, and in the one before.
layout(location = 3) VARYING vec3 v_now;
layout(location = 5) VARYING vec3 v_before;
#else
layout(location = 3) centroid VARYING mediump vec4 v_cosines;
layout(location = 5) VARYING vec4 v_shadow;
#endif
// The longest run, the share of the outer coat that slabs draw, the height at which they begin, and
// the coat's depth. In place of that height, a slab has the width of a pixel in the pattern, on the skin.
layout(location = 6) centroid VARYING vec4 v_run_share_floor;
// Slabs: the heights of their bottom and top; their number, plus a fraction for how far out they are; and
// the most taps of their march.
// A body that does not march: the mean and the deviation of the heights seen.
// Fins: the ray's direction across the pattern, the axis of the pattern's projection; and zero behind few slabs, or one behind many.
layout(location = 7) centroid VARYING vec4 v_layer;
