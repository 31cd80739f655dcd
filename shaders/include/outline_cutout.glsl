// The holes in a body or an impostor, for the depth and motion passes.

#include "impostor_texel.glsl"
#include "variant.glsl"

#define VARYING in
#define COVERAGE_ONLY
#include "optional_fragment.glsl"
#include "outline_varyings.glsl"
#include "seam.glsl"

void cut_out() {
    // This and a host's hook may each take derivatives, which are undefined after a discard.
    float coverage = SHAPE == SHAPE_IMPOSTOR ? 1.0 : surface_coverage(v_uv_and_alpha.xy, v_uv_and_alpha.z);
    change_unlit_surface(v_uv_and_alpha.xy);
    if (SHAPE == SHAPE_IMPOSTOR) {
        cover_impostor(impostor_texel(layered_map, v_texel), v_texel);
    } else if (SHEER) {
        cover_body(coverage);
    }
}
