// Finding and decoding the vertices that dress.comp writes.
#ifndef DRESSED_GLSL
#define DRESSED_GLSL

#include "dress_bits.glsl"

// The index in `dressed` of the LOD's `vertex`, for one of a job's animals. Mali's spare invocations stay in range.
uint dressed_index(DressJob job, uint animal, uint vertex) {
    return job.dressed + animal * job.vertex_count + min(vertex - job.first_vertex, job.vertex_count - 1u);
}

// The LOD's vertices at the corners of one of a job's triangles.
uvec3 corners_of(DressJob job, Lod lod, uint triangle) {
    uint at = lod.indices + job.first_index + 3u * triangle;
    return uvec3(model_words[at], model_words[at + 1u], model_words[at + 2u]);
}

uint clusters_per_animal(DressJob job) {
    return (job.triangle_count + GROUP_SIZE - 1u) / GROUP_SIZE;
}

// A DressedVertex, decoded.
struct Dress {
    vec3 base;
    // In relative space: the strand's change for each unit of height at `base`, and half the change in that.
    vec3 rise;
    vec3 bend;
    float floor_height;
    float slabs;
    vec4 cosines;
    vec3 soft;
    vec4 shadow;
    float longest_run;
    float coat_depth;
    vec2 under_heights;
    float slab_share;
    float fin_share;
    // Use this only if the job has normals, and the next two only if it has trails.
    vec3 normal;
    vec3 base_trail;
    vec3 tip_trail;
};

vec3 work_vector(uint word) {
    return uintBitsToFloat(uvec3(work_words[word], work_words[word + 1u], work_words[word + 2u]));
}

// `index` is in `dressed`. The compiler drops the loads of whatever a shader does not use.
Dress dress_at(DressJob job, uint index) {
    uint trail = job.trails + (index - job.dressed) * TRAIL_WORDS;
    vec3 normal = unpack_octahedral(work_words[job.normals + index - job.dressed]);
    DressedVertex v = dressed[index];
    mat2x3 curve = v.reach * unpack_pair(v.curve);
    vec2 floor_and_slabs = unpackHalf2x16(v.floor_and_slabs);
    vec4 shadow = v.shadow_depth == NO_SHADOW_DEPTH ? vec4(0.0) : vec4(unpackUnorm2x16(v.shadow_uv), v.shadow_depth, 1.0);
    vec4 last = unpackUnorm4x8(v.heights_and_shares);
    return Dress(v.base, curve[0], curve[1], floor_and_slabs.x, floor_and_slabs.y, unpack_halves(v.cosines), unpack_light(v.soft),
        shadow, unpackHalf2x16(v.run_depth_cull).x, unpackUnorm4x8(v.run_depth_cull).z, last.xy, last.z, last.w,
        direction_of(normal), work_vector(trail), work_vector(trail + 3u));
}

// The strand's point at a height, in relative space.
vec3 dress_point(Dress dress, float height) {
    float above = height - dress.floor_height;
    return dress.base + above * (dress.rise + above * dress.bend);
}

vec3 dress_slope(Dress dress, float height) {
    return dress.rise + 2.0 * (height - dress.floor_height) * dress.bend;
}

// The way from the strand's point at a height to where that was a frame ago.
vec3 dress_trail(Dress dress, float height) {
    return mix(dress.base_trail, dress.tip_trail, (height - dress.floor_height) / max(1.0 - dress.floor_height, 1e-3));
}

#endif
