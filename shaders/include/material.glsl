// One material and its coat. Mirrors `MaterialUniforms` in src/gpu/materials.rs.
#ifndef MATERIAL_GLSL
#define MATERIAL_GLSL

layout(set = 2, binding = 0, std140) uniform Material {
    vec3 emissive;
    float alpha_cutoff;
    float metallic;
    float roughness;
    float normal_scale;
    float unlit;

    vec3 root_colour;
    float root_darkening;
    vec3 tip_colour;
    float root_darkening_exponent;
    float self_shadow;
    float sheen;
    float glint;
    float backlight;
    float highlight_sharpness;
    float highlight_shift;
    float comb;
    float gravity;
    float gravity_exponent;
    float wind;
    float inertia;
    float tip_fade;

    // Pattern repeats for each unit of the rest surface, or of the UVs, and its offset.
    vec2 pattern_scale;
    vec2 pattern_offset;
    // The mean of the streak table: the chance that a longest streak meets a strand.
    vec4 mean_streak;
    float pattern_by_uv;
    // Pattern repeats for each unit of the rest surface, on average.
    float pattern_density;
    // Texels along the streak table's side.
    float streak_texels;
    // The run, in repeats, that meets as many strands as a ray straight down through the coat.
    float vertical_run;
    // As `Streaks` in src/bake/strands/streaks.rs.
    float extinction;
    float tip_falloff;
    // In repeats, and in radians from root to tip.
    float curl_radius;
    float curl_angle;
    // One where the body must shade the whole coat, because shells cannot be blended over it.
    float hard_edged;
    // The metalness with its map averaged in.
    float far_metallic;
    // Of the whole model, in unit space.
    float typical_length;
    // How much of the whole model's surface faces along each axis.
    vec3 facing_shares;
} material;

layout(set = 2, binding = 1) uniform sampler2D base_colour_map;
layout(set = 2, binding = 2) uniform sampler2D metallic_roughness_map;
layout(set = 2, binding = 3) uniform sampler2D normal_map;
layout(set = 2, binding = 4) uniform sampler2D mask_map;
// A strand's height, and a random number that is the same all over it.
layout(set = 2, binding = 5) uniform sampler2D pattern_map;
// The streak table, or an impostor's pictures.
layout(set = 2, binding = 6) uniform sampler2DArray layered_map;

#endif
