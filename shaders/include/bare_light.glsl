// glTF's metallic-roughness shading, for parts with no fur.
#ifndef BARE_LIGHT_GLSL
#define BARE_LIGHT_GLSL

#include "coat_light.glsl"

// The colour of a point is `albedo * tinted + white`.
struct Radiance {
    vec3 tinted;
    vec3 white;
    // All that the sun adds to each of them, over `view.sun_light`. A shadow takes this away.
    vec2 sunlit;
};

// GGX with the height-correlated Smith term, as in glTF 2.0, appendix B. Returns the diffuse
// response, and the specular response to a reflectance of one and of zero.
vec3 microfacet_response(vec3 normal, vec3 eye, vec3 light, float roughness) {
    vec3 halfway = direction_of(eye + light);
    float nl = saturate(dot(normal, light));
    float nv = max(dot(normal, eye), 1e-3);
    float nh = saturate(dot(normal, halfway));
    float alpha2 = pow(max(roughness, 0.08), 4.0);
    float d = nh * nh * (alpha2 - 1.0) + 1.0;
    float visibility = 0.5 / (nl * sqrt(mix(nv * nv, 1.0, alpha2)) + nv * sqrt(mix(nl * nl, 1.0, alpha2)));
    float specular = nl * visibility * alpha2 / (d * d);
    float fresnel = pow(1.0 - saturate(dot(eye, halfway)), 5.0);
    return vec3(nl * (1.0 - fresnel), specular * (1.0 - fresnel), specular * fresnel);
}

// The reflectance of what is not metal, seen square on.
const float DIELECTRIC = 0.04;

// A highlight narrower than a far triangle would flash as it crossed the vertices.
const float LEAST_FAR_ROUGHNESS = 0.5;

// Schlick's Fresnel is linear in the reflectance, so a metal's albedo can be factored out too.
vec2 tinted_and_white(vec3 response, float metallic) {
    return vec2(mix((1.0 - DIELECTRIC) * response.x, response.y, metallic), (1.0 - metallic) * DIELECTRIC * response.y + response.z);
}

void add_light(inout Radiance sum, vec3 light, vec3 response, float metallic) {
    vec2 shares = tinted_and_white(response, metallic);
    sum.tinted += light * shares.x;
    sum.white += light * shares.y;
}

// The way that most of a surface's reflection comes from.
vec3 reflection_of(vec3 normal, vec3 eye, float roughness) {
    return direction_of(mix(reflect(-eye, normal), normal, roughness * roughness));
}

// Ambient light is all that is known of the surroundings, so it serves for reflections too.
void add_ambient(inout Radiance sum, vec3 on_normal, vec3 on_reflection, float facing, float metallic, float roughness) {
    float fresnel = (1.0 - roughness) * pow(1.0 - saturate(facing), 5.0);
    add_light(sum, on_normal, vec3(1.0 - fresnel, 0.0, 0.0), metallic);
    add_light(sum, on_reflection, vec3(0.0, 1.0 - fresnel, fresnel), metallic);
}

Radiance bare_radiance(vec3 relative, vec3 normal, vec3 gain, float visibility, float metallic, float roughness) {
    vec3 eye = towards_eye(relative);
    vec3 sun = visibility * view.sun_light;
    vec2 response = tinted_and_white(microfacet_response(normal, eye, view.sun_direction, roughness), metallic);
    Radiance sum = Radiance(sun * response.x, sun * response.y, visibility * response);
    FOR_EACH_LIGHT(i, relative) {
        vec3 direction;
        vec3 light = point_light(i, relative, direction);
        add_light(sum, light, microfacet_response(normal, eye, direction, roughness), metallic);
    }

    vec3 reflected = ambient_light(reflection_of(normal, eye, roughness));
    add_ambient(sum, gain * ambient_light(normal), gain * reflected, dot(normal, eye), metallic, roughness);
    float lit = 1.0 - material.unlit;
    return Radiance(lit * sum.tinted + material.unlit * view.exposure, lit * sum.white, lit * sum.sunlit);
}

#endif
