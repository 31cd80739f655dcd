#version 450
// An animal a few pixels tall: one quad, lit as a far animal's side would be on average.

#include "include/bare_light.glsl"
#include "include/impostor.glsl"
#include "include/march.glsl"

invariant gl_Position;

#define VARYING out
#include "include/impostor_varyings.glsl"

void main() {
    uint index;
    bool used = find_impostor(index);
    ImpostorInstance impostor = impostors[index];
    Affine m = relative_from_unit(impostor);
    Corner corner = impostor_corner(impostor);

    // Each corner is lit by the normal that is typical of its quarter of a body of this build.
    vec2 quarter = vec2(gl_VertexIndex & 1, 1 - ((gl_VertexIndex >> 1) & 1)) - 0.5;
    vec3 normal = direction_of(transform_vector(m, material.facing_shares * (corner.axes * vec3(vec2(1.0, 1.2) * quarter, 0.75))));
    vec4 tint = unpack_halves(uvec2(impostor.tint_and_gain[0], impostor.tint_and_gain[1]));
    vec3 gain = vec3(tint.w, unpackHalf2x16(impostor.tint_and_gain[2]));
    Radiance radiance;
    if (FURRED) {
        vec3 backwards = direction_of(transform_vector(m, vec3(0.0, -0.5, 0.0) - material.forward));
        vec3 direction = direction_of(normal + 2.4 * material.comb * (backwards - normal * dot(backwards, normal)));
        vec3 eye = towards_eye(corner.relative);
        vec2 heights = mean_heights_seen(normal, direction, eye, material.typical_length, 0.06, 1.0, 1.0);
        vec3 soft = soft_light(corner.relative, normal, direction, eye, gain, 1.0);
        Cosines cosines = cosines_of(normal, direction, eye, view.sun_direction);
        // These give the rim and the highlights about the means that they have over a rounded body,
        // where one normal could light the whole quad with either.
        cosines.strand_half = -material.highlight_shift - sqrt(2.0 / material.highlight_sharpness + 0.15 * cosines.strand_half * cosines.strand_half);
        cosines.normal_eye = 0.52;
        radiance = coat_radiance(cosines, soft, UNSHADOWED, heights, material.mean_coat_depth);
    } else {
        radiance = bare_radiance(corner.relative, normal, gain, UNSHADOWED, material.far_metallic, max(material.roughness, 0.5));
    }

    v_uv_and_frame = corner.uv_and_frame;
    v_tinted = tint.rgb * radiance.tinted;
    v_white = DEBUG == DEBUG_NORMALS ? normal : radiance.white + (LIGHT_MAPPED ? vec3(0.0) : material.emissive);
    if (SHADOWED) {
        // The quad lies inside the animal, whose own shadow it must clear.
        vec3 outside = corner.relative + 0.5 * impostor.size * view.sun_direction;
        v_sunlit = radiance.sunlit * vec4(tint.rgb, 1.0);
        v_shadow = shadow_coordinates(impostor.row_y_and_cascade >> 24, outside, normal);
    }
    gl_Position = used ? view.clip_from_relative * vec4(corner.relative, 1.0) : vec4(0.0, 0.0, 0.0, 1.0);
}
