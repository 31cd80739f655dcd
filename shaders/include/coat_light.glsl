// How a coat answers light. Every layer, at every distance, is lit by these few functions and by fibre.glsl.
#ifndef COAT_LIGHT_GLSL
#define COAT_LIGHT_GLSL

#include "fibre.glsl"
#include "lights.glsl"
#include "traits.glsl"

// Point lights are added to the ambient light, which is all tinted and is not dimmed with depth as the sun is. So their
// tinted response is dimmed here instead, and their white one is taken to fall on an albedo of a half.
const vec2 POINT_LIGHT_SHARES = vec2(0.88, 2.0);

// How much of a point light a far coat shows. Its highlights would hardly be seen.
float far_point_light_response(vec3 normal, vec3 eye, vec3 direction) {
    return POINT_LIGHT_SHARES.x * diffuse_response(cosines_of(normal, normal, eye, direction));
}

// A far surface has no fringe of hair, and so faces the eye more squarely than the coat that it stands for. Its cosine with the
// eye is multiplied by this, which was fitted to the reference.
const float FAR_FACING = 0.93;

// The response of the hairs that stand out beyond a far animal's surface, which are seen and lit at a grazing angle.
float fringe_response(float forward) {
    return scattered_response(0.0, 1.0, forward);
}

// How much of a point light a near coat shows.
float point_light_response(vec3 normal, vec3 strand, vec3 eye, vec3 direction) {
    Cosines c = cosines_of(normal, strand, eye, direction);
    return POINT_LIGHT_SHARES.x * diffuse_response(c) + direct_share(c.normal_light) * dot(highlights(off_cones(c.strand_half), 0.0, 0.0, 0.0), POINT_LIGHT_SHARES);
}

// Ambient and point lights, which are smooth enough to be found per vertex.
vec3 soft_light(vec3 relative, vec3 normal, vec3 strand, vec3 eye, vec3 gain, float openness) {
    vec3 sum = gain * openness * ambient_light(normal);
    FOR_EACH_LIGHT(i, relative) {
        vec3 direction;
        vec3 light = point_light(i, relative, direction);
        sum += light * point_light_response(normal, strand, eye, direction);
    }
    return sum;
}

// The same for a far animal.
vec3 far_soft_light(vec3 relative, vec3 normal, vec3 eye, vec3 gain) {
    vec3 sum = gain * ambient_light(normal);
    FOR_EACH_LIGHT(i, relative) {
        vec3 direction;
        vec3 light = point_light(i, relative, direction);
        sum += light * far_point_light_response(normal, eye, direction);
    }
    return sum;
}

// How fully fur of this length shades its own roots: the nap on a muzzle hardly does.
float coat_depth(float fur_length) {
    return sqrt(saturate(fur_length / max(material.typical_length, 1e-6)));
}

// The height that is usually seen keeps about the artist's colour, and tips are paler.
const float USUAL_HEIGHT = 0.6;

// What the strands above those that a pixel sees do to their light.
struct Shelter {
    // For `scattered_light`, before the angle of view counts. Only hairs that stand clear gleam, so it scales that too.
    mediump float paleness;
    // The shares of the soft light, and of the sun's, that get so deep.
    mediump float soft;
    mediump float sun;
    // How fully one strand can be told from the next, which in a short nap it hardly can.
    mediump float relief;
};

// `heights` is the mean and the deviation of the heights that are seen, and `depth` is `coat_depth`. The terms are
// quadratic in height, or nearly, so those two give their means however many strands a pixel holds.
Shelter shelter_at(mediump vec2 heights, mediump float depth, mediump float normal_dot_light) {
    // Pigment does most of the darkening, and white fur has none. It darkens by this share, so that it keeps some relief.
    const float WHITE_DARKENING = 0.15;
    // The sun's halvings from the tips to the skin, for each unit of `self_shadow`, are the first of these over its cosine plus the second.
    const float SUN_HALVINGS = 0.8;
    const float COSINE_OFFSET = 0.4;
    mediump float height = mix(USUAL_HEIGHT, heights.x, depth);
    mediump float deviation = heights.y * depth;
    mediump float darkening = material.root_darkening * (1.0 - pow(max(height, 1e-3), material.root_darkening_exponent));
    mediump vec2 clearness = material.darkening_gain * vec2(1.0 - darkening, material.root_darkening * deviation);
    // The lower the sun stands, the more strands it passes.
    mediump float sun_path = SUN_HALVINGS * material.self_shadow / (COSINE_OFFSET + max(normal_dot_light, 0.0));
    mediump vec2 below = vec2(1.0 - height, deviation);
    mediump float soft = 1.0 - WHITE_DARKENING * darkening;
    return Shelter(dot(clearness, clearness), soft, soft * exp2(-sun_path * dot(below, below)), depth);
}

// How much paler than most a near pixel's strands are, by their traits.
mediump float own_paleness(Shelter shelter, StrandTraits traits) {
    const float PALENESS_PER_SHADE = 1.6;
    return shelter.paleness * PALENESS_PER_SHADE * shelter.relief * traits.shade;
}

// Their whole paleness.
mediump float strand_paleness(mediump Cosines c, Shelter shelter, StrandTraits traits, mediump float wetness, mediump float cover) {
    return max(paleness_at(shelter.paleness, edge_of(c.normal_eye), wetness, cover) + (1.0 - cover) * own_paleness(shelter, traits), 0.0);
}

// The light that a near coat sends to the eye. `albedo` is that of `strand_albedo`, `soft` is `soft_light`, and `visibility`
// is the sun's.
//
// It is linear in the traits, but for where a highlight or the terminator cuts it off. So filtering them keeps its mean.
vec3 coat_colour(mediump vec3 albedo, mediump Cosines c, vec3 soft, mediump float visibility, Shelter shelter, StrandTraits traits,
    mediump float wetness, mediump float cover) {
    // How far a unit of shade changes a strand's brightness in the sun.
    const float SHADE_SUN = 0.35;
    // How far a unit of tilt turns it to the sun; and how much brighter it makes a highlight, for each unit off its cone.
    const float TILT_SUNWARD = 0.25;
    const float TILT_GLEAM = 8.0;
    mediump float tilt = shelter.relief * traits.tilt;
    c.normal_light += TILT_SUNWARD * tilt;
    mediump vec2 off_cone = off_cones(c.strand_half);
    mediump vec2 gleams = highlights(off_cone, forwardness(c.eye_light), 0.0, wetness) * max(1.0 + TILT_GLEAM * tilt * off_cone, 0.0);
    gleams *= (1.0 - cover) * direct_share(c.normal_light) * vec2(1.0, max(shelter.paleness + own_paleness(shelter, traits), 0.0));

    vec3 sun = visibility * shelter.sun * lean_gain(c.strand_half) * (1.0 + SHADE_SUN * shelter.relief * traits.shade) * view.sun_light;
    mediump float paleness = strand_paleness(c, shelter, traits, wetness, cover);
    return scattered_light(albedo, paleness, shelter.soft * soft, diffuse_response(c) * sun) + (albedo * gleams.x + gleams.y) * sun;
}

#endif
