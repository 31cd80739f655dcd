// What a mesh's vertex shader is fed as attributes, which tiled GPUs fetch more cheaply than storage. Mirrors
// src/gpu/attributes.rs. Each record comes as its raw words, so that kernels can share the code that decodes it.
#ifndef ATTRIBUTES_GLSL
#define ATTRIBUTES_GLSL

#include "batch.glsl"
#include "paths.glsl"
#include "surface.glsl"

layout(location = 0) in uvec4 a_surface[2];

// The LOD's vertex that this invocation shades. Mali shades indices in aligned groups of four, and so up to three past
// the last. Attributes are padded for those, and what is fetched from storage needs this clamp.
uint own_vertex(Lod lod) {
    return min(uint(gl_VertexIndex), lod.vertex_count - 1u);
}

SurfaceVertex own_surface_vertex() {
    return SurfaceVertex(uintBitsToFloat(a_surface[0].xyz), a_surface[0].w, uintBitsToFloat(a_surface[1].xy), a_surface[1].z, a_surface[1].w);
}

layout(location = 2) in uvec4 a_skin[2];

SkinVertex own_skin_vertex() {
    return SkinVertex(uintBitsToFloat(a_skin[0].xyz), a_skin[0].w, a_skin[1].x, a_skin[1].y, a_skin[1].zw);
}

// Only for a body, whose instances are animals.
#ifdef INSTANCE_ATTRIBUTES
layout(location = 4) in uvec4 a_instance[6];

// Posing needs most of a phone's registers. So call this again after it, and do not keep the result across it.
Instance own_instance() {
    Affine m = Affine(uintBitsToFloat(a_instance[0]), uintBitsToFloat(a_instance[1]), uintBitsToFloat(a_instance[2]));
    return Instance(m, a_instance[3], a_instance[4].x, a_instance[4].y, a_instance[4].zw, a_instance[5].xy, a_instance[5].zw);
}
#endif

Surface own_surface(Instance instance, Lod lod) {
    return surface_of(instance, lod, own_vertex(lod), own_surface_vertex());
}

Posed own_pose(uint source, Instance instance, Lod lod) {
    return pose_vertex(source, instance, lod, own_vertex(lod), own_skin_vertex(), batch_influences());
}

#endif
