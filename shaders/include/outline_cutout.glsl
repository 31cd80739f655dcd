// The holes in a body or an impostor, for the depth and motion passes.

#include "impostor_texel.glsl"
#include "variant.glsl"

#define VARYING in
#define COVERAGE_ONLY
#include "optional_fragment.glsl"
#include "outline_varyings.glsl"
#include "seam.glsl"

void cut_out() {
    if (SHAPE == SHAPE_IMPOSTOR) {
        cover_impostor(v_texel);
    } else if (SHEER) {
        cover_body(surface_coverage(v_uv_and_alpha.xy, v_uv_and_alpha.z));
    }
    change_unlit_surface(v_uv_and_alpha.xy);
}
