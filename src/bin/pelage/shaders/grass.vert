#version 450
// Blades of grass, one triangle each, on grids that are fixed to the ground and follow the camera.
// Each instance is a grid twice as coarse as the last, which reaches twice as far.

#include "stage.glsl"

// Blades along the side of a grid.
layout(push_constant) uniform Grass { int side; } grass;

layout(location = 0) centroid out vec3 colour;

const float FINEST_SPACING = 0.009;
const float HEIGHT = 0.036;

void main() {
    int blade = gl_VertexIndex / 3, corner = gl_VertexIndex % 3;
    float spacing = FINEST_SPACING * float(1 << gl_InstanceIndex);
    float reach = spacing * float(grass.side / 2);
    vec2 centre = stage.eye.xz + stage.forward * min(reach * 0.8 + stage.eye.y, reach * 1.5);
    ivec2 cell = ivec2(floor(centre / spacing)) + ivec2(blade % grass.side, blade / grass.side) - grass.side / 2;
    vec4 place = random(cell + gl_InstanceIndex * 7919), shape = random(cell.yx - gl_InstanceIndex * 104729 + 31);
    vec2 root = (vec2(cell) + place.xy) * spacing;

    // Blades shrink away at the grid's rim, and where they would be too thin to see.
    float distance = distance(vec3(root.x, 0.0, root.y), stage.eye);
    float presence = (1.0 - smoothstep(0.6, 1.0, length(root - centre) / reach))
        * (1.0 - smoothstep(3.0, 4.0, distance / reach));
    vec4 middle = stage.clip_from_stage * vec4(root.x, HEIGHT * 0.5, root.y, 1.0);
    vec4 margin = abs(stage.clip_from_stage[0]) + abs(stage.clip_from_stage[1]) + abs(stage.clip_from_stage[2]);
    if (presence == 0.0 || stage.eye.y <= 0.0 || any(greaterThan(abs(middle.xy) - middle.w, margin.xy * HEIGHT * 3.0))) {
        gl_Position = vec4(2.0, 2.0, 0.0, 1.0);
        colour = vec3(0.0);
        return;
    }

    float height = HEIGHT * presence * (0.4 + (0.9 + 0.25 * gl_InstanceIndex) * place.z * place.z) * (1.0 + 0.45 * noise(root * 5.0).x);
    float gust = 0.6 + 0.4 * sin(stage.seconds * 2.1 + root.x * 2.3 + root.y * 1.7 + place.w * 2.0);
    vec2 lean = (shape.xy - 0.5) * 1.3 + stage.wind * gust;
    vec2 away = normalize(root - stage.eye.xz + 1e-6);
    vec2 across = vec2(away.y, -away.x) * presence * (0.0011 + 0.0006 * distance);
    vec3 offset = corner == 2 ? normalize(vec3(lean.x, 1.0, lean.y)) * height
                              : vec3(across.x, 0.0, across.y) * float(corner * 2 - 1);
    vec3 at = vec3(root.x, 0.0, root.y) + offset;

    vec3 ray = normalize(at - stage.eye);
    vec3 tint = (corner == 2 ? vec3(1.42, 1.34, 1.3) : vec3(0.72, 0.78, 0.72)) * (0.8 + 0.4 * shape.z);
    vec3 lit = meadow(root, 0.0) * tint * grass_light(ray, sun_visibility(at, shape.w));
    colour = through_haze(lit, ray, distance);
    gl_Position = stage.clip_from_stage * vec4(at, 1.0);
}
