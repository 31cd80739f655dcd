#version 450

#define VARYING in
#include "include/far_surface.glsl"
#include "include/output.glsl"

// Those of the triangle itself. They have no `strand_half`.
Cosines face_cosines() {
    vec3 face = direction_of(cross(dFdy(v_relative), dFdx(v_relative)));
    vec3 eye = towards_eye(v_relative);
    float facing = dot(face, eye);
    return Cosines(sign(facing) * dot(face, view.sun_direction), 0.0, abs(facing), dot(eye, view.sun_direction));
}

void main() {
    vec2 response = pixel_response(FACETED ? face_cosines() : v_cosines);
    // What the sun adds to the vertices' light; or takes from it, in shadow.
    vec4 sun = response.xxxy * v_sun;
    if (SHADOWED) {
        sun = mix(-v_sunlit, sun, hard_shadow(v_shadow));
    }
    vec4 tinted = v_tinted + vec4(sun.rgb, 0.0);
    vec3 white = v_white + sun.a * view.sun_light;
    if (TEXTURED && DEBUG != DEBUG_TINT) {
        tinted *= texture(base_colour_map, v_uv);
    }
    write_colour(max(tinted.rgb + white, 0.0), tinted.a, material.alpha_cutoff, v_white);
}
