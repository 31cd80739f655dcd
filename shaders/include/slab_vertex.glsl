// A near animal's furred body, or its slabs, from the vertices that dress.comp wrote. An instance is one animal's body,
// nearest first; or one slab of one animal, furthest and innermost first.

#include "attributes.glsl"
#include "coat_vertex.glsl"

// A slab of no thickness, or of no share, sinks this far under the body, as a share of the fur's length, so that the depth test drops it.
const float SUNKEN = 0.04;
// A new slab rises steeply out of the body, where it would show as a dark line. It fades in until it is this share of its thickness.
const float GROWN_SHARE = 0.5;
// A slab counts as an outer one as its bottom rises over these shares of the way from the body to the tips; and at most this fully.
const vec2 OUTER_SPAN = vec2(0.1, 0.55);
const float MOST_OUTER = 0.97;
// The most taps of a slab at the outline. Where there are fewer slabs, each takes more.
const float TAPS_PER_SLAB = 3.0;

// Slabs share the coat above the body evenly. A fractional count makes the innermost thinner, so
// that a new slab grows from nothing and the others glide.
vec2 slab_span(float from_top, float count) {
    return max(1.0 - vec2(from_top, from_top - 1.0) / count, 0.0);
}

void main() {
    DressJob job = dress_jobs[batch.job];
    uint animal = LAYER == LAYER_SLAB ? gl_InstanceIndex / job.slabs : job.animal_count - 1u - gl_InstanceIndex;
    Dress dress = dress_at(job, dressed_index(job, animal, gl_VertexIndex));
    uint record = job.furthest_instance - animal;
    Instance instance = instances[record];
    Surface surface = own_surface(instance, lods[batch_lod()]);

    if (LAYER == LAYER_SLAB) {
        float from_top = float((animal + 1u) * job.slabs - gl_InstanceIndex);
        float outline_slabs = unpackHalf2x16(instance.fade_and_shells).y;
        vec2 span = slab_span(from_top, dress.slabs);
        float height = span.y > 0.0 && dress.slab_share > 0.0 ? mix(dress.floor_height, 1.0, 0.5 * (span.x + span.y)) : dress.floor_height - SUNKEN;
        if (job.two_sided == 0u) {
            dress.slab_share *= saturate((dress.cosines.z - AWAY_FADE.y) / (AWAY_FADE.x - AWAY_FADE.y));
        }
        dress.slab_share *= saturate((span.y - span.x) * dress.slabs / GROWN_SHARE);
        emit_coat_vertex(record, dress, surface, dress_point(dress, height), height);
        float pixels_per_unit = view.pixels_per_unit * length(instance.relative_from_unit[0].xyz) / max(gl_Position.w, 1e-12);
        // With no fins to take over, a slab is never taken to be stretched.
        v_run_share_floor.z = dress.fin_share * material.pattern_density / pixels_per_unit;
        float outer = MOST_OUTER * smoothstep(OUTER_SPAN.x, OUTER_SPAN.y, span.x);
        v_layer = vec4(mix(vec2(dress.floor_height), vec2(1.0), span), from_top + outer, TAPS_PER_SLAB * outline_slabs / dress.slabs);
    } else {
        emit_coat_vertex(record, dress, surface, dress.base, dress.floor_height);
        v_layer = vec4(LAYER == LAYER_BODY ? vec2(0.0) : dress.under_heights, 0.0, 0.0);
    }
}
