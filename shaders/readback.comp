#version 450
// Poses one instance by a baked path, as the vertex shaders would, for the host to read back.

#define SKINNED_ACCESS restrict
#include "include/batch.glsl"
#include "include/paths.glsl"
#include "include/variant.glsl"

layout(local_size_x = SKIN_GROUP_SIZE) in;

void main() {
    Lod lod = lods[batch_lod()];
    uint vertex = batch.model_offset + gl_GlobalInvocationID.x;
    if (vertex < lod.vertex_count) {
        skinned[vertex] = pack_skinned(pose_vertex(SOURCE, instances[batch.first_record], lod, vertex, batch_influences()));
    }
}
