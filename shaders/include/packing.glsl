// Decoding of packed numbers, and small vector helpers.
#ifndef PACKING_GLSL
#define PACKING_GLSL

vec4 unpack_halves(uvec2 words) {
    return vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
}

// Two vectors as six halves.
uint[3] pack_pair(vec3 first, vec3 second) {
    return uint[3](packHalf2x16(first.xy), packHalf2x16(vec2(first.z, second.x)), packHalf2x16(second.yz));
}

mat2x3 unpack_pair(uint words[3]) {
    vec2 middle = unpackHalf2x16(words[1]);
    return mat2x3(unpackHalf2x16(words[0]), middle.x, middle.y, unpackHalf2x16(words[2]));
}

// Light is in the host's units, which halves may not hold. So this is three snorm16s, times the top half of a float.
uvec2 pack_light(vec3 light) {
    float largest = max(max(abs(light.r), abs(light.g)), max(abs(light.b), 1e-30));
    uint scale = (floatBitsToUint(largest) + 0xFFFFu) & 0xFFFF0000u;
    vec3 shares = light / uintBitsToFloat(scale);
    return uvec2(packSnorm2x16(shares.rg), packSnorm2x16(vec2(shares.b, 0.0)) | scale);
}

vec3 unpack_light(uvec2 words) {
    return uintBitsToFloat(words.y & 0xFFFF0000u) * vec3(unpackSnorm2x16(words.x), unpackSnorm2x16(words.y).x);
}

// Cigolle et al., "A Survey of Efficient Representations for Independent Unit Vectors", 2014.
// The result is not normalised: every caller transforms or blends it first.
vec3 unpack_octahedral(uint word) {
    vec2 p = unpackSnorm2x16(word);
    float z = 1.0 - abs(p.x) - abs(p.y);
    float fold = max(-z, 0.0);
    return vec3(p + mix(vec2(fold), vec2(-fold), greaterThanEqual(p, vec2(0.0))), z);
}

uint pack_octahedral(vec3 v) {
    vec2 p = v.xy / max(abs(v.x) + abs(v.y) + abs(v.z), 1e-30);
    vec2 signs = mix(vec2(-1.0), vec2(1.0), greaterThanEqual(p, vec2(0.0)));
    return packSnorm2x16(v.z < 0.0 ? signs * (1.0 - abs(p.yx)) : p);
}

vec3 linear_from_srgb(vec3 c) {
    return mix(pow((c + 0.055) / 1.055, vec3(2.4)), c / 12.92, lessThanEqual(c, vec3(0.04045)));
}

// The same with no powers, from a quartic that was fitted to it. It errs by under 3% of the sum of the result and 0.01.
vec3 roughly_linear_from_srgb(vec3 c) {
    return c * (0.05159 + c * (0.43154 + c * (0.75928 - c * 0.24241)));
}

vec3 srgb_from_linear(vec3 c) {
    return mix(1.055 * pow(c, vec3(1.0 / 2.4)) - 0.055, c * 12.92, lessThanEqual(c, vec3(0.0031308)));
}

float saturate(float x) {
    return clamp(x, 0.0, 1.0);
}

// Zero stays zero, where `normalize` would give NaN: a joint may be scaled to nothing.
vec3 direction_of(vec3 v) {
    return v * inversesqrt(max(dot(v, v), 1e-30));
}

// An affine matrix is held as its three rows, which is how it is stored.
#define Affine mat3x4

vec3 transform_point(Affine m, vec3 point) {
    return vec4(point, 1.0) * m;
}

vec3 transform_vector(Affine m, vec3 vector) {
    return vector * mat3(m);
}

// By the cofactor matrix, which stays right under uneven scale, turned outwards again if mirrored.
vec3 transform_normal(Affine m, vec3 normal) {
    mat3 rows = mat3(m);
    mat3 cofactors = mat3(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
    return direction_of(normal * cofactors) * (dot(rows[0], cofactors[0]) < 0.0 ? -1.0 : 1.0);
}

// A position that no triangle of which it is every corner can cover a pixel from.
const vec4 NOWHERE = vec4(0.0, 0.0, 0.0, 1.0);

#endif
