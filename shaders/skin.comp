#version 450
// Skins one LOD of many animals: x runs over its vertices, and y over the animals.

#define SKINNED_ACCESS writeonly
#define MAY_READ_TEXELS
#include "include/batch.glsl"
#include "include/skinning.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    Lod lod = lods[batch_lod()];
    uint vertex = batch.first_invocation + gl_GlobalInvocationID.x;
    if (vertex < lod.vertex_count) {
        SkinJob job = job_at(batch.first_record + gl_WorkGroupID.y);
        skinned[job.first_vertex + vertex] = pack_skinned(skin_job(job, lod, vertex, KERNEL_INFLUENCES));
    }
}
