// Compositing a ray's way down through strands, as the distribution of heights at which it stops.
#ifndef MARCH_GLSL
#define MARCH_GLSL

#include "constants.glsl"
#include "material.glsl"
#include "packing.glsl"

// Scales a chance to just under one, so that a streak of no length hides nothing even in a solid coat.
const float MOST_CHANCE = MOST_CHANCE_PERCENT / 100.0;

// The slope, away from the normal, of a strand that is fully combed, at half its height.
const float FLATTEST_SLOPE = 2.4;

// The height whose direction stands for a whole strand's in lighting, so that all layers agree.
const float LIT_HEIGHT = 0.65;

struct March {
    mediump float transmittance;
    // Of the height of the first strand met: its sum and its sum of squares, weighted by chance.
    vec2 moments;
};

const March MARCH_START = March(1.0, vec2(0.0));

// A streak's four channels are for the heights 0.2, 0.4, 0.6 and 0.8. At 1 there are no strands.
mediump float chance_at(mediump vec4 streak, mediump float height) {
    mediump vec4 nearness = max(1.0 - abs(max(5.0 * height, 1.0) - vec4(1.0, 2.0, 3.0, 4.0)), 0.0);
    nearness.w *= height > 0.8 ? mix(1.0, nearness.w, material.tip_falloff) : 1.0;
    // A chance over one would make the march take the logarithm of a negative number.
    return min(dot(streak, nearness), 1.0);
}

// A ray that runs `streaks` streak lengths has that many chances to be stopped. The likelier that
// is, the nearer to the top of the step it happens.
void march_through(inout March march, float middle, float thickness, mediump float chance, float streaks) {
    mediump float opacity = 1.0 - exp2(material.extinction * streaks * log2(1.0 - MOST_CHANCE * chance));
    mediump float height = middle + 0.2 * thickness * opacity * opacity;
    mediump float stopped = march.transmittance * opacity;
    march.transmittance -= stopped;
    march.moments += stopped * vec2(height, height * height);
}

// The mean and the deviation, among rays of total weight `opacity`. Rays that reach the skin stop
// at height zero, and so add to nothing but the weight.
vec2 heights_seen(March march, float opacity) {
    vec2 moments = min(march.moments / max(opacity, 1e-5), 1.0);
    return vec2(moments.x, sqrt(max(moments.y - moments.x * moments.x, 0.0)));
}

// In pattern repeats.
float streak_length(float mip) {
    return STREAK_ASPECT * exp2(min(mip, STREAK_LONGEST_MIP)) / material.streak_texels;
}

// A ray's run across the pattern for each unit of height, counting what it meets by descending too.
float effective_run(float run) {
    return length(vec2(run, material.vertical_run));
}

// The surface curves away beneath a ray that skims it. This is the arc, in radians, over which the
// ray is inside the coat, on either side of its lowest point. Combing leaves a coat about 0.6 of
// its strands' length deep.
float skimming_arc(float radius, float fur_length) {
    return sqrt(1.2 * fur_length / max(radius + 0.6 * fur_length, 1e-6));
}

// Of two unit vectors.
float sine_between(vec3 a, vec3 b) {
    return sqrt(saturate(1.0 - dot(a, b) * dot(a, b)));
}

// The most that a ray's root can move across the pattern for each unit of height: as far as the
// strands lean, and then round the limb. The vectors are of unit length.
float longest_run(vec3 normal, vec3 strand, float radius, float fur_length) {
    return material.pattern_density * (fur_length * sine_between(normal, strand) + 1.7 * radius * skimming_arc(radius, fur_length));
}

// The run of a ray that skims the coat, while it stays near one height.
float skimming_run(float radius, float fur_length) {
    return 0.38 * material.pattern_density * radius * skimming_arc(radius, fur_length);
}

// How high the coat's outline stands: the sum, over heights, of its opacity to a skimming ray.
// Only `share` of the strands are counted.
float outline_height(float radius, float fur_length, float share) {
    // The table's four heights each stand for a fifth of the coat, and the lowest for the tenth beneath it too.
    const vec4 THICKNESSES = vec4(0.3, 0.2, 0.2, 0.2);
    return dot(1.0 - exp2(share * skimming_run(radius, fur_length) * material.skimming_log_pass), THICKNESSES);
}

// The run of a pixel that is wider than any lock, counting only the strands that grow. The vectors are of unit length.
float mean_run(vec3 normal, vec3 strand, vec3 eye, float fur_length, float radius, float density) {
    // A face that leans from the pattern's axis sees it stretched, and so crosses fewer strands.
    const float STRETCH = 0.93;
    vec3 drift = strand - eye * dot(strand, normal) / max(abs(dot(eye, normal)), 0.05);
    float run = min(material.pattern_density * fur_length * length(drift), longest_run(normal, strand, radius, fur_length));
    return STRETCH * density * effective_run(run);
}

// What such a pixel sees: the same march, through the table's mean. Only strands below `top` count.
vec2 mean_heights_seen(float run, float top) {
    const int STEPS = 5;
    float streaks = top * run / (STEPS * streak_length(STREAK_LONGEST_MIP));
    March march = MARCH_START;
    for (int i = 0; i < STEPS; i++) {
        float height = top * (1.0 - (i + 0.5) / STEPS);
        march_through(march, height, top / STEPS, chance_at(material.mean_streak, height), streaks);
    }
    return heights_seen(march, 1.0);
}

// The same with a `top` of one, from polynomials that were fitted to it.
vec2 whole_coat_heights(float run) {
    float x = run / (run + material.half_run);
    vec4 powers = vec4(x, x * x, x * x * x, x * x * x * x);
    return heights_seen(March(0.0, vec2(dot(powers, material.mean_height_fit), dot(powers, material.square_height_fit))), 1.0);
}

#endif
