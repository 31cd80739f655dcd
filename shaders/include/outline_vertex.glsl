// Bodies and impostors, unlit, for the depth and motion passes. The second defines MOTION.

#include "impostor.glsl"
#include "strand.glsl"

invariant gl_Position;

#define VARYING out
#define COVERAGE_ONLY
#include "optional_vertex.glsl"
#include "outline_varyings.glsl"

#ifdef MOTION
void emit_motion(vec3 now, vec3 before) {
    v_now = (view.unjittered_from_relative * vec4(now, 1.0)).xyw;
    v_before = (view.previous_from_relative * vec4(before, 1.0)).xyw;
}
#endif

void emit_impostor() {
    uint index;
    bool used = find_impostor(index);
    Corner corner = impostor_corner(impostors[index]);
    v_uv_and_frame = corner.uv_and_frame;
    gl_Position = used ? view.clip_from_relative * vec4(corner.relative, 1.0) : vec4(0.0, 0.0, 0.0, 1.0);
#ifdef MOTION
    // The impostors of the frame before follow the batch's own.
    emit_motion(corner.relative, transform_point(relative_from_unit(impostors[index + batch.count]), corner.unit));
#endif
}

void emit_body() {
    Instance instance = instances[batch.first_record + gl_InstanceIndex];
    Lod lod = lods[batch_lod()];
    uint vertex = own_vertex(lod);
    Surface surface = surface_of(instance, lod, vertex);
    v_uv_and_alpha = vec3(surface.uv, surface.colour.a);
    emit_optional(surface);
    vec3 now = body_point(instance, pose_vertex(SOURCE, instance, lod, vertex, batch_influences()), surface);
    gl_Position = view.clip_from_relative * vec4(now, 1.0);
#ifdef MOTION
    // The pose of the frame before may have come from any source, which its record names.
    Instance earlier = instances[batch.first_record + gl_InstanceIndex + batch.count];
    uint source = source_of(earlier);
    emit_motion(now, body_point(earlier, pose_vertex(source, earlier, lod, vertex, batch_influences()), surface));
#endif
}

void main() {
    if (IMPOSTOR) {
        emit_impostor();
    } else {
        emit_body();
    }
}
