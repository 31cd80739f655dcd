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
// Where the surface turns away by more than this cosine, slabs hand over to fins outside the body, and to the body within.
const float HANDOVER_COSINE = 0.15;

uint cull_bits(vec3 base, float reach, float normal_eye_cosine, bool two_sided) {
    uint bits = normal_eye_cosine > 0.0 ? CULL_FRONT : 0u;
    bits |= normal_eye_cosine < AWAY_FADE.y && !two_sided ? CULL_AWAY : 0u;
    for (uint side = 0u; side < 4u; side++) {
        bits |= dot(view.frustum[side], vec4(base, 1.0)) < -reach ? 1u << side : 0u;
    }
    return bits;
}

// `record` is the animal's, in `instances`.
DressedVertex dress_vertex(DressJob job, uint record, uint vertex) {
    Lod lod = lods[batch_lod()];
    Posed posed = pose_vertex(SOURCE, instances[record], lod, vertex, skin_vertices[lod.skin + vertex], batch_influences());
    // Posing needs most of a phone's registers, so the rest of the record is read only after it.
    Instance instance = instances[record];
    Affine m = instance.relative_from_unit;
    Surface surface = surface_of(instance, lod, vertex, surface_vertices[lod.surface + vertex]);
    Strand strand = strand_of(instance, posed, surface);

    // Shape.
    DressedVertex v;
    Curve curve = curve_of(strand);
    float floor_height = body_height(instance, surface);
    float above = 1.0 - floor_height;
    vec3 rise = transform_vector(m, strand.fur_length * curve_slope(curve, floor_height));
    vec3 bend = transform_vector(m, strand.fur_length * curve.bend);
    v.base = transform_point(m, strand.root + strand.fur_length * curve_offset(curve, floor_height));
    v.reach = max(length(rise) + length(bend), 1e-30);
    v.curve = pack_pair(rise / v.reach, bend / v.reach);

    // Light.
    vec3 tip = v.base + above * (rise + above * bend);
    StrandLight light = light_strand(instance, strand, surface, v.base, tip, curve_slope(curve, LIT_HEIGHT));
    v.cosines = uvec2(packHalf2x16(light.cosines.xy), packHalf2x16(light.cosines.zw));
    v.soft = pack_light(light.soft);
    v.shadow_uv = packUnorm2x16(light.shadow.xy);
    v.shadow_depth = light.shadow.w > 0.0 ? light.shadow.z : NO_SHADOW_DEPTH;

    // How the layers share the coat. The cosine is read back, so that fins find the contour just where its bit changes.
    float facing = unpackHalf2x16(v.cosines.y).x;
    float outline_slabs = unpackHalf2x16(instance.fade_and_shells).y;
    float outline = saturate((abs(facing) - OUTLINE_SPAN.x) / (OUTLINE_SPAN.y - OUTLINE_SPAN.x));
    float slabs = mix(max(outline_slabs / SLABS_MERGED, 1.0), max(outline_slabs, 1.0), outline);
    v.floor_and_slabs = packHalf2x16(vec2(floor_height, slabs));
    vec2 shares = layer_shares(instance);
    shares.x *= mix(1.0, smoothstep(0.0, HANDOVER_COSINE, abs(facing)), shares.y);

    // What the march needs.
    float run = mean_run(light.normal, light.direction, towards_eye(v.base), strand.fur_length, surface.radius, surface.density);
    v.heights_and_shares = packUnorm4x8(vec4(mean_heights_seen(run, mix(1.0, floor_height, shares.x)), shares));
    v.run_depth_cull = packHalf2x16(vec2(min(longest_run(light.normal, light.direction, surface.radius, strand.fur_length), 6e4), 0.0))
        | packUnorm4x8(vec4(0.0, 0.0, coat_depth(strand.fur_length), 0.0))
        | cull_bits(v.base, v.reach, facing, job.two_sided != 0u) << CULL_SHIFT;
    return v;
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
        dressed[index] = dress_vertex(job, record, job.first_vertex + number);
    }
}
