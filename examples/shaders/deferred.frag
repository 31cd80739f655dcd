#version 450
// The lighting pass of the deferred example: a sun with shadows, an even sky and fog, on the G-buffer and on a flat ground.

layout(input_attachment_index = 0, binding = 0) uniform subpassInput albedo_and_openness;
layout(input_attachment_index = 1, binding = 1) uniform subpassInput normal_and_fur;
layout(input_attachment_index = 2, binding = 2) uniform subpassInput reversed_depth;
layout(binding = 3) uniform sampler2DShadow shadow_map;

// Mirrors `Lighting` in examples/deferred/engine.rs.
layout(binding = 4) uniform Lighting {
    mat4 world_from_clip;
    mat4 sun_clip_from_world;
    vec3 eye;
    float fog_density;
    vec3 fog_colour;
    float ground_height;
    vec3 to_sun;
    vec3 sun_illuminance;
    vec3 sky;
} lighting;

layout(location = 0) in vec2 v_clip;
layout(location = 0) out vec4 out_colour;

const float PI = 3.14159265;
const vec3 GROUND = vec3(0.16, 0.2, 0.07);
// Strands stand off the skin, and catch light from this far beyond its terminator, as a cosine.
const float FUR_WRAP = 0.08;
// Fur sends about this share less of the sun to the eye at its outline than where it faces the eye.
const float FUR_LOST_AT_EDGE = 0.5;
// A point looks its shadow up this many metres off its surface, which keeps that from shadowing itself.
const float SHADOW_OFFSET = 0.04;

float sun_visibility(vec3 at) {
    vec3 clip = (lighting.sun_clip_from_world * vec4(at, 1.0)).xyz;
    bool is_in_map = all(lessThan(abs(clip), vec3(1.0)));
    return is_in_map ? textureLod(shadow_map, vec3(0.5 + 0.5 * clip.xy, clip.z), 0.0) : 1.0;
}

vec3 lit(vec3 at, vec3 normal, vec3 albedo, float openness, float fur) {
    float wrap = FUR_WRAP * fur;
    float edge = 1.0 - abs(dot(normal, normalize(lighting.eye - at)));
    float sunward = max((dot(normal, lighting.to_sun) + wrap) / (1.0 + wrap), 0.0) * (1.0 - FUR_LOST_AT_EDGE * fur * edge);
    vec3 sun = lighting.sun_illuminance / PI * sunward * sun_visibility(at + SHADOW_OFFSET * normal);
    float clear = exp(-lighting.fog_density * distance(at, lighting.eye));
    return mix(lighting.fog_colour, albedo * (sun + openness * lighting.sky), clear);
}

void main() {
    float depth = subpassLoad(reversed_depth).r;
    vec4 point = lighting.world_from_clip * vec4(v_clip, depth, 1.0);
    vec3 colour = lighting.fog_colour;
    if (depth > 0.0) {
        vec4 surface = subpassLoad(albedo_and_openness);
        vec4 shape = subpassLoad(normal_and_fur);
        colour = lit(point.xyz / point.w, shape.xyz, surface.rgb, surface.a, shape.w);
    } else if (point.y < 0.0) {
        // A depth of zero is at infinity, so the point is the ray's direction.
        vec3 on_ground = lighting.eye + point.xyz * (lighting.ground_height - lighting.eye.y) / point.y;
        colour = lit(on_ground, vec3(0.0, 1.0, 0.0), GROUND, 1.0, 0.0);
    }
    out_colour = vec4(colour, 1.0);
}
