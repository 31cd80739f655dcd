// Bodies, unlit, for the depth and motion passes. The second defines MOTION.

#define INSTANCE_ATTRIBUTES
#include "attributes.glsl"
#include "dressed.glsl"
#include "strand.glsl"

invariant gl_Position;

#define VARYING out
#define COVERAGE_ONLY
#include "optional_vertex.glsl"
#include "outline_varyings.glsl"
#include "seam_vertex.glsl"

#ifdef MOTION
// Where the body's point `now` was a frame ago. That pose may have come from any source, and its record says which.
vec3 point_before(Instance instance, Lod lod, Surface surface, vec3 now) {
    uint record = batch.first_record + gl_InstanceIndex;
    Instance earlier = instances[record];
    uint source = source_of(earlier);
    if (source == SOURCE_SKINNED) {
        return carried_point(instance, earlier, now);
    }
    Posed posed = own_pose(source, earlier, lod);
    if (SHAPE != SHAPE_DRESSED) {
        return body_point(earlier, posed, surface);
    }
    return curved_point(earlier, strand_of(record, earlier, posed, surface), body_height(earlier, surface));
}
#endif

void main() {
    if (SHAPE != SHAPE_DRESSED && is_hidden(own_instance())) {
        gl_Position = NOWHERE;
        return;
    }
    Lod lod = lods[batch_lod()];
    vec3 now;
    if (SHAPE == SHAPE_DRESSED) {
        DressJob job = dress_jobs[batch.job];
        now = dressed[dressed_index(job, job.animal_count - 1u - gl_InstanceIndex, gl_VertexIndex)].base;
    } else {
        Posed posed = own_pose(SOURCE, own_instance(), lod);
        now = body_point(own_instance(), posed, own_surface(own_instance(), lod));
    }
    Surface surface = own_surface(own_instance(), lod);
    v_uv_and_alpha = vec3(surface.uv, surface.colour.a);
    v_texel = vec4(0.0);
    emit_optional(surface);
    // In a motion pass this is the record of the frame before, which has the same values.
    emit_point(now, surface.rest, traits_of(batch.first_record + gl_InstanceIndex));
    gl_Position = projection.clip_from_relative * vec4(now, 1.0);
#ifdef MOTION
    v_now = (projection.unjittered_from_relative * vec4(now, 1.0)).xyw;
    v_before = (projection.previous_from_relative * vec4(point_before(own_instance(), lod, surface, now), 1.0)).xyw;
#endif
}
