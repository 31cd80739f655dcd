#version 450
// Poses one instance by a baked path, as the vertex shaders would, for the host to read back.

#define SKINNED_ACCESS restrict
#include "include/batch.glsl"
#include "include/paths.glsl"
#include "include/variant.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    Lod lod = lods[batch_lod()];
    uint vertex = batch.first_invocation + gl_GlobalInvocationID.x;
    if (vertex < lod.vertex_count) {
        skinned[vertex] = pack_skinned(pose_vertex(SOURCE, instances[batch.first_record], lod, vertex, skin_vertices[lod.skin + vertex], batch_influences()));
    }
}
