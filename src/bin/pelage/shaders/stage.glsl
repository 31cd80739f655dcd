// The meadow that animals stand in. Stage space has the ground at y = 0 and an animal's size as its unit.

#include "noise.glsl"

// Mirrors `Uniforms` in stage/mod.rs.
layout(binding = 0) uniform Stage {
    mat4 clip_from_stage;
    mat4 ray_from_clip;
    mat4 cascade_from_stage[4];
    vec3 eye;
    float pixel_angle;
    vec3 to_sun;
    uint cascades;
    vec3 sunlight; // What a white surface shows, facing the sun.
    float haze_distance;
    vec3 skylight; // What a white surface shows, facing up in the shade.
    float painted_sky; // 1 where the sun's disc and clouds are to be added.
    vec2 forward;
    vec2 wind;
    float seconds;
} stage;

layout(binding = 1) uniform sampler2D sky_map;
layout(binding = 2) uniform sampler2DShadow shadow_map;

vec3 sky(vec3 direction) {
    // The offset keeps atan defined at the poles.
    vec2 uv = vec2(atan(direction.z, direction.x + 1e-9) / (2.0 * PI) + 0.5, acos(clamp(direction.y, -1.0, 1.0)) / PI);
    return textureLod(sky_map, uv, 0.0).rgb;
}

// The share of the sun that one cascade lets through. Cascades are the quarters of the map.
float cascade_light(uint cascade, vec3 clip, float turn) {
    const int TAPS = 8;
    const float GOLDEN_ANGLE = 2.39996323;
    const mat2 NEXT = mat2(cos(GOLDEN_ANGLE), sin(GOLDEN_ANGLE), -sin(GOLDEN_ANGLE), cos(GOLDEN_ANGLE));
    vec2 centre = (clip.xy * 0.5 + 0.5 + vec2(cascade & 1u, cascade >> 1)) * 0.5;
    // The penumbra has one width in the world, until that is under a texel.
    mat3 rows = transpose(mat3(stage.cascade_from_stage[cascade]));
    vec2 radius = clamp(vec2(length(rows[0]), length(rows[1])) * 0.003, 0.0005, 0.005);
    vec2 spoke = vec2(cos(turn), sin(turn));
    float light = 0.0;
    for (int tap = 0; tap < TAPS; tap++) {
        vec2 uv = centre + spoke * radius * sqrt((tap + 0.5) / TAPS);
        light += textureLod(shadow_map, vec3(uv, min(clip.z, 0.9999)), 0.0);
        spoke = NEXT * spoke;
    }
    return light / TAPS;
}

// The share of the sun that reaches a point. `jitter`, from 0 to 1, differs between neighbours.
float sun_visibility(vec3 at, float jitter) {
    for (uint cascade = 0; cascade < stage.cascades; cascade++) {
        vec3 clip = (stage.cascade_from_stage[cascade] * vec4(at, 1.0)).xyz;
        float edge = max(abs(clip.x), abs(clip.y));
        // A ragged border hides the change from one cascade to the next.
        if (edge < 0.97 - 0.07 * jitter) {
            return cascade_light(cascade, clip, jitter * 2.0 * PI);
        }
    }
    return 1.0;
}

// The colour of the grass, in patches of lush and dry. `footprint` is the ground that a pixel covers.
vec3 meadow(vec2 at, float footprint) {
    const vec3 LUSH = vec3(0.14, 0.205, 0.055), DRY = vec3(0.40, 0.35, 0.13);
    vec2 sum = vec2(0.0);
    float frequency = 0.06;
    for (int octave = 0; octave < 4; octave++) {
        at = TWIST * at;
        sum += noise(at * frequency).xy * (1.0 - smoothstep(0.2, 0.8, footprint * frequency));
        frequency *= 4.3;
    }
    return mix(LUSH, DRY, clamp(0.48 + 0.21 * sum.x, 0.0, 1.0)) * (1.0 + 0.09 * sum.y);
}

// The light that grass shows. Blades stand up, so they catch a low sun, and glow against it.
vec3 grass_light(vec3 ray, float visibility) {
    float against = max(dot(ray, stage.to_sun), 0.0);
    float caught = smoothstep(-0.05, 0.05, stage.to_sun.y) * (0.55 + 0.45 * stage.to_sun.y);
    return stage.skylight + stage.sunlight * visibility * (caught + vec3(0.5, 0.55, 0.2) * against * against * against);
}

vec3 through_haze(vec3 colour, vec3 ray, float distance) {
    return mix(sky(ray), colour, exp(-distance / stage.haze_distance));
}
