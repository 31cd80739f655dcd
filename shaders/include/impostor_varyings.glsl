// What impostor.vert hands to impostor.frag. Define VARYING as `in` or `out` first.

layout(location = 0) VARYING vec3 v_uv_and_frame;
// An unshadowed `Radiance`, times the animal's tint.
layout(location = 1) VARYING vec3 v_tinted;
layout(location = 2) VARYING vec3 v_white;
// Only in a pass with shadows: the same `Radiance`'s `sunlit`, and where the corner is in the shadow map.
layout(location = 3) VARYING vec4 v_sunlit;
layout(location = 4) VARYING vec4 v_shadow;
