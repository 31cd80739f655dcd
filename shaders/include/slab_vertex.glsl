// A near animal's furred body, or its slabs, from the vertices that dress.comp wrote. An instance is one animal's body,
// nearest first; or one slab of one animal, furthest and innermost first.

#include "attributes.glsl"
#include "coat_vertex.glsl"

// A slab of no thickness sinks this far under the body, as a share of the fur's length, so that the depth test drops it.
const float SUNKEN = 0.04;
// A slab's phase of the dither, for each slab above it: the golden section, which keeps their samples furthest apart.
const float DITHER_TURNS_PER_SLAB = 0.382;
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
        float height = span.y > 0.0 ? mix(dress.floor_height, 1.0, 0.5 * (span.x + span.y)) : dress.floor_height - SUNKEN;
        if (job.two_sided == 0u) {
            dress.slab_share *= saturate((dress.cosines.z - AWAY_FADE.y) / (AWAY_FADE.x - AWAY_FADE.y));
        }
        emit_coat_vertex(record, dress, surface, dress_point(dress, height), height);
        float pixels_per_unit = view.pixels_per_unit * length(instance.relative_from_unit[0].xyz) / max(gl_Position.w, 1e-12);
        v_run_share_floor.z = material.pattern_density / pixels_per_unit;
        v_layer = vec4(mix(vec2(dress.floor_height), vec2(1.0), span), DITHER_TURNS_PER_SLAB * from_top, TAPS_PER_SLAB * outline_slabs / dress.slabs);
    } else {
        emit_coat_vertex(record, dress, surface, dress.base, dress.floor_height);
        v_layer = vec4(LAYER == LAYER_UNDER ? dress.under_heights : vec2(0.0), 0.0, 0.0);
    }
}
