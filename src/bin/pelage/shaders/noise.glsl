// Random numbers and smooth noise.

const float PI = 3.14159265;

// Four numbers from 0 to 1 for each cell of a grid.
vec4 random(ivec2 cell) {
    uint bits = uint(cell.x) * 0x9e3779b1u + uint(cell.y) * 0x85ebca77u;
    bits = (bits ^ (bits >> 15)) * 0x2c1b3c6du;
    bits = (bits ^ (bits >> 12)) * 0x297a2d39u;
    return unpackUnorm4x8(bits ^ (bits >> 15));
}

// Four independent value noises, from -1 to 1.
vec4 noise(vec2 at) {
    ivec2 cell = ivec2(floor(at));
    vec2 share = smoothstep(0.0, 1.0, fract(at));
    vec4 near = mix(random(cell), random(cell + ivec2(1, 0)), share.x);
    vec4 far = mix(random(cell + ivec2(0, 1)), random(cell + ivec2(1, 1)), share.x);
    return mix(near, far, share.y) * 2.0 - 1.0;
}

// Turns each octave of noise against the last, which hides the grid.
const mat2 TWIST = mat2(0.8, 0.6, -0.6, 0.8);
