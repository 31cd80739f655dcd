// What bodies, slabs and fins all hand on for a vertex, once they know its dress and its height.
#ifndef COAT_VERTEX_GLSL
#define COAT_VERTEX_GLSL

#include "dressed.glsl"
#include "pattern.glsl"
#include "view.glsl"

invariant gl_Position;

#define VARYING out
#include "coat_varyings.glsl"
#include "optional_vertex.glsl"

// `relative` is the strand's point at `height`.
void emit_coat_vertex(Dress dress, Surface surface, vec3 relative, float height) {
    vec4 clip = view.clip_from_relative * vec4(relative, 1.0);
    gl_Position = clip;

    vec4 along = view.clip_from_relative * vec4(dress_slope(dress, height), 0.0);
    float w = max(abs(clip.w), 1e-12);
    vec2 lean = view.half_viewport * (along.xy - clip.xy * along.w / w) / w;

    v_askew_and_height = vec4(askew_from_rest(surface.rest), height);
    v_uv_and_lean = vec4(surface.uv, lean);
    v_colour = surface.colour;
    v_cosines = dress.cosines;
    v_soft_light_and_density = vec4(dress.soft, surface.density);
    if (SHADOWED) {
        v_shadow = dress.shadow;
    }
    v_run_share_floor = vec4(dress.longest_run, dress.slab_share, dress.floor_height, dress.coat_depth);
    emit_optional(surface);
}

#endif
