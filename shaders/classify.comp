#version 450
// Finds the triangles of dressed animals that raise a fin, and those that slabs may show. A workgroup is a cluster of
// one animal: x runs over the triangles, and y over the animals.
//
// Fins and slabs blend, so their order must not change from frame to frame, as it would if each triangle took its place
// in a list by an atomic. So this only sets bits; scan.comp counts them, and gather.comp writes the lists.

#define WORK_ACCESS
#include "include/batch.glsl"
#include "include/dressed.glsl"

layout(local_size_x = GROUP_SIZE) in;

// A Cluster's `fins`, and then its `slabs`.
shared uint masks[4];

void main() {
    DressJob job = dress_jobs[batch.job];
    uint lane = gl_LocalInvocationID.x;
    uint triangle = batch.first_invocation + gl_GlobalInvocationID.x;
    uint animal = batch.first_record + gl_WorkGroupID.y;
    if (lane < 4u) {
        masks[lane] = 0u;
    }
    barrier();

    if (triangle < job.triangle_count) {
        uvec3 at = corners_of(job, lods[batch_lod()], triangle) + dressed_index(job, animal, job.first_vertex) - job.first_vertex;
        uvec3 words = at * DRESSED_VERTEX_WORDS + RUN_DEPTH_CULL_WORD;
        uvec3 bits = uvec3(work_words[words.x], work_words[words.y], work_words[words.z]) >> CULL_SHIFT;
        uint in_all = bits.x & bits.y & bits.z;
        uint in_any = bits.x | bits.y | bits.z;
        if ((in_all & CULL_SLABS) == 0u) {
            atomicOr(masks[2u + lane / 32u], 1u << (lane % 32u));
            if (((in_any ^ in_all) & CULL_FRONT) != 0u) {
                atomicOr(masks[lane / 32u], 1u << (lane % 32u));
            }
        }
    }
    barrier();

    if (lane < 4u) {
        uint cluster = job.clusters + animal * clusters_per_animal(job) + triangle / GROUP_SIZE;
        work_words[cluster * CLUSTER_WORDS + lane] = masks[lane];
    }
}
