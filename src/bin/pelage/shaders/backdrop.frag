#version 450
// Draws the sky, and a ground that reaches the horizon, by casting a ray through each pixel. It writes
// colour and reversed depth. Its constants are artistic choices, unless a comment gives another reason.

#include "stage.glsl"

layout(location = 0) in vec2 clip;
layout(location = 0) out vec4 colour;

// Adds thin, high cloud to the clear sky's radiance along `ray`.
vec3 with_clouds(vec3 clear, vec3 ray) {
    // The cloud is a layer of noise overhead. The curvature bends it down, so that it has a finite horizon.
    const float CURVATURE = 0.12;
    const float FREQUENCY = 1.3;
    const float PATTERN_OFFSET = 3.0;
    const int OCTAVES = 5;
    const float FIRST_WEIGHT = 0.55;
    const float LACUNARITY = 2.3;
    const float PERSISTENCE = 0.52;
    vec2 at = ray.xz / (ray.y + CURVATURE) * FREQUENCY;
    float density = 0.0;
    float weight = FIRST_WEIGHT;
    for (int octave = 0; octave < OCTAVES; octave++) {
        density += weight * noise(at + PATTERN_OFFSET).y;
        at = OCTAVE_ROTATION * at * LACUNARITY;
        weight *= PERSISTENCE;
    }

    // Cover grows over this range of density, and over this range of the ray's height above the horizon.
    const vec2 DENSITY_RANGE = vec2(-0.12, 0.55);
    const vec2 HEIGHT_RANGE = vec2(0.01, 0.14);
    const float MAX_OPACITY = 0.8;
    float cover = smoothstep(DENSITY_RANGE.x, DENSITY_RANGE.y, density) * smoothstep(HEIGHT_RANGE.x, HEIGHT_RANGE.y, ray.y);

    // Cloud scatters these shares of the sky and the sun, and more of the sun when it is seen towards it.
    const float SKY_SHARE = 0.75;
    const float SUN_SHARE = 0.58;
    const float FORWARD_SCATTER = 0.2;
    vec3 lit = stage.skylight * SKY_SHARE + stage.sunlight * (SUN_SHARE + FORWARD_SCATTER * dot(ray, stage.to_sun));
    return mix(clear, max(lit, clear), cover * MAX_OPACITY);
}

// Draws three ranges of hills over `behind`. Each is lower and clearer than the one behind it, and its foot
// is lost in the `clear` sky's colour. Heights are the y of a unit ray.
vec3 with_hills(vec3 behind, vec3 clear, vec3 ray) {
    const float HIGHEST = 0.06;
    if (ray.y > HIGHEST || ray.y < 0.0) {
        return behind;
    }

    // Four octaves of noise round the horizon give each range's skyline, from 0 to 1.
    const vec4 WEIGHTS = vec4(0.33, 0.12, 0.03, 0.008);
    const vec4 FREQUENCIES = vec4(3.5, 11.0, 37.0, 130.0);
    vec2 around = normalize(ray.xz);
    vec3 skylines = 0.5 + WEIGHTS.x * noise(around * FREQUENCIES.x).xyz
        + WEIGHTS.y * noise(OCTAVE_ROTATION * around * FREQUENCIES.y).xyz
        + WEIGHTS.z * noise(around * FREQUENCIES.z).xyz
        + WEIGHTS.w * noise(OCTAVE_ROTATION * around * FREQUENCIES.w).xyz;

    const vec3 ALBEDO = vec3(0.75, 0.8, 0.7);
    const float DROP_PER_RANGE = 0.33;
    const float FARTHEST_CLARITY = 0.36;
    const float CLARITY_PER_RANGE = 0.13;
    const float FOOT = -0.004;
    for (int range = 0; range < 3; range++) {
        float top = skylines[range] * HIGHEST * (1.0 - DROP_PER_RANGE * range);
        float clarity = (FARTHEST_CLARITY + CLARITY_PER_RANGE * range) * smoothstep(FOOT, top, ray.y);
        vec3 slope = mix(clear, stage.skylight * ALBEDO, clarity);
        float coverage = clamp((top - ray.y) / stage.pixel_angle + 0.5, 0.0, 1.0);
        behind = mix(behind, slope, coverage);
    }
    return behind;
}

// Returns the radiance along a ray that misses the ground.
vec3 above_horizon(vec3 ray) {
    vec3 clear = sky(ray);
    if (!stage.is_procedural_sky) {
        return clear;
    }
    // The sun is a disc whose edge fades between these angles in radians, inside an exponential glare.
    const vec2 DISC_EDGE = vec2(0.008, 0.014);
    const float DISC_BRIGHTNESS = 12.0;
    const float GLARE_BRIGHTNESS = 1.2;
    const float GLARE_FALLOFF = 28.0;
    float angle = distance(ray, stage.to_sun);
    float sun = DISC_BRIGHTNESS * (1.0 - smoothstep(DISC_EDGE.x, DISC_EDGE.y, angle))
        + GLARE_BRIGHTNESS * exp(-angle * GLARE_FALLOFF);
    return with_hills(with_clouds(clear, ray) + stage.sunlight * sun, clear, ray);
}

// Returns a factor near 1 that mottles the ground, in place of blades that are too far off to draw.
float mottling(vec2 at, float footprint) {
    // Each octave fades out over a range of footprints, as its cells shrink to about a pixel.
    const float COARSE_FREQUENCY = 13.0;
    const float COARSE_STRENGTH = 0.14;
    const vec2 COARSE_FADE = vec2(0.02, 0.12);
    const float FINE_FREQUENCY = 47.0;
    const float FINE_STRENGTH = 0.2;
    const vec2 FINE_FADE = vec2(0.005, 0.035);
    float coarse = noise(OCTAVE_ROTATION * at * COARSE_FREQUENCY).x
        * (1.0 - smoothstep(COARSE_FADE.x, COARSE_FADE.y, footprint));
    float fine = noise(at * FINE_FREQUENCY).x * (1.0 - smoothstep(FINE_FADE.x, FINE_FADE.y, footprint));
    return 1.0 + COARSE_STRENGTH * coarse + FINE_STRENGTH * fine;
}

void main() {
    // The ground is this much darker than the blades that stand on it.
    const float GROUND_SHADE = 0.88;
    // Depth is written this far below the ground, so that paws and flat models on it do not z-fight with it.
    const float DEPTH_OFFSET = 0.004;

    vec3 ray = normalize((stage.ray_from_clip * vec4(clip, 0.0, 1.0)).xyz);
    if (ray.y > -1e-6 || stage.eye.y <= 0.0) {
        colour = vec4(above_horizon(ray), 1.0);
        gl_FragDepth = 0.0;
        return;
    }

    float distance = stage.eye.y / -ray.y;
    vec3 at = stage.eye + ray * distance;
    // This is the geometric mean of the pixel's width and its foreshortened length on the ground.
    float footprint = distance * stage.pixel_angle * inversesqrt(-ray.y);
    float visibility = sun_visibility(at, random(ivec2(gl_FragCoord.xy)).x);
    vec3 lit = meadow(at.xz, footprint) * mottling(at.xz, footprint) * grass_light(ray, visibility);
    colour = vec4(through_haze(lit * GROUND_SHADE, ray, distance), 1.0);

    vec4 projected = stage.clip_from_stage * vec4(stage.eye + ray * (stage.eye.y + DEPTH_OFFSET) / -ray.y, 1.0);
    gl_FragDepth = clamp(projected.z / projected.w, 0.0, 1.0);
}
