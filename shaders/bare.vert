#version 450
// A near animal's parts with no fur.

#define INSTANCE_ATTRIBUTES
#include "include/attributes.glsl"
#include "include/lights.glsl"
#include "include/strand.glsl"

invariant gl_Position;

layout(location = 0) out vec3 v_relative;
layout(location = 1) out vec3 v_normal;
layout(location = 2) out vec4 v_tangent;
layout(location = 3) out vec2 v_uv;
layout(location = 4) out vec4 v_colour;
layout(location = 5) out vec3 v_gain;
layout(location = 6) out vec4 v_shadow;
layout(location = 7) centroid out vec3 v_sheer_uv_and_alpha;

#define VARYING out
#include "include/optional_vertex.glsl"
#include "include/seam_vertex.glsl"

void main() {
    if (is_hidden(own_instance())) {
        gl_Position = NOWHERE;
        return;
    }
    Lod lod = lods[batch_lod()];
    Posed posed = own_pose(SOURCE, own_instance(), lod);
    Instance instance = own_instance();
    Affine m = instance.relative_from_unit;
    Surface surface = own_surface(instance, lod);

    v_relative = body_point(instance, posed, surface);
    v_normal = transform_normal(m, posed.normal);
    float handedness = (2.0 * surface.comb - 1.0) * sign(determinant(mat3(m)));
    v_tangent = vec4(direction_of(transform_vector(m, posed.tangent)), handedness);
    v_uv = surface.uv;
    v_colour = surface.colour;
    if (SHEER) {
        v_sheer_uv_and_alpha = vec3(surface.uv, surface.colour.a);
    }
    emit_optional(surface);
    emit_point(v_relative, surface.rest, traits_of(batch.first_record + gl_InstanceIndex));
    emit_shape(v_normal, v_normal, surface.openness, vec2(0.0), 0.0);
    v_gain = surface.openness * unpack_halves(instance.gain_and_flags).rgb;
    v_shadow = shadow_coordinates(cascade_of(instance), v_relative, v_normal);
    gl_Position = projection.clip_from_relative * vec4(v_relative, 1.0);
}
