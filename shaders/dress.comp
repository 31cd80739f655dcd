#version 450
// Dresses one part of a batch of near animals, for one view: poses each vertex, bends its strand and lights it, once for
// the body and all its slabs and fins. x runs over the part's vertices, and y over the animals.

#define SKINNED_BINDING 3
#define WORK_ACCESS writeonly
#include "include/dress_bits.glsl"
#include "include/strand_light.glsl"

layout(local_size_x = GROUP_SIZE) in;

// A slab takes the surface to be flat, so it is the outline that needs many. Where the coat faces the eye, one does for
// this many, and a pixel is then set up and lit that much less often. The count changes over this span of cosines.
const float SLABS_MERGED = 2.5;
const vec2 OUTLINE_SPAN = vec2(0.6, 0.3);
// Slabs stand out beside the body where their cosine with the eye is under this share of `skimming_arc`, which on a thin limb
// is most of the way round. A short coat has them there, and they fade out over this much more.
const float BODY_EDGE_PER_ARC = 0.62;
const float SKIMMING_BLEND = 0.25;
// `MIN_SLABS` in src/plan/mesh_detail.rs.
const float FEWEST_SLABS = 2.0;
// Where the surface turns away by more than this cosine, slabs hand over to fins outside the body, and to the body within.
const float HANDOVER_COSINE = 0.15;

const float LARGEST_HALF = 65504.0;

// A bit for each side of the frustum that all of a strand is outside.
uint sides_outside(vec3 base, float reach) {
    uint bits = 0u;
    for (uint side = 0u; side < 4u; side++) {
        bits |= dot(view.frustum[side], vec4(base, 1.0)) < -reach ? 1u << side : 0u;
    }
    return bits;
}

// Writes `dressed[index]`. `record` is the animal's, in `instances`. A phone has few registers, so each field is written as
// soon as it is known, and the record is read again after posing.
void dress_vertex(DressJob job, uint record, uint vertex, uint index) {
    Lod lod = lods[batch_lod()];
    Posed posed = pose_vertex(SOURCE, instances[record], lod, vertex, skin_vertices[lod.skin + vertex], job.influences);
    Instance instance = instances[record];
    Affine m = instance.relative_from_unit;
    Surface surface = surface_of(instance, lod, vertex, surface_vertices[lod.surface + vertex]);
    Strand strand = strand_of(record, instance, posed, surface);

    // Shape.
    Curve curve = curve_of(strand);
    float floor_height = body_height(instance, surface);
    vec3 rise = transform_vector(m, strand.fur_length * curve_slope(curve, floor_height));
    vec3 bend = transform_vector(m, strand.fur_length * curve.bend);
    vec3 base = transform_point(m, strand.root + strand.fur_length * curve_offset(curve, floor_height));
    float reach = max(length(rise) + length(bend), 1e-30);
    uint cull = sides_outside(base, reach);
    dressed[index].base = base;
    dressed[index].reach = reach;
    dressed[index].curve = pack_pair(rise / reach, bend / reach);

    // Light.
    float above = 1.0 - floor_height;
    vec3 tip = lit_point(instance, strand, base + above * (rise + above * bend));
    StrandLight light = light_strand(instance, strand, surface, base, tip, curve_slope(curve, LIT_HEIGHT));
    shade_dent(strand, light.soft, light.cosines.normal_light);
    uvec2 cosines = uvec2(packHalf2x16(light.cosines.xy), packHalf2x16(light.cosines.zw));
    dressed[index].cosines = cosines;
    if (HOSTED) {
        work_words[job.normals + index - job.dressed] = pack_octahedral(light.normal);
    }
    dressed[index].soft = pack_light(light.soft);
    dressed[index].shadow_uv = packUnorm2x16(light.shadow.xy);
    dressed[index].shadow_depth = light.shadow.w > 0.0 ? light.shadow.z : NO_SHADOW_DEPTH;

    // How the layers share the coat. The cosine is read back, so that fins find the contour just where its bit changes.
    float facing = unpackHalf2x16(cosines.y).x;
    cull |= (facing > 0.0 ? CULL_FRONT : 0u) | (facing < AWAY_FADE.y && job.two_sided == 0u ? CULL_AWAY : 0u);
    instance = instances[record];
    float outline_slabs = unpackHalf2x16(instance.fade_and_shells).y;
    float outline = saturate((abs(facing) - OUTLINE_SPAN.x) / (OUTLINE_SPAN.y - OUTLINE_SPAN.x));
    float slabs = mix(max(outline_slabs / SLABS_MERGED, 1.0), max(outline_slabs, 1.0), outline);
    dressed[index].floor_and_slabs = packHalf2x16(vec2(floor_height, slabs));
    vec2 shares = layer_shares(instance);
    // A short coat that faces the eye has no depth to show, and the body's traits draw it as well as slabs would.
    float beside_body = BODY_EDGE_PER_ARC * skimming_arc(surface.radius, strand.fur_length);
    float skimming = saturate(1.0 + (beside_body - abs(facing)) / SKIMMING_BLEND);
    // Nor does it have more than the fewest slabs, unless the host has asked for them.
    float required = max(saturate(outline_slabs - FEWEST_SLABS), max(material.mapped, material.hard_edged));
    shares.x *= max(max(deepness_of(instance), skimming), required);
    shares.x *= mix(1.0, smoothstep(0.0, HANDOVER_COSINE, abs(facing)), shares.y);

    // What the march needs.
    float longest = min(longest_run(light.normal, light.direction, surface.radius, strand.fur_length), LARGEST_HALF);
    dressed[index].run_depth_cull
        = packHalf2x16(vec2(longest, 0.0)) | packUnorm4x8(vec4(0.0, 0.0, coat_depth(strand.fur_length), 0.0)) | cull << CULL_SHIFT;
    float run = mean_run(light.normal, light.direction, towards_eye(base), strand.fur_length, surface.radius, surface.density);
    dressed[index].heights_and_shares = packUnorm4x8(vec4(mean_heights_seen(run, mix(1.0, floor_height, shares.x)), shares));
}

void main() {
    DressJob job = dress_jobs[batch.job];
    uint number = batch.first_invocation + gl_GlobalInvocationID.x;
    uint animal = batch.first_record + gl_WorkGroupID.y;
    if (number >= job.vertex_count) {
        return;
    }
    uint record = job.furthest_instance - animal;
    uint index = job.dressed + animal * job.vertex_count + number;
    if (is_hidden(instances[record])) {
        // All its triangles are one point, and none has slabs or fins.
        dressed[index] = DressedVertex(vec3(0.0), 0.0, uint[3](0u, 0u, 0u), packHalf2x16(vec2(0.0, 1.0)), uvec2(0u), uvec2(0u), 0u, 0.0, CULL_AWAY << CULL_SHIFT, 0u);
    } else {
        dress_vertex(job, record, job.first_vertex + number, index);
    }
}
