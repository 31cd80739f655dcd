// One view's camera, light and weather. Mirrors `ViewUniforms` in src/plan/records.rs.
// Positions are in relative space. Light is divided by pi, so that it multiplies an albedo; and multiplied by the exposure.
#ifndef VIEW_GLSL
#define VIEW_GLSL

#ifdef PELAGE_MULTIVIEW
#extension GL_EXT_multiview : require
#define VIEW_INDEX gl_ViewIndex
#else
#define VIEW_INDEX 0
#endif

#include "constants.glsl"
#include "packing.glsl"

struct PointLight {
    vec3 position;
    // One over the square of the distance at which it has faded to nothing.
    float inverse_range_squared;
    // Its light at one unit of distance.
    vec3 intensity;
    float padding;
};

struct Cascade {
    // Into the shadow map's UVs and depth.
    Affine shadow_from_relative;
    // The least and the greatest UV that may be sampled, which are just inside its rectangle.
    vec4 rectangle;
};

struct Projection {
    mat4 clip_from_relative;
    // For motion vectors: into this frame's clip space, and into that of the frame before, without jitter.
    mat4 unjittered_from_relative;
    mat4 previous_from_relative;
};

// src/plan/fog.rs says what those of the same names mean.
struct Fog {
    vec3 colour;
    float density;
    vec3 sun_glow;
    float sun_glow_exponent;
    // How many times the density has fallen by a factor of e at a point: the dot product of this with the point and one.
    vec4 thinning;
    float start;
    float max_opacity;
    uint curve;
    uint padding;
};

// Where the view is in the frame's light grid, which src/plan/light_grid.rs explains.
struct LightGrid {
    // The grid's lights are placed from an origin of their own. This is the eye, from there.
    vec3 eye;
    // In `grid_lights`.
    uint lights;
    // A point's slice along each axis is its place in relative space, times the first, plus the second.
    vec3 slices_per_unit;
    // In `light_masks`: `mask_words` for each slice of x, then for each of y, and then of z.
    uint masks;
    vec3 eye_slices;
    uint mask_words;
};

layout(set = 0, binding = 0, std140) uniform View {
    // Zero under perspective. Otherwise the direction towards the eye, and then one.
    vec4 orthographic;
    // The unit vector towards the sun.
    vec3 sun_direction;
    // How many point and spot lights there are.
    uint light_count;
    vec3 sun_light;
    // How much gusts add to the wind and take from it, as a share.
    float gustiness;
    // The way that fur droops. Its length multiplies each coat's gravity.
    vec3 gravity;
    // Plus or minus one: which way depth grows with distance from the sun.
    float shadow_depth_sign;
    // The steady wind. A length of one bends an upright strand about 45 degrees.
    vec3 wind;
    // The phase of the ripple that runs over each coat, in radians.
    float ripple_phase;
    // Two travelling waves of wind: each a wave vector and then a phase, in radians.
    vec4 gusts[2];
    // Half the viewport's width and height, in pixels. The height is negative if it is flipped.
    vec2 half_viewport;
    // The size of one texel of the shadow map, in UVs.
    vec2 shadow_texel;
    // The sides of the frustum, and then its ends: each a unit normal that points inwards, and an offset.
    vec4 frustum[6];
    // Where the eye is, in world space.
    vec3 eye;
    uint cascade_count;
    // The crowd's time in nanoseconds, low word first.
    uvec2 now;
    // How many pixels a unit of length covers where clip-space w is one.
    float pixels_per_unit;
    // The view's OcclusionJob, or NONE.
    uint occlusion;
    PointLight point_lights[MAX_POINT_LIGHTS];
    Cascade cascades[MAX_CASCADES];
    // Each cascade's layer, if the shadow map is an array.
    vec4 cascade_layers;
    // What multiplies emission, and the light that is not in this block.
    float exposure;
    // What to add to a mesh's index in `instances` for that of its values, in `mesh_values`.
    uint values_from_record;
    // The same, for its `Appearance` in `mesh_appearances`.
    uint appearances_from_record;
    // The view's index among the host's.
    uint index;
    // What to add to a mesh's index in `instances` for its own in `dent_spans`; and where in `dents` those spans count from.
    uint dent_spans_from_record;
    uint first_dent;
    uvec2 dent_padding;
    Fog fog;
    LightGrid light_grid;
    // One for each view of a multiview pass. All else, dressing included, is for an eye in their midst.
    Projection projections[MAX_MULTIVIEW];
} view;

// That of the view which is being drawn.
#define projection view.projections[VIEW_INDEX]

// `index`, or NONE if that is not below `count`. Loops over the view's arrays step with this: one that counts up to a uniform
// can make lavapipe 22 compile its shader again at each dispatch, and leak it.
uint index_below(uint index, uint count) {
    return index < count ? index : NONE;
}

// The unit vector from a point towards the eye.
vec3 towards_eye(vec3 relative) {
    return direction_of(mix(-relative, view.orthographic.xyz, view.orthographic.w));
}

#endif
