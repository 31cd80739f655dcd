// Version 1 of the contract between Pelage and a host's shading, which docs/shading.md explains. Later releases may add
// fields and hooks to it, and will change none.

// One pixel of an animal. Vectors are in world space and of unit length. Light is in the host's units.
struct PelageSurface {
    vec3 position;
    // The same point from the eye, which is precise however far both are from the world's origin.
    vec3 from_eye;
    vec3 to_eye;
    vec3 normal;
    // The way that the hair lies. On a part with no fur, it is the normal.
    vec3 strand;
    // Where to look up a shadow map: clear of the animal's own coat.
    vec3 shadow_position;
    // Where the point is on the animal at rest, whose middle is the origin and whose diagonal is one. An impostor gives
    // the point's place in its pose instead.
    vec3 rest;
    // The base colour's UV. An impostor's is zero.
    vec2 uv;
    // The animal's four numbers.
    vec4 values;
    // Linear. `pelage_surface` may change these two.
    vec3 albedo;
    vec3 emissive;
    // What the coat's own depth multiplies the albedo by: darker at the roots. It is white on a part with no fur.
    vec3 shade;
    float roughness;
    float metallic;
    // The share of the sky that the point sees.
    float openness;
    // How far up its strand the point is, from 0 to 1.
    float height;
    bool is_fur;
    // The index of the view that is being drawn, among the frame's.
    uint view_index;
};

// What one light gives to a surface that faces it, after any falloff and shadow.
struct PelageLight {
    vec3 direction;
    vec3 illuminance;
};

void pelage_surface(inout PelageSurface surface);
uvec2 pelage_light_range(PelageSurface surface);
PelageLight pelage_light(PelageSurface surface, uint index);
float pelage_shadow(PelageSurface surface);
vec3 pelage_ambient(PelageSurface surface, vec3 direction);
vec3 pelage_fog(PelageSurface surface, vec3 colour);
void pelage_output(PelageSurface surface, vec3 colour, float alpha);
