#version 450
// Writes the lists of fins and of slabs' triangles, at the places that scan.comp found. It is dispatched as classify.comp is.

#define WORK_ACCESS
#include "include/batch.glsl"
#include "include/dressed.glsl"
#include "include/lanes.glsl"

layout(local_size_x = GROUP_SIZE) in;

Cluster cluster_at(uint index) {
    uint at = index * CLUSTER_WORDS;
    return Cluster(uvec2(work_words[at], work_words[at + 1u]), uvec2(work_words[at + 2u], work_words[at + 3u]),
        uvec2(work_words[at + 4u], work_words[at + 5u]));
}

void main() {
    DressJob job = dress_jobs[batch.job];
    uint lane = gl_LocalInvocationID.x;
    uint triangle = batch.first_invocation + gl_GlobalInvocationID.x;
    uint animal = batch.first_record + gl_WorkGroupID.y;
    Cluster cluster = cluster_at(job.clusters + animal * clusters_per_animal(job) + triangle / GROUP_SIZE);

    if (job.fins != NONE && has_lane(cluster.fins, lane)) {
        work_words[job.fins + cluster.earlier.x + lanes_below(cluster.fins, lane)] = animal * job.triangle_count + triangle;
    }
    if (job.slab_indices != NONE && animal == 0u && has_lane(cluster.slabs, lane)) {
        uint at = job.slab_indices + 3u * (cluster.earlier.y + lanes_below(cluster.slabs, lane));
        uvec3 corners = corners_of(job, lods[batch_lod()], triangle);
        work_words[at] = corners.x;
        work_words[at + 1u] = corners.y;
        work_words[at + 2u] = corners.z;
    }
}
