// Light that arrives at a point: ambient, point lights and the sun's shadow.
#ifndef LIGHTS_GLSL
#define LIGHTS_GLSL

#include "batch.glsl"
#include "variant.glsl"
#include "view.glsl"

// Only fragment shaders may read it. A tiled GPU shades a pass's vertices while it still fills the pixels of the
// pass before, and could not if they needed that pass's result.
layout(set = 0, binding = 4) uniform sampler2DShadow shadow_map;

// The sun's visibility, for light that is found in a vertex shader.
const float UNSHADOWED = 1.0;

// Sloan, "Stupid Spherical Harmonics Tricks", 2008, appendix A10. A short `n` is the mean of normals that spread evenly
// about it, and gives about the mean of their light.
vec3 ambient_light(vec3 n) {
    vec4 linear = vec4(n, 1.0);
    vec4 quadratic = n.xyzz * n.yzzx;
    quadratic.z += (1.0 - dot(n, n)) / 3.0;
    vec3 sum = linear * mat3x4(batch.sh[0], batch.sh[1], batch.sh[2])
        + quadratic * mat3x4(batch.sh[3], batch.sh[4], batch.sh[5])
        + (n.x * n.x - n.y * n.y) * batch.sh[6].rgb;
    return max(sum, 0.0);
}

// Falls with the square of distance, and is windowed to reach zero at the light's range.
vec3 point_light(uint index, vec3 relative, out vec3 direction) {
    PointLight light = view.point_lights[index];
    vec3 offset = light.position - relative;
    float squared = dot(offset, offset);
    float reach = squared * light.inverse_range_squared;
    float window = saturate(1.0 - reach * reach);
    direction = direction_of(offset);
    return light.intensity * window * window / max(squared, 1e-8);
}

// Shadow-map UV and depth, and one; or zeros, for an animal in no cascade. The point is first moved
// off the surface by a texel and a half, which keeps the surface from shadowing itself.
vec4 shadow_coordinates(uint number, vec3 relative, vec3 normal) {
    if (!SHADOWED || number == 0u) {
        return vec4(0.0);
    }
    Cascade cascade = view.cascades[number - 1u];
    float texel = view.shadow_texel.x / length(cascade.shadow_from_relative[0].xyz);
    vec3 point = transform_point(cascade.shadow_from_relative, relative + texel * (1.5 * normal + view.sun_direction));
    return vec4(clamp(point.xy, cascade.rectangle.xy, cascade.rectangle.zw), point.z, 1.0);
}

// The sampler passes where the point's depth is at most the map's, which reversed depth inverts.
float sun_visibility(vec4 coordinates, vec2 texels) {
    float passed = textureLod(shadow_map, coordinates.xyz + vec3(texels * view.shadow_texel, 0.0), 0.0);
    return mix(1.0, 0.5 + view.shadow_depth_sign * (passed - 0.5), coordinates.w);
}

float hard_shadow(vec4 coordinates) {
    return SHADOWED ? sun_visibility(coordinates, vec2(0.0)) : 1.0;
}

float soft_shadow(vec4 coordinates) {
    if (!SHADOWED) {
        return 1.0;
    }
    return 0.25 * (sun_visibility(coordinates, vec2(-0.9, -0.35)) + sun_visibility(coordinates, vec2(0.35, -0.9))
        + sun_visibility(coordinates, vec2(0.9, 0.35)) + sun_visibility(coordinates, vec2(-0.35, 0.9)));
}

#endif
