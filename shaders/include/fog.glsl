// The frame's fog.
#ifndef FOG_GLSL
#define FOG_GLSL

#include "view.glsl"

// How thick the fog is between the eye and a point: the integral of its density, which falls exponentially with height.
float fog_thickness(vec3 relative, vec3 eye) {
    // A density that had grown by more than e to this power would overflow.
    const float DENSEST = 60.0;
    // Under this change in the exponent, the density is as good as even along the ray.
    const float LEVEL = 1e-2;

    float path = max(-dot(relative, eye) - view.fog.start, 0.0);
    float at_point = dot(view.fog.thinning, vec4(relative, 1.0));
    float change = path * dot(view.fog.thinning.xyz, eye);
    float mean_share = abs(change) < LEVEL ? 1.0 - 0.5 * abs(change) : (1.0 - exp(-abs(change))) / abs(change);
    return view.fog.density * path * mean_share * exp(min(-min(at_point, at_point + change), DENSEST));
}

// The fog's opacity in front of a point, and that times how much it glows towards the sun.
vec2 fog_at(vec3 relative) {
    vec3 eye = towards_eye(relative);
    float thickness = fog_thickness(relative, eye);
    float exponent = view.fog.curve == FOG_EXPONENTIAL_SQUARED ? thickness * thickness : thickness;
    float opacity = view.fog.max_opacity * (view.fog.curve == FOG_LINEAR ? min(thickness, 1.0) : 1.0 - exp(-exponent));
    float glow = pow(max(-dot(eye, view.sun_direction), 1e-9), view.fog.sun_glow_exponent);
    return opacity * vec2(1.0, glow);
}

// A point's colour as it is seen through `mist`, which is `fog_at` it.
vec3 through_fog(vec3 colour, vec2 mist) {
    return mix(colour, view.fog.colour, mist.x) + mist.y * view.fog.sun_glow;
}

#endif
