#include "bare_light.glsl"
#include "impostor_light.glsl"
#include "impostor_texel.glsl"
#include "output.glsl"

#define VARYING in
#include "impostor_varyings.glsl"

void main() {
    vec4 texel = impostor_texel(layered_map, v_texel);
#ifndef PELAGE_HOSTED
    cover_impostor(texel, v_texel);
#endif
    float over_coverage = 1.0 / max(texel.a, 1e-3);
    vec3 albedo = DEBUG == DEBUG_TINT ? vec3(1.0) : texel.rgb * over_coverage;
    vec4 shape = clamp(impostor_texel(normal_frames, v_texel) * over_coverage, -1.0, 1.0);
    ImpostorLight light = ImpostorLight(v_ambient_and_mirroring.rgb, v_gradient_rim_glint.xy, v_ambient_and_mirroring.a, v_sun,
        v_sun_direction, v_gradient_rim_glint.z, v_gradient_rim_glint.w);
    vec3 glow = LIGHT_MAPPED ? material.glow_scale * over_coverage * impostor_texel(glow_frames, v_texel).rgb : material.emissive;

    Pixel pixel = new_pixel(albedo, glow, vec2(0.0));
#ifdef PELAGE_HOSTED
    pixel.albedo *= v_tint;
    pixel.normal = mat3(v_right_and_size.xyz, v_up, pixel.normal) * shape.xyz;
    pixel.openness = saturate(shape.w);
    pixel.roughness_and_metallic.x = max(material.roughness, LEAST_FAR_ROUGHNESS);
    pixel.shadow_offset = SHADOW_CLEARANCE * v_right_and_size.w * view.sun_direction;
    // The hook may take derivatives, so nothing is discarded before it.
    change_surface(pixel);
    cover_impostor(texel, v_texel);
    albedo = pixel.albedo / v_tint;
#endif

    vec3 reflected = impostor_colour(light, albedo, shape.xyz, shape.w, hard_shadow(v_shadow) * host_shadow());
    // The debug colours for normals put the quad's axes in place of its light.
    vec3 world_normal = mat3(light.ambient, light.sun.xyz, light.sun_direction) * shape.xyz;
    write_colour(pixel, reflected, texel.a, 0.0, world_normal);
}
