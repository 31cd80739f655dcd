// Light that arrives at a point: ambient, point lights and the sun's shadow.
#ifndef LIGHTS_GLSL
#define LIGHTS_GLSL

#include "batch.glsl"
#include "point_lights.glsl"
#include "variant.glsl"
#include "view.glsl"

// Only fragment shaders may read these. A tiled GPU shades a pass's vertices while it still fills the pixels of the
// pass before, and could not if they needed that pass's result.
layout(set = 0, binding = 4) uniform sampler2DShadow shadow_map;
layout(set = 0, binding = 7) uniform sampler2DArrayShadow shadow_layers;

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

// One more than the layer of the cascade with this number.
float shadow_layer_mark(uint number) {
    return SHADOW_LAYERS ? view.cascade_layers[number - 1u] + 1.0 : 1.0;
}

// Shadow-map UV and depth, and the mark of its layer; or zeros, for an animal in no cascade. The point is first moved
// off the surface by a texel and a half, which keeps the surface from shadowing itself.
vec4 shadow_coordinates(uint number, vec3 relative, vec3 normal) {
    if (!SHADOWED || number == 0u) {
        return vec4(0.0);
    }
    Cascade cascade = view.cascades[number - 1u];
    float texel = view.shadow_texel.x / length(cascade.shadow_from_relative[0].xyz);
    vec3 point = transform_point(cascade.shadow_from_relative, relative + texel * (1.5 * normal + view.sun_direction));
    return vec4(clamp(point.xy, cascade.rectangle.xy, cascade.rectangle.zw), point.z, shadow_layer_mark(number));
}

// The sampler passes where the point's depth is at most the map's, which reversed depth inverts.
float sun_visibility(vec4 coordinates, vec2 texels) {
    vec2 uv = coordinates.xy + texels * view.shadow_texel;
    // An array that compares has no `textureLod`, and no gradient gives its first mip too.
    float passed = SHADOW_LAYERS ? textureGrad(shadow_layers, vec4(uv, coordinates.w - 1.0, coordinates.z), vec2(0.0), vec2(0.0))
                                 : textureLod(shadow_map, vec3(uv, coordinates.z), 0.0);
    return mix(1.0, 0.5 + view.shadow_depth_sign * (passed - 0.5), SHADOW_LAYERS ? min(coordinates.w, 1.0) : coordinates.w);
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
