// Random numbers and smooth noise, as functions of position alone.

const float PI = 3.14159265;

// Returns four numbers from 0 to 1 for a cell of a grid. The hash multiplies and xor-shifts; its constants
// are large odd numbers, which spread each bit of the input.
vec4 random(ivec2 cell) {
    uint bits = uint(cell.x) * 0x9e3779b1u + uint(cell.y) * 0x85ebca77u;
    bits = (bits ^ (bits >> 15)) * 0x2c1b3c6du;
    bits = (bits ^ (bits >> 12)) * 0x297a2d39u;
    return unpackUnorm4x8(bits ^ (bits >> 15));
}

// Returns four independent value noises, from -1 to 1, whose cells are one unit wide.
vec4 noise(vec2 at) {
    ivec2 cell = ivec2(floor(at));
    vec2 share = smoothstep(0.0, 1.0, fract(at));
    vec4 near = mix(random(cell), random(cell + ivec2(1, 0)), share.x);
    vec4 far = mix(random(cell + ivec2(0, 1)), random(cell + ivec2(1, 1)), share.x);
    return mix(near, far, share.y) * 2.0 - 1.0;
}

// Each octave of noise is turned against the last by this rotation, which hides the grid.
const mat2 OCTAVE_ROTATION = mat2(0.8, 0.6, -0.6, 0.8);
