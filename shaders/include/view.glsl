// The camera and the light. Mirrors `ViewUniforms` in src/crowd/records.rs.
#ifndef VIEW_GLSL
#define VIEW_GLSL

#include "constants.glsl"
#include "packing.glsl"

struct PointLight {
    vec3 position;
    float inverse_range_squared;
    vec3 intensity;
    float padding;
};

struct Cascade {
    // Into the shadow map's UVs and depth.
    Affine shadow_from_relative;
    // The least and greatest UV of its rectangle.
    vec4 rectangle;
};

layout(set = 0, binding = 0, std140) uniform View {
    mat4 clip_from_relative;
    mat4 unjittered_from_relative;
    mat4 previous_from_relative;
    // Zero under perspective; otherwise the direction to the eye, and one.
    vec4 orthographic;
    // Light is divided by pi, so that it multiplies an albedo.
    vec3 sun_direction;
    uint point_light_count;
    vec3 sun_light;
    float gustiness;
    vec3 gravity;
    // Plus or minus one: which way depth grows with distance from the sun.
    float shadow_depth_sign;
    vec3 wind;
    float ripple_phase;
    // Two travelling waves: each a wave vector and a phase.
    vec4 gusts[2];
    vec2 half_viewport;
    vec2 shadow_texel;
    PointLight point_lights[MAX_POINT_LIGHTS];
    Cascade cascades[MAX_CASCADES];
} view;

vec3 towards_eye(vec3 relative) {
    return direction_of(mix(-relative, view.orthographic.xyz, view.orthographic.w));
}

#endif
