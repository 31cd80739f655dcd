#version 450
// Flags the meshes of one view that the host's occluders hide. They are then not dressed, and their vertex shaders
// return at once.

#define INSTANCE_ACCESS
#define WORK_ACCESS
#include "include/batch.glsl"
#include "include/occlusion.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    OcclusionJob job = occlusion_jobs[view.occlusion];
    uint number = batch.first_invocation + gl_GlobalInvocationID.x;
    if (number >= job.instance_count) {
        return;
    }
    // The records of the frame before lie among the others, and have no bounds.
    vec4 sphere = spheres[job.first_sphere + number];
    if (sphere.w == 0.0) {
        return;
    }
    Extent extent = NO_EXTENT;
    for (uint corner = 0u; corner < 8u; corner++) {
        extend(extent, sphere.xyz + sphere.w * (2.0 * vec3((uvec3(corner) >> uvec3(0u, 1u, 2u)) & 1u) - 1.0));
    }
    if (is_occluded(job, extent)) {
        instances[job.first_instance + number].gain_and_flags.y |= FLAG_HIDDEN << 16;
        atomicAdd(work_words[job.tally], 1u);
    }
}
