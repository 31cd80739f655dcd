// Reduces the host's depth image to the furthest depth of each tile. An invocation does a fine tile, and a workgroup a
// coarse one. Define MULTISAMPLED for an image with several samples.

#define WORK_ACCESS
#include "occlusion.glsl"

layout(local_size_x = OCCLUDER_TILE, local_size_y = OCCLUDER_TILE) in;

// The last argument of a fetch is the sample of the first, and the mip of the second.
#ifdef MULTISAMPLED
layout(set = 0, binding = 6) uniform sampler2DMS occluders;
#else
layout(set = 0, binding = 6) uniform sampler2D occluders;
#endif

shared float fine_tiles[GROUP_SIZE];

void main() {
    OcclusionJob job = occlusion_jobs[view.occlusion];
    uvec2 first = gl_GlobalInvocationID.xy * OCCLUDER_TILE;
    uvec2 end = min(first + OCCLUDER_TILE, job.size);
    float furthest = -1e30;
    for (uint y = first.y; y < end.y; y++) {
        for (uint x = first.x; x < end.x; x++) {
            for (int i = 0; i < int(job.samples); i++) {
                furthest = max(furthest, job.depth_sign * texelFetch(occluders, ivec2(x, y), i).r);
            }
        }
    }
    work_words[job.fine + gl_GlobalInvocationID.y * tiles_across(job, OCCLUDER_TILE) + gl_GlobalInvocationID.x] = floatBitsToUint(furthest);
    fine_tiles[gl_LocalInvocationIndex] = furthest;
    barrier();

    if (gl_LocalInvocationIndex == 0u) {
        for (uint i = 1u; i < GROUP_SIZE; i++) {
            furthest = max(furthest, fine_tiles[i]);
        }
        work_words[job.coarse + gl_WorkGroupID.y * tiles_across(job, COARSE_TILE) + gl_WorkGroupID.x] = floatBitsToUint(furthest);
    }
}
