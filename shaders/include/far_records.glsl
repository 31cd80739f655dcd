// What the GPU keeps of every animal from frame to frame, so that it can draw those that are far away by itself.
// One buffer holds a page of animals. Mirrors src/crowd/summary.rs, src/plan/records.rs and src/gpu/far_pages.rs.
#ifndef FAR_RECORDS_GLSL
#define FAR_RECORDS_GLSL

#include "appearance.glsl"
#include "buffers.glsl"

// Where a page's arrays start, each counted in its own items. All but `members` are by an animal's index in the page.
struct PageHeader {
    uint placements;
    uint looks;
    // GROUP_SIZE such indices for each cell.
    uint members;
    // These three are NONE unless some animal has light of its own, a view wants motion vectors, and some animal has values.
    uint gains;
    uint previous_placements;
    uint values;
    // And this, unless some animal has an appearance of its own.
    uint appearances;
};

// All that an impostor needs of an animal but its transform.
struct Look {
    // Where the origin of its impostor's frames is, in model space.
    vec3 origin;
    // Its `FrameClock`, whose fields src/animation/clock.rs explains. 64-bit numbers have their low word first.
    uint phase_at_zero;
    uvec2 rate;
    uvec2 end;
    // A byte each: the clock's last frame and held frame, and the model's frame from which those count.
    uint frames;
    // Three halves, for its tint. Then three snorm16s: the x, y and z of the quaternion that turns its frames to match a
    // pose from the host, whose w is not negative.
    uint tint_and_turn[3];
};

// Some of the animals of one cell, which are impostors in one view.
struct ImpostorRun {
    // A bit for each of the cell's members.
    uvec2 lanes;
    // The cell's index in its page.
    uint cell;
    // A byte of RUN_ flags, and three unorm8s of linear colour.
    uint flags_and_colour;
};

layout(set = 0, binding = 1, std430) readonly buffer ImpostorRuns { ImpostorRun impostor_runs[]; };

layout(set = 0, binding = 3, std430) readonly buffer Page { PageHeader page; };
// `world_from_model`, now or a frame ago.
layout(set = 0, binding = 3, std430) readonly buffer Placements { Affine placements[]; };
layout(set = 0, binding = 3, std430) readonly buffer Looks { Look looks[]; };
layout(set = 0, binding = 3, std430) readonly buffer Members { uint members[]; };
// Three halves: the gain on its light group's SH.
layout(set = 0, binding = 3, std430) readonly buffer Gains { uvec2 gains[]; };
// The numbers that the host has set, for its own shading.
layout(set = 0, binding = 3, std430) readonly buffer PageValues { vec4 page_values[]; };
layout(set = 0, binding = 3, std430) readonly buffer PageAppearances { Appearance page_appearances[]; };

// The model's impostor frame that an animal shows at the time `now`. `FrameClock::nearest_frame` does the same.
uint frame_of(Look look, uvec2 now) {
    uint high;
    uint low;
    umulExtended(look.rate.x, now.x, high, low);
    uint phase = look.phase_at_zero + high + look.rate.x * now.y + look.rate.y * now.x;
    umulExtended(phase, look.frames & 0xFFu, high, low);
    bool is_running = now.y < look.end.y || (now.y == look.end.y && now.x < look.end.x);
    return (look.frames >> 16) + (is_running ? high + (low >> 31) : (look.frames >> 8) & 0xFFu);
}

#endif
