// An impostor's pixel, lit by the same functions as a mesh. Its normal is the mean over a texel, so the shorter that is,
// the more the true normals spread: Toksvig, "Mipmapping Normal Maps", 2005.

#include "bare_light.glsl"
#include "impostor_texel.glsl"
#include "march.glsl"
#include "output.glsl"

#define VARYING in
#include "impostor_varyings.glsl"

// The radius of a usual limb or flank, in unit space.
const float USUAL_RADIUS = 0.06;

Radiance impostor_coat_radiance(vec3 mean_normal, vec3 eye, vec3 gain, float visibility) {
    vec3 normal = direction_of(mean_normal);
    float spread = saturate(1.0 - dot(mean_normal, mean_normal));
    vec3 strand = direction_of(normal + (0.5 + 0.65) * FLATTEST_SLOPE * material.comb * (v_combing - normal * dot(v_combing, normal)));
    Cosines cosines = cosines_of(mean_normal, strand, eye, view.sun_direction);
    cosines.strand_half = sign(cosines.strand_half) * sqrt(cosines.strand_half * cosines.strand_half + 0.0 * spread);
    vec2 heights = whole_coat_heights(mean_run(normal, strand, eye, material.typical_length, USUAL_RADIUS, 1.0));
    return coat_radiance(cosines, far_soft_light(v_relative, mean_normal, eye, gain), visibility, heights, material.mean_coat_depth);
}

void main() {
    vec4 texel = cover_impostor(v_texel);
    float over_coverage = 1.0 / max(texel.a, 1e-3);
    vec3 albedo = v_tint * (DEBUG == DEBUG_TINT ? vec3(1.0) : texel.rgb * over_coverage);
    vec4 shape = clamp(impostor_texel(normal_frames, v_texel) * over_coverage, -1.0, 1.0);
    vec3 eye = towards_eye(v_relative);
    vec3 normal = mat3(v_right, v_up, eye) * shape.xyz;

    vec3 gain = v_gain * shape.w;
    float visibility = hard_shadow(v_shadow);
    Radiance radiance = FURRED ? impostor_coat_radiance(normal, eye, gain, visibility)
                               : bare_radiance(v_relative, normal, gain, visibility, material.far_metallic, max(material.roughness, 0.5));
    vec3 glow = LIGHT_MAPPED ? material.glow_scale * over_coverage * impostor_texel(glow_frames, v_texel).rgb : material.emissive;
    write_colour(albedo * radiance.tinted + radiance.white + glow, texel.a, 0.0, normal);
}
