// Masks with a bit for each invocation of a workgroup, low word first.
#ifndef LANES_GLSL
#define LANES_GLSL

bool has_lane(uvec2 mask, uint lane) {
    return ((lane < 32u ? mask.x : mask.y) >> (lane % 32u) & 1u) != 0u;
}

// How many of the bits below `lane` are set.
uint lanes_below(uvec2 mask, uint lane) {
    uint below = (1u << (lane % 32u)) - 1u;
    return lane < 32u ? bitCount(mask.x & below) : bitCount(mask.x) + bitCount(mask.y & below);
}

#endif
