// What bodies, slabs and fins all do for a vertex, once they know its strand and height.
#ifndef COAT_VERTEX_GLSL
#define COAT_VERTEX_GLSL

#include "march.glsl"
#include "strand_light.glsl"

invariant gl_Position;

#define VARYING out
#include "coat_varyings.glsl"
#include "optional_vertex.glsl"

void emit_coat_vertex(Instance instance, Strand strand, Surface surface, vec3 relative, float height, vec3 lit_normal) {
    Affine m = instance.relative_from_unit;
    vec4 clip = view.clip_from_relative * vec4(relative, 1.0);
    gl_Position = clip;

    vec4 along = view.clip_from_relative * vec4(transform_vector(m, strand.fur_length * strand_direction(strand, height)), 0.0);
    float w = max(abs(clip.w), 1e-12);
    vec2 lean = view.half_viewport * (along.xy - clip.xy * along.w / w) / w;

    StrandLight light = light_strand(instance, strand, surface, relative, lit_normal);
    v_rest_and_height = vec4(surface.rest, height);
    v_uv_and_lean = vec4(surface.uv, lean);
    v_colour = surface.colour;
    v_cosines = light.cosines;
    v_soft_light_and_density = vec4(light.soft, surface.density);
    v_shadow = light.shadow;
    v_run_share_floor.x = longest_run(light.normal, light.direction, surface.radius, strand.fur_length);
    v_run_share_floor.w = coat_depth(strand.fur_length);
    v_run_share_floor.z = body_height(instance, surface);
    emit_optional(surface);
}

#endif
