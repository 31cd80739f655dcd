#version 450
// Reads a picture of linear light, and writes it as dithered sRGB to a UNORM target.

#include "noise.glsl"

layout(binding = 0) uniform sampler2D picture;

// Mirrors `Constants` in render/tone_map.rs.
layout(push_constant) uniform ToneMap {
    vec4 upright_from_target; // The columns of a 2x2 rotation.
    float exposure; // Multiplies the light of a picture that is tone mapped.
    bool is_tone_mapped; // If not, the picture is shown as it is, over grey.
} tone_map;

layout(location = 0) in vec2 clip;
layout(location = 0) out vec4 colour;

// Applies the shoulder of the Khronos PBR Neutral tone mapper, with its constants. Its toe is left out: that
// takes away a highlight which fur does not have, and would crush dark coats.
vec3 neutral(vec3 light) {
    const float KNEE = 0.76;
    const float DESATURATION = 0.15;
    float peak = max(light.r, max(light.g, light.b));
    if (peak <= KNEE) {
        return light;
    }
    float room = 1.0 - KNEE;
    float shown = 1.0 - room * room / (peak - KNEE + room);
    return mix(vec3(shown), light * (shown / peak), 1.0 / (DESATURATION * (peak - shown) + 1.0));
}

// Applies the sRGB transfer function of IEC 61966-2-1.
vec3 encode_srgb(vec3 linear) {
    return mix(linear * 12.92, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, greaterThan(linear, vec3(0.0031308)));
}

void main() {
    const vec3 BACKGROUND = vec3(0.05);
    // Clamping to the largest half float keeps an infinity from becoming a NaN in the curve.
    const float MAX_HALF = 65504.0;
    vec2 uv = mat2(tone_map.upright_from_target) * clip * 0.5 + 0.5;
    vec4 texel = clamp(texture(picture, uv), 0.0, MAX_HALF);
    vec3 shown = tone_map.is_tone_mapped ? neutral(texel.rgb * tone_map.exposure)
                                         : texel.rgb + BACKGROUND * (1.0 - texel.a);
    // The difference of two uniform numbers is triangular noise, of up to one 8-bit step each way.
    vec2 dither = random(ivec2(gl_FragCoord.xy)).xy;
    colour = vec4(encode_srgb(shown) + (dither.x - dither.y) / 255.0, 1.0);
}
