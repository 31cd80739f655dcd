// What a pixel sees of a near coat. Bodies, slabs and fins follow the view ray through the strands by way of the
// streak table, which docs/coat.md explains.

#include "march.glsl"
#include "own_appearance.glsl"
#include "pattern.glsl"
#include "traits.glsl"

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
// Interpolation may leave a whole number this far short.
const float SLAB_NUMBER_MARGIN = 0.02;
const float OPAQUE = 0.01;
// A streak of traits is this share of a pixel wide.
const float TRAIT_WIDTH = 0.9;
const int FIN_TAPS = 3;
// Its first tap is at least this high, and each of the others this share of the way further down to its own height.
const float FIN_NEAREST_HEIGHT = 0.6;
const float FIN_DESCENT = 0.4;
// A fin fades in over these shares of the way from the body to the tips: behind few slabs, and behind many.
const vec2 FOOT_FADES[2] = { vec2(-0.3, 0.4), vec2(0.05, 0.75) };
// What a fin's run is multiplied by, at the skin and at the tips: the lower a ray dips, the longer it is among strands.
const vec2 FIN_RUN_GAINS = vec2(1.8, 0.8);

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

// A pixel's width in the pattern, across this direction.
float pixel_across(Ray ray, vec2 direction) {
    vec2 across = direction_of(vec3(-direction.y, direction.x, 0.0)).xy;
    return max(length(across * ray.footprint), 0.4 * sqrt(abs(determinant(ray.footprint))) * ray.shortening);
}

// A streak is about as wide as a pixel, unless it must be wider to be `least_run` long. Whole mips
// cost half as much as blended ones, and two that are adjacent show the same strands.
float streak_mip(Ray ray, vec2 direction, float least_run, float most_run) {
    float pixel = pixel_across(ray, direction);
    float width = clamp(max(min(0.7 * pixel, most_run / STREAK_ASPECT), 1.3 * least_run / STREAK_ASPECT), 0.45 * pixel, 3.0 * pixel);
    return max(round(log2(material.streak_texels * width)), 0.0);
}

float chance_on(Ray ray, vec2 at, float layer, float mip, float height) {
    if (STYLED) {
        at -= curl_offset(height);
    }
    float chance = chance_at(textureLod(layered_map, vec3(at, layer), mip), height + ray.mask);
    return STYLED ? chance * saturate(1.0 - material.tip_fade * height) : chance;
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
    // There is always one step. The test must still come first: after a `do` loop, lavapipe 22 gives a pixel that has left it
    // the moments of a step that only its neighbours took.
    float end = min(bottom + THINNEST_STEP, top - 0.01 * THINNEST_STEP);
    for (float above = top; above > end && march.transmittance >= OPAQUE; above -= step_height) {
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
    }
    return march;
}

// The ray skims the surface at the fin's height, and climbs as the surface curves away.
March march_along(Ray ray) {
    vec2 direction = v_layer.xy;
    float height = ray.height;
    float step_run = ray.longest_run / FIN_TAPS;
    float layer = streak_layer(direction);
    float mip = streak_mip(ray, direction, step_run, step_run);
    float streaks = mix(FIN_RUN_GAINS.x, FIN_RUN_GAINS.y, height) * ray.density * step_run / streak_length(mip);

    March march = MARCH_START;
    for (int i = 0; i < FIN_TAPS; i++) {
        float along = i - 0.5 * (FIN_TAPS - 1);
        float chance = chance_on(ray, ray.at + along * step_run * direction, layer, mip, height);
        // Hair nearer the eye hides the deepest part of the ray.
        march_through(march, mix(max(height, FIN_NEAREST_HEIGHT), height, FIN_DESCENT * i), 0.0, chance, streaks);
    }
    return march;
}

struct Sighting {
    // The mean and the deviation of the heights that are seen.
    vec2 heights;
    // The share of the pixel that the layer covers.
    float alpha;
    StrandTraits traits;
};

// The traits at a point of the pattern. Water gathers strands into wider locks, which share theirs.
StrandTraits gathered_traits(vec2 at, float layer, float mip) {
    // How many times as wide as a strand such a lock is; how much of a strand's own traits it leaves; and how bold its own are.
    const float LOCK_WIDTH = 3.0;
    const float KEPT = 0.4;
    const float BOLDNESS = 1.3;
    StrandTraits own = traits_at(at, layer, mip);
    if (!WEATHERED) {
        return own;
    }
    StrandTraits lock = traits_at(at / LOCK_WIDTH, layer, mip - log2(LOCK_WIDTH));
    vec2 wet = KEPT * vec2(own.shade, own.tilt) + BOLDNESS * vec2(lock.shade, lock.tilt);
    return StrandTraits(mix(own.shade, wet.x, coat_wetness()), mix(own.tilt, wet.y, coat_wetness()), own.grizzled);
}

// The traits of the strands that a slab's or a body's ray meets at this height. They are drawn out along its way, as the
// strands are; but one that curls, or that is seen end on, is a ring or a point.
StrandTraits traits_seen(Ray ray, float height) {
    // A strand is seen end on if it crosses fewer texels than this.
    const float SHORTEST_STREAK = 8.0;
    vec2 drift = STYLED ? (1.0 - material.curled) * ray.drift : ray.drift;
    float layer = material.streak_texels * length(drift) > SHORTEST_STREAK ? streak_layer(ray.drift) : COVERAGE_LAYER;
    float mip = log2(material.streak_texels * TRAIT_WIDTH * pixel_across(ray, ray.drift));
    return gathered_traits(ray.at + (height - ray.height) * drift, layer, mip);
}

// A fin's ray passes many strands, some in front of others, so its traits are finer than the pattern's. Curls look the same
// from the side as from above, so the pattern is stood up on the fin for them.
StrandTraits traits_along(Ray ray) {
    const float FINENESS = 2.0;
    float mip = log2(material.streak_texels * TRAIT_WIDTH * pixel_across(ray, v_layer.xy));
    if (STYLED && material.curled > 0.0) {
        return traits_at(ray.at + ray.height * material.typical_length * material.pattern_density * v_layer.xy, COVERAGE_LAYER, mip + 1.0);
    }
    return gathered_traits(FINENESS * ray.at, streak_layer(v_layer.xy), mip + log2(FINENESS));
}

// Counted from one at the top.
float slab_number() {
    return floor(v_layer.z + SLAB_NUMBER_MARGIN);
}

// A slab takes the surface to be flat. Where it is far from that, fins show the strands better, and this is how much of the slab
// to draw. `unstretched` is the width of a pixel in the pattern, on the skin.
float flat_share(Ray ray, float unstretched) {
    // Over a sharp point, such as the tip of a tail, a slab is stretched until its strands are blots. It fades in over these stretches.
    const vec2 STRETCHES = vec2(3.5, 2.0);
    // At its rim, it would squeeze its strands into a ring of dashes. It fades in over these shapes of a pixel's footprint,
    // where one is round.
    const vec2 ROUNDNESSES = vec2(0.35, 0.85);
    mat2 f = ray.footprint;
    float over_size = inversesqrt(dot(f[0], f[0]) + dot(f[1], f[1]) + 1e-30);
    float narrowest = abs(determinant(f)) * over_size;
    float off_rim = smoothstep(ROUNDNESSES.x, ROUNDNESSES.y, 2.0 * narrowest * over_size);
    // Inner slabs stay, to fill the foot of the fins.
    float outer = saturate(v_layer.z - slab_number());
    float share = mix(1.0, off_rim * smoothstep(1.0 / STRETCHES.x, 1.0 / STRETCHES.y, narrowest / max(unstretched, 1e-12)), outer);
    // A map's repeats may be of any size and shape on the skin.
    return STYLED ? mix(share, 1.0, material.pattern_by_uv) : share;
}

Sighting sight_body(Ray ray) {
    vec2 heights = clamp(v_layer.xy, 0.0, 1.0);
    if (LAYER == LAYER_BODY) {
        float floor_height = saturate(v_run_share_floor.z);
        float share = saturate(v_run_share_floor.y) * (1.0 - material.hard_edged);
        float top = mix(1.0, floor_height, smoothstep(0.9, 1.0, share));
        heights = heights_seen(march_down(ray, 0.0, top, BODY_TAPS, floor_height, 1.0 - share), 1.0);
    }
    return Sighting(heights, 1.0, LAYER == LAYER_UNDER ? mean_traits() : traits_seen(ray, heights.x));
}

Sighting sight_slab(Ray ray) {
    March march = march_down(ray, saturate(v_layer.x), saturate(v_layer.y), max(v_layer.w, 1.0), 0.0, 1.0);
    float opacity = 1.0 - march.transmittance;
    vec2 heights = heights_seen(march, opacity);
    float share = saturate(v_run_share_floor.y) * flat_share(ray, v_run_share_floor.z);
    return Sighting(heights, share * opacity, traits_seen(ray, heights.x));
}

Sighting sight_fin(Ray ray) {
    // How far a unit of tilt lowers a strand's tip. This parts the pattern's strands into finer hairs.
    const float FRAYING = 0.3;
    // Wet locks stand out as points.
    const float WET_FRAYING = 0.5;
    StrandTraits traits = traits_along(ray);
    ray.mask += (FRAYING + WET_FRAYING * coat_wetness()) * traits.tilt * ray.height;
    March march = march_along(ray);
    float opacity = 1.0 - march.transmittance;
    // Low down, the slabs in front of a fin show the same strands better.
    vec2 fade = mix(FOOT_FADES[0], FOOT_FADES[1], saturate(v_layer.w));
    float above_body = (ray.height - v_run_share_floor.z) / max(1.0 - v_run_share_floor.z, 1e-3);
    float share = saturate(v_run_share_floor.y) * smoothstep(fade.x, fade.y, above_body);
    return Sighting(heights_seen(march, opacity), share * opacity, traits);
}

Sighting march_pixel(Ray ray) {
    return LAYER == LAYER_SLAB ? sight_slab(ray) : LAYER == LAYER_FIN ? sight_fin(ray) : sight_body(ray);
}
