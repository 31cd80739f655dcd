// What a pixel sees of a near coat. Bodies, slabs and fins follow the view ray through the strands by way of the
// streak table, which docs/coat.md explains.

#include "march.glsl"
#include "pattern.glsl"

#define VARYING in
#include "coat_varyings.glsl"
#include "optional_fragment.glsl"

// A cut-out coat shows a slab or a fin where that covers at least this much.
const float COAT_CUTOFF = 0.5;
// The most taps with which a body marches its whole coat. A slab's are in `v_layer`.
const float BODY_TAPS = 7.0;
// The table knows heights a fifth apart, so a step may not be much longer.
const float LONGEST_STEP = 0.25;
// What is left of a march is skipped if it is thinner than this.
const float THINNEST_STEP = 0.02;
const float OPAQUE = 0.01;
const int FIN_TAPS = 3;

// A pixel's place in the pattern, and the way of its ray across it.
struct Ray {
    vec2 at;
    float height;
    float density;
    float longest_run;
    // The pattern's change for a pixel's step in x and in y.
    mat2 footprint;
    // How far the ray's root moves for each unit of height, and its share of the flat-world figure.
    vec2 drift;
    float shortening;
    float mask;
};

Ray pixel_ray() {
    vec3 askew = v_askew_and_height.xyz;
    vec2 uv = v_uv_and_lean.xy;
    vec3 askew_dx = dFdx(askew);
    vec3 askew_dy = dFdy(askew);
    float axis = LAYER == LAYER_FIN ? v_layer.z : projection_axis(cross(askew_dx, askew_dy));

    Ray ray;
    // Vertices are snapped to a grid, so even a centroid can lie outside a sliver's true edges.
    ray.height = saturate(v_askew_and_height.w);
    ray.density = saturate(v_soft_light_and_density.w);
    ray.longest_run = max(v_run_share_floor.x, 0.0);
    ray.at = to_pattern(axis, askew, uv) + material.pattern_offset;
    ray.footprint = mat2(to_pattern(axis, askew_dx, dFdx(uv)), to_pattern(axis, askew_dy, dFdy(uv)));
    // Higher up, this pixel sees the strand that is rooted further back against the lean.
    ray.drift = -(ray.footprint * v_uv_and_lean.zw);
    ray.shortening = min(ray.longest_run / max(length(ray.drift), 1e-9), 1.0);
    ray.drift *= ray.shortening;
    ray.mask = STYLED ? texture(mask_map, uv).r : 0.0;
    return ray;
}

vec2 curl_offset(float height) {
    return curl_offset(v_askew_and_height.xyz, height);
}

// The table's directions are evenly spaced round a diamond, which needs no arc tangent.
float streak_layer(vec2 direction) {
    float x = direction.x / (abs(direction.x) + abs(direction.y) + 1e-30);
    float layer = round(0.5 * STREAK_DIRECTIONS * (1.0 - (direction.y < 0.0 ? -x : x)));
    return layer < STREAK_DIRECTIONS ? layer : 0.0;
}

// A streak is about as wide as a pixel, unless it must be wider to be `least_run` long. Whole mips
// cost half as much as blended ones, and two that are adjacent show the same strands.
float streak_mip(Ray ray, vec2 direction, float least_run, float most_run) {
    vec2 across = direction_of(vec3(-direction.y, direction.x, 0.0)).xy;
    float pixel = max(length(across * ray.footprint), 0.4 * sqrt(abs(determinant(ray.footprint))) * ray.shortening);
    float width = clamp(max(min(0.7 * pixel, most_run / STREAK_ASPECT), 1.3 * least_run / STREAK_ASPECT), 0.45 * pixel, 3.0 * pixel);
    return max(round(log2(material.streak_texels * width)), 0.0);
}

float chance_on(Ray ray, vec2 at, float layer, float mip, float height) {
    if (STYLED) {
        at -= curl_offset(height);
    }
    float chance = chance_at(textureLod(layered_map, vec3(at, layer), mip), height + ray.mask);
    return STYLED ? chance * (1.0 - material.tip_fade * height) : chance;
}

// From `top` down to `bottom`, a streak at a time, so that short fur takes few taps; and in at most `most_taps`. A body's
// strands above `floor_height` count only by `outer_share`.
March march_down(Ray ray, float bottom, float top, float most_taps, float floor_height, float outer_share) {
    float run = length(ray.drift);
    if (STYLED) {
        run = length(vec2(run, material.curl_radius * material.curl_angle));
    }
    run = effective_run(run);
    float least_step = (top - bottom) / most_taps;
    float layer = streak_layer(ray.drift);
    float mip = streak_mip(ray, ray.drift, run * least_step, run * max(least_step, min(top - bottom, LONGEST_STEP)));
    float streak = streak_length(mip);
    float step_height = max(min(streak / run, LONGEST_STEP), max(least_step, THINNEST_STEP));
    float streaks_per_height = ray.density * run / streak;

    March march = MARCH_START;
    float above = top;
    do {
        float thickness = max(min(step_height, above - bottom), 1e-6);
        float height = above - 0.5 * thickness;
        float outer = LAYER == LAYER_BODY ? saturate((above - floor_height) / thickness) : 0.0;
        vec2 at = ray.at + (height - ray.height) * ray.drift;
        if (LAYER == LAYER_SLAB) {
            // Near a slab's rim, the ray leaves again before it gets much lower.
            height = max(height, mix(ray.height + 0.25 * (top - bottom), height, ray.shortening));
        }
        if (STYLED) {
            // A streak follows the curl as it turns.
            layer = streak_layer(ray.drift * thickness - curl_offset(above) + curl_offset(above - thickness));
        }
        float chance = chance_on(ray, at, layer, mip, height);
        march_through(march, height, thickness, chance, streaks_per_height * thickness * mix(1.0, outer_share, outer));
        above -= step_height;
    } while (above > bottom + THINNEST_STEP && march.transmittance >= OPAQUE);
    return march;
}

// The ray skims the surface at the fin's height, and climbs as the surface curves away.
March march_along(Ray ray) {
    vec2 direction = v_layer.xy;
    float height = ray.height;
    float step_run = ray.longest_run / FIN_TAPS;
    float layer = streak_layer(direction);
    float mip = streak_mip(ray, direction, step_run, step_run);
    float streaks = ray.density * step_run / streak_length(mip);

    March march = MARCH_START;
    for (int i = 0; i < FIN_TAPS; i++) {
        float along = i - 0.5 * (FIN_TAPS - 1);
        float chance = chance_on(ray, ray.at + along * step_run * direction, layer, mip, height);
        // Hair nearer the eye hides the deepest part of the ray.
        march_through(march, mix(max(height, 0.6), height, 0.25 * i), 0.0, chance, streaks);
    }
    return march;
}

struct Sighting {
    // The mean and the deviation of the heights that are seen.
    vec2 heights;
    // The share of the pixel that the layer covers.
    float alpha;
};

Sighting march_pixel(Ray ray) {
    float share = saturate(v_run_share_floor.y);
    float floor_height = saturate(v_run_share_floor.z);
    March march = MARCH_START;
    float opacity = 1.0;
    if (LAYER == LAYER_BODY) {
        share *= 1.0 - material.hard_edged;
        march = march_down(ray, 0.0, mix(1.0, floor_height, smoothstep(0.9, 1.0, share)), BODY_TAPS, floor_height, 1.0 - share);
    } else if (LAYER != LAYER_UNDER) {
        if (LAYER == LAYER_SLAB) {
            vec2 span = mix(vec2(floor_height), vec2(1.0), v_layer.xy);
            march = march_down(ray, span.x, span.y, v_layer.w, 0.0, 1.0);
            // At its rim an outer slab would squeeze its few strands into a ring of dashes. The squeeze
            // shows as the footprint's flatness.
            mat2 f = ray.footprint;
            float roundness = 2.0 * abs(determinant(f)) / (dot(f[0], f[0]) + dot(f[1], f[1]) + 1e-30);
            share *= mix(1.0, smoothstep(0.35, 0.85, roundness), smoothstep(0.1, 0.55, v_layer.x) * (STYLED ? 1.0 - material.pattern_by_uv : 1.0));
        } else {
            march = march_along(ray);
            // Low down, the slabs in front of a fin show the same strands better.
            share *= smoothstep(-0.1, 0.25, ray.height - floor_height);
        }
        opacity = 1.0 - march.transmittance;
    }

    vec2 heights = LAYER == LAYER_UNDER ? clamp(v_uv_and_lean.zw, 0.0, 1.0) : heights_seen(march, opacity);
    return Sighting(heights, LAYER == LAYER_SLAB || LAYER == LAYER_FIN ? share * opacity : 1.0);
}
