// Writes the varyings of the seam. Without a host's shading most of this does nothing, and the compiler drops the work
// that went into its arguments.

#include "appearance.glsl"
#include "fog.glsl"
#include "seam_varyings.glsl"
#include "variant.glsl"

layout(set = 0, binding = 1, std430) readonly buffer MeshValues { vec4 mesh_values[]; };
layout(set = 0, binding = 1, std430) readonly buffer MeshAppearances { Appearance mesh_appearances[]; };

// What pixels need of their animal.
struct Traits {
    // The host's numbers.
    vec4 values;
    Appearance appearance;
};

// Those of the mesh at this index of `instances`.
Traits traits_of(uint record) {
    Appearance appearance = AS_MODELLED;
    if (RECOLOURED) {
        appearance = mesh_appearances[record + view.appearances_from_record];
    }
    return Traits(mesh_values[record + view.values_from_record], appearance);
}

// For every pass.
void emit_point(vec3 relative, vec3 rest, Traits traits) {
    uvec3 appearance = uvec3(traits.appearance.weather, traits.appearance.earth_pattern_markings, traits.appearance.mean_and_variant);
#ifdef PELAGE_HOSTED
    v_appearance = appearance | uvec3(0u, 0u, uint(VIEW_INDEX) << VIEW_INDEX_SHIFT);
    v_values = traits.values;
    v_point_and_openness = vec4(relative, 1.0);
    v_rest_and_depth = vec4(rest, 1.0);
#elif !defined(COVERAGE_ONLY)
    if (FOGGED) {
        v_fog = fog_at(relative);
    }
    if (RECOLOURED) {
        v_appearance = appearance;
    }
    if (WEATHERED) {
        v_rest_and_skyward = vec4(rest, 0.0);
    }
#endif
}

// For a pass that draws colour, after `emit_point`. A near `strand` is as long as the fur.
void emit_shape(vec3 normal, vec3 strand, float openness, vec2 heights, float coat_depth) {
#if defined(PELAGE_HOSTED) && !defined(COVERAGE_ONLY)
    v_point_and_openness.w = openness;
    v_rest_and_depth.w = coat_depth;
    v_normal_and_height = vec4(normal, heights.x);
    v_strand_and_deviation = vec4(strand, heights.y);
#elif !defined(COVERAGE_ONLY)
    if (WEATHERED) {
        // Mesa flattens this branch, and would keep the work for the sake of an output that is otherwise undefined.
        v_rest_and_skyward.w = WEATHERED ? skyward(normal, way_up(), openness) : 0.0;
#ifndef MARCHED
        v_heights = heights;
#endif
    }
#endif
}
