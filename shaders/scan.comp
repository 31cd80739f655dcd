#version 450
// Counts the bits that classify.comp set, gives each cluster its place in the lists of fins and of slabs' triangles, and
// writes the indirect commands. A workgroup does one job, of which each invocation takes a run of clusters.

#define WORK_ACCESS
#include "include/batch.glsl"
#include "include/dressed.glsl"
#include "include/quads.glsl"

layout(local_size_x = GROUP_SIZE) in;

// For each invocation: the fins, and the slabs' triangles, in its run.
shared uvec2 totals[GROUP_SIZE];

uvec2 counts_in(uint cluster) {
    ivec4 counts = bitCount(uvec4(clusters[cluster].fins, clusters[cluster].slabs));
    return uvec2(counts.xz + counts.yw);
}

void main() {
    DressJob job = dress_jobs[batch.job + (batch.first_invocation + gl_GlobalInvocationID.x) / GROUP_SIZE];
    uint lane = gl_LocalInvocationID.x;
    uint each = clusters_per_animal(job);
    uint count = job.clusters == NONE ? 0u : job.animal_count * each;
    uint run = (count + GROUP_SIZE - 1u) / GROUP_SIZE;
    uint first = min(lane * run, count);
    uint end = min(first + run, count);

    // A batch's slabs share one list of indices. So the first animal's clusters take the triangles that any animal shows.
    uvec2 total = uvec2(0u);
    for (uint i = first; i < end; i++) {
        uint cluster = job.clusters + i;
        bool lists_slabs = job.slab_indices != NONE && i < each;
        if (lists_slabs) {
            for (uint animal = 1u; animal < job.animal_count; animal++) {
                clusters[cluster].slabs |= clusters[cluster + animal * each].slabs;
            }
        }
        clusters[cluster].earlier = total;
        total += counts_in(cluster) * uvec2(1u, lists_slabs);
    }
    totals[lane] = total;
    barrier();

    uvec2 earlier = uvec2(0u);
    for (uint other = 0u; other < lane; other++) {
        earlier += totals[other];
    }
    for (uint i = first; i < end; i++) {
        clusters[job.clusters + i].earlier += earlier;
    }

    if (lane == GROUP_SIZE - 1u) {
        total += earlier;
        if (job.fins != NONE) {
            uvec2 blocks = blocks_for(total.x);
            draw_counts[job.fin_counts] = DrawCounts(blocks.x, blocks.y, 0u, 0, 0u, total.x);
        }
        if (job.slab_indices != NONE) {
            draw_counts[job.slab_counts] = DrawCounts(3u * total.y, job.animal_count * job.slabs, job.slab_indices, 0, 0u, 0u);
        }
    }
}
