// How a coat answers light. Every layer, at every distance, is lit by these few functions.
#ifndef COAT_LIGHT_GLSL
#define COAT_LIGHT_GLSL

#include "lights.glsl"
#include "material.glsl"

// The colour of a point is `albedo * tinted + white`.
struct Radiance {
    vec3 tinted;
    vec3 white;
    // What the response to the sun was multiplied by: within `tinted`; and, over `view.sun_light`, within `white`.
    vec4 sun;
    // All that the sun adds: to `tinted`; and, over `view.sun_light`, to `white`. A shadow takes this away.
    vec4 sunlit;
};

// The four cosines that lighting needs. They vary slowly, so they are found per vertex.
#define Cosines vec4
#define normal_light x
#define strand_half y
#define normal_eye z
#define eye_light w

Cosines cosines_of(vec3 normal, vec3 strand, vec3 eye, vec3 light) {
    return Cosines(dot(normal, light), dot(strand, direction_of(eye + light)), dot(normal, eye), dot(eye, light));
}

// Strands stand off the surface, so they catch light from beyond its terminator.
mediump float matt_response(mediump float normal_dot_light) {
    mediump float wrapped = max((normal_dot_light + 0.3) / 1.3, 0.0);
    return FURRED ? wrapped * (0.65 + 0.35 * wrapped) : max(normal_dot_light, 0.0);
}

// The share of a rim's light that no pigment has coloured.
const float RIM_WHITE_SHARE = 0.0615;

// Light comes through the sparse tips at the outline. This is how much, tinted and white, where it comes in full.
mediump vec2 rim_strength(mediump float eye_dot_light) {
    mediump float behind = saturate(0.15 - 0.85 * eye_dot_light);
    return vec2(1.0, RIM_WHITE_SHARE) * (2.6 * material.backlight * behind * behind);
}

// It reaches well past the terminator.
mediump float rim_reach(mediump float normal_dot_light) {
    return saturate(1.0 + 1.4 * normal_dot_light);
}

// And this is how fully it comes.
mediump float rim_share(mediump float normal_dot_light, mediump float normal_dot_eye) {
    mediump float edge = 1.0 - min(abs(normal_dot_eye), 1.0);
    return edge * edge * rim_reach(normal_dot_light);
}

mediump vec2 rim_response(mediump Cosines c) {
    return rim_strength(c.eye_light) * rim_share(c.normal_light, c.normal_eye);
}

// The two highlights, tinted and white, where they are lit in full. They are cones about the strand, as in Kajiya and Kay,
// "Rendering Fur with Three Dimensional Textures", 1989. The cuticle's tilt shifts them apart, and the one that has been
// through the pigment is wider and coloured: Marschner et al., "Light Scattering from Human Hair Fibers", 2003.
//
// It is their mean over strands whose cosine with the half vector has this mean and `variance`.
mediump vec2 highlights(mediump float strand_half_cosine, mediump float variance) {
    const vec2 SHIFTS = vec2(-1.5, 1.0);
    const vec2 NARROWNESS = vec2(0.55 * 0.55, 1.0);
    const vec2 STRENGTHS = vec2(0.6, 0.1);
    vec2 off_cone = strand_half_cosine + SHIFTS * material.highlight_shift;
    vec2 sharpness = NARROWNESS * material.highlight_sharpness;
    // One Gaussian blurred by another is wider by this factor, squared, and as much lower.
    vec2 widening = variance == 0.0 ? vec2(1.0) : 1.0 + 2.0 * log(2.0) * variance * sharpness;
    return STRENGTHS * vec2(material.glint, material.sheen) * exp2(-sharpness / widening * off_cone * off_cone) * inversesqrt(widening);
}

// How fully highlights are lit. They fade out a little past the terminator.
mediump float highlight_share(mediump float normal_dot_light) {
    return saturate(1.5 * normal_dot_light + 0.45);
}

// What a unit of direct light gives at the top of the coat: tinted, and white. `tilt` breaks the highlights up from strand
// to strand.
mediump vec2 direct_response(mediump Cosines c, mediump float tilt) {
    return vec2(matt_response(c.normal_light), 0.0) + highlights(c.strand_half + tilt, 0.0) * highlight_share(c.normal_light) + rim_response(c);
}

// Point lights are added to the ambient light, which is all tinted and is not dimmed with depth as the sun is. So their
// tinted response is dimmed here instead, and their white one is taken to fall on an albedo of a half.
const vec2 POINT_LIGHT_SHARES = vec2(0.85, 2.0);

// How much of a point light a near coat shows.
float point_light_response(vec3 normal, vec3 strand, vec3 eye, vec3 direction) {
    return dot(direct_response(cosines_of(normal, strand, eye, direction), 0.0), POINT_LIGHT_SHARES);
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

// The same for a far animal, on which a point light's highlights and rim would hardly show.
vec3 far_soft_light(vec3 relative, vec3 normal, vec3 gain) {
    vec3 sum = gain * ambient_light(normal);
    FOR_EACH_LIGHT(i, relative) {
        vec3 direction;
        vec3 light = point_light(i, relative, direction);
        sum += light * matt_response(dot(normal, direction));
    }
    return sum;
}

// How fully fur of this length shades its own roots: the nap on a muzzle hardly does.
float coat_depth(float fur_length) {
    return sqrt(saturate(fur_length / max(material.typical_length, 1e-6)));
}

// The height that is usually seen keeps about the artist's colour, and tips are paler.
const float USUAL_HEIGHT = 0.6;
// The share of the sky that a clear hair mirrors, at each of the two heights that are shaded.
const float SKY_MIRRORED = 0.02;

// How far the highlights move for a pixel that sees this height, which breaks them up from strand to strand.
float tilt_at(float height) {
    return 0.5 * (height - USUAL_HEIGHT);
}

// What one height of the coat does to light: its colour, and the share of the sun that reaches it.
vec4 depth_filter(float height, float depth, float sun_path) {
    vec3 colour = mix(material.root_colour, material.tip_colour, height);
    height = mix(USUAL_HEIGHT, height, depth);
    float lifted = pow(max(height, 1e-3), material.root_darkening_exponent);
    float shade = (1.0 - material.root_darkening * (1.0 - lifted)) * material.darkening_gain;
    float sun = exp2(sun_path * (min(height, 0.85) - 0.7));
    return vec4(shade * colour, sun);
}

// How fast the sun dims with depth in the coat: the lower it stands, the more strands it passes.
float sun_path_of(Cosines c) {
    return 2.0 * material.self_shadow / (0.4 + max(c.normal_light, 0.0));
}

// The mean light of two heights, whose `depth_filter`s are `low` and `high`.
Radiance mean_radiance(Cosines c, vec3 soft, float visibility, float mean_height, vec4 low, vec4 high) {
    vec2 response = direct_response(c, tilt_at(mean_height));
    // Only hairs that stand clear of the rest gleam, and they mirror a little of the sky too.
    vec2 clear = vec2(low.a, high.a) * vec2(low.a, high.a);
    vec3 sun = 0.5 * visibility * view.sun_light;
    vec3 filtered_sun = sun * (low.rgb * low.a + high.rgb * high.a);
    vec4 sun_factors = vec4(filtered_sun, 0.5 * visibility * (clear.x + clear.y));
    return Radiance(
        0.5 * soft * (low.rgb + high.rgb) + response.x * filtered_sun,
        (response.y * sun + SKY_MIRRORED * material.sheen * soft) * (clear.x + clear.y),
        sun_factors,
        sun_factors * response.xxxy);
}

// `heights` is the mean and the deviation of the heights that a pixel sees. Shading the two heights
// a deviation either side of the mean is exact for anything quadratic, so a slab needs lighting
// once however many strands it holds.
Radiance coat_radiance(Cosines c, vec3 soft, float visibility, vec2 heights, float depth) {
    float sun_path = sun_path_of(c);
    vec4 low = depth_filter(max(heights.x - heights.y, 0.0), depth, sun_path);
    vec4 high = depth_filter(min(heights.x + heights.y, 1.0), depth, sun_path);
    return mean_radiance(c, soft, visibility, heights.x, low, high);
}

// The same for a pixel that sees just one height, as a thin shell's does.
Radiance coat_radiance_at(Cosines c, vec3 soft, float visibility, float height, float depth) {
    vec4 filtered = depth_filter(height, depth, sun_path_of(c));
    return mean_radiance(c, soft, visibility, height, filtered, filtered);
}

#endif
