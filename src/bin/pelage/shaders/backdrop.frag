#version 450
// The sky, and a ground that reaches the horizon.

#include "stage.glsl"

layout(location = 0) in vec2 clip;
layout(location = 0) out vec4 colour;

// Thin, high cloud, lit from the sun's side.
vec3 with_clouds(vec3 clear, vec3 ray) {
    vec2 at = ray.xz / (ray.y + 0.12) * 1.3;
    float density = 0.0, weight = 0.55;
    for (int octave = 0; octave < 5; octave++) {
        density += weight * noise(at + 3.0).y;
        at = TWIST * at * 2.3;
        weight *= 0.52;
    }
    float cover = smoothstep(-0.12, 0.55, density) * smoothstep(0.01, 0.14, ray.y);
    vec3 lit = stage.skylight * 0.75 + stage.sunlight * (0.58 + 0.2 * dot(ray, stage.to_sun));
    return mix(clear, max(lit, clear), cover * 0.8);
}

// Ranges of hills, each lower and clearer than the one behind it, whose feet are lost in the haze.
vec3 with_hills(vec3 behind, vec3 clear, vec3 ray) {
    const float HIGHEST = 0.06;
    if (ray.y > HIGHEST || ray.y < 0.0) {
        return behind;
    }
    vec2 around = normalize(ray.xz);
    vec3 ridges = 0.5 + 0.33 * noise(around * 3.5).xyz + 0.12 * noise(TWIST * around * 11.0).xyz
        + 0.03 * noise(around * 37.0).xyz + 0.008 * noise(TWIST * around * 130.0).xyz;
    for (int range = 0; range < 3; range++) {
        float top = ridges[range] * HIGHEST * (1.0 - 0.33 * range);
        vec3 slope = mix(clear, stage.skylight * vec3(0.75, 0.8, 0.7), (0.36 + 0.13 * range) * smoothstep(-0.004, top, ray.y));
        behind = mix(behind, slope, clamp((top - ray.y) / stage.pixel_angle + 0.5, 0.0, 1.0));
    }
    return behind;
}

vec3 above(vec3 ray) {
    vec3 clear = sky(ray);
    if (stage.painted_sky == 0.0) {
        return clear;
    }
    float angle = distance(ray, stage.to_sun);
    float disc = 12.0 * (1.0 - smoothstep(0.008, 0.014, angle)) + 1.2 * exp(-angle * 28.0);
    return with_hills(with_clouds(clear, ray) + stage.sunlight * disc, clear, ray);
}

// Stands for the blades that are too far off to draw.
float tufts(vec2 at, float footprint) {
    float coarse = noise(TWIST * at * 13.0).x * (1.0 - smoothstep(0.02, 0.12, footprint));
    float fine = noise(at * 47.0).x * (1.0 - smoothstep(0.005, 0.035, footprint));
    return 1.0 + 0.14 * coarse + 0.2 * fine;
}

void main() {
    vec3 ray = normalize((stage.ray_from_clip * vec4(clip, 0.0, 1.0)).xyz);
    if (ray.y > -1e-6 || stage.eye.y <= 0.0) {
        colour = vec4(above(ray), 1.0);
        gl_FragDepth = 0.0;
        return;
    }
    float distance = stage.eye.y / -ray.y;
    vec3 at = stage.eye + ray * distance;
    float footprint = distance * stage.pixel_angle * inversesqrt(-ray.y);
    float visibility = sun_visibility(at, random(ivec2(gl_FragCoord.xy)).x);
    vec3 lit = meadow(at.xz, footprint) * tufts(at.xz, footprint) * grass_light(ray, visibility);
    colour = vec4(through_haze(lit * 0.88, ray, distance), 1.0);
    // A little below the ground, so that paws and flat models that lie on it do not fight with it.
    vec4 projected = stage.clip_from_stage * vec4(stage.eye + ray * (stage.eye.y + 0.004) / -ray.y, 1.0);
    gl_FragDepth = clamp(projected.z / projected.w, 0.0, 1.0);
}
