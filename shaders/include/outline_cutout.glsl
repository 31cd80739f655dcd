// The holes in a body or an impostor, for the depth and motion passes.

#include "impostor_texel.glsl"
#include "variant.glsl"

#define VARYING in
#include "outline_varyings.glsl"

void cut_out() {
    if (IMPOSTOR) {
        cover_impostor(v_uv_and_frame);
    } else if (ALPHA == ALPHA_CUTOUT && v_uv_and_alpha.z * texture(base_colour_map, v_uv_and_alpha.xy).a < material.alpha_cutoff) {
        discard;
    }
}
