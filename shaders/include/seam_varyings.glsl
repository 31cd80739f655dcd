// What the last steps of shading need of the vertices. Define VARYING as `in` or `out` first, and COVERAGE_ONLY in a pass
// that draws no colour; and MARCHED in a vertex shader whose pixels find for themselves the heights that they see.

#if defined(PELAGE_HOSTED) || !defined(COVERAGE_ONLY)
// If RECOLOURED: the animal's `Appearance`. A host's shading has, in its spare bits, the view's index within a multiview pass.
layout(location = 9, component = 1) flat VARYING uvec3 v_appearance;
const int VIEW_INDEX_SHIFT = 24 + VARIANT_BITS;
#endif

#ifdef PELAGE_HOSTED
// The numbers that the host has set on the animal.
layout(location = 10) flat VARYING vec4 v_values;
// The point in relative space, and the share of the sky that it sees.
layout(location = 11) VARYING vec4 v_point_and_openness;
// The point on the rest surface, and how fully the coat shades its own roots.
layout(location = 12) VARYING vec4 v_rest_and_depth;
#ifndef COVERAGE_ONLY
// The normal and the strand, in relative space; and the mean and the deviation of the heights that are seen of a far coat.
layout(location = 13) centroid VARYING vec4 v_normal_and_height;
layout(location = 14) centroid VARYING vec4 v_strand_and_deviation;
#endif

#elif !defined(COVERAGE_ONLY)
// If FOGGED: `fog_at` the vertex. Fog changes little across a triangle of an animal.
layout(location = 10) centroid VARYING mediump vec2 v_fog;
#ifndef MARCHED
// If WEATHERED: the mean and the deviation of the heights that are seen of a far coat.
layout(location = 10, component = 2) centroid VARYING mediump vec2 v_heights;
#endif
// If WEATHERED: the point on the rest surface, and how `skyward` it is.
layout(location = 11) centroid VARYING vec4 v_rest_and_skyward;
#endif
