// Where a point of the surface lies in the strand pattern.
#ifndef PATTERN_GLSL
#define PATTERN_GLSL

#include "material.glsl"
#include "variant.glsl"

// Generated strands are projected onto each triangle along whichever of three axes it faces most.
// That needs no UVs, and the cuts between projections are lost among the strands. The axes are
// askew, so that no face of a symmetric or boxy mesh is poised between two of them.
const mat3 ASKEW_FROM_REST = mat3(0.9752, 0.1977, -0.0998, -0.1826, 0.9727, 0.1430, 0.1253, -0.1212, 0.9847);

vec3 askew_from_rest(vec3 rest) {
    return ASKEW_FROM_REST * rest;
}

// The axis along which a face is projected: 0, 1 or 2.
float projection_axis(vec3 askew_face_normal) {
    vec3 n = abs(askew_face_normal);
    return n.x > max(n.y, n.z) ? 0.0 : n.y > n.z ? 1.0 : 2.0;
}

// Linear, so it maps offsets as well as points. A point needs `material.pattern_offset` added.
vec2 to_pattern(float axis, vec3 askew, vec2 uv) {
    vec2 projected = axis < 0.5 ? askew.yz : axis < 1.5 ? askew.zx : askew.xy;
    return material.pattern_scale * (STYLED ? mix(projected, uv, material.pattern_by_uv) : projected);
}

// How far a curl carries the strand that is rooted at `askew` across the pattern, at this height. Curls wind
// about the strand's axis, out of step from place to place.
vec2 curl_offset(vec3 askew, float height) {
    vec3 rest = askew * ASKEW_FROM_REST;
    vec3 wave = sin(material.pattern_density * rest * 17.0);
    float angle = material.curl_angle * height + 2.0 * (wave.x + wave.y + wave.z);
    return material.curl_radius * min(3.0 * height, 1.0) * vec2(sin(angle), cos(angle));
}

#endif
