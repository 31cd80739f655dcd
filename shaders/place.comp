#version 450
// Culls the impostors of one job, chooses each one's frame, tile and mip, lights it, and appends its quad. A workgroup does one
// ImpostorRun. `Impostors` in src/baked/data.rs has the layout of the tiles.

#define WORK_ACCESS
#include "include/batch.glsl"
#include "include/far_records.glsl"
#include "include/impostor_lighting.glsl"
#include "include/lanes.glsl"
#include "include/occlusion.glsl"
#include "include/quads.glsl"
#include "include/variant.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Chosen by eye. Impostors read whole mips, and with no bias their legs blur away.
const float MIP_BIAS = -0.4;
// How far the coat is combed downwards, for each unit that it is combed backwards.
const float DOWNWARD_COMBING = 0.5;

// Which of the run's animals are drawn, how many of the rest are occluded, and where the first one's quad goes.
shared uint drawn_lanes[2];
shared uint occluded_count;
shared uint first_quad;

// The rows of a quaternion's matrix, from its x, y and z.
mat3 rows_of_turn(vec3 axis) {
    vec3 s = 2.0 * sqrt(saturate(1.0 - dot(axis, axis))) * axis;
    mat3 outer = outerProduct(2.0 * axis, axis);
    float d = 1.0 - 2.0 * dot(axis, axis);
    return outer + mat3(d, -s.z, s.y, s.z, d, -s.x, -s.y, s.x, d);
}

// The matrix from the space of an animal's impostor frames, which is as unit space.
Affine relative_from_frame(Affine world_from_model, Look look, float size) {
    vec3 axis = vec3(unpackSnorm2x16(look.tint_and_turn[1]).y, unpackSnorm2x16(look.tint_and_turn[2]));
    mat3 rows = rows_of_turn(axis) * mat3(world_from_model) * size;
    // The eye is taken off first, which keeps the sum precise far from the world's origin.
    vec3 origin = (transpose(world_from_model)[3] - view.eye) + transform_vector(world_from_model, look.origin);
    return Affine(rows[0], origin.x, rows[1], origin.y, rows[2], origin.z);
}

struct Tile {
    uint number;
    // The axes of the camera that took it, in the frame's space.
    vec3 right;
    vec3 up;
    vec3 backwards;
};

// The tile that was taken from nearest to the unit vector `eye`.
Tile nearest_tile(vec3 eye) {
    const float LAST = IMPOSTOR_GRID - 1;
    vec2 octahedral = eye.xz / (abs(eye.x) + abs(eye.y) + abs(eye.z) + 1e-9);
    vec2 place = round((0.5 + 0.5 * vec2(octahedral.x + octahedral.y, octahedral.x - octahedral.y)) * LAST);
    // The grid's border is the horizon, which both hemispheres share.
    bool is_below = eye.y < 0.0 && min(place.x, place.y) > 0.0 && max(place.x, place.y) < LAST;
    float number = is_below ? IMPOSTOR_GRID * IMPOSTOR_GRID + (place.y - 1.0) * (IMPOSTOR_GRID - 2) + place.x - 1.0 : place.y * IMPOSTOR_GRID + place.x;

    vec2 ab = 2.0 * place / LAST - 1.0;
    vec2 xz = 0.5 * vec2(ab.x + ab.y, ab.x - ab.y);
    float y = 1.0 - abs(xz.x) - abs(xz.y);
    vec3 backwards = normalize(vec3(xz.x, is_below ? -y : y, xz.y));
    vec3 right = normalize(vec3(xz.y, 0.0, -xz.x));
    return Tile(uint(number), right, cross(backwards, right), backwards);
}

// Where a step across a tile is drawn. The eye may be a dozen degrees from the tile's camera, which changes a long body's
// width by a fifth. So the step is put at the depth that the surface most likely has, and is then flattened to face the eye.
vec3 foreshortened(vec3 step, Tile tile, vec3 eye) {
    vec3 likeliest_plane = material.narrowness * tile.backwards;
    step -= tile.backwards * dot(step, likeliest_plane) / dot(tile.backwards, likeliest_plane);
    return step - eye * dot(step, eye);
}

// The first cascade that holds all of a sphere, or else the last that holds its centre; counted from one, or zero for none.
uint cascade_for(vec3 centre, float radius) {
    uint holds_centre = 0u;
    for (uint i = index_below(0u, view.cascade_count); i != NONE; i = index_below(i + 1u, view.cascade_count)) {
        Cascade cascade = view.cascades[i];
        vec3 point = transform_point(cascade.shadow_from_relative, centre);
        vec2 room = min(point.xy - cascade.rectangle.xy, cascade.rectangle.zw - point.xy);
        float least_room = point.z >= 0.0 && point.z <= 1.0 ? min(room.x, room.y) : -1.0;
        if (least_room >= radius * length(cascade.shadow_from_relative[0].xyz)) {
            return i + 1u;
        }
        holds_centre = least_room >= 0.0 ? i + 1u : holds_centre;
    }
    return holds_centre;
}

bool is_in_frustum(vec3 centre, float radius) {
    float least = 1e30;
    for (uint side = 0u; side < 6u; side++) {
        least = min(least, dot(view.frustum[side], vec4(centre, 1.0)));
    }
    return least >= -radius;
}

// A quad in its frame's space: its top left corner, its top edge and its left one.
#define Outline mat3

// `origin` is the point in relative space from which the outline is measured, and `rows` are over the quad's size.
void set_outline(inout QuadShape quad, vec3 origin, mat3 rows, Outline outline) {
    vec3 corner = origin + quad.size * (outline[0] * rows);
    quad.corner = float[3](corner.x, corner.y, corner.z);
    quad.edges = pack_pair(outline[1] * rows, outline[2] * rows);
}

// What lighting needs of a placed impostor, in relative space.
struct Placed {
    vec3 centre;
    float radius;
    // The way that the x of its tile's normals points; and one, or minus one if it is mirrored.
    vec3 right;
    float handedness;
    vec3 combing;
};

// Shapes the quad of the animal at this index of the page. False if it is out of view, or has
// no volume.
bool place(ImpostorJob job, uint animal, inout QuadShape quad, out Outline outline, out Placed placed) {
    Look look = looks[page.looks + animal];
    Affine m = relative_from_frame(placements[page.placements + animal], look, job.size);
    uint frame = frame_of(look, view.now);
    uint record = job.frames + frame * (1u + IMPOSTOR_COLUMNS * IMPOSTOR_ROWS / 4u);
    vec4 sphere = model_vectors[record];
    // The root of the sum of squares bounds any stretch, and is root three times an even one.
    float most_stretch = sqrt(dot(m[0].xyz, m[0].xyz) + dot(m[1].xyz, m[1].xyz) + dot(m[2].xyz, m[2].xyz));
    quad.size = most_stretch / sqrt(3.0);
    placed.centre = transform_point(m, sphere.xyz);
    placed.radius = quad.size * sphere.w;

    // The cofactors take normals, and their transpose undoes the matrix: both but for a factor of its determinant.
    mat3 rows = mat3(m) / quad.size;
    mat3 cofactors = mat3(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
    float volume = dot(rows[0], cofactors[0]);
    if (!is_in_frustum(placed.centre, most_stretch * sphere.w) || !(abs(volume) > 0.0)) {
        return false;
    }
    placed.handedness = sign(volume);
    vec3 combing = vec3(0.0, -DOWNWARD_COMBING, 0.0) - material.forward;
    placed.combing = direction_of(combing * rows);

    // Choose the tile and the mip.
    vec3 eye = placed.handedness * direction_of(cofactors * towards_eye(placed.centre));
    Tile tile = nearest_tile(eye);
    placed.right = placed.handedness * tile.right * cofactors;
    float w = max(dot(transpose(projection.clip_from_relative)[3], vec4(placed.centre, 1.0)), 1e-30);
    float texels_per_pixel = IMPOSTOR_TILE * w / (2.0 * placed.radius * view.pixels_per_unit);
    uint mip = uint(clamp(log2(texels_per_pixel) + MIP_BIAS + 0.5, 0.0, IMPOSTOR_MIPS - 1));
    quad.frame_tile_mip = frame | (tile.number % IMPOSTOR_COLUMNS) << 8 | (tile.number / IMPOSTOR_COLUMNS) << 16 | mip << 24;

    // Cover what the tile shows.
    quad.rectangle = model_words[4u * (record + 1u) + tile.number];
    vec4 rectangle = unpackUnorm4x8(quad.rectangle);
    vec3 across = 2.0 * sphere.w * foreshortened(tile.right, tile, eye);
    vec3 down = -2.0 * sphere.w * foreshortened(tile.up, tile, eye);
    vec2 sides = rectangle.zw - rectangle.xy;
    outline = Outline((rectangle.x - 0.5) * across + (rectangle.y - 0.5) * down, sides.x * across, sides.y * down);
    set_outline(quad, placed.centre, rows, outline);
    outline[0] += sphere.xyz;
    return true;
}

vec3 tint_of(ImpostorRun run, uint animal) {
    vec3 own_tint = unpack_pair(looks[page.looks + animal].tint_and_turn)[0];
    return (run.flags_and_colour & RUN_TINTED) != 0u ? unpackUnorm4x8(run.flags_and_colour).yzw : own_tint;
}

PackedLight light(ImpostorRun run, uint animal, Placed placed) {
    uint cascade = cascade_for(placed.centre, placed.radius);

    // The tile's normals are turned to face the eye, as its picture is.
    vec3 eye = towards_eye(placed.centre);
    vec3 right = direction_of(placed.right - eye * dot(placed.right, eye));
    mat3 axes = mat3(right, placed.handedness * cross(eye, right), eye);

    vec3 gain = page.gains == NONE ? vec3(1.0) : unpack_halves(gains[page.gains + animal]).rgb;
    float wetness = WEATHERED && page.appearances != NONE ? weather_of(page_appearances[page.appearances + animal]).wetness : 0.0;
    ImpostorLight light = light_impostor(placed.centre, axes, placed.combing, gain, wetness);
    if (DEBUG != DEBUG_NORMALS) {
        light.tint = tint_of(run, animal);
    }
    return pack_impostor_light(light, cascade);
}

bool is_quad_occluded(QuadShape quad) {
    Extent extent = NO_EXTENT;
    for (uint corner = 0u; corner < 4u; corner++) {
        extend(extent, point_of(quad, vec2(corner & 1u, corner >> 1)));
    }
    return is_occluded(occlusion_jobs[view.occlusion], extent);
}

// Takes room for the workgroup's quads, and raises the job's indirect command to cover them.
void reserve(ImpostorJob job, uint flags) {
    uint count = bitCount(drawn_lanes[0]) + bitCount(drawn_lanes[1]);
    uint counts = job.counts * DRAW_COUNTS_WORDS;
    first_quad = atomicAdd(work_words[counts + QUAD_COUNT_WORD], count);
    uvec2 blocks = blocks_for(first_quad + count);
    atomicMax(work_words[counts + INDEX_COUNT_WORD], blocks.x);
    atomicMax(work_words[counts + INSTANCE_COUNT_WORD], blocks.y);
    if ((flags & RUN_COUNTED) != 0u) {
        atomicAdd(work_words[job.tally], count + occluded_count);
    }
    if (OCCLUDED) {
        atomicAdd(work_words[occlusion_jobs[view.occlusion].tally], occluded_count);
    }
}

// These two write the fields of `quads[index]`, in their order.
void store_shape(uint index, QuadShape shape) {
    uvec4 floats = floatBitsToUint(vec4(shape.corner[0], shape.corner[1], shape.corner[2], shape.size));
    uint words[] = { floats.x, floats.y, floats.z, floats.w, shape.edges[0], shape.edges[1], shape.edges[2], shape.rectangle, shape.frame_tile_mip };
    for (uint i = 0u; i < words.length(); i++) {
        work_words[index * QUAD_WORDS + i] = words[i];
    }
}

void store_light(uint index, PackedLight light) {
    uint words[] = { light.ambient[0], light.ambient[1], light.tint_and_sun[0], light.tint_and_sun[1], light.sun_direction_and_cascade, light.gradient_and_paleness,
        light.gleams };
    for (uint i = 0u; i < words.length(); i++) {
        work_words[index * QUAD_WORDS + QUAD_LIGHT_WORD + i] = words[i];
    }
}

// Writes the HOSTED_QUAD_WORDS from `at`.
void store_for_host(uint at, uint animal, Outline outline, vec3 combing) {
    uvec4 values = page.values == NONE ? uvec4(0u) : floatBitsToUint(page_values[page.values + animal]);
    uint first[3] = pack_pair(outline[0], outline[1]);
    uint second[3] = pack_pair(outline[2], combing);
    uint words[] = { values.x, values.y, values.z, values.w, first[0], first[1], first[2], second[0], second[1], second[2] };
    for (uint i = 0u; i < words.length(); i++) {
        work_words[at + i] = words[i];
    }
}

void store_appearance(uint at, uint animal) {
    Appearance appearance = AS_MODELLED;
    if (page.appearances != NONE) {
        appearance = page_appearances[page.appearances + animal];
    }
    work_words[at] = appearance.weather;
    work_words[at + 1u] = appearance.earth_pattern_markings;
    work_words[at + 2u] = appearance.mean_and_variant;
}

void main() {
    ImpostorJob job = impostor_jobs[batch.job];
    ImpostorRun run = impostor_runs[batch.first_record + (batch.first_invocation + gl_GlobalInvocationID.x) / GROUP_SIZE];
    uint lane = gl_LocalInvocationID.x;
    if (lane == 0u) {
        drawn_lanes = uint[2](0u, 0u);
        occluded_count = 0u;
    }
    barrier();

    QuadShape quad;
    Outline outline;
    Placed placed;
    uint animal = members[page.members + run.cell * GROUP_SIZE + lane];
    bool is_drawn = has_lane(run.lanes, lane) && place(job, animal, quad, outline, placed);
    if (OCCLUDED && is_drawn && is_quad_occluded(quad)) {
        is_drawn = false;
        atomicAdd(occluded_count, 1u);
    }
    if (is_drawn) {
        atomicOr(drawn_lanes[lane / 32u], 1u << (lane % 32u));
    }
    barrier();
    if (lane == 0u) {
        reserve(job, run.flags_and_colour);
    }
    barrier();
    if (!is_drawn) {
        return;
    }

    uint number = first_quad + lanes_below(uvec2(drawn_lanes[0], drawn_lanes[1]), lane);
    store_shape(job.quads + number, quad);
    uint hosted_quad = job.hosted_quads + number * (HOSTED_QUAD_WORDS + (RECOLOURED ? APPEARANCE_WORDS : 0u));
    if (HOSTED || RECOLOURED) {
        store_for_host(hosted_quad, animal, outline, placed.combing);
    }
    if (RECOLOURED) {
        store_appearance(hosted_quad + HOSTED_QUAD_WORDS, animal);
    }
    if (MOVING) {
        Affine before = relative_from_frame(placements[page.previous_placements + animal], looks[page.looks + animal], job.size);
        set_outline(quad, transpose(before)[3], mat3(before) / quad.size, outline);
        store_shape(job.previous_quads + number, quad);
    }
    store_light(job.quads + number, light(run, animal, placed));
}
