// How an impostor is lit. place.comp lights each one once, by the same functions as a mesh, for all that hardly changes
// across so small an animal. Each pixel then shapes that light by its own normal.
#ifndef IMPOSTOR_LIGHT_GLSL
#define IMPOSTOR_LIGHT_GLSL

#include "coat_light.glsl"
#include "work.glsl"

// Directions are in the quad's own space: x to its right, y up it, and z towards the eye. All that is tinted has the
// animal's tint in it.
struct ImpostorLight {
    // Ambient and point light on the mean normal; and how it changes with the normal's x and y, as shares of itself.
    vec3 ambient;
    vec2 gradient;
    // The share of that light which is mirrored, and so is white.
    float mirroring;
    // What the matt response to the sun is multiplied by, and the white highlight. Both are over `view.sun_light`.
    vec4 sun;
    vec3 sun_direction;
    // The tinted rim and highlight, where each is lit in full.
    float rim;
    float glint;
};

// A quad lies inside its animal, whose own shadow it must clear. It looks its shadow up this many sizes nearer the sun.
const float SHADOW_CLEARANCE = 0.5;

// No gradient is steeper than this.
const float STEEPEST_GRADIENT = 2.0;

// `cascade` is counted from one.
PackedLight pack_impostor_light(ImpostorLight light, uint cascade) {
    PackedLight words;
    uvec2 ambient = pack_light(light.ambient);
    words.ambient = uint[2](ambient.x, ambient.y);
    words.sun = uint[2](packHalf2x16(light.sun.rg), packHalf2x16(light.sun.ba));
    words.sun_direction_and_cascade = packSnorm4x8(vec4(light.sun_direction, 0.0)) | cascade << 24;
    words.gradient_and_rim = packSnorm4x8(vec4(light.gradient / STEEPEST_GRADIENT, 0.0, 0.0)) | packHalf2x16(vec2(0.0, light.rim));
    words.glint_and_mirroring = packHalf2x16(vec2(light.glint, light.mirroring));
    return words;
}

ImpostorLight unpack_impostor_light(PackedLight words) {
    vec2 glint_and_mirroring = unpackHalf2x16(words.glint_and_mirroring);
    return ImpostorLight(
        unpack_light(uvec2(words.ambient[0], words.ambient[1])),
        STEEPEST_GRADIENT * unpackSnorm4x8(words.gradient_and_rim).xy,
        glint_and_mirroring.y,
        unpack_halves(uvec2(words.sun[0], words.sun[1])),
        unpackSnorm4x8(words.sun_direction_and_cascade).xyz,
        unpackHalf2x16(words.gradient_and_rim).y,
        glint_and_mirroring.x);
}

// The colour of a pixel. Its `normal` is the mean over a texel, so the shorter that is, the more the true normals spread:
// Toksvig, "Mipmapping Normal Maps", 2005.
vec3 impostor_colour(ImpostorLight light, vec3 albedo, vec3 normal, float openness, float visibility) {
    // The responses are convex, so their mean over that spread is about theirs at a cosine that is raised by this much.
    const float SPREAD_LIFT = 0.15;
    const float SPREAD_RIM = 0.06;
    float spread = saturate(1.0 - dot(normal, normal));
    float sunward = dot(normal, light.sun_direction);
    sunward += SPREAD_LIFT * spread * (1.0 - abs(sunward));
    float gleam = highlight_share(sunward);
    float rim = FURRED ? light.rim * (rim_share(sunward, normal.z) + SPREAD_RIM * spread * rim_reach(sunward)) : 0.0;

    vec3 ambient = light.ambient * (openness * max(1.0 + dot(light.gradient, normal.xy), 0.0));
    vec3 sun = light.sun.rgb * albedo * (matt_response(sunward) + rim + light.glint * gleam) + (light.sun.a * gleam + RIM_WHITE_SHARE * rim);
    return ambient * (albedo + light.mirroring) + visibility * view.sun_light * sun;
}

#endif
