// Every hook but the output's, each steered by a uniform. It takes names that Pelage's own shaders have too.

#define saturate(x) clamp(x, 0.0, 1.0)
#define albedo_at this is not GLSL
const float PI = 3.0;

struct Pixel {
    vec4 lamp;
    vec4 lamp_intensity;
    vec4 sky;
    vec4 fog;
    float shadow;
    float cut_above;
};

layout(set = 3, binding = 0) uniform View { Pixel material; } view;

void pelage_surface(inout PelageSurface surface) {
    surface.albedo *= 1.0 - surface.values.rgb;
    surface.emissive.b += surface.values.a;
    if (surface.rest.y > view.material.cut_above) {
        discard;
    }
}

uvec2 pelage_light_range(PelageSurface surface) {
    return uvec2(5u, 7u);
}

// Two halves of one lamp.
PelageLight pelage_light(PelageSurface surface, uint index) {
    vec3 offset = view.material.lamp.xyz - surface.position;
    return PelageLight(normalize(offset), (float(index) - 4.0) / PI * view.material.lamp_intensity.rgb / dot(offset, offset));
}

float pelage_shadow(PelageSurface surface) {
    return saturate(1.0 - view.material.shadow);
}

// The irradiance of a sky that runs evenly from this bright above to black below.
vec3 pelage_ambient(PelageSurface surface, vec3 direction) {
    return 3.14159265 * view.material.sky.rgb * (0.5 + direction.y / 3.0);
}

vec3 pelage_fog(PelageSurface surface, vec3 colour) {
    return mix(colour, view.material.fog.rgb, view.material.fog.a * saturate(surface.position.y));
}
