// What sets one animal apart from its model, besides its tint and the length of its fur: its weather, the strength of its
// markings and its colour variant. Mirrors src/crowd/appearance.rs.
#ifndef APPEARANCE_GLSL
#define APPEARANCE_GLSL

#include "constants.glsl"
#include "packing.glsl"
#include "variant.glsl"
#include "view.glsl"

// Pixels may change their albedo, so an animal's colour must reach them apart from its light.
const bool RECOLOURED = WEATHERED || VARIED;

// It is as small as this so that it fits in what a host's shading leaves of the varyings.
struct Appearance {
    // Four unorm8s: its wetness, its snow, its dust, and how high its mud reaches.
    uint weather;
    // Six bits for each of the earth's red, green and blue, in sRGB; six that choose among patterns of weather; and a
    // snorm8, for what the contrast of its markings has over one.
    uint earth_pattern_markings;
    // Three unorm8s: its coat's mean colour, with its tint, in sRGB. Then VARIANT_BITS: its variant, counted from one, or zero.
    uint mean_and_variant;
};

const Appearance AS_MODELLED = Appearance(0u, 0u, 0u);

// Each is from 0 to 1.
struct Weather {
    float wetness;
    float snow;
    float dust;
    // The height of the mud's edge on the rest surface, plus a half; or zero, for no mud.
    float mud_line;
};

Weather weather_of(Appearance appearance) {
    vec4 amounts = WEATHERED ? unpackUnorm4x8(appearance.weather) : vec4(0.0);
    return Weather(amounts.x, amounts.y, amounts.z, amounts.w);
}

vec3 earth_colour_of(Appearance appearance) {
    return linear_from_srgb(vec3(uvec3(appearance.earth_pattern_markings) >> uvec3(0u, 6u, 12u) & 63u) / 63.0);
}

float weather_pattern_of(Appearance appearance) {
    return float(bitfieldExtract(appearance.earth_pattern_markings, 18, 6));
}

float markings_gain_of(Appearance appearance) {
    return unpackSnorm4x8(appearance.earth_pattern_markings).w;
}

vec3 mean_colour_of(Appearance appearance) {
    return linear_from_srgb(unpackUnorm4x8(appearance.mean_and_variant).rgb);
}

uint variant_of(Appearance appearance) {
    return VARIED ? bitfieldExtract(appearance.mean_and_variant, 24, VARIANT_BITS) : 0u;
}

// Against gravity; or along +Y, if there is none.
vec3 way_up() {
    return direction_of(vec3(0.0, 1e-12, 0.0) - view.gravity);
}

// How squarely whatever falls meets a surface: the cosine of its `normal` with `up`, less what its animal shelters it.
float skyward(vec3 normal, vec3 up, float openness) {
    // Only a surface that sees less than this much of the sky is sheltered, as the inside of an ear is.
    const float OPEN = 0.7;
    return dot(direction_of(normal), up) - max(OPEN - openness, 0.0);
}

#endif
