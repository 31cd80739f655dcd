#version 450

#include "include/coat_light.glsl"
#include "include/output.glsl"

layout(location = 0) centroid in vec4 v_tinted;
layout(location = 1) centroid in vec3 v_white;
layout(location = 2) centroid in vec2 v_uv;
layout(location = 3) in vec3 v_relative;
layout(location = 4) centroid in vec4 v_matt_sun_and_response;

void main() {
    vec4 tinted = v_tinted;
    if (FACETED) {
        // A coarse LOD's vertices lie on its ridges, so by their normals a sunlit flank is a tenth too dark.
        vec3 face = direction_of(cross(dFdy(v_relative), dFdx(v_relative)));
        float facing = dot(face, mix(-v_relative, view.orthographic.xyz, view.orthographic.w));
        float response = matt_response(sign(facing) * dot(face, view.sun_direction));
        tinted.rgb += v_matt_sun_and_response.rgb * (response - v_matt_sun_and_response.w);
    }
    if (TEXTURED && DEBUG != DEBUG_TINT) {
        tinted *= texture(base_colour_map, v_uv);
    }
    write_colour(max(tinted.rgb + v_white, 0.0), tinted.a, material.alpha_cutoff, v_white);
}
