// Numbers that Rust and GLSL must agree on. src/constants.rs reads them from this file as it
// compiles, so keep each on a line of its own, as `#define NAME digits`.
#ifndef CONSTANTS_GLSL
#define CONSTANTS_GLSL

precision highp float;
precision highp int;

// Where an animal's vertices come from. The first three are the paths.
#define SOURCE_SKINNED 0
#define SOURCE_BONES 1
#define SOURCE_VERTICES 2
#define SOURCE_PALETTE 3

#define LAYER_BODY 0
#define LAYER_SLAB 1
#define LAYER_THIN 2
#define LAYER_FIN 3
// A body that slabs cover fully, so that its own march would hardly show.
#define LAYER_UNDER 4

#define ALPHA_OPAQUE 0
#define ALPHA_CUTOUT 1
#define ALPHA_COVERAGE 2
#define ALPHA_BLEND 3

#define DEBUG_OFF 0
#define DEBUG_TINT 1
#define DEBUG_NORMALS 2
#define DEBUG_OVERDRAW 3

// Bits of Instance::flags. The cascade's number, counted from 1, lies above them.
#define FLAG_STORED_POSE 1
#define FLAG_STORED_MORPHS 2
#define CASCADE_SHIFT 2

#define MAX_POINT_LIGHTS 4
#define MAX_CASCADES 4
#define SKIN_GROUP_SIZE 64
// Fins and impostors are quads, drawn this many to an instance: tiny instances leave a GPU idle.
#define QUADS_PER_INSTANCE 128

// The streak table: its directions over half a turn, a streak's length in texels of its own mip,
// and the last mip whose streaks are longer than the one before.
#define STREAK_DIRECTIONS 12
#define STREAK_ASPECT 8
#define STREAK_LONGEST_MIP 2

#define IMPOSTOR_GRID 6

#define PI 3.14159265
#define NONE 0xFFFFFFFFu

#endif
