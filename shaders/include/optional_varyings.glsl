// What a mesh's vertex shader hands on only for the few parts that need it. Define VARYING as `in` or `out` first,
// COVERAGE_ONLY in a pass that draws no colour, and UNDITHERED in a shader that always blends.

#ifndef COVERAGE_ONLY
// If LIGHT_MAPPED: the UVs of the emissive map and of the occlusion map; or, if FACETED, the emission.
layout(location = 8) centroid VARYING vec4 v_light_maps;
#endif
#ifndef UNDITHERED
// If SHEER: the phase of the dither, in 256ths of a turn. It differs between triangles, so that those which overlap cover different samples.
layout(location = 9) flat VARYING uint v_dither_phase;
#endif
