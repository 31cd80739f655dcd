// What sets one strand apart from its neighbours, and its colour from root to tip. src/strands/traits.rs makes the layers
// that are read here.
#ifndef TRAITS_GLSL
#define TRAITS_GLSL

#include "constants.glsl"
#include "material.glsl"
#include "packing.glsl"
#include "variant.glsl"

// Those of one strand, or the mean of those that a pixel sees.
struct StrandTraits {
    // From -1 to 1, with a mean of zero: how much lighter it is than most, and how far it is turned aside.
    mediump float shade;
    mediump float tilt;
    // One for a grizzled strand.
    mediump float grizzled;
};

StrandTraits mean_traits() {
    return StrandTraits(0.0, 0.0, material.grizzle);
}

// `layer` is the streak table's: one of its directions, or COVERAGE_LAYER for streaks of no length.
StrandTraits traits_at(vec2 at, float layer, float mip) {
    mediump vec4 texel = textureLod(layered_map, vec3(at, layer + FIRST_TRAIT_LAYER), max(mip, 0.0));
    return StrandTraits(2.0 * texel.x - 1.0, 2.0 * texel.y - 1.0, texel.z);
}

// What bands and the undercoat multiply the colour by. `heights` is the mean and the deviation of the heights that are
// seen, and each edge is blurred by that deviation. `dye_at` in src/gpu/dyes.rs does the same.
mediump vec3 dye_at(mediump vec2 heights) {
    // The deviation of heights over which the undercoat gives way; and the width of an even spread, over its deviation.
    const float UNDERCOAT_BLUR = 0.05;
    const float WIDTH_PER_DEVIATION = 3.46;
    vec2 over_blurs = inversesqrt(heights.y * heights.y + vec2(material.band_deviation * material.band_deviation, UNDERCOAT_BLUR * UNDERCOAT_BLUR));
    vec2 off = (heights.x - vec2(material.band_height, material.undercoat_top)) * over_blurs;
    float band = material.band_deviation * over_blurs.x * exp(-0.5 * off.x * off.x);
    float under = saturate(0.5 - off.y / WIDTH_PER_DEVIATION);
    return mix(vec3(1.0), material.band_colour, band) * mix(vec3(1.0), material.undercoat_colour, under);
}

// The mean of the heights that are seen, when each counts by its light. Higher ones are brighter.
mediump float lit_height(mediump vec2 heights) {
    // About how fast brightness grows with height, as a share of itself.
    const float BRIGHTENING = 1.3;
    return min(heights.x + BRIGHTENING * heights.y * heights.y, 1.0);
}

// The albedo of the strands that a near pixel sees, which grow from this `base` colour. What they mirror of their
// surroundings is lit just as what they scatter is, so it is added here. Snow, dust and mud hide the share `cover`.
mediump vec3 strand_albedo(mediump vec3 base, mediump vec2 heights, StrandTraits traits, mediump float cover) {
    mediump vec3 albedo = base * mix(material.root_colour, material.tip_colour, lit_height(heights));
    if (STYLED) {
        albedo = mix(albedo * dye_at(heights), material.grizzle_colour, traits.grizzled * heights.x);
    }
    return mix(albedo + material.mirrored, base, cover);
}

// What multiplies a far coat's base colour.
mediump vec3 far_dye(mediump vec2 heights) {
    return mix(material.far_root_colour, material.far_tip_colour, lit_height(heights));
}

// As `strand_albedo`, for a far coat whose `far_dye` is `dye`.
mediump vec3 far_albedo(mediump vec3 base, mediump vec3 dye, mediump float cover) {
    return mix(base * dye + material.far_added, base, cover);
}

#endif
