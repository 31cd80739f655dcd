// A far animal, which far.vert has mostly lit.

#define VARYING in
#include "bare_light.glsl"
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
    vec3 albedo = TEXTURED && DEBUG != DEBUG_TINT ? base_colour_at(v_uv).rgb : vec3(1.0);
    if (COLOURS_BY_PIXEL) {
        albedo *= v_colour;
    }
    vec2 response = pixel_response(FACETED ? face_cosines() : v_cosines);
    float coverage = surface_coverage(v_uv, v_tinted.a);

    Pixel pixel = new_pixel(albedo, EMITS_BY_PIXEL ? emission() : vec3(0.0), v_uv);
    pixel.roughness_and_metallic.x = max(material.roughness, LEAST_FAR_ROUGHNESS);
    change_surface(pixel);

    // What the sun adds to the vertices' light; or takes from it, in shadow.
    vec4 sun = response.xxxy * v_sun;
    if (SHADOWED || HOSTED) {
        sun = mix(-v_sunlit, sun, hard_shadow(v_shadow) * host_shadow());
    }
    vec3 reflected = pixel.albedo * (v_tinted.rgb + sun.rgb) + (v_white + sun.a * view.sun_light);
    cover_body(coverage);
    write_colour(pixel, max(reflected, 0.0), coverage, 0.0, v_white);
}
