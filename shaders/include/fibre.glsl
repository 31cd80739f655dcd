// How a coat of fibres scatters light. A fibre reflects a little, uncoloured, and lets the rest through its pigment. Light
// then passes from fibre to fibre, and is coloured the more for each that it has passed.
//
// The forms follow Marschner et al., "Light Scattering from Human Hair Fibers", 2003, and Hapke, "Bidirectional
// Reflectance Spectroscopy", 1981. Constants that say *fitted* are from tools/fit-fibre.py, which path traces balls of
// strands. Those that say *matched* were read off the same traces, and are held fixed in the fit.
#ifndef FIBRE_GLSL
#define FIBRE_GLSL

#include "material.glsl"
#include "packing.glsl"
#include "variant.glsl"

// The four cosines that lighting needs. They vary slowly, so they are found per vertex.
#define Cosines vec4
#define normal_light x
// The mean of the strand's cosines with the light and with the eye. It is zero on the cone into which a fibre mirrors.
#define strand_half y
#define normal_eye z
#define eye_light w

Cosines cosines_of(vec3 normal, vec3 strand, vec3 eye, vec3 light) {
    return Cosines(dot(normal, light), 0.5 * dot(strand, eye + light), dot(normal, eye), dot(eye, light));
}

// Zero where the coat faces the eye, and one at its outline.
mediump float edge_of(mediump float normal_dot_eye) {
    return saturate(1.0 - abs(normal_dot_eye));
}

// What fibres of this `albedo` send to the eye, of the `soft` and the `direct` light that arrives. At a `paleness` of one, soft
// light takes the albedo. Light that has passed fewer fibres is paler, as at the tips; and light from the depth is richer.
// White stays white, so no energy is made.
//
// It is linear in the paleness, so a pixel of many strands needs only their mean.
vec3 scattered_light(mediump vec3 albedo, mediump float paleness, vec3 soft, vec3 direct) {
    // Matched: the paleness of light that has been scattered just once, whose colour is a rational function of the albedo.
    const float ONCE = 4.0;
    // Fitted: direct light must be turned further to reach the eye than the sky behind a fibre, and is this much richer.
    const float DIRECT_PALENESS = 0.71;
    // Past this, a colour near white would reflect more than it receives.
    const float PALEST = 5.0;
    mediump vec2 once = (min(paleness, PALEST) * vec2(1.0, DIRECT_PALENESS) - 1.0) / (ONCE - 1.0);
    mediump vec3 gained_once = ONCE / (1.0 + (ONCE - 1.0) * min(albedo, 1.0)) - 1.0;
    mediump vec3 gain = albedo * gained_once;
    return (albedo + once.x * gain) * soft + (albedo + once.y * gain) * direct;
}

// The paleness of strands whose own is `sheltered`. A ray that skims the coat stops among fibres that few others shade, unless
// water has stuck them down. Snow, dust and mud hide the share `cover` of them, and keep their own colour.
mediump float paleness_at(mediump float sheltered, mediump float edge, mediump float wetness, mediump float cover) {
    // The first two are fitted.
    const float FACING = 1.11;
    const float GAINED_AT_EDGE = 2.34;
    // Traced roots lie at random and leave gaps, where the pattern's lie on a jittered grid. So a ray that faces the coat stops
    // higher in the pattern, and would be paler by this much than in the traces under a sky. A skimming ray stops alike in both.
    const float EVEN_ROOTS = 0.22;
    const float LOST_WHEN_WET = 0.8;
    return mix(sheltered * (FACING - EVEN_ROOTS + (GAINED_AT_EDGE + EVEN_ROOTS) * (1.0 - LOST_WHEN_WET * wetness) * edge), 1.0, cover);
}

// What comes back out of the coat after many fibres. Little of it leaves at a grazing angle.
mediump float matt_response(mediump float normal_dot_light, mediump float edge) {
    // All are fitted.
    const float WRAP = 0.08;
    const float STRENGTH = 0.98;
    const float LOST_AT_EDGE = 0.69;
    return max(normal_dot_light + WRAP, 0.0) * (STRENGTH / (1.0 + WRAP)) * (1.0 - LOST_AT_EDGE * edge);
}

// The share of the strands in view that direct light reaches. They stand off the surface, so it passes the terminator. Fitted.
mediump float direct_share(mediump float normal_dot_light) {
    const float REACH_AT_TERMINATOR = 0.35;
    const float REACH_SLOPE = 1.45;
    return saturate(REACH_AT_TERMINATOR + REACH_SLOPE * normal_dot_light);
}

// A fibre lets most light carry on forwards. This is how squarely that heads for the eye. Fitted.
mediump float forwardness(mediump float eye_dot_light) {
    const float SIDEWAYS = 0.48;
    mediump float forwards = saturate(SIDEWAYS - (1.0 - SIDEWAYS) * eye_dot_light);
    return forwards * forwards;
}

// Scattering keeps some of light's angle to the strands, so those that lean to the light and the eye show more of it. Fitted.
mediump float lean_gain(mediump float strand_half_cosine) {
    const float LEAN_GAIN = 0.38;
    return 1.0 + LEAN_GAIN * strand_half_cosine;
}

// All that has been through the pigment but the glint. Forward light shows where both it and the eye skim the coat, which
// is on the sun's side of the outline. `forward` is `forwardness`.
mediump float scattered_response(mediump float normal_dot_light, mediump float edge, mediump float forward) {
    // Fitted.
    const float FORWARD_STRENGTH = 2.38;
    return matt_response(normal_dot_light, edge) + FORWARD_STRENGTH * material.backlight * forward * edge * direct_share(normal_dot_light) * saturate(1.0 - normal_dot_light);
}

// The same from the cosines; or Lambert's, for a part with no fur.
mediump float diffuse_response(mediump Cosines c) {
    return FURRED ? scattered_response(c.normal_light, edge_of(c.normal_eye), forwardness(c.eye_light)) : max(c.normal_light, 0.0);
}

// How far `strand_half` is from the middles of the two highlights: the glint, which has been through the pigment, and
// the white one. The scales of the cuticle tilt them apart.
mediump vec2 off_cones(mediump float strand_half_cosine) {
    // Matched: what is seen of a strand is mostly bent further than the part that is lit.
    const float BEND = 0.115;
    // Traced highlights lie nearer together than the default setting would put them. So a shift counts in full only from this size.
    const float FULL_SHIFT = 0.6;
    float shift = material.highlight_shift * min(abs(material.highlight_shift) / FULL_SHIFT, 1.0);
    return strand_half_cosine - BEND + vec2(-shift, shift);
}

// Those highlights, where they are lit in full. It is their mean over strands whose `strand_half` has this `variance`.
mediump vec2 highlights(mediump vec2 off_cone, mediump float forward, mediump float variance, mediump float wetness) {
    // Matched, at the default roughness.
    const float NARROWNESS = 2.13;
    // These three are fitted. The last is Fresnel's: a fibre mirrors more of the light that grazes it.
    const float GLINT_STRENGTH = 0.41;
    const float SHEEN_STRENGTH = 0.035;
    const float FORWARD_GAIN = 7.0;
    // A film of water is smoother than a cuticle, and joins many strands into one mirror. This is what it adds.
    const float WET_NARROWNESS = 2.0;
    const float WET_STRENGTH = 0.1;
    mediump float sharpness = (NARROWNESS + wetness * WET_NARROWNESS) * material.highlight_sharpness;
    // Past its default, which is that of real fur, each unit of `sheen` adds this gloss.
    const float USUAL_SHEEN = 0.4;
    const float GLOSS = 0.025;
    mediump float gloss = GLOSS * max(material.sheen - USUAL_SHEEN, 0.0);
    mediump vec2 strengths = vec2(GLINT_STRENGTH * material.glint, material.sheen * (SHEEN_STRENGTH * (1.0 + FORWARD_GAIN * forward) + gloss)) + vec2(0.0, wetness * WET_STRENGTH);
    // One Gaussian blurred by another is wider by this factor, squared, and as much lower.
    mediump float widening = variance == 0.0 ? 1.0 : 1.0 + 2.0 * log(2.0) * variance * sharpness;
    return strengths * exp2(-sharpness / widening * off_cone * off_cone) * inversesqrt(widening);
}

#endif
