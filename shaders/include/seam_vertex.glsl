// Writes the varyings of the seam. Without a host's shading most of this does nothing, and the compiler drops the work
// that went into its arguments.

#include "fog.glsl"
#include "seam_varyings.glsl"
#include "variant.glsl"

layout(set = 0, binding = 1, std430) readonly buffer MeshValues { vec4 mesh_values[]; };

// The host's numbers for the mesh at this index of `instances`.
vec4 values_of(uint record) {
    return mesh_values[record + view.values_from_record];
}

// For every pass.
void emit_point(vec3 relative, vec3 rest, vec4 values) {
#ifdef PELAGE_HOSTED
    v_view_index = float(VIEW_INDEX);
    v_values = values;
    v_point_and_openness = vec4(relative, 1.0);
    v_rest_and_depth = vec4(rest, 1.0);
#elif !defined(COVERAGE_ONLY)
    if (FOGGED) {
        v_fog = fog_at(relative);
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
#endif
}
