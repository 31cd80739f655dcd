// The `Appearance` of the animal that a pixel shows, and the colour that follows from it.
#ifndef OWN_APPEARANCE_GLSL
#define OWN_APPEARANCE_GLSL

#include "appearance.glsl"
#include "material.glsl"

#define VARYING in
#include "seam_varyings.glsl"

Appearance own_appearance() {
#if defined(PELAGE_HOSTED) || !defined(COVERAGE_ONLY)
    if (RECOLOURED) {
        return Appearance(v_appearance.x, v_appearance.y, v_appearance.z);
    }
#endif
    return AS_MODELLED;
}

// The layer of `base_colour_map` for the animal's variant.
float base_colour_layer() {
    if (!VARIED) {
        return 0.0;
    }
    uint variant = variant_of(own_appearance());
    return float(bitfieldExtract(material.variant_layers[variant / 16u][variant / 4u % 4u], int(variant % 4u) * 8, 8));
}

vec4 base_colour_at(vec2 uv) {
    return texture(base_colour_map, vec3(uv, base_colour_layer()));
}

// Moves a coat's albedo towards its mean, or away. That is linear, so a far animal's blurred markings change as its sharp ones do.
vec3 with_own_markings(vec3 albedo) {
    // Bolder markings keep at least this share of each channel, so that a dark one keeps its hue.
    const float DARKEST = 0.3;
    Appearance appearance = own_appearance();
    vec3 changed = albedo + markings_gain_of(appearance) * (albedo - mean_colour_of(appearance));
    return clamp(changed, DARKEST * albedo, max(albedo, 1.0));
}

// How wet the coat is, from 0 to 1.
float coat_wetness() {
    return weather_of(own_appearance()).wetness;
}

#endif
