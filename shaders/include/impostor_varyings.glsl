// What impostor.vert hands to impostor.frag. Define VARYING as `in` or `out` first.

// The UV, the layer and the mip.
layout(location = 0) VARYING vec4 v_texel;
layout(location = 1) VARYING vec3 v_relative;
// These are a Quad's.
layout(location = 2) flat VARYING mediump vec3 v_right;
layout(location = 3) flat VARYING mediump vec3 v_up;
layout(location = 4) flat VARYING mediump vec3 v_combing;
layout(location = 5) flat VARYING mediump vec3 v_tint;
layout(location = 6) flat VARYING mediump vec3 v_gain;
// Only in a pass with shadows: where the corner is in the shadow map.
layout(location = 7) VARYING vec4 v_shadow;
