// What bodies, slabs and fins all hand on for a vertex, once they know its dress and its height.
#ifndef COAT_VERTEX_GLSL
#define COAT_VERTEX_GLSL

#include "dressed.glsl"
#include "lights.glsl"
#include "march.glsl"
#include "pattern.glsl"
#include "surface.glsl"
#include "view.glsl"

invariant gl_Position;

#define VARYING out
#ifdef MOTION
#define COVERAGE_ONLY
#endif
#include "coat_varyings.glsl"
#ifndef MOTION
#include "optional_vertex.glsl"
#endif
#include "seam_vertex.glsl"

// `record` is the animal's, in `instances`; and `relative` is the strand's point at `height`.
void emit_coat_vertex(uint record, Dress dress, Surface surface, vec3 relative, float height) {
    vec4 clip = projection.clip_from_relative * vec4(relative, 1.0);
    gl_Position = clip;

    vec4 along = projection.clip_from_relative * vec4(dress_slope(dress, height), 0.0);
    float w = max(abs(clip.w), 1e-12);
    vec2 lean = view.half_viewport * (along.xy - clip.xy * along.w / w) / w;

    v_askew_and_height = vec4(askew_from_rest(surface.rest), height);
    v_uv_and_lean = vec4(surface.uv, lean);
    v_colour = surface.colour;
    v_soft_light_and_density = vec4(dress.soft, surface.density);
    v_run_share_floor = vec4(dress.longest_run, dress.slab_share, dress.floor_height, dress.coat_depth);
    emit_point(relative, surface.rest, traits_of(record));
#ifdef MOTION
    v_now = (projection.unjittered_from_relative * vec4(relative, 1.0)).xyw;
    v_before = (projection.previous_from_relative * vec4(relative + dress_trail(dress, height), 1.0)).xyw;
#else
    emit_optional(surface);
    v_cosines = dress.cosines;
    if (SHADOWED) {
        v_shadow = dress.shadow;
        if (SHADOW_LAYERS && dress.shadow.w > 0.0) {
            v_shadow.w = shadow_layer_mark(cascade_of(instances[record]));
        }
    }
    emit_shape(dress.normal, dress_slope(dress, LIT_HEIGHT), surface.openness, dress.under_heights, dress.coat_depth);
#endif
}

#endif
