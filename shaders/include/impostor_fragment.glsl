#include "impostor_texel.glsl"
#include "output.glsl"

layout(location = 0) in vec3 v_texture;
layout(location = 1) in vec3 v_tinted;
layout(location = 2) in vec3 v_white;

void main() {
    vec4 texel = cover_impostor(v_texture);
    vec3 albedo = DEBUG == DEBUG_TINT ? vec3(1.0) : texel.rgb / max(texel.a, 1e-3);
    write_colour(max(albedo * v_tinted + v_white, 0.0), texel.a, 0.0, v_white);
}
