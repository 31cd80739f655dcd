// The part of a near coat's lighting that is found for each vertex.
#ifndef STRAND_LIGHT_GLSL
#define STRAND_LIGHT_GLSL

#include "coat_light.glsl"
#include "strand.glsl"

// The height whose direction stands for a whole strand's in lighting, so that all layers agree.
const float LIT_HEIGHT = 0.65;

struct StrandLight {
    // The surface's normal and the strand's direction, in relative space.
    vec3 normal;
    vec3 direction;
    Cosines cosines;
    // Ambient and point light. The debug colours for normals put the normal here.
    vec3 soft;
    // The strand's tip in the shadow map.
    vec4 shadow;
};

// Lights the point `relative` of a strand. `lit_normal` is in unit space.
StrandLight light_strand(Instance instance, Strand strand, Surface surface, vec3 relative, vec3 lit_normal) {
    Affine m = instance.relative_from_unit;
    vec3 eye = towards_eye(relative);
    vec3 gain = unpack_halves(instance.gain_and_flags).rgb;
    vec3 tip = transform_point(m, strand_point(strand, 1.0));

    StrandLight light;
    light.normal = transform_normal(m, lit_normal);
    light.direction = direction_of(transform_vector(m, strand_direction(strand, LIT_HEIGHT)));
    light.cosines = cosines_of(light.normal, light.direction, eye, view.sun_direction);
    light.cosines.normal_light *= lods[batch_lod()].normal_gain;
    light.soft = DEBUG == DEBUG_NORMALS ? light.normal : soft_light(tip, light.normal, light.direction, eye, gain, surface.openness);
    light.shadow = shadow_coordinates(cascade_of(instance), tip, light.normal);
    return light;
}

#endif
