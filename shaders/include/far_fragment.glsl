// A far animal, which far.vert has mostly lit.

#define VARYING in
#include "far_surface.glsl"
#include "optional_fragment.glsl"
#include "output.glsl"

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
    vec3 tinted = v_tinted.rgb + sun.rgb;
    vec3 white = v_white + sun.a * view.sun_light;
    if (TEXTURED && DEBUG != DEBUG_TINT) {
        tinted *= texture(base_colour_map, v_uv).rgb;
    }
    if (LIGHT_MAPPED) {
        white += emission();
    }
    float coverage = surface_coverage(v_uv, v_tinted.a);
    cover_body(coverage);
    write_colour(max(tinted + white, 0.0), coverage, 0.0, v_white);
}
