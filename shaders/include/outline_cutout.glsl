// The holes in a body or an impostor, for the depth and motion passes.

#include "dither.glsl"
#include "material.glsl"
#include "variant.glsl"

#define VARYING in
#include "outline_varyings.glsl"

void cut_out() {
    if (IMPOSTOR) {
        // The very samples that colour covers, or a depth pre-pass would leave holes round it.
        cover_samples(texture(layered_map, v_texture).a, 0.382 * v_texture.z);
    } else if (ALPHA == ALPHA_CUTOUT && v_texture.z * texture(base_colour_map, v_texture.xy).a < material.alpha_cutoff) {
        discard;
    }
}
