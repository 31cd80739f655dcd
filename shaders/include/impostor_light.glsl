// How an impostor is lit. place.comp lights each one once, by the same functions as a mesh, for all that hardly changes
// across so small an animal. Each pixel then shapes that light by its own normal.
#ifndef IMPOSTOR_LIGHT_GLSL
#define IMPOSTOR_LIGHT_GLSL

#include "bare_light.glsl"
#include "work.glsl"

// Directions are in the quad's own space: x to its right, y up it, and z towards the eye.
struct ImpostorLight {
    // Ambient and point light on the mean normal; and how it changes with the normal's x and y, as shares of itself.
    vec3 ambient;
    vec2 gradient;
    // The animal's own.
    vec3 tint;
    vec3 sun_direction;
    // What the diffuse response to the sun is multiplied by; and the tinted and the white highlight, where they are lit in full.
    float sun;
    vec2 gleams;
    // A coat's, before the angle of view counts.
    float paleness;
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
    words.tint_and_sun = uint[2](packHalf2x16(light.tint.rg), packHalf2x16(vec2(light.tint.b, light.sun)));
    words.sun_direction_and_cascade = packSnorm4x8(vec4(light.sun_direction, 0.0)) | cascade << 24;
    words.gradient_and_paleness = packSnorm4x8(vec4(light.gradient / STEEPEST_GRADIENT, 0.0, 0.0)) | packHalf2x16(vec2(0.0, light.paleness));
    words.gleams = packHalf2x16(light.gleams);
    return words;
}

ImpostorLight unpack_impostor_light(PackedLight words) {
    vec4 tint_and_sun = unpack_halves(uvec2(words.tint_and_sun[0], words.tint_and_sun[1]));
    return ImpostorLight(
        unpack_light(uvec2(words.ambient[0], words.ambient[1])),
        STEEPEST_GRADIENT * unpackSnorm4x8(words.gradient_and_paleness).xy,
        tint_and_sun.rgb,
        unpackSnorm4x8(words.sun_direction_and_cascade).xyz,
        tint_and_sun.a,
        unpackHalf2x16(words.gleams),
        unpackHalf2x16(words.gradient_and_paleness).y);
}

// The colour of a pixel, whose `albedo` has the tint and any dye in it. Its `normal` is the mean over a texel, so the shorter that is,
// the more the true normals spread: Toksvig, "Mipmapping Normal Maps", 2005.
vec3 impostor_colour(ImpostorLight light, vec3 albedo, float paleness, vec3 normal, float openness, float cover, float visibility) {
    // The responses are convex, so their mean over that spread is about theirs at a cosine that is raised by this much.
    const float SPREAD_LIFT = 0.15;
    // The share of a texel that is fringe, for each unit of spread.
    const float FRINGE_PER_SPREAD = 0.22;
    float spread = saturate(1.0 - dot(normal, normal));
    float sunward = dot(normal, light.sun_direction);
    sunward += SPREAD_LIFT * spread * (1.0 - abs(sunward));
    vec2 gleams = light.gleams * direct_share(sunward);
    float response = diffuse_response(Cosines(sunward, 0.0, FAR_FACING * normal.z, light.sun_direction.z));
    response += FURRED ? FRINGE_PER_SPREAD * spread * fringe_response(forwardness(light.sun_direction.z)) : 0.0;

    vec3 ambient = light.ambient * (openness * max(1.0 + dot(light.gradient, normal.xy), 0.0));
    vec3 sun = visibility * view.sun_light;
    vec3 direct = light.sun * response * sun;
    vec3 gleam = (1.0 - cover) * (albedo * gleams.x + gleams.y) * sun;
    if (!FURRED) {
        return albedo * (ambient + direct) + gleam + (1.0 - material.unlit) * (1.0 - material.far_metallic) * DIELECTRIC * ambient;
    }
    return scattered_light(albedo, paleness, ambient, direct) + gleam;
}

#endif
