#version 450
// Makes blades of grass, one lit triangle each, from nothing but the vertex's and the instance's index.
//
// Each instance is a grid of blades, twice as coarse as the last and reaching twice as far. A grid follows
// the camera by whole cells, so its blades stay fixed to the ground. The constants are artistic choices,
// unless a comment gives another reason.

#include "stage.glsl"

layout(push_constant) uniform Grass {
    int side; // The number of blades along each side of a grid.
} grass;

// The blade's colour in shadow and in the sun; and what grass.frag looks the shadow up with.
layout(location = 0) centroid out vec3 shaded;
layout(location = 1) centroid out vec3 sunlit;
layout(location = 2) centroid out vec4 place_and_jitter;

// The distance between blades in the finest grid, and the height of a tall blade.
const float FINEST_SPACING = 0.009;
const float HEIGHT = 0.036;

// A grid's centre is ahead of the camera by this share of its reach, plus the camera's height, up to a limit.
const float LEAD = 0.8;
const float MAX_LEAD = 1.5;

// Blades shrink away over these distances, in reaches: from the grid's centre, and from the eye, where they
// would be too thin to see.
const vec2 RIM_FADE = vec2(0.6, 1.0);
const vec2 DISTANCE_FADE = vec2(3.0, 4.0);

// No part of a blade is further than this many HEIGHTs from its middle, so it can be culled by that point.
const float CULL_MARGIN = 3.0;

// These arbitrary primes give each grid, and each of a blade's two hashes, random numbers of its own.
const int PLACE_SEED = 7919;
const int SHAPE_SEED = 104729;
const int SHAPE_OFFSET = 31;

// Returns a blade's height. Most are short, coarser grids have taller ones, and the meadow has taller patches.
float blade_height(vec2 root, float presence, float chance) {
    const float SHORTEST = 0.4;
    const float RANGE = 0.9;
    const float RANGE_PER_GRID = 0.25;
    const float PATCH_FREQUENCY = 5.0;
    const float PATCH_STRENGTH = 0.45;
    return HEIGHT * presence * (SHORTEST + (RANGE + RANGE_PER_GRID * gl_InstanceIndex) * chance * chance)
        * (1.0 + PATCH_STRENGTH * noise(root * PATCH_FREQUENCY).x);
}

// Returns the share of the wind that a blade feels, as a wave that crosses the meadow. `chance` shifts its phase.
float gust(vec2 root, float chance) {
    const float MEAN = 0.6;
    const float AMPLITUDE = 0.4;
    const float RADIANS_PER_SECOND = 2.1;
    const vec2 RADIANS_PER_UNIT = vec2(2.3, 1.7);
    const float PHASE_JITTER = 2.0;
    return MEAN + AMPLITUDE * sin(stage.seconds * RADIANS_PER_SECOND + root.x * RADIANS_PER_UNIT.x
        + root.y * RADIANS_PER_UNIT.y + chance * PHASE_JITTER);
}

void main() {
    // Find the blade's root. Corners 0 and 1 are on the ground, and corner 2 is the tip.
    int blade = gl_VertexIndex / 3;
    int corner = gl_VertexIndex % 3;
    float spacing = FINEST_SPACING * float(1 << gl_InstanceIndex);
    float reach = spacing * float(grass.side / 2);
    vec2 centre = stage.eye.xz + stage.forward * min(reach * LEAD + stage.eye.y, reach * MAX_LEAD);
    ivec2 cell = ivec2(floor(centre / spacing)) + ivec2(blade % grass.side, blade / grass.side) - grass.side / 2;
    vec4 place = random(cell + gl_InstanceIndex * PLACE_SEED);
    vec4 shape = random(cell.yx - gl_InstanceIndex * SHAPE_SEED + SHAPE_OFFSET);
    vec2 root = (vec2(cell) + place.xy) * spacing;

    // Cull a blade that has shrunk away or is out of view, by putting all its corners at one clipped point.
    float distance = distance(vec3(root.x, 0.0, root.y), stage.eye);
    float presence = (1.0 - smoothstep(RIM_FADE.x, RIM_FADE.y, length(root - centre) / reach))
        * (1.0 - smoothstep(DISTANCE_FADE.x, DISTANCE_FADE.y, distance / reach));
    vec4 middle = stage.clip_from_stage * vec4(root.x, HEIGHT * 0.5, root.y, 1.0);
    vec4 clip_per_unit = abs(stage.clip_from_stage[0]) + abs(stage.clip_from_stage[1]) + abs(stage.clip_from_stage[2]);
    bool is_outside = any(greaterThan(abs(middle.xy) - middle.w, clip_per_unit.xy * HEIGHT * CULL_MARGIN));
    if (presence == 0.0 || stage.eye.y <= 0.0 || is_outside) {
        gl_Position = vec4(2.0, 2.0, 0.0, 1.0);
        return;
    }

    // Shape the blade. It faces the camera, and widens with distance so that it still covers samples.
    const float LEAN_VARIATION = 1.3;
    const float HALF_WIDTH = 0.0011;
    const float HALF_WIDTH_PER_DISTANCE = 0.0006;
    float height = blade_height(root, presence, place.z);
    vec2 lean = (shape.xy - 0.5) * LEAN_VARIATION + stage.wind * gust(root, place.w);
    vec2 away = normalize(root - stage.eye.xz + 1e-6);
    vec2 across = vec2(away.y, -away.x) * presence * (HALF_WIDTH + HALF_WIDTH_PER_DISTANCE * distance);
    vec3 offset = corner == 2 ? normalize(vec3(lean.x, 1.0, lean.y)) * height
                              : vec3(across.x, 0.0, across.y) * float(corner * 2 - 1);
    vec3 at = vec3(root.x, 0.0, root.y) + offset;

    // Light it, paler at the tip than at the root.
    const vec3 TIP_TINT = vec3(1.42, 1.34, 1.3);
    const vec3 ROOT_TINT = vec3(0.72, 0.78, 0.72);
    const float DARKEST = 0.8;
    const float BRIGHTNESS_RANGE = 0.4;
    vec3 ray = normalize(at - stage.eye);
    vec3 tint = (corner == 2 ? TIP_TINT : ROOT_TINT) * (DARKEST + BRIGHTNESS_RANGE * shape.z);
    vec3 albedo = meadow(root, 0.0) * tint;
    shaded = through_haze(albedo * grass_light(ray, 0.0), ray, distance);
    sunlit = through_haze(albedo * grass_light(ray, 1.0), ray, distance);
    place_and_jitter = vec4(at, shape.w);
    gl_Position = stage.clip_from_stage * vec4(at, 1.0);
}
