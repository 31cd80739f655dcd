// The storage buffers, of which the device floor allows a stage four: the frame's records, the model's buffer, and two
// that `Bindings` in src/gpu/frame_sets.rs chooses for each job. Each is declared once for every type of record in it,
// and offsets count records of that type. work.glsl and far_records.glsl have the rest.
// Mirrors src/plan/records.rs, src/baked/vertex.rs and src/gpu/geometry.rs.
//
// docs/glossary.md defines unit space, relative space and the bind pose. The device floor has no 8- or
// 16-bit storage, so small fields share a word, lowest bits first, and the member is named for them all.
#ifndef BUFFERS_GLSL
#define BUFFERS_GLSL

#include "constants.glsl"
#include "packing.glsl"
#include "variant.glsl"

// One mesh in one view.
struct Instance {
    Affine relative_from_unit;
    // Where its pose is. The meaning goes by its source:
    //   SOURCE_SKINNED           x: the first vertex of its slot
    //   SOURCE_BONES, _VERTICES  xy: two adjacent frames of its clip; zw: two of the clip that is fading out
    //   FLAG_STORED_POSE         x: the first row of its stored pose
    //   SOURCE_PALETTE           xyz: a SkinJob's palette, lag palette and weights
    // If WEATHERED, w has its wetness too.
    uvec4 pose;
    // Two unorm16s: the share of the second frame of each pair.
    uint blends;
    // Two halves: the share of the fading clip, and the number of shells, which may be fractional.
    uint fade_and_shells;
    // Four halves: the linear RGB that multiplies its base colour, and the factor on its fur's length.
    uvec2 tint_and_fur_scale;
    // Three halves: the RGB gain on the batch's SH. Then 16 bits of flags, as constants.glsl lists them.
    uvec2 gain_and_flags;
    // Three snorm16s: how far the coat trails the whole animal, in unit space. Then two unorm8s: how far
    // its slabs, and its fins, have faded in.
    uvec2 lag_and_layers;
};

// One animal for the kernel to skin.
struct SkinJob {
    // Where its slot starts in `skinned`.
    uint first_vertex;
    // Where its `unit_from_bind` matrices start in `palettes`.
    uint palette;
    // Where the matrices start that give each point's lag, also in `palettes`; or NONE.
    uint lag_palette;
    // Where its weights start in `morph_weights`; or NONE.
    uint weights;
};

// What skinning reads of a vertex. It is in the bind pose.
struct SkinVertex {
    vec3 position;
    // Each is octahedral, in two snorm16s. Under a coat, they are the ways in which it grows and is combed.
    uint normal;
    uint tangent;
    // Four unorm8s, heaviest first, and the four 16-bit bindings that they weigh.
    uint weights;
    uvec2 bindings;
};

// What shading reads of a vertex. No pose changes it.
struct SurfaceVertex {
    // Its place on the rest surface, in unit space, which fixes its place in the strand pattern.
    vec3 rest;
    // Four unorm8s: its base colour in sRGB, and its alpha.
    uint colour;
    vec2 uv;
    // Two halves, in unit space: the length of its strand, and the radius of the limb that it is on.
    uint length_and_radius;
    // Four unorm8s: the share of strands that grow here; how fully the body may be raised into the coat;
    // the share of the sky that it sees; and how hard it is combed, or on a bare part its tangent's sign.
    uint density_lift_openness_comb;
};

// What one morph does to one vertex at full weight, in the bind pose.
struct MorphDelta {
    vec3 position;
    // The morph's index.
    uint morph;
    // Each is three halves, and one unused.
    uvec2 normal;
    uvec2 tangent;
};

// One LOD of a model, and where its arrays start in the model's buffer. An array that it lacks is at NONE.
struct Lod {
    // A baked vertex's position in unit space is `table_origin` plus `table_step` times three 16-bit numbers.
    vec3 table_origin;
    uint vertex_count;
    vec3 table_step;
    // How many matrices one palette has.
    uint binding_count;
    // In `skin_vertices`, and in `surface_vertices`.
    uint skin;
    uint surface;
    // In `model_words`: for each vertex and one more, its first delta. Those are in `morph_deltas`.
    uint morph_starts;
    uint morph_deltas;
    // In `model_words`: its baked vertices, by frame and then by vertex.
    uint table;
    // In `bone_rows`: the model's baked bones, by frame and then by binding; and what rounding took from them.
    uint bones;
    uint residuals;
    // In `model_words`: its indices, as src/plan/index_layout.rs lays them out.
    uint indices;
    // Normals that are interpolated over larger faces are shorter. This is the full mesh's mean length over its.
    float normal_gain;
    // In `model_words`: its LightVertex for each vertex, of five floats. src/baked/vertex.rs has their meanings.
    uint light;
    // In `model_words`: its vertices' colours in each variant, by variant and then by vertex.
    uint variant_colours;
};

// A posed vertex, in unit space. All but its position is snorm16s, and `Posed` says what they mean.
struct SkinnedVertex {
    vec3 position;
    uint normal_xy;
    uint normal_z_tangent_x;
    uint tangent_yz;
    uvec2 lag_and_scale;
};

// The frame's records.
#ifndef INSTANCE_ACCESS
#define INSTANCE_ACCESS readonly
#endif
layout(set = 0, binding = 1, std430) INSTANCE_ACCESS buffer Instances { Instance instances[]; };
// A centre in relative space, and a radius.
layout(set = 0, binding = 1, std430) readonly buffer Spheres { vec4 spheres[]; };
layout(set = 0, binding = 1, std430) readonly buffer SkinJobs { SkinJob skin_jobs[]; };
layout(set = 0, binding = 1, std430) readonly buffer Palettes { Affine palettes[]; };
layout(set = 0, binding = 1, std430) readonly buffer Weights { float morph_weights[]; };

// The skinned buffer. Only kernels write it. Dressing reads it in place of the stored poses.
#ifndef SKINNED_BINDING
#define SKINNED_BINDING 2
#endif
#ifndef SKINNED_ACCESS
#define SKINNED_ACCESS readonly
#endif
layout(set = 0, binding = SKINNED_BINDING, std430) SKINNED_ACCESS buffer Skinned { SkinnedVertex skinned[]; };

// The stored poses, a row of four halves to an item. A pose is its matrices, any residuals, then its morph weights.
layout(set = 0, binding = 3, std430) readonly buffer StoredPoses { uvec2 stored_rows[]; };

// The model's buffer.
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

bool is_hidden(Instance instance) {
    return (flags_of(instance) & FLAG_HIDDEN) != 0u;
}

// One of the SOURCE_ numbers.
uint source_of(Instance instance) {
    return (flags_of(instance) >> SOURCE_SHIFT) & SOURCE_MASK;
}

// The shadow cascade that it takes, counted from one; or zero for none.
uint cascade_of(Instance instance) {
    return VARIED ? bitfieldExtract(flags_of(instance), CASCADE_SHIFT, CASCADE_BITS) : flags_of(instance) >> CASCADE_SHIFT;
}

#endif
