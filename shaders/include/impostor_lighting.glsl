// Lights one impostor, for place.comp.
//
// The constants that stand for a usual animal, here and in impostor_light.glsl, were set by comparing the mean colour of four
// quadrupeds at 16 pixels with theirs at 400, under suns from all round.
#ifndef IMPOSTOR_LIGHTING_GLSL
#define IMPOSTOR_LIGHTING_GLSL

#include "bare_light.glsl"
#include "impostor_light.glsl"
#include "march.glsl"

// The normals that are seen of any round shape have a mean that points to the eye, and is this long.
const float MEAN_FACING = 2.0 / 3.0;

// Ambient and point light on the mean normal. `axes` are the quad's.
void light_softly(inout ImpostorLight light, vec3 centre, mat3 axes, vec3 gain) {
    // A matt surface's response to a point light changes by about this much for each unit of its cosine.
    const float MATT_SLOPE = 0.6;
    // About the mean of `far_point_light_response` over an animal, as a share of a matt surface's.
    const float COAT_SHARE = 0.75;
    vec3 normal = MEAN_FACING * axes[2];
    light.ambient = gain * ambient_light(normal);
    vec3 gradient = mat3(batch.sh[0].xyz, batch.sh[1].xyz, batch.sh[2].xyz) * gain;
    FOR_EACH_LIGHT(i, centre) {
        vec3 direction;
        vec3 arriving = point_light(i, centre, direction);
        // This is the mean of a cosine over the disc of a sphere, to within 0.03.
        float phase = 0.5 + 0.5 * dot(axes[2], direction);
        float share = (FURRED ? COAT_SHARE : 1.0) * MEAN_FACING * phase * sqrt(phase);
        light.ambient += arriving * share;
        gradient += direction * (dot(arriving, vec3(1.0)) * min(MATT_SLOPE, STEEPEST_GRADIENT * share));
    }
    light.gradient = gradient * mat2x3(axes) / max(dot(light.ambient, vec3(1.0)), 1e-30);
}

// The slope, away from the normal, of a usual strand where it is lit.
float usual_slope() {
    return (0.5 + LIT_HEIGHT) * FLATTEST_SLOPE * material.comb;
}

// `combing` is the way that the coat is combed, in the quad's space.
void light_coat(inout ImpostorLight light, vec3 combing, float wetness) {
    // The variance of a strand's cosine with the half vector, over a body: if it is combed flat, and if it stands upright.
    const vec2 STRAND_VARIANCES = vec2(0.12, 0.05);
    // The mean cosine of the half vector with the normals that are both lit and seen, which gather round it.
    const float HALFWAY_COSINE = 0.75;
    // What is left of the combing's cosine with the half vector, once it has been laid along those faces.
    const float COMBING_KEPT = 0.45;
    // The sun's cosine where most of its light is seen: with the sun behind the animal, and behind the eye.
    const vec2 LIT_COSINES = vec2(0.15, 0.75);

    vec3 sun = light.sun_direction;
    vec2 heights = vec2(material.usual_height, material.usual_deviation);
    Shelter shelter = shelter_at(heights, material.mean_coat_depth, mix(LIT_COSINES.x, LIT_COSINES.y, 0.5 + 0.5 * sun.z));

    float slope = usual_slope();
    float upright = inversesqrt(1.0 + slope * slope);
    vec3 between = 0.5 * (sun + vec3(0.0, 0.0, 1.0));
    float strand_half_cosine = upright * (HALFWAY_COSINE * length(between) + slope * COMBING_KEPT * dot(combing, between));
    float variance = dot(between, between) * mix(STRAND_VARIANCES.x, STRAND_VARIANCES.y, upright * upright);

    light.ambient *= shelter.soft;
    light.sun = shelter.sun * lean_gain(strand_half_cosine);
    light.gleams = light.sun * vec2(1.0, shelter.paleness) * highlights(off_cones(strand_half_cosine), forwardness(sun.z), variance, wetness);
    light.paleness = shelter.paleness;
}

void light_bare(inout ImpostorLight light) {
    // A highlight on so small an animal is spread as a rough surface's is.
    const float ROUGHNESS = 0.9;
    // A metal has no matt response, but its highlights give about this share of one.
    const float METAL_SHARE = 0.6;
    vec3 eye = vec3(0.0, 0.0, 1.0);
    float metallic = material.far_metallic;
    vec3 response = microfacet_response(direction_of(light.sun_direction + eye), eye, light.sun_direction, ROUGHNESS);
    vec2 gleams = tinted_and_white(vec3(0.0, response.yz), metallic);
    float lit = 1.0 - material.unlit;
    light.sun = lit * mix(1.0 - DIELECTRIC, METAL_SHARE, metallic);
    light.gleams = vec2(0.0, lit * gleams.y);
    light.ambient = lit * light.ambient * mix(1.0 - DIELECTRIC, 1.0, metallic) + material.unlit * view.exposure;
    light.gradient *= lit;
    light.paleness = 1.0;
}

// `axes` are the quad's, and `combing` is the way that the coat is combed. All are in relative space. The result has
// no tint yet.
ImpostorLight light_impostor(vec3 centre, mat3 axes, vec3 combing, vec3 gain, float wetness) {
    ImpostorLight light;
    light.tint = vec3(1.0);
    light.sun_direction = view.sun_direction * axes;
    light_softly(light, centre, axes, gain);
    if (FURRED) {
        light_coat(light, combing * axes, wetness);
    } else {
        light_bare(light);
    }
    if (DEBUG == DEBUG_NORMALS) {
        light = ImpostorLight(axes[0], vec2(0.0), axes[1], axes[2], 0.0, vec2(0.0), 0.0);
    }
    return light;
}

#endif
