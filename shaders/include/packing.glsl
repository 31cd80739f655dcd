// Decoding of packed numbers, and small vector helpers.
#ifndef PACKING_GLSL
#define PACKING_GLSL

vec4 unpack_halves(uvec2 words) {
    return vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
}

// Cigolle et al., "A Survey of Efficient Representations for Independent Unit Vectors", 2014.
// The result is not normalised: every caller transforms or blends it first.
vec3 unpack_octahedral(uint word) {
    vec2 p = unpackSnorm2x16(word);
    float z = 1.0 - abs(p.x) - abs(p.y);
    float fold = max(-z, 0.0);
    return vec3(p + mix(vec2(fold), vec2(-fold), greaterThanEqual(p, vec2(0.0))), z);
}

vec3 linear_from_srgb(vec3 c) {
    return mix(pow((c + 0.055) / 1.055, vec3(2.4)), c / 12.92, lessThanEqual(c, vec3(0.04045)));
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

#endif
