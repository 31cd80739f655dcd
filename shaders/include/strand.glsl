// The shape of the strand that grows from a vertex.
#ifndef STRAND_GLSL
#define STRAND_GLSL

#include "batch.glsl"
#include "dents.glsl"
#include "march.glsl"
#include "paths.glsl"
#include "surface.glsl"
#include "view.glsl"

// The heights at which two samples integrate a cubic exactly: a half, less and plus a half over root three.
const vec2 GAUSS_HEIGHTS = vec2(0.2113, 0.7887);

// In unit space, so that fur scales and mirrors with its animal.
struct Strand {
    vec3 root;
    vec3 normal;
    // Slopes away from the normal: that of combing and touch, and that of gravity, wind and inertia together.
    vec3 combing;
    vec3 force;
    float fur_length;
    // How far a dent has laid it over, from 0 to 1; and what the dent's slope adds to the cosine of the sun.
    float pressed;
    float relief;
};

// Gusts roll across the world, and a finer ripple runs over each animal.
float gust_at(vec3 relative, vec3 rest) {
    vec4 point = vec4(relative, 1.0);
    float waves = 0.5 * sin(dot(view.gusts[0], point)) + 0.3 * sin(dot(view.gusts[1], point));
    return 1.0 + view.gustiness * (waves + 0.3 * sin(dot(rest, vec3(31.0, 23.0, 41.0)) + view.ripple_phase));
}

// The strand under gravity, and under `gust` times the steady wind.
Strand blown_strand(Instance instance, Posed posed, Surface surface, float gust) {
    vec3 pull = material.gravity * view.gravity + material.wind * gust * view.wind;
    vec3 way = mat3(instance.relative_from_unit) * pull;
    vec3 force = way * sqrt(dot(pull, pull) / max(dot(way, way), 1e-30));
    vec3 along = posed.tangent - posed.normal * dot(posed.tangent, posed.normal);
    vec3 combing = FLATTEST_SLOPE * material.comb * surface.comb * along;
    return Strand(posed.position, posed.normal, combing, force, surface.fur_length * posed.scale, 0.0, 0.0);
}

// Lays a strand over, away from whatever presses on it. `grain` is the way that it is combed, and `to_sun` is in unit space too.
void press_strand(inout Strand strand, Pressure pressure, vec3 grain, vec3 to_sun) {
    // The angle from the normal of a strand that lies flat, in radians: about as low as `bent_direction` lets it go.
    const float FLAT_ANGLE = 1.36;
    // Right under a collider no way leads out, so a strand lies with the grain. More moves the parting further off centre.
    const float GRAIN_BIAS = 0.15;
    // How steep a dent's wall is, halfway down.
    const float WALL_SLOPE = 0.6;

    float share = pressure.share;
    vec3 way = pressure.outwards + GRAIN_BIAS * grain;
    way = direction_of(way - strand.normal * dot(way, strand.normal));
    strand.combing = (1.0 - share) * strand.combing + tan(FLAT_ANGLE * share) * way;
    strand.force *= 1.0 - share;
    strand.pressed = share;
    strand.relief = -4.0 * WALL_SLOPE * share * (1.0 - share) * dot(way, to_sun);
}

// Where to light a strand whose tip is at `tip`, in relative space. A shadow map may hold a coarser coat, with no dents, and
// that would black a dent out. So a pressed strand is lit from about where its tip would stand.
vec3 lit_point(Instance instance, Strand strand, vec3 tip) {
    // Combing leaves a coat about 0.6 of its strands' length deep. This is a little more, to clear it.
    const float COAT_DEPTH = 0.7;
    return TOUCHED ? tip + transform_vector(instance.relative_from_unit, COAT_DEPTH * strand.pressed * strand.fur_length * strand.normal) : tip;
}

// Shades a strand that is in a dent, whose walls hide some of the sky and turn to or from the sun.
void shade_dent(Strand strand, inout vec3 soft_light, inout float sun_cosine) {
    // The share of each kind of light that is lost at the bottom.
    const float LOST = 0.55;
    if (TOUCHED && DEBUG != DEBUG_NORMALS && strand.pressed > 0.0) {
        float kept = 1.0 - LOST * strand.pressed * strand.pressed;
        soft_light *= kept;
        sun_cosine = min(sun_cosine + strand.relief, kept * (sun_cosine + strand.relief));
    }
}

// A near animal's strand, which gusts, inertia and touch bend too. `instance` is `instances[record]`.
Strand strand_of(uint record, Instance instance, Posed posed, Surface surface) {
    // A lag of this share of the animal's size bends a strand by about half a right angle.
    const float FULL_LAG = 0.12;

    // The loop over dents comes first, while few of a phone's registers are in use.
    Pressure pressure = Pressure(0.0, vec3(0.0));
    if (TOUCHED) {
        float fur_length = surface.fur_length * posed.scale;
        pressure = pressure_on(record, posed.position + 0.5 * fur_length * posed.normal, fur_length);
    }

    float gust = gust_at(transform_point(instance.relative_from_unit, posed.position), surface.rest);
    Strand strand = blown_strand(instance, posed, surface, gust);
    vec3 own_lag = vec3(unpackSnorm2x16(instance.lag_and_layers.x), unpackSnorm2x16(instance.lag_and_layers.y).x);
    vec3 lag = (posed.lag + own_lag) / FULL_LAG;
    strand.force += material.inertia * lag * inversesqrt(1.0 + dot(lag, lag));
    if (TOUCHED) {
        press_strand(strand, pressure, posed.tangent, direction_of(mat3(instance.relative_from_unit) * view.sun_direction));
    }
    return strand;
}

// The strand's direction at a height where force is multiplied by `force_slope`.
vec3 bent_direction(Strand strand, float height, float force_slope) {
    vec3 way = strand.normal + (0.5 + height) * strand.combing + force_slope * strand.force;
    // However hard it is pressed, a strand rests on those beneath it.
    const float FLATTEST = 0.2;
    return direction_of(way + strand.normal * max(FLATTEST * (1.0 + length(way)) - dot(way, strand.normal), 0.0));
}

// Force displaces a strand by a power of height, so its slope is that power's derivative.
vec3 strand_direction(Strand strand, float height) {
    float power = material.gravity_exponent;
    return bent_direction(strand, height, power * pow(max(height, 1e-3), power - 1.0));
}

// The share of its length that a strand spans. One that is pressed buckles.
float span_of(Strand strand) {
    // What a flat strand loses. Shells cannot tear, so with less they would magnify the strands at a parting, and fold over at
    // its rim.
    const float BUCKLING = 0.6;
    return TOUCHED ? 1.0 - BUCKLING * strand.pressed : 1.0;
}

// Two-point Gauss quadrature of a unit direction: however a strand bends, it is never lengthened.
vec3 strand_point(Strand strand, float height) {
    vec3 sum = strand_direction(strand, GAUSS_HEIGHTS.x * height) + strand_direction(strand, GAUSS_HEIGHTS.y * height);
    return strand.root + 0.5 * height * strand.fur_length * span_of(strand) * sum;
}

// A strand as the parabola `root + fur_length * (height * rise + height * height * bend)`.
struct Curve {
    vec3 rise;
    vec3 bend;
};

// The parabola that has the strand's direction at both GAUSS_HEIGHTS, and so ends just where `strand_point` does.
Curve curve_of(Strand strand) {
    vec3 low = span_of(strand) * bent_direction(strand, GAUSS_HEIGHTS.x, material.force_slopes.x);
    vec3 high = span_of(strand) * bent_direction(strand, GAUSS_HEIGHTS.y, material.force_slopes.y);
    vec3 turn = (high - low) / (GAUSS_HEIGHTS.y - GAUSS_HEIGHTS.x);
    return Curve(low - GAUSS_HEIGHTS.x * turn, 0.5 * turn);
}

vec3 curve_offset(Curve curve, float height) {
    return height * (curve.rise + height * curve.bend);
}

vec3 curve_slope(Curve curve, float height) {
    return curve.rise + 2.0 * height * curve.bend;
}

// The point of an animal's strand at a height, in relative space.
vec3 curved_point(Instance instance, Strand strand, float height) {
    return transform_point(instance.relative_from_unit, strand.root + strand.fur_length * curve_offset(curve_of(strand), height));
}

// How fully an animal's slabs, and its fins, are in use. Each fades in as the animal nears.
vec2 layer_shares(Instance instance) {
    return unpackUnorm4x8(instance.lag_and_layers.y).zw;
}

// Zero if an animal's coat is too short on screen to show any depth where it faces the eye, and one if it is long enough.
float deepness_of(Instance instance) {
    const vec2 DEEP_PIXELS = vec2(9.0, 13.0);
    Affine m = instance.relative_from_unit;
    float w = (projection.clip_from_relative * vec4(transform_point(m, vec3(0.0)), 1.0)).w;
    float usual_length = material.typical_length * unpack_halves(instance.tint_and_fur_scale).w * length(m[0].xyz);
    return smoothstep(DEEP_PIXELS.x, DEEP_PIXELS.y, usual_length * view.pixels_per_unit / max(w, 1e-12));
}

// The body is raised into its coat: alone, to the coat's outline; and under slabs, to where the fur is too dense to see
// through from the side.
float body_height(Instance instance, Surface surface) {
    // That is where this share of the strands would end: of a short coat, and of a deep one, whose outline is mostly hairs.
    const vec2 UNDER_SHARES = vec2(0.3, 0.1);
    float under_share = mix(UNDER_SHARES.x, UNDER_SHARES.y, deepness_of(instance));
    float share = surface.density * mix(1.0, under_share, layer_shares(instance).x);
    return surface.lift * outline_height(surface.radius, surface.fur_length, share);
}

// Where a body that is not dressed is, in relative space: bare, or swollen to a far coat's outline. Every pass uses
// this, so that their depths agree.
vec3 body_point(Instance instance, Posed posed, Surface surface) {
    vec3 point = posed.position;
    if (FURRED) {
        float height = surface.lift * outline_height(surface.radius, surface.fur_length, surface.density);
        Strand strand = blown_strand(instance, posed, surface, 1.0);
        // The coat is a pixel or two deep, so one direction serves. On a coarse LOD, only its part along the normal shows.
        float slope = (0.5 + 0.5 * height) * FLATTEST_SLOPE * material.comb * surface.comb;
        vec3 way = FACETED ? posed.normal * inversesqrt(1.0 + slope * slope) : bent_direction(strand, 0.5 * height, material.force_slopes.x);
        point += height * strand.fur_length * way;
    }
    return transform_point(instance.relative_from_unit, point);
}

#endif
