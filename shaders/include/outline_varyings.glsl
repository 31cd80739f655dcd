// What the depth and motion passes hand to their fragment shaders. Define VARYING as `in` or `out` first.

// A body uses the first, and an impostor the second. Each is interpolated as in the colour shaders, or a depth
// pre-pass would cut other holes than they do.
layout(location = 0) centroid VARYING vec3 v_uv_and_alpha;
layout(location = 1) VARYING vec4 v_texel;
#ifdef MOTION
// Clip-space x, y and w without jitter: in this frame, and in the one before.
layout(location = 2) VARYING vec3 v_now;
layout(location = 3) VARYING vec3 v_before;
#endif
