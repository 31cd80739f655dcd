// What shading knows of a vertex, whatever its pose.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL

#include "buffers.glsl"
#include "variant.glsl"

// A `SurfaceVertex`, decoded, with its animal's variant, tint, fur length and wetness applied.
struct Surface {
    vec3 rest;
    vec2 uv;
    vec4 colour;
    float fur_length;
    float radius;
    float density;
    float lift;
    float openness;
    float comb;
    // Its `LightVertex`, if the pipeline is LIGHT_MAPPED.
    vec4 light_maps;
    float occlusion;
};

// How wet an animal is, from 0 to 1.
float wetness_of(Instance instance) {
    return WEATHERED ? unpackUnorm4x8(instance.pose.w).w : 0.0;
}

// The colour of the LOD's `vertex` in the animal's variant. `own` is the vertex's own.
uint colour_in_variant(Instance instance, Lod lod, uint vertex, uint own) {
    uint variant = flags_of(instance) >> VARIANT_SHIFT;
    return VARIED && variant > 0u ? model_words[lod.variant_colours + (variant - 1u) * lod.vertex_count + vertex] : own;
}

// Soaked fur lies flatter by this share of its combing; and it loses this share of its length, as its loft goes.
const float WET_COMBING = 0.9;
const float WET_SHORTENING = 0.22;

// `v` is the LOD's SurfaceVertex at `vertex`.
Surface surface_of(Instance instance, Lod lod, uint vertex, SurfaceVertex v) {
    vec4 tint = unpack_halves(instance.tint_and_fur_scale);
    vec4 colour = unpackUnorm4x8(colour_in_variant(instance, lod, vertex, v.colour));
    vec2 sizes = unpackHalf2x16(v.length_and_radius);
    vec4 groom = unpackUnorm4x8(v.density_lift_openness_comb);
    // A faceted LOD's colours are only fitted means.
    vec3 linear = FACETED ? roughly_linear_from_srgb(colour.rgb) : linear_from_srgb(colour.rgb);
    colour.rgb = DEBUG == DEBUG_TINT ? tint.rgb : tint.rgb * linear;
    Surface surface = Surface(v.rest, v.uv, colour, sizes.x * tint.w, sizes.y, groom.x, groom.y, groom.z, groom.w, vec4(0.0), 1.0);
    // On a bare part, `comb` is a sign.
    if (WEATHERED && sizes.x > 0.0) {
        surface.comb *= 1.0 + WET_COMBING * wetness_of(instance);
        surface.fur_length *= 1.0 - WET_SHORTENING * wetness_of(instance);
    }
    if (LIGHT_MAPPED) {
        uint at = lod.light + 5u * vertex;
        surface.light_maps = uintBitsToFloat(uvec4(model_words[at], model_words[at + 1u], model_words[at + 2u], model_words[at + 3u]));
        surface.occlusion = uintBitsToFloat(model_words[at + 4u]);
    }
    return surface;
}

#endif
