#version 450
// From linear light to dithered sRGB.

#include "noise.glsl"

layout(binding = 0) uniform sampler2D picture;

// Mirrors `Constants` in tone_map.rs.
layout(push_constant) uniform ToneMap {
    vec4 upright_from_target; // The columns of a 2x2 rotation.
    float exposure; // 0 shows the picture as it is.
} tone_map;

layout(location = 0) in vec2 clip;
layout(location = 0) out vec4 colour;

// The shoulder of Khronos PBR Neutral. Its toe is left out: that takes away a highlight which fur
// does not have, and would crush dark coats.
vec3 neutral(vec3 light) {
    const float KNEE = 0.76, DESATURATION = 0.15;
    float peak = max(light.r, max(light.g, light.b));
    if (peak <= KNEE) {
        return light;
    }
    float room = 1.0 - KNEE;
    float shown = 1.0 - room * room / (peak - KNEE + room);
    return mix(vec3(shown), light * (shown / peak), 1.0 / (DESATURATION * (peak - shown) + 1.0));
}

vec3 encode_srgb(vec3 linear) {
    return mix(linear * 12.92, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, greaterThan(linear, vec3(0.0031308)));
}

void main() {
    const vec3 BEHIND = vec3(0.05);
    vec4 texel = clamp(texture(picture, mat2(tone_map.upright_from_target) * clip * 0.5 + 0.5), 0.0, 65504.0);
    vec3 shown = tone_map.exposure > 0.0 ? neutral(texel.rgb * tone_map.exposure) : texel.rgb + BEHIND * (1.0 - texel.a);
    vec2 dither = random(ivec2(gl_FragCoord.xy)).xy;
    colour = vec4(encode_srgb(shown) + (dither.x - dither.y) / 255.0, 1.0);
}
