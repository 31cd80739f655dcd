#version 450
// Finds where each dressed strand was a frame ago, once for all the slabs and fins of a motion pass. It is dispatched as
// dress.comp is, and after it.

#define WORK_ACCESS
#include "include/strand.glsl"
#include "include/work.glsl"

layout(local_size_x = GROUP_SIZE) in;

// The base and the tip of the strand whose DressedVertex starts at this word.
mat2x3 dressed_ends(uint at) {
    vec3 base = uintBitsToFloat(uvec3(work_words[at], work_words[at + 1u], work_words[at + 2u]));
    uint curve_words[3] = { work_words[at + CURVE_WORD], work_words[at + CURVE_WORD + 1u], work_words[at + CURVE_WORD + 2u] };
    mat2x3 curve = uintBitsToFloat(work_words[at + REACH_WORD]) * unpack_pair(curve_words);
    float above = 1.0 - unpackHalf2x16(work_words[at + FLOOR_AND_SLABS_WORD]).x;
    return mat2x3(base, base + above * (curve[0] + above * curve[1]));
}

// The same of the LOD's `vertex`, in the pose of the record `earlier`.
mat2x3 posed_ends(uint earlier, uint vertex, uint influences) {
    Lod lod = lods[batch_lod()];
    Posed posed = pose_from_tables(source_of(instances[earlier]), instances[earlier], lod, vertex, skin_vertices[lod.skin + vertex], influences);
    Instance instance = instances[earlier];
    Surface surface = surface_of(instance, lod, vertex, surface_vertices[lod.surface + vertex]);
    Strand strand = strand_of(earlier, instance, posed, surface);
    return mat2x3(curved_point(instance, strand, body_height(instance, surface)), curved_point(instance, strand, 1.0));
}

void main() {
    DressJob job = dress_jobs[batch.job];
    uint number = batch.first_invocation + gl_GlobalInvocationID.x;
    uint animal = batch.first_record + gl_WorkGroupID.y;
    if (number >= job.vertex_count) {
        return;
    }
    uint index = animal * job.vertex_count + number;
    uint record = job.furthest_instance - animal;
    // A batch's records of the frame before follow its own.
    uint earlier = record + job.animal_count;

    bool is_carried = source_of(instances[earlier]) == SOURCE_SKINNED;
    mat2x3 before = is_carried ? mat2x3(0.0) : posed_ends(earlier, job.first_vertex + number, job.influences);
    mat2x3 now = dressed_ends((job.dressed + index) * DRESSED_VERTEX_WORDS);
    for (uint end = 0u; end < 2u; end++) {
        vec3 then = is_carried ? carried_point(instances[record], instances[earlier], now[end]) : before[end];
        for (uint axis = 0u; axis < 3u; axis++) {
            work_words[job.trails + index * TRAIL_WORDS + 3u * end + axis] = floatBitsToUint(then[axis] - now[end][axis]);
        }
    }
}
