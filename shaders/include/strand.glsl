// The shape of the strand that grows from a vertex.
#ifndef STRAND_GLSL
#define STRAND_GLSL

#include "batch.glsl"
#include "march.glsl"
#include "paths.glsl"
#include "variant.glsl"
#include "view.glsl"

// A `SurfaceVertex`, decoded, with its animal's tint and fur length applied.
struct Surface {
    vec3 rest;
    vec2 uv;
    vec4 colour;
    float fur_length;
    float radius;
    float density;
    float lift;
    float openness;
    float comb;
    // Its `LightVertex`, if the pipeline is LIGHT_MAPPED.
    vec4 light_maps;
    float occlusion;
};

// The LOD's vertex that this invocation shades. Mali shades indices in aligned groups of four, and so up to
// three past the last. What lies there would be taken for bindings and offsets, which may point anywhere.
uint own_vertex(Lod lod) {
    return min(uint(gl_VertexIndex), lod.vertex_count - 1u);
}

Surface surface_of(Instance instance, Lod lod, uint vertex) {
    SurfaceVertex v = surface_vertices[lod.surface + vertex];
    vec4 tint = unpack_halves(instance.tint_and_fur_scale);
    vec4 colour = unpackUnorm4x8(v.colour);
    vec2 sizes = unpackHalf2x16(v.length_and_radius);
    vec4 groom = unpackUnorm4x8(v.density_lift_openness_comb);
    colour.rgb = DEBUG == DEBUG_TINT ? tint.rgb : tint.rgb * linear_from_srgb(colour.rgb);
    Surface surface = Surface(v.rest, v.uv, colour, sizes.x * tint.w, sizes.y, groom.x, groom.y, groom.z, groom.w, vec4(0.0), 1.0);
    if (LIGHT_MAPPED) {
        uint at = lod.light + 5u * vertex;
        surface.light_maps = uintBitsToFloat(uvec4(model_words[at], model_words[at + 1u], model_words[at + 2u], model_words[at + 3u]));
        surface.occlusion = uintBitsToFloat(model_words[at + 4u]);
    }
    return surface;
}

// In unit space, so that fur scales and mirrors with its animal.
struct Strand {
    vec3 root;
    vec3 normal;
    // Slopes away from the normal: combing's, and that of gravity, wind and inertia together.
    vec3 combing;
    vec3 force;
    float fur_length;
};

// Gusts roll across the world, and a finer ripple runs over each animal.
float gust_at(vec3 relative, vec3 rest) {
    vec4 point = vec4(relative, 1.0);
    float waves = 0.5 * sin(dot(view.gusts[0], point)) + 0.3 * sin(dot(view.gusts[1], point));
    return 1.0 + view.gustiness * (waves + 0.3 * sin(dot(rest, vec3(31.0, 23.0, 41.0)) + view.ripple_phase));
}

Strand strand_of(Instance instance, Posed posed, Surface surface) {
    // A lag of this share of the animal's size bends a strand by about half a right angle.
    const float FULL_LAG = 0.12;
    const float FLATTEST_SLOPE = 2.4;

    Affine m = instance.relative_from_unit;
    float gust = gust_at(transform_point(m, posed.position), surface.rest);
    vec3 pull = material.gravity * view.gravity + material.wind * gust * view.wind;
    vec3 force = direction_of(mat3(m) * pull) * length(pull);

    vec3 own_lag = vec3(unpackSnorm2x16(instance.lag_and_layers.x), unpackSnorm2x16(instance.lag_and_layers.y).x);
    vec3 lag = (posed.lag + own_lag) / FULL_LAG;
    force += material.inertia * lag * inversesqrt(1.0 + dot(lag, lag));

    vec3 along = posed.tangent - posed.normal * dot(posed.tangent, posed.normal);
    vec3 combing = FLATTEST_SLOPE * material.comb * surface.comb * along;
    return Strand(posed.position, posed.normal, combing, force, surface.fur_length * posed.scale);
}

// Force displaces a strand by a power of height, so its slope is that power's derivative.
vec3 strand_direction(Strand strand, float height) {
    float power = material.gravity_exponent;
    float slope = power * pow(max(height, 1e-3), power - 1.0);
    vec3 way = strand.normal + (0.5 + height) * strand.combing + slope * strand.force;
    // However hard it is pressed, a strand rests on those beneath it.
    const float FLATTEST = 0.2;
    return direction_of(way + strand.normal * max(FLATTEST * (1.0 + length(way)) - dot(way, strand.normal), 0.0));
}

// Two-point Gauss quadrature of a unit direction: however a strand bends, it is never lengthened.
vec3 strand_point(Strand strand, float height) {
    vec3 sum = strand_direction(strand, 0.2113 * height) + strand_direction(strand, 0.7887 * height);
    return strand.root + 0.5 * height * strand.fur_length * sum;
}

// How fully an animal's slabs, and its fins, are in use. Each fades in as the animal nears.
vec2 layer_shares(Instance instance) {
    return unpackUnorm4x8(instance.lag_and_layers.y).zw;
}

const float UNDER_SHARE = 0.3;

// The body is raised into its coat: under slabs, to where the fur is too dense to see through
// from the side; alone, to the coat's outline.
float body_height(Instance instance, Surface surface) {
    float share = surface.density * mix(1.0, UNDER_SHARE, layer_shares(instance).x);
    return surface.lift * outline_height(surface.radius, surface.fur_length, share);
}

// Where the opaque body is, in relative space. Every pass uses this, so that their depths agree.
vec3 body_point(Instance instance, Posed posed, Surface surface) {
    vec3 point = posed.position;
    if (FURRED) {
        point = strand_point(strand_of(instance, posed, surface), body_height(instance, surface));
    }
    return transform_point(instance.relative_from_unit, point);
}

#endif
