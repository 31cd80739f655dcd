// The part of a near coat's lighting that is found for each vertex.
#ifndef STRAND_LIGHT_GLSL
#define STRAND_LIGHT_GLSL

#include "coat_light.glsl"
#include "strand.glsl"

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

// Lights a strand, as it is seen at the point `relative`. Its `tip` is in relative space too. `direction` is the
// strand's at LIT_HEIGHT, in unit space.
StrandLight light_strand(Instance instance, Strand strand, Surface surface, vec3 relative, vec3 tip, vec3 direction) {
    Affine m = instance.relative_from_unit;
    vec3 eye = towards_eye(relative);
    vec3 gain = unpack_halves(instance.gain_and_flags).rgb;

    StrandLight light;
    light.normal = transform_normal(m, strand.normal);
    light.direction = direction_of(transform_vector(m, direction));
    light.cosines = cosines_of(light.normal, light.direction, eye, view.sun_direction);
    light.cosines.normal_light *= lods[batch_lod()].normal_gain;
    light.soft = DEBUG == DEBUG_NORMALS ? light.normal : soft_light(tip, light.normal, light.direction, eye, gain, surface.openness);
    light.shadow = shadow_coordinates(cascade_of(instance), tip, light.normal);
    return light;
}

#endif
