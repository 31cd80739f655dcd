// What a pixel of a mesh has of coverage, emission and occlusion. Most parts have none, and pay nothing.

#include "dither.glsl"
#include "material.glsl"
#include "optional_varyings.glsl"
#include "packing.glsl"

// The share of the pixel that the surface covers. `alpha` is the vertices'. Every pass goes through this, so that a
// depth pre-pass covers the very samples that colour does.
float surface_coverage(vec2 uv, float alpha) {
    if (!SHEER) {
        return 1.0;
    }
    if (FACETED) {
        return saturate(alpha);
    }
    // Every variant has the same holes.
    float texel = texture(base_colour_map, vec3(uv, 0.0)).a;
    // A cut-out's first mip is tested against the cutoff. Each further one holds the share that passes.
    float tested = step(material.alpha_cutoff, alpha * texel);
    float filtered = step(material.alpha_cutoff, alpha) * texel;
    float cut_out = mix(tested, filtered, saturate(textureQueryLod(base_colour_map, uv).x));
    return mix(cut_out, saturate(alpha * texel), material.blended);
}

#ifndef UNDITHERED
// Covers that share of the pixel's samples, if the pipeline does not blend it.
void cover_body(float coverage) {
    cover_samples(coverage, SHEER ? float(v_dither_phase) / 256.0 : 0.0);
}
#endif

#ifndef COVERAGE_ONLY
vec3 emission() {
    if (!LIGHT_MAPPED) {
        return material.emissive;
    }
    return FACETED ? v_light_maps.rgb : material.emissive * texture(emissive_map, vec3(v_light_maps.xy, 0.0)).rgb;
}

// The share of the ambient light that the occlusion map lets through.
float occlusion() {
    return LIGHT_MAPPED ? mix(1.0, texture(occlusion_map, v_light_maps.zw).r, material.occlusion_strength) : 1.0;
}
#endif
