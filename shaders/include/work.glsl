// The work buffer, which kernels fill afresh in each frame for its draws; and the jobs that say where things are in it.
// The jobs mirror src/plan/records.rs, and src/plan/work.rs has the sizes of the rest.
#ifndef WORK_GLSL
#define WORK_GLSL

#include "buffers.glsl"

// One furred part of a batch of near animals, in one view. Its animals are numbered from the furthest, which is the
// order in which shells blend.
struct DressJob {
    // The furthest animal's, in `instances`. Those of nearer animals come before it.
    uint furthest_instance;
    uint animal_count;
    // The LOD's vertices that the part uses.
    uint first_vertex;
    uint vertex_count;
    // In `dressed`: those vertices, for each animal in turn.
    uint dressed;
    // The part's furred triangles, among the LOD's indices.
    uint first_index;
    uint triangle_count;
    // In `clusters`: those of each animal in turn. NONE if it needs neither of the next two lists.
    uint clusters;
    // In `work_words`, and in `draw_counts`: the triangles that raise a fin, numbered on from animal to animal. Or NONE.
    uint fins;
    uint fin_counts;
    // Likewise: the indices of the triangles that some animal's slabs may show. Or NONE.
    uint slab_indices;
    uint slab_counts;
    // How many slabs each animal has.
    uint slabs;
    // A flag: its slabs are seen from behind too.
    uint two_sided;
    // In `work_words`, for each dressed vertex: its octahedral normal, for a host's shading; and its trail, for the motion
    // of shells, which trail.comp writes. Either may be NONE.
    uint normals;
    uint trails;
    // How many joints move a vertex. It is not pushed, for the reason that `index_below` gives.
    uint influences;
};

// The impostors of one model and one light group, in one view.
struct ImpostorJob {
    // In `quads`: room for all of them; and for where they were a frame ago, or NONE.
    uint quads;
    uint previous_quads;
    // In `draw_counts`.
    uint counts;
    // In `work_words`: the view's count of impostors that the CPU has not counted.
    uint tally;
    // In `model_vectors`: each frame's sphere, and then a rectangle for each of its tiles, four to an item.
    uint frames;
    // The model's size, in its own units.
    float size;
    // In `work_words`: for each quad, HOSTED_QUAD_WORDS and then, if RECOLOURED, APPEARANCE_WORDS. Or NONE.
    uint hosted_quads;
};

// A near vertex with its strand bent and lit, which its body, slabs and fins share. The first half gives positions, and
// is all that a tiled GPU reads while it bins.
struct DressedVertex {
    // Where the strand leaves the raised body, in relative space; and a bound on the strand's length there.
    vec3 base;
    float reach;
    // Six halves, over `reach`: the strand's change for each unit of height at `base`, and half the change in that.
    uint curve[3];
    // Two halves: the height of `base`, and how many slabs share the coat above it.
    uint floor_and_slabs;
    // Four halves.
    uvec2 cosines;
    // Ambient and point light, by `pack_light`.
    uvec2 soft;
    // Two unorm16s, for the tip's UV in the shadow map; and its depth there, or NO_SHADOW_DEPTH.
    uint shadow_uv;
    float shadow_depth;
    // A half, for the longest run; a unorm8, for the coat's depth; and the CULL_ bits.
    uint run_depth_cull;
    // Four unorm8s: the mean and the deviation of the heights seen under slabs; the slabs' share; and the fins'.
    uint heights_and_shares;
};

// For GROUP_SIZE triangles of one animal, a bit each: those that raise a fin, and those that its slabs may show.
struct Cluster {
    uvec2 fins;
    uvec2 slabs;
    // How many of each the job's earlier clusters have.
    uvec2 earlier;
};

// A `VkDrawIndexedIndirectCommand`; and, if it draws blocks of quads, how many of those quads are in use.
struct DrawCounts {
    uint index_count;
    uint instance_count;
    uint first_index;
    int vertex_offset;
    uint first_instance;
    uint quad_count;
};

// Where an impostor is, and what it shows. It has no vectors, whose alignment would pad it.
struct QuadShape {
    // Its top left corner in relative space, and its animal's size there.
    float corner[3];
    float size;
    // Six halves, over `size`: its top edge, and its left one.
    uint edges[3];
    // Four unorm8s: the left, top, right and bottom of what it shows of its tile.
    uint rectangle;
    // A byte each: its frame, its tile's column and row, and its mip.
    uint frame_tile_mip;
};

// An `ImpostorLight` and a shadow cascade, which impostor_light.glsl packs.
struct PackedLight {
    uint ambient[2];
    uint tint_and_sun[2];
    uint sun_direction_and_cascade;
    uint gradient_and_paleness;
    uint gleams;
};

// One impostor, placed and lit.
struct Quad {
    QuadShape shape;
    PackedLight light;
};

// The sizes of those, in words; and where in them some fields are.
const uint DRESSED_VERTEX_WORDS = 16u;
const uint REACH_WORD = 3u;
const uint CURVE_WORD = 4u;
const uint FLOOR_AND_SLABS_WORD = 7u;
const uint RUN_DEPTH_CULL_WORD = 14u;
const uint CLUSTER_WORDS = 6u;
const uint DRAW_COUNTS_WORDS = 6u;
const uint INDEX_COUNT_WORD = 0u;
const uint INSTANCE_COUNT_WORD = 1u;
const uint QUAD_COUNT_WORD = 5u;
const uint QUAD_WORDS = 16u;
const uint QUAD_LIGHT_WORD = 9u;
// A trail is two vectors in relative space: from a strand's base, and from its tip, to where each was a frame ago.
const uint TRAIL_WORDS = 6u;
// What a host's shading needs of an impostor besides its quad: its animal's four values; as two pairs, the quad's corner,
// top edge and left edge in its frame's space, and the way that its coat is combed.
// Recolouring needs those too, and then its `Appearance`.
const uint HOSTED_QUAD_WORDS = 10u;
const uint APPEARANCE_WORDS = 3u;

// The point of a quad that is so far across it and down it, in relative space.
vec3 point_of(QuadShape quad, vec2 shares) {
    return vec3(quad.corner[0], quad.corner[1], quad.corner[2]) + unpack_pair(quad.edges) * (quad.size * shares);
}

layout(set = 0, binding = 1, std430) readonly buffer DressJobs { DressJob dress_jobs[]; };
layout(set = 0, binding = 1, std430) readonly buffer ImpostorJobs { ImpostorJob impostor_jobs[]; };

// Only kernels write it. Synchronisation validation sees a buffer whole, and takes each of these names for an access of its
// own, so it would report two dispatches in a row that read by one name and write by another. A kernel that does both, and is
// dispatched for each job, therefore uses `work_words` alone.
#ifndef WORK_ACCESS
#define WORK_ACCESS readonly
#endif
layout(set = 0, binding = 2, std430) WORK_ACCESS buffer Dressed { DressedVertex dressed[]; };
layout(set = 0, binding = 2, std430) WORK_ACCESS buffer Clusters { Cluster clusters[]; };
layout(set = 0, binding = 2, std430) WORK_ACCESS buffer Counts { DrawCounts draw_counts[]; };
layout(set = 0, binding = 2, std430) WORK_ACCESS buffer Quads { Quad quads[]; };
layout(set = 0, binding = 2, std430) WORK_ACCESS buffer WorkWords { uint work_words[]; };

#endif
