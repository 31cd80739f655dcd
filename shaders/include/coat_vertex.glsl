// What bodies, shells and fins all do for a vertex, once they know its strand and height.
#ifndef COAT_VERTEX_GLSL
#define COAT_VERTEX_GLSL

#include "coat_light.glsl"
#include "march.glsl"
#include "strand.glsl"

invariant gl_Position;

#define VARYING out
#include "coat_varyings.glsl"

// The height whose direction stands for a whole strand's in lighting, so that all layers agree.
const float LIT_HEIGHT = 0.65;

void emit_coat_vertex(Instance instance, Strand strand, Surface surface, vec3 relative, float height, vec3 lit_normal) {
    Affine m = instance.relative_from_unit;
    vec4 clip = view.clip_from_relative * vec4(relative, 1.0);
    gl_Position = clip;

    vec4 along = view.clip_from_relative * vec4(transform_vector(m, strand.fur_length * strand_direction(strand, height)), 0.0);
    float w = max(abs(clip.w), 1e-12);
    vec2 lean = view.half_viewport * (along.xy - clip.xy * along.w / w) / w;

    vec3 normal = transform_normal(m, lit_normal);
    vec3 direction = direction_of(transform_vector(m, strand_direction(strand, LIT_HEIGHT)));
    vec3 eye = towards_eye(relative);
    vec3 gain = unpack_halves(instance.gain_and_flags).rgb;
    vec3 tip = transform_point(m, strand_point(strand, 1.0));

    v_rest_and_height = vec4(surface.rest, height);
    v_uv_and_lean = vec4(surface.uv, lean);
    v_colour = surface.colour;
    v_cosines = cosines_of(normal, direction, eye, view.sun_direction);
    v_cosines.normal_light *= lods[batch_lod()].normal_gain;
    vec3 soft = DEBUG == DEBUG_NORMALS ? normal : soft_light(tip, normal, direction, eye, gain, surface.openness);
    v_soft_light_and_density = vec4(soft, surface.density);
    v_shadow = shadow_coordinates(cascade_of(instance), tip, normal);
    v_run_share_floor.x = longest_run(normal, direction, surface.radius, strand.fur_length);
    v_run_share_floor.w = coat_depth(strand.fur_length);
    v_run_share_floor.z = body_height(instance, surface);
}

#endif
