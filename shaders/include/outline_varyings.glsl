// What the depth and motion passes hand to their fragment shaders. Define VARYING as `in` or `out` first.

// A body's UV and alpha, or an impostor's UV and layer.
layout(location = 0) VARYING vec3 v_texture;
#ifdef MOTION
// Clip-space x, y and w without jitter: in this frame, and in the one before.
layout(location = 1) VARYING vec3 v_now;
layout(location = 2) VARYING vec3 v_before;
#endif
