// How colliders press on a strand. src/plan/dents.rs keeps each near animal's dents.
#ifndef DENTS_GLSL
#define DENTS_GLSL

#include "packing.glsl"
#include "view.glsl"

// A capsule in unit space, where a collider is or lately was. Mirrors `DentRecord` in src/plan/records.rs.
struct Dent {
    vec3 start;
    float radius;
    // From `start` to the other end.
    vec3 axis;
    // It falls from one to zero as the fur rises again.
    float strength;
};

// Where the dents of a mesh start and end.
layout(set = 0, binding = 1, std430) readonly buffer DentSpans { uvec2 dent_spans[]; };
layout(set = 0, binding = 1, std430) readonly buffer Dents { Dent dents[]; };

// How far a collider is from the middle of an upright strand, in strand lengths, when that starts to yield, and when it lies
// flat. Between them its tip just clears a collider that comes straight down. The first is beyond the strand's own reach, since
// its neighbours push it too: that makes the rim that shows round a hand.
const vec2 YIELDING_GAPS = vec2(0.9, -0.3);

struct Pressure {
    // From 0 for a free strand to 1 for a flat one.
    float share;
    // The mean of the unit vectors that lead out of the dents, in which those that press hardest count most.
    vec3 outwards;
};

// The pressure on a strand whose `middle` is here while it stands upright. `record` is its animal's, in `instances`.
Pressure pressure_on(uint record, vec3 middle, float fur_length) {
    uvec2 span = view.first_dent + dent_spans[record + view.dent_spans_from_record];
    float share = 0.0;
    vec4 sum = vec4(0.0);
    for (uint index = span.x; index < span.y; index++) {
        Dent dent = dents[index];
        vec3 from_axis = middle - dent.start;
        from_axis -= dent.axis * saturate(dot(from_axis, dent.axis) / max(dot(dent.axis, dent.axis), 1e-30));
        float gap = (length(from_axis) - dent.radius) / max(fur_length, 1e-9);
        float own = dent.strength * saturate((gap - YIELDING_GAPS.x) / (YIELDING_GAPS.y - YIELDING_GAPS.x));
        // The greatest, and not the sum, so that a collider's trail adds nothing to the dent that it is in.
        share = max(share, own);
        sum += own * own * own * own * vec4(direction_of(from_axis), 1.0);
    }
    return Pressure(share, sum.xyz / max(sum.w, 1e-30));
}

#endif
