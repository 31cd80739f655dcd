#include "impostor_texel.glsl"
#include "lights.glsl"
#include "output.glsl"

#define VARYING in
#include "impostor_varyings.glsl"

void main() {
    // This comes before any discard, after which a mip could not be chosen.
    vec3 glow = LIGHT_MAPPED ? material.glow_scale * texture(glow_frames, v_uv_and_frame, IMPOSTOR_MIP_BIAS).rgb : vec3(0.0);
    vec4 texel = cover_impostor(v_uv_and_frame);
    vec3 albedo = DEBUG == DEBUG_TINT ? vec3(1.0) : texel.rgb / max(texel.a, 1e-3);
    vec3 colour = albedo * v_tinted + v_white;
    if (LIGHT_MAPPED) {
        colour += glow / max(texel.a, 1e-3);
    }
    if (SHADOWED) {
        colour -= (1.0 - hard_shadow(v_shadow)) * (albedo * v_sunlit.rgb + v_sunlit.a * view.sun_light);
    }
    write_colour(max(colour, 0.0), texel.a, 0.0, v_white);
}
