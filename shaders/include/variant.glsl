// What a pipeline fixes. Mirrors `Specialisation` in src/gpu/pipelines.rs.
#ifndef VARIANT_GLSL
#define VARIANT_GLSL

#include "constants.glsl"

layout(constant_id = 0) const uint SOURCE = SOURCE_SKINNED;
layout(constant_id = 1) const uint LAYER = LAYER_BODY;
layout(constant_id = 2) const uint ALPHA = ALPHA_OPAQUE;
layout(constant_id = 3) const bool TEXTURED = true;
layout(constant_id = 4) const bool SHADOWED = true;
layout(constant_id = 5) const bool ENCODE_SRGB = false;
layout(constant_id = 6) const uint DEBUG = DEBUG_OFF;
layout(constant_id = 7) const uint KERNEL_INFLUENCES = 4;
// The coat has a curl, a mask or a fade, which most do without.
layout(constant_id = 8) const bool STYLED = true;
layout(constant_id = 9) const bool FURRED = true;
layout(constant_id = 10) const bool IMPOSTOR = false;
layout(constant_id = 11) const uint SAMPLES = 1;
// The LOD is so coarse that its faces say more of the true surface than its vertices' normals do.
layout(constant_id = 12) const bool FACETED = false;
// All that the kernel reads, of the frame and of the model, fits in their texel buffers.
layout(constant_id = 13) const bool BY_TEXELS = false;

#endif
