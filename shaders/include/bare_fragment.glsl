// A near animal's parts with no fur.

#include "bare_light.glsl"
#include "output.glsl"

layout(location = 0) in vec3 v_relative;
layout(location = 1) in vec3 v_normal;
layout(location = 2) in vec4 v_tangent;
layout(location = 3) in vec2 v_uv;
layout(location = 4) in vec4 v_colour;
layout(location = 5) in vec3 v_gain;
layout(location = 6) in vec4 v_shadow;
layout(location = 7) centroid in vec3 v_sheer_uv_and_alpha;

#define VARYING in
#include "optional_fragment.glsl"

void main() {
    vec3 normal = direction_of(v_normal);
    // Back faces are drawn as front faces with the winding reversed, so geometry must tell them apart.
    vec3 face = cross(dFdx(v_relative), dFdy(v_relative));
    float side = dot(face, towards_eye(v_relative)) * dot(face, normal) < 0.0 ? -1.0 : 1.0;

    vec3 albedo = v_colour.rgb;
    vec2 roughness_and_metallic = vec2(material.roughness, material.metallic);
    if (TEXTURED) {
        albedo *= DEBUG == DEBUG_TINT ? vec3(1.0) : base_colour_at(v_uv).rgb;
        roughness_and_metallic *= texture(metallic_roughness_map, v_uv).gb;
        vec3 bump = 2.0 * texture(normal_map, v_uv).xyz - 1.0;
        vec3 tangent = direction_of(v_tangent.xyz - normal * dot(v_tangent.xyz, normal));
        vec3 across = bump.x * tangent + bump.y * v_tangent.w * cross(normal, tangent);
        normal = direction_of(material.normal_scale * across + bump.z * normal);
    }
    normal *= side;

    // Holes are cut at the centroid, as in the depth pass. Maps that were read there would show each triangle's edges.
    float coverage = SHEER ? surface_coverage(v_sheer_uv_and_alpha.xy, v_sheer_uv_and_alpha.z) : 1.0;
    vec3 gain = occlusion() * v_gain;

    Pixel pixel = new_pixel(albedo, emission(), v_uv);
    pixel.normal = normal;
    pixel.openness *= occlusion();
    pixel.roughness_and_metallic = roughness_and_metallic;
    change_surface(pixel);

    float visibility = soft_shadow(v_shadow) * host_shadow();
    Radiance radiance = bare_radiance(v_relative, normal, gain, visibility, pixel.roughness_and_metallic.y, pixel.roughness_and_metallic.x);
    cover_body(coverage);
    write_colour(pixel, pixel.albedo * radiance.tinted + radiance.white, coverage, 0.0, normal);
}
