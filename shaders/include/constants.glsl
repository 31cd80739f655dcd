// Numbers that Rust and GLSL must agree on. src/constants.rs reads them from this file as it
// compiles, so keep each on a line of its own, as `#define NAME digits`.
#ifndef CONSTANTS_GLSL
#define CONSTANTS_GLSL

precision highp float;
precision highp int;

// Where an animal's pose comes from. The first three are the paths. The last is a palette of this frame,
// from which a motion pass skins the pose of the frame before.
#define SOURCE_SKINNED 0
#define SOURCE_BONES 1
#define SOURCE_VERTICES 2
#define SOURCE_PALETTE 3

// Which layer of a near coat a pipeline draws. Its body marches the coat; or shows the coat's mean, streaked by its strands'
// traits; or, under slabs that cover it fully, the mean alone.
#define LAYER_BODY 0
#define LAYER_STREAKED 1
#define LAYER_UNDER 2
#define LAYER_SLAB 3
#define LAYER_FIN 4
// The yardsticks' layers: the skin, and thin shells whose strands are tested at a point, or filtered.
#define LAYER_SKIN 5
#define LAYER_THIN 6
#define LAYER_FILTERED 7

// What a pipeline draws: a mesh that it poses, and swells if FURRED; a dressed body; or impostors.
#define SHAPE_POSED 0
#define SHAPE_DRESSED 1
#define SHAPE_IMPOSTOR 2

// What a pipeline does with alpha: `Alpha` in src/plan/pipeline_keys.rs.
#define ALPHA_OPAQUE 0
#define ALPHA_CUTOUT 1
#define ALPHA_COVERAGE 2
#define ALPHA_BLEND 3

// What a pipeline shows in place of the animals' own colours. DEBUG_TINT shows each one's tint alone.
#define DEBUG_OFF 0
#define DEBUG_TINT 1
#define DEBUG_NORMALS 2
#define DEBUG_OVERDRAW 3

// An instance's 16 bits of flags. Its bones are a stored pose, and not frames of the model's table:
#define FLAG_STORED_POSE 1
// That pose has a second palette, of what rounding took from the first:
#define FLAG_STORED_RESIDUALS 2
// That pose has morph weights:
#define FLAG_STORED_MORPHS 4
// The host's occluders hide it. Only hide.comp sets this:
#define FLAG_HIDDEN 8
// Above those lie its SOURCE_ number, and then the number of its shadow cascade.
#define SOURCE_SHIFT 4
#define SOURCE_MASK 3
#define CASCADE_SHIFT 6
#define CASCADE_BITS 3
// The top bits are its colour variant, counted from one, or zero for none.
#define VARIANT_SHIFT 11
#define VARIANT_BITS 5
// The top byte of the last word of an instance's `pose` is its wetness, as a unorm8.
#define WETNESS_SHIFT 24

#define MAX_POINT_LIGHTS 4
#define MAX_CASCADES 4
// The light grid cuts each axis into this many slices.
#define LIGHT_SLICES 64
// The most views that one multiview pass draws, which is as many as every device can.
#define MAX_MULTIVIEW 6

// How fog's opacity grows with its thickness: `FogCurve` in src/plan/fog.rs.
#define FOG_EXPONENTIAL 0
#define FOG_EXPONENTIAL_SQUARED 1
#define FOG_LINEAR 2

// Invocations in one workgroup of a kernel: a whole number of subgroups, on GPUs whose width is up to 64. A cell has
// room for as many animals, and a cluster has as many triangles, so that each is one workgroup and one 64-bit mask.
#define GROUP_SIZE 64
// The host's occluders are reduced to fine tiles of this many pixels a side, and to coarse ones of as many fine tiles.
#define OCCLUDER_TILE 8
// Fins and impostors are quads. They are drawn in blocks, one to an instance: tiny instances leave a GPU idle.
#define QUAD_VERTICES 4
#define QUADS_PER_INSTANCE 128

// The streak table: its directions over half a turn, a streak's length in texels of its own mip,
// and the last mip whose streaks are longer than the one before.
#define STREAK_DIRECTIONS 12
#define STREAK_ASPECT 8
#define STREAK_LONGEST_MIP 2
// The layer after the directions, whose streaks have no length: the share of each texel that strands cover.
#define COVERAGE_LAYER 12
// The same layers follow again from this one, with the traits of the tallest strand on each streak.
#define FIRST_TRAIT_LAYER 13
// The greatest chance that a march gives any one streak of meeting a strand.
#define MOST_CHANCE_PERCENT 99

// Each tile of an impostor's frame shows the model from another direction. `Impostors` in src/baked/data.rs has the
// layout: a grid of directions over the upper hemisphere, and its inside again for the lower.
#define IMPOSTOR_GRID 6
#define IMPOSTOR_COLUMNS 13
#define IMPOSTOR_ROWS 4
// Texels along the side of a tile in its largest mip, and the number of mips.
#define IMPOSTOR_TILE 16
#define IMPOSTOR_MIPS 4

// An ImpostorRun's flags. The CPU has not looked at its animals, so it needs them counted:
#define RUN_COUNTED 1
// Its colour replaces their tints:
#define RUN_TINTED 2

#define PI 3.14159265
#define NONE 0xFFFFFFFFu

#endif
