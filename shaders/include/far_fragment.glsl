// A far animal, which far.vert has mostly lit. Vertices cannot carry the diffuse response: those on the outline would
// spread a backlit rim over all their faces, and a faceted LOD's lie on its ridges, so a sunlit flank would be too dark.

#define VARYING in
#include "bare_light.glsl"
#include "far_surface.glsl"
#include "optional_fragment.glsl"
#include "output.glsl"

// The cosines of the triangle itself, with the sun and with the eye.
vec2 face_cosines() {
    vec3 face = direction_of(cross(dFdy(v_relative), dFdx(v_relative)));
    float facing = dot(face, towards_eye(v_relative));
    return vec2(sign(facing) * dot(face, view.sun_direction), facing);
}

void main() {
    vec3 albedo = v_colour.rgb;
    if (TEXTURED && DEBUG != DEBUG_TINT) {
        albedo *= base_colour_at(v_uv).rgb;
    }
    vec2 cosines = FACETED ? face_cosines() : v_cosines;
    float coverage = surface_coverage(v_uv, v_colour.a);

    Pixel pixel = new_pixel(albedo, emission(), v_uv);
    pixel.roughness_and_metallic.x = max(material.roughness, LEAST_FAR_ROUGHNESS);
    change_surface(pixel);

    vec3 sun = hard_shadow(v_shadow) * host_shadow() * view.sun_light;
    vec3 reflected;
    if (FURRED) {
        float edge = edge_of(cosines.y);
        pixel.paleness = paleness_at(v_soft_and_paleness.w, edge_of(FAR_FACING * cosines.y), coat_wetness(), pixel.cover);
        pixel.lit_albedo = far_albedo(pixel.albedo, v_dye_or_white, pixel.cover);
        vec3 direct = v_sun.x * scattered_response(cosines.x, edge, v_sun.w) * sun;
        reflected = scattered_light(pixel.lit_albedo, pixel.paleness, v_soft_and_paleness.rgb, direct) + pixel.lit_albedo * v_sun.y * sun;
    } else {
        reflected = pixel.albedo * (v_soft_and_paleness.rgb + (v_sun.x * max(cosines.x, 0.0) + v_sun.y) * sun) + v_dye_or_white;
    }
    reflected += (1.0 - pixel.cover) * v_sun.z * sun;
    cover_body(coverage);
    write_colour(pixel, max(reflected, 0.0), coverage, 0.0, v_soft_and_paleness.rgb);
}
