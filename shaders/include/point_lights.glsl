// Point and spot lights. A few are in the view, and every point takes them all. Many are in the frame's light grid, where a
// point takes those that may reach it. Visit them with FOR_EACH_LIGHT.
#ifndef POINT_LIGHTS_GLSL
#define POINT_LIGHTS_GLSL

#include "variant.glsl"
#include "view.glsl"

// Mirrors src/plan/records.rs. Its first fields are as a PointLight's, but for the exposure and the grid's origin.
struct GridLight {
    vec3 position;
    float inverse_range_squared;
    vec3 intensity;
    // These two take the cosine between `axis` and the way to the light, to the root of the share that its cone lets out.
    float cone_scale;
    vec3 axis;
    float cone_offset;
};

layout(set = 0, binding = 1, std430) readonly buffer GridLights { GridLight grid_lights[]; };
layout(set = 0, binding = 1, std430) readonly buffer LightMasks { uint light_masks[]; };

// The first light from `index` on that may reach a point, or NONE.
uint light_from(uint index, vec3 relative) {
    if (!MANY_LIGHTS) {
        return index_below(index, view.light_count);
    }
    LightGrid grid = view.light_grid;
    uvec3 slices = uvec3(clamp(relative * grid.slices_per_unit + grid.eye_slices, 0.0, LIGHT_SLICES - 1));
    uvec3 masks = grid.masks + (slices + LIGHT_SLICES * uvec3(0u, 1u, 2u)) * grid.mask_words;
    uint wanted = ~0u << (index % 32u);
    for (uint word = index / 32u; word < grid.mask_words; word++) {
        uint bits = wanted & light_masks[masks.x + word] & light_masks[masks.y + word] & light_masks[masks.z + word];
        if (bits != 0u) {
            return 32u * word + findLSB(bits);
        }
        wanted = ~0u;
    }
    return NONE;
}

#define FOR_EACH_LIGHT(i, relative) for (uint i = light_from(0u, relative); i != NONE; i = light_from(i + 1u, relative))

// Light falls with the square of distance, and is windowed to reach zero at its range.
float falloff(vec3 offset, float inverse_range_squared) {
    float squared = dot(offset, offset);
    float reach = squared * inverse_range_squared;
    float window = saturate(1.0 - reach * reach);
    return window * window / max(squared, 1e-8);
}

// What arrives at a point from one light, and from which way.
vec3 point_light(uint index, vec3 relative, out vec3 direction) {
    if (MANY_LIGHTS) {
        GridLight light = grid_lights[view.light_grid.lights + index];
        vec3 offset = (light.position - view.light_grid.eye) - relative;
        direction = direction_of(offset);
        float cone = saturate(dot(light.axis, direction) * light.cone_scale + light.cone_offset);
        return light.intensity * (view.exposure * cone * cone * falloff(offset, light.inverse_range_squared));
    }
    PointLight light = view.point_lights[index];
    vec3 offset = light.position - relative;
    direction = direction_of(offset);
    return light.intensity * falloff(offset, light.inverse_range_squared);
}

#endif
