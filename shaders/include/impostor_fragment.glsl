#include "bare_light.glsl"
#include "impostor_light.glsl"
#include "impostor_texel.glsl"
#include "output.glsl"

#define VARYING in
#include "impostor_varyings.glsl"

// The pixel's surface may change, which may take derivatives. So nothing is discarded before that.
const bool CHANGES_SURFACE = HOSTED || RECOLOURED;

// The pixel's colour in its animal's variant, times its coverage. `own` is the model's own.
vec3 colour_in_own_variant(vec3 own) {
    uint variant = variant_of(own_appearance());
    if (variant == 0u) {
        return own;
    }
    float variant_count = float(textureSize(base_colour_map, 0).y / (IMPOSTOR_ROWS * IMPOSTOR_TILE));
    // The filter must not reach the frames of the next variant.
    float margin = 0.5 * exp2(v_texel.w) / (IMPOSTOR_ROWS * IMPOSTOR_TILE);
    float v = (clamp(v_texel.y, margin, 1.0 - margin) + float(variant - 1u)) / variant_count;
    return impostor_texel(base_colour_map, vec4(v_texel.x, v, v_texel.zw)).rgb;
}

// The mean and the deviation of `skyward` over a texel. The shorter its mean `normal`, the more the true ones spread, along two axes.
vec2 texel_skywardness(vec3 normal, vec3 up, float openness) {
    return vec2(skyward(normal, length(normal) * up, openness), sqrt(0.5 * saturate(1.0 - dot(normal, normal))));
}

void main() {
    vec4 texel = impostor_texel(layered_map, v_texel);
    if (!CHANGES_SURFACE) {
        cover_impostor(texel, v_texel);
    }
    float over_coverage = 1.0 / max(texel.a, 1e-3);
    vec3 albedo = DEBUG == DEBUG_TINT ? vec3(1.0) : colour_in_own_variant(texel.rgb) * over_coverage;
    vec4 shape = clamp(impostor_texel(normal_frames, v_texel) * over_coverage, -1.0, 1.0);
    ImpostorLight light = ImpostorLight(v_ambient_and_paleness.rgb, v_gradient_and_gleams.xy, v_tint_and_sun.rgb, v_sun_direction,
        v_tint_and_sun.a, v_gradient_and_gleams.zw, v_ambient_and_paleness.a);
    vec3 glow = LIGHT_MAPPED ? material.glow_scale * over_coverage * impostor_texel(glow_frames, v_texel).rgb : material.emissive;

    Pixel pixel = new_pixel(light.tint * albedo, glow, vec2(0.0));
#ifdef PELAGE_HOSTED
    pixel.normal = mat3(v_right_and_size.xyz, v_up, pixel.normal) * shape.xyz;
    pixel.openness = saturate(shape.w);
    pixel.roughness_and_metallic.x = max(material.roughness, LEAST_FAR_ROUGHNESS);
    pixel.shadow_offset = SHADOW_CLEARANCE * v_right_and_size.w * view.sun_direction;
    pixel.skywardness = texel_skywardness(pixel.normal, way_up(), pixel.openness);
#else
    pixel.skywardness = WEATHERED ? texel_skywardness(shape.xyz, v_skywards, shape.w) : vec2(0.0);
#endif
    if (CHANGES_SURFACE) {
        change_surface(pixel);
        cover_impostor(texel, v_texel);
    }

    pixel.paleness = paleness_at(light.paleness, edge_of(FAR_FACING * shape.z), coat_wetness(), pixel.cover);
    pixel.lit_albedo = FURRED ? far_albedo(pixel.albedo, far_dye(vec2(material.usual_height, material.usual_deviation)), pixel.cover) : pixel.albedo;
    vec3 reflected = impostor_colour(light, pixel.lit_albedo, pixel.paleness, shape.xyz, shape.w, pixel.cover, hard_shadow(v_shadow) * host_shadow());
    // The debug colours for normals put the quad's axes in place of its light.
    vec3 world_normal = mat3(light.ambient, light.tint, light.sun_direction) * shape.xyz;
    write_colour(pixel, reflected, texel.a, 0.0, world_normal);
}
