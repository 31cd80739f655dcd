// What impostor.vert hands to impostor.frag. Define VARYING as `in` or `out` first.

// The UV, the layer and the mip.
layout(location = 0) VARYING vec4 v_texel;
// An `ImpostorLight`.
layout(location = 1) flat VARYING vec4 v_ambient_and_paleness;
layout(location = 2) flat VARYING mediump vec4 v_tint_and_sun;
layout(location = 3) flat VARYING mediump vec3 v_sun_direction;
layout(location = 4) flat VARYING mediump vec4 v_gradient_and_gleams;
// Only in a pass with shadows: where the corner is in the shadow map.
layout(location = 5) VARYING vec4 v_shadow;
#ifdef PELAGE_HOSTED
// The quad's axes to the right and upwards, and its size.
layout(location = 6) flat VARYING vec4 v_right_and_size;
layout(location = 7) flat VARYING vec3 v_up;
#else
// If WEATHERED: the way up, in the quad's own space.
layout(location = 6) flat VARYING mediump vec3 v_skywards;
#endif
