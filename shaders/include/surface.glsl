// What shading knows of a vertex, whatever its pose.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL

#include "buffers.glsl"
#include "variant.glsl"

// A `SurfaceVertex`, decoded, with its animal's tint and fur length applied.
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

// `v` is the LOD's SurfaceVertex at `vertex`.
Surface surface_of(Instance instance, Lod lod, uint vertex, SurfaceVertex v) {
    vec4 tint = unpack_halves(instance.tint_and_fur_scale);
    vec4 colour = unpackUnorm4x8(v.colour);
    vec2 sizes = unpackHalf2x16(v.length_and_radius);
    vec4 groom = unpackUnorm4x8(v.density_lift_openness_comb);
    colour.rgb = DEBUG == DEBUG_TINT ? tint.rgb : tint.rgb * linear_from_srgb(colour.rgb);
    Surface surface = Surface(v.rest, v.uv, colour, sizes.x * tint.w, sizes.y, groom.x, groom.y, groom.z, groom.w, vec4(0.0), 1.0);
    if (LIGHT_MAPPED) {
        uint at = lod.light + 5u * vertex;
        surface.light_maps = uintBitsToFloat(uvec4(model_words[at], model_words[at + 1u], model_words[at + 2u], model_words[at + 3u]));
        surface.occlusion = uintBitsToFloat(model_words[at + 4u]);
    }
    return surface;
}

#endif
