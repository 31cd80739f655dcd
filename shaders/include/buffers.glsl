// The four storage buffers, which is all that the device floor allows a stage. Each is declared
// once for every type of record in it, and offsets count records of that type.
// Mirrors src/crowd/records.rs, src/bake/vertex.rs and src/gpu/geometry.rs.
#ifndef BUFFERS_GLSL
#define BUFFERS_GLSL

#include "constants.glsl"
#include "packing.glsl"

// One animal in one view. "Relative" space is world space with the eye at its origin.
struct Instance {
    Affine relative_from_unit;
    // Two adjacent frames of the clip, then two of the clip that is fading out.
    uvec4 frames;
    // Two unorm16s: how far between the frames of each pair.
    uint blends;
    // Two halves: the share of the fading clip, and the shell count.
    uint fade_and_shells;
    uvec2 tint_and_fur_scale;
    // Three halves: the gain on the batch's SH; then 16 bits of flags.
    uvec2 gain_and_flags;
    // Three snorm16s: how far the coat trails the animal, in unit space; then two unorm8s: how
    // fully slabs and fins are in use.
    uvec2 lag_and_layers;
};

// One animal drawn as an impostor. It has no vectors, whose alignment would pad it.
struct Sprite {
    float centre[3];
    float size;
    // Each three snorm8s, a row of `relative_from_unit` over the size; and then a byte.
    uint row_x_and_frame;
    uint row_y_and_cascade;
    uint row_z;
    // Six halves.
    uint tint_and_gain[3];
};

// One animal to skin. The last two may be NONE.
struct SkinJob {
    uint first_vertex;
    uint palette;
    uint lag_palette;
    uint weights;
};

struct SkinVertex {
    vec3 position;
    uint normal;
    uint tangent;
    uint weights;
    uvec2 bindings;
};

struct SurfaceVertex {
    vec3 rest;
    uint colour;
    vec2 uv;
    uint length_and_radius;
    uint density_lift_openness_comb;
};

struct MorphDelta {
    vec3 position;
    uint morph;
    uvec2 normal;
    uvec2 tangent;
};

// Where one LOD's arrays are in the model buffer.
struct Lod {
    vec3 table_origin;
    uint vertex_count;
    vec3 table_step;
    uint binding_count;
    uint skin;
    uint surface;
    uint morph_starts;
    uint morph_deltas;
    uint table;
    uint bones;
    uint residuals;
    uint indices;
    // Normals that are interpolated over larger faces are shorter. This is the full mesh's mean length over its.
    float normal_gain;
};

struct SkinnedVertex {
    vec3 position;
    uint normal_xy;
    uint normal_z_tangent_x;
    uint tangent_yz;
    uvec2 lag_and_scale;
};

layout(set = 0, binding = 1, std430) readonly buffer Instances { Instance instances[]; };
layout(set = 0, binding = 1, std430) readonly buffer Sprites { Sprite sprites[]; };
layout(set = 0, binding = 1, std430) readonly buffer SkinJobs { SkinJob skin_jobs[]; };
layout(set = 0, binding = 1, std430) readonly buffer Palettes { Affine palettes[]; };
layout(set = 0, binding = 1, std430) readonly buffer Weights { float morph_weights[]; };

#ifndef SKINNED_ACCESS
#define SKINNED_ACCESS readonly
#endif
layout(set = 0, binding = 2, std430) SKINNED_ACCESS buffer Skinned { SkinnedVertex skinned[]; };

// A row of half floats to an item. A pose is its matrices, any residuals, then its morph weights.
layout(set = 0, binding = 3, std430) readonly buffer StoredPoses { uvec2 stored_rows[]; };

layout(set = 1, binding = 0, std430) readonly buffer Lods { Lod lods[]; };
layout(set = 1, binding = 0, std430) readonly buffer SkinVertices { SkinVertex skin_vertices[]; };
layout(set = 1, binding = 0, std430) readonly buffer SurfaceVertices { SurfaceVertex surface_vertices[]; };
layout(set = 1, binding = 0, std430) readonly buffer MorphDeltas { MorphDelta morph_deltas[]; };
layout(set = 1, binding = 0, std430) readonly buffer ModelVectors { vec4 model_vectors[]; };
layout(set = 1, binding = 0, std430) readonly buffer BoneRows { uvec2 bone_rows[]; };
layout(set = 1, binding = 0, std430) readonly buffer ModelWords { uint model_words[]; };

uint flags_of(Instance instance) {
    return instance.gain_and_flags.y >> 16;
}

// A record of the frame before has its source here.
uint cascade_of(Instance instance) {
    return flags_of(instance) >> CASCADE_SHIFT;
}

#endif
