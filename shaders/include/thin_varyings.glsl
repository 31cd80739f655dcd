// What thin.vert hands to thin.frag. Define VARYING as `in` or `out` first. coat_varyings.glsl says why
// most are `centroid`.

// The strand's root on the rest surface, by `askew_from_rest`.
layout(location = 0) VARYING vec3 v_askew;
layout(location = 1) centroid VARYING vec2 v_uv;
layout(location = 2) centroid VARYING mediump vec4 v_colour;
layout(location = 3) centroid VARYING mediump vec4 v_cosines;
layout(location = 4) centroid VARYING vec4 v_soft_light_and_density;
layout(location = 5) VARYING vec4 v_shadow;
// How fully the coat shades its own roots, from 0 to 1.
layout(location = 6) centroid VARYING mediump float v_coat_depth;
// The shell's height along the strands. The skin's is zero.
layout(location = 7) flat VARYING float v_height;
