// What the stage's shaders share: their bindings, the animals' shadows, and the colour and light of grass.
//
// Positions and lengths are in stage space, which has the ground at y = 0 and an animal's size as its unit.
// The stage is scenery. Its constants are artistic choices, unless a comment gives another reason.

#include "noise.glsl"

// Mirrors `Uniforms` in render/stage/mod.rs.
layout(binding = 0) uniform Stage {
    mat4 clip_from_stage;
    mat4 ray_from_clip; // Gives the direction, not yet normalised, of the ray through a point of the picture.
    mat4 cascade_from_stage[4]; // Into each shadow cascade's clip space, from the smallest to the largest.
    vec3 eye;
    float pixel_angle; // The angle that one pixel covers, in radians.
    vec3 to_sun;
    uint cascades; // The number of cascades in use.
    vec3 sunlight; // The radiance of a white surface that faces the sun, with no other light.
    float haze_distance; // Haze hides all but 1/e of the ground at this distance.
    vec3 skylight; // The radiance of a white surface that faces up, in the shade.
    bool is_procedural_sky; // Whether the sun's disc, clouds and hills are to be added to the panorama.
    vec2 forward; // The camera's heading, as x and z.
    vec2 wind; // As x and z. A blade's tip leans this far sideways for each unit of its height.
    float seconds;
} stage;

layout(binding = 1) uniform sampler2D sky_map;
layout(binding = 2) uniform sampler2DShadow shadow_map;

// Returns the panorama's radiance in a unit direction.
vec3 sky(vec3 direction) {
    // The offset keeps atan defined at the poles.
    float u = atan(direction.z, direction.x + 1e-9) / (2.0 * PI) + 0.5;
    float v = acos(clamp(direction.y, -1.0, 1.0)) / PI;
    return textureLod(sky_map, vec2(u, v), 0.0).rgb;
}

// Returns the share of the sun that one cascade lets through to a point in its clip space. It filters over
// a Vogel disc, which is turned by `angle` radians.
float cascade_light(uint cascade, vec3 clip, float angle) {
    const int TAPS = 8; // More would be smoother, and slower.
    const float GOLDEN_ANGLE = 2.39996323;
    const mat2 NEXT_TAP = mat2(cos(GOLDEN_ANGLE), sin(GOLDEN_ANGLE), -sin(GOLDEN_ANGLE), cos(GOLDEN_ANGLE));
    // The disc has one radius on the stage, four times this, since a cascade's clip space is four times as
    // wide as its part of the map. It is kept from about one to about ten of the map's 2,048 texels.
    const float PENUMBRA = 0.003;
    const float MIN_RADIUS = 0.0005;
    const float MAX_RADIUS = 0.005;
    // A point beyond the far plane must still compare as nearer than the cleared map.
    const float MAX_DEPTH = 0.9999;

    // Cascades are the quarters of the map.
    vec2 centre = (clip.xy * 0.5 + 0.5 + vec2(cascade & 1u, cascade >> 1)) * 0.5;
    mat3 rows = transpose(mat3(stage.cascade_from_stage[cascade]));
    vec2 radius = clamp(vec2(length(rows[0]), length(rows[1])) * PENUMBRA, MIN_RADIUS, MAX_RADIUS);
    vec2 spoke = vec2(cos(angle), sin(angle));
    float light = 0.0;
    for (int tap = 0; tap < TAPS; tap++) {
        vec2 uv = centre + spoke * radius * sqrt((tap + 0.5) / TAPS);
        light += textureLod(shadow_map, vec3(uv, min(clip.z, MAX_DEPTH)), 0.0);
        spoke = NEXT_TAP * spoke;
    }
    return light / TAPS;
}

// Returns the share of the sun that reaches a point. `jitter`, from 0 to 1, must differ between neighbours.
float sun_visibility(vec3 at, float jitter) {
    // A cascade is used out to this much of its clip space, which keeps the filter's taps inside it. The
    // border is made ragged by up to the second amount, which hides the change to the next cascade.
    const float BORDER = 0.97;
    const float BORDER_JITTER = 0.07;
    for (uint cascade = 0; cascade < stage.cascades; cascade++) {
        vec3 clip = (stage.cascade_from_stage[cascade] * vec4(at, 1.0)).xyz;
        float edge = max(abs(clip.x), abs(clip.y));
        if (edge < BORDER - BORDER_JITTER * jitter) {
            return cascade_light(cascade, clip, jitter * 2.0 * PI);
        }
    }
    return 1.0;
}

// Returns the albedo of the grass, in patches of lush and dry. `footprint` is the width of ground in a pixel.
vec3 meadow(vec2 at, float footprint) {
    const vec3 LUSH = vec3(0.14, 0.205, 0.055);
    const vec3 DRY = vec3(0.40, 0.35, 0.13);
    const float MEAN_DRYNESS = 0.48;
    const float DRYNESS_VARIATION = 0.21;
    const float BRIGHTNESS_VARIATION = 0.09;
    const int OCTAVES = 4;
    const float LOWEST_FREQUENCY = 0.06;
    const float LACUNARITY = 4.3;
    // An octave fades out between these numbers of its cells in a pixel, before it would alias.
    const vec2 FADE = vec2(0.2, 0.8);

    vec2 sum = vec2(0.0);
    float frequency = LOWEST_FREQUENCY;
    for (int octave = 0; octave < OCTAVES; octave++) {
        at = OCTAVE_ROTATION * at;
        sum += noise(at * frequency).xy * (1.0 - smoothstep(FADE.x, FADE.y, footprint * frequency));
        frequency *= LACUNARITY;
    }
    float dryness = clamp(MEAN_DRYNESS + DRYNESS_VARIATION * sum.x, 0.0, 1.0);
    return mix(LUSH, DRY, dryness) * (1.0 + BRIGHTNESS_VARIATION * sum.y);
}

// Returns the radiance of white grass, seen along `ray`, where `visibility` of the sun reaches it.
vec3 grass_light(vec3 ray, float visibility) {
    // Blades stand up, so they catch this share of a sun on the horizon, and this much more of one overhead.
    const float LOW_SUN_SHARE = 0.55;
    const float HIGH_SUN_GAIN = 0.45;
    // Sunlight fades in over this much of the sine of the sun's elevation, each side of the horizon.
    const float SUNRISE = 0.05;
    // Blades glow in this colour against the sun.
    const vec3 TRANSLUCENCY = vec3(0.5, 0.55, 0.2);

    float backlight = max(dot(ray, stage.to_sun), 0.0);
    float caught = smoothstep(-SUNRISE, SUNRISE, stage.to_sun.y) * (LOW_SUN_SHARE + HIGH_SUN_GAIN * stage.to_sun.y);
    return stage.skylight + stage.sunlight * visibility * (caught + TRANSLUCENCY * backlight * backlight * backlight);
}

// Fades a colour into the sky behind it, by its distance along `ray`.
vec3 through_haze(vec3 colour, vec3 ray, float distance) {
    return mix(sky(ray), colour, exp(-distance / stage.haze_distance));
}
