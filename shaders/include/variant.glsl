// The specialisation constants: what a pipeline fixes. Mirrors `Specialisation` in src/gpu/shaders.rs.
#ifndef VARIANT_GLSL
#define VARIANT_GLSL

#include "constants.glsl"

layout(constant_id = 0) const uint SOURCE = SOURCE_SKINNED;
layout(constant_id = 1) const uint LAYER = LAYER_BODY;
layout(constant_id = 2) const uint ALPHA = ALPHA_OPAQUE;
// The material's maps are read.
layout(constant_id = 3) const bool TEXTURED = true;
// The pass receives shadows.
layout(constant_id = 4) const bool SHADOWED = true;
// The target is UNORM and shown as it is, so the shader encodes sRGB.
layout(constant_id = 5) const bool ENCODE_SRGB = false;
layout(constant_id = 6) const uint DEBUG = DEBUG_OFF;
// How many joints move each vertex in the skinning kernel. Vertex shaders take that from the batch.
layout(constant_id = 7) const uint KERNEL_INFLUENCES = 4;
// The coat has a curl, a mask, a fade or a pattern map, which most do without.
layout(constant_id = 8) const bool STYLED = true;
// The material has a coat.
layout(constant_id = 9) const bool FURRED = true;
// The kind of thing that the pipeline draws.
layout(constant_id = 10) const uint SHAPE = SHAPE_POSED;
// The pass's sample count.
layout(constant_id = 11) const uint SAMPLES = 1;
// The LOD is so coarse that its faces say more of the true surface than its vertices' normals do. Its
// maps are averaged into its vertices.
layout(constant_id = 12) const bool FACETED = false;
// All that the kernel reads, of the frame and of the model, fits in their texel buffers.
layout(constant_id = 13) const bool BY_TEXELS = false;
// The part has holes, or lets light through.
layout(constant_id = 14) const bool SHEER = false;
// The part's vertices each have a LightVertex. For impostors, the model has frames of its emission.
layout(constant_id = 15) const bool LIGHT_MAPPED = false;
// The draw has only the backs of a far part's faces.
layout(constant_id = 16) const bool BACK_FACES = false;
// The view has occluders.
layout(constant_id = 17) const bool OCCLUDED = false;
// The view wants motion vectors.
layout(constant_id = 18) const bool MOVING = false;
// These four go by the renderer's `Config`. Frames may have fog:
layout(constant_id = 19) const bool FOGGED = false;
// Point and spot lights are in the frame's light grid, and not in the view:
layout(constant_id = 20) const bool MANY_LIGHTS = false;
// The shadow map is an array:
layout(constant_id = 21) const bool SHADOW_LAYERS = false;
// A kernel writes what a host's shading needs too; or a pipeline has that shading:
layout(constant_id = 22) const bool HOSTED = false;
// These two go by the `Config` too. Animals may have weather:
layout(constant_id = 23) const bool WEATHERED = false;
// They may have colour variants, and markings of their own strength:
layout(constant_id = 24) const bool VARIED = false;
// And so does this. Colliders may press fur:
layout(constant_id = 25) const bool TOUCHED = false;

#endif
