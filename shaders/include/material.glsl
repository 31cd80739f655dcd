// One material and its coat. Mirrors `MaterialUniforms` in src/gpu/materials.rs.
#ifndef MATERIAL_GLSL
#define MATERIAL_GLSL

// A *repeat* is the side of the strand pattern, which tiles. Heights run from 0 at a strand's root to 1
// at its tip. Flags are floats, of 0 or 1, so that they can be mixed by.
layout(set = 2, binding = 0, std140) uniform Material {
    // These are glTF's. The cutoff is only a cut-out's, and the scale is zero for a material with no normal map.
    vec3 emissive;
    float alpha_cutoff;
    float metallic;
    float roughness;
    float normal_scale;
    float unlit;

    // These are the fur settings of the same names, which docs/models.md describes.
    vec3 root_colour;
    float root_darkening;
    vec3 tip_colour;
    float root_darkening_exponent;
    float self_shadow;
    float sheen;
    float glint;
    float backlight;
    // All but this one, which comes of the coat's roughness: how fast a highlight falls off its cone.
    float highlight_sharpness;
    float highlight_shift;
    float comb;
    float gravity;
    float gravity_exponent;
    float wind;
    float inertia;
    float tip_fade;

    // Repeats for each unit of the rest surface, or of the UVs; and the pattern's offset, in repeats.
    vec2 pattern_scale;
    vec2 pattern_offset;
    // The mean of the streak table: the chance that a longest streak meets a strand, at each of four heights.
    vec4 mean_streak;
    // A flag: the pattern is laid out by the UVs, and not projected.
    float pattern_by_uv;
    // Repeats for each unit of the rest surface, on average.
    float pattern_density;
    // Texels along the streak table's side.
    float streak_texels;
    // The run, in repeats, that meets as many strands as a ray straight down through the coat.
    float vertical_run;
    // The streak table's calibration, which `Streaks` in src/strands/streaks.rs explains.
    float extinction;
    float tip_falloff;
    // The radius of a curl, in repeats; and how far it turns from root to tip, in radians.
    float curl_radius;
    float curl_angle;
    // A flag: the body must shade the whole coat, because shells are cut out and cannot blend over it.
    float hard_edged;
    // The metalness with its map averaged in, for surfaces too far away to read that.
    float far_metallic;
    // The length that most of the whole model's coat has, in unit space.
    float typical_length;
    // A flag: alpha is blended, and not tested against the cutoff.
    float blended;
    // What force is multiplied by in a strand's slope, at each of GAUSS_HEIGHTS.
    vec2 force_slopes;
    // What undoes root darkening at the height that is usually seen.
    float darkening_gain;
    // glTF's, for the occlusion map.
    float occlusion_strength;
    // The horizontal direction in which the whole model faces, in unit space.
    vec3 forward;
    // What the impostors' frames of emission are multiplied by.
    float glow_scale;
    // One over the variance of the whole model's surface along each axis of unit space, up to a common factor.
    vec3 narrowness;
    // The mean of `coat_depth` over that surface, bare parts included.
    float mean_coat_depth;
    // These three are what marching through `mean_streak` gives, which src/gpu/mean_coat.rs works out.
    // At each of its heights, the log2 of the share of skimming rays that pass, for each repeat that they run.
    vec4 skimming_log_pass;
    // The mean of the heights seen, and of their squares: the coefficients of the first four powers of `x` in
    // `whole_coat_heights`.
    vec4 mean_height_fit;
    vec4 square_height_fit;
    // The run, in repeats, at which that `x` is a half.
    float half_run;

    // The rest are the strands' colours, which src/gpu/dyes.rs works out. Their own reflection, as an albedo:
    float mirrored;
    // The band is a Gaussian over height, and the undercoat ends at a height.
    float band_height;
    float band_deviation;
    vec3 band_colour;
    float undercoat_top;
    vec3 undercoat_colour;
    // The mean and the deviation of the heights that a far pixel usually sees.
    float usual_height;
    vec3 grizzle_colour;
    float usual_deviation;
    // For a far coat, all of those are averaged into its colours at the roots and the tips, and one that is added.
    vec3 far_root_colour;
    // The share of strands that are grizzled.
    float grizzle;
    vec3 far_tip_colour;
    // A flag: strands are curled, so they do not lie along a ray's way.
    float curled;
    vec3 far_added;
    // A flag: a pattern map or a mask image shapes the strands.
    float mapped;

    // A byte for the model's own colours, and for each of its variants: the layer of `base_colour_map`.
    uvec4 variant_layers[2];
} material;

// Each sRGB map is an array, since one image may serve as both. Impostors have their variants' frames here, one above another.
layout(set = 2, binding = 1) uniform sampler2DArray base_colour_map;
layout(set = 2, binding = 2) uniform sampler2D metallic_roughness_map;
layout(set = 2, binding = 3) uniform sampler2D normal_map;
layout(set = 2, binding = 4) uniform sampler2D mask_map;
// A strand's height, and a random number that is the same all over it.
layout(set = 2, binding = 5) uniform sampler2D pattern_map;
// The streak table, or an impostor's frames.
layout(set = 2, binding = 6) uniform sampler2DArray layered_map;
layout(set = 2, binding = 7) uniform sampler2DArray emissive_map;
layout(set = 2, binding = 8) uniform sampler2D occlusion_map;
// An impostor's frames of emission.
layout(set = 2, binding = 9) uniform sampler2DArray glow_frames;
// An impostor's frames of normals and openness.
layout(set = 2, binding = 10) uniform sampler2DArray normal_frames;

#endif
