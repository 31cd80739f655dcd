// The seam between a surface and what becomes of it. Every fragment shader describes its pixel, lets `change_surface` see
// it, lights it, and ends in `finish_colour`. Built in, those add the animal's appearance, and fog. With a host's shading they
// call its hooks too.
#ifndef SEAM_GLSL
#define SEAM_GLSL

#include "fog.glsl"
#include "material.glsl"
#include "own_appearance.glsl"
#include "variant.glsl"
#include "view.glsl"
#include "weather.glsl"

struct Pixel {
    vec3 albedo;
    // In the host's units.
    vec3 emitted;
    // How squarely snow and dust meet it: the mean of `skyward` over it, and the deviation.
    vec2 skywardness;
    // The share of it that they and mud hide, which `change_surface` sets.
    float cover;
    // The mean and the deviation of the heights that it sees of a coat.
    vec2 heights;
    // Only a host's shading reads the rest. Vectors are in relative space, and of any length.
    vec2 uv;
    vec3 normal;
    vec3 strand;
    float openness;
    vec2 roughness_and_metallic;
    // The way to the point at which to look up a shadow.
    vec3 shadow_offset;
    // A coat's albedo and paleness as it is lit, which a shader sets after `change_surface`.
    vec3 lit_albedo;
    float paleness;
};

// A pixel that is otherwise as its vertices and its material say.
Pixel new_pixel(vec3 albedo, vec3 emitted, vec2 uv) {
    Pixel pixel = Pixel(albedo, emitted, vec2(0.0), 0.0, vec2(0.0), uv, vec3(0.0), vec3(0.0), 1.0, vec2(material.roughness, material.far_metallic), vec3(0.0), albedo, 1.0);
#if defined(PELAGE_HOSTED) && !defined(COVERAGE_ONLY)
    pixel.normal = v_normal_and_height.xyz;
    pixel.strand = v_strand_and_deviation.xyz;
    pixel.openness = saturate(v_point_and_openness.w);
    pixel.heights = clamp(vec2(v_normal_and_height.w, v_strand_and_deviation.w), 0.0, 1.0);
    pixel.skywardness.x = skyward(pixel.normal, way_up(), pixel.openness);
#elif !defined(COVERAGE_ONLY)
    if (WEATHERED) {
        pixel.skywardness.x = v_rest_and_skyward.w;
        pixel.heights = clamp(v_heights, 0.0, 1.0);
    }
#endif
    return pixel;
}

// Gives a pixel its animal's markings and weather.
void change_appearance(inout Pixel pixel) {
#ifndef COVERAGE_ONLY
    // The roughness of a film of water, and of what hides a surface.
    const float WET_ROUGHNESS = 0.25;
    const float COVER_ROUGHNESS = 0.9;
    if (VARIED && FURRED && DEBUG == DEBUG_OFF) {
        pixel.albedo = with_own_markings(pixel.albedo);
    }
    if (WEATHERED && DEBUG == DEBUG_OFF) {
#ifdef PELAGE_HOSTED
        vec3 rest = v_rest_and_depth.xyz;
#else
        vec3 rest = v_rest_and_skyward.xyz;
#endif
        pixel.cover = put_weather_on(pixel.albedo, own_appearance(), rest, pixel.skywardness, pixel.heights);
        pixel.emitted *= 1.0 - pixel.cover;
        vec2 finish = mix(pixel.roughness_and_metallic, vec2(COVER_ROUGHNESS, 0.0), pixel.cover);
        pixel.roughness_and_metallic = vec2(mix(finish.x, min(finish.x, WET_ROUGHNESS), coat_wetness()), finish.y);
    }
#endif
}

#ifdef PELAGE_HOSTED
#include "hooks.glsl"
#else
// It may discard, so whatever needs derivatives must come before it.
void change_surface(inout Pixel pixel) {
    change_appearance(pixel);
}

// The share of the sun that the host's own shadows let through.
float host_shadow() {
    return 1.0;
}

#ifndef COVERAGE_ONLY
// `colour` has all the frame's light, and the exposure.
vec3 finish_colour(Pixel pixel, vec3 colour) {
    return FOGGED ? through_fog(colour, v_fog) : colour;
}
#endif
#endif

// For a pass that draws no colour, where all that a hook can do is discard.
void change_unlit_surface(vec2 uv) {
    Pixel pixel = new_pixel(vec3(0.0), vec3(0.0), uv);
    change_surface(pixel);
}

#endif
