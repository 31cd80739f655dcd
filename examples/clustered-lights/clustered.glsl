// An engine's clustered lights, as Pelage's light hooks. The view is cut into tiles across the screen and slices in
// depth, and each of those clusters lists the lights that reach it. clusters.rs fills the buffers.

#define PELAGE_CONTRACT 1

struct Lamp {
    vec3 position;
    float range;
    vec3 intensity;
    float padding;
};

layout(set = 3, binding = 0) uniform Grid {
    // A point's depth in the view is its dot product with this.
    vec4 depth_from_world;
    // How many clusters there are across, down and in depth; and a tile's side, in pixels.
    uvec3 counts;
    uint tile_pixels;
    // The depth at which the slices start, and how many there are each time that depth doubles.
    float first_depth;
    float slices_per_doubling;
} grid;

layout(set = 3, binding = 1, std430) readonly buffer Lamps { Lamp lamps[]; };
// For each cluster, and then once more: where its list starts in this same array. Then the lists, of indices of lamps.
layout(set = 3, binding = 2, std430) readonly buffer Lists { uint lists[]; };

uvec2 pelage_light_range(PelageSurface surface) {
    float depth = max(dot(grid.depth_from_world, vec4(surface.position, 1.0)), grid.first_depth);
    uint slice = uint(grid.slices_per_doubling * log2(depth / grid.first_depth));
    uvec3 at = min(uvec3(uvec2(gl_FragCoord.xy) / grid.tile_pixels, slice), grid.counts - 1u);
    uint cluster = (at.z * grid.counts.y + at.y) * grid.counts.x + at.x;
    return uvec2(lists[cluster], lists[cluster + 1u]);
}

PelageLight pelage_light(PelageSurface surface, uint index) {
    Lamp lamp = lamps[lists[index]];
    vec3 offset = lamp.position - surface.position;
    float squared = max(dot(offset, offset), 1e-8);
    float reach = squared / (lamp.range * lamp.range);
    float window = clamp(1.0 - reach * reach, 0.0, 1.0);
    return PelageLight(offset * inversesqrt(squared), lamp.intensity * window * window / squared);
}
