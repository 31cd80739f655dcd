// Writes the optional varyings.

#include "surface.glsl"
#include "optional_varyings.glsl"

void emit_optional(Surface surface) {
#ifndef COVERAGE_ONLY
    if (LIGHT_MAPPED) {
        v_light_maps = surface.light_maps;
    }
#endif
    if (SHEER) {
        // The golden section, in 32 bits.
        v_dither_phase = uint(gl_VertexIndex) * 0x9E3779B9u >> 24;
    }
}
