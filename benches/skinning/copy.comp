#version 450
// Moves the bytes that skinning moves, and does nothing else: one mesh in, and a copy out for each animal.

layout(local_size_x = 64) in;

struct Vertex {
    uvec4 words[2];
};

layout(binding = 0, std430) readonly buffer Mesh { Vertex mesh[]; };
layout(binding = 1, std430) writeonly buffer Copies { Vertex copies[]; };

void main() {
    uint vertex = gl_GlobalInvocationID.x;
    uint count = mesh.length();
    if (vertex < count) {
        copies[gl_WorkGroupID.y * count + vertex] = mesh[vertex];
    }
}
