// Linear blend skinning and morphs, shared by the compute kernel and the vertex shaders.
#ifndef SKINNING_GLSL
#define SKINNING_GLSL

#include "reads.glsl"

// A vertex in the bind pose, or posed in unit space.
struct Posed {
    vec3 position;
    vec3 normal;
    vec3 tangent;
    // How far its limb's movement leaves the coat behind.
    vec3 lag;
    // Scales fur down where joints are scaled down, so that a hidden part leaves no tuft.
    float scale;
};

Posed bind_pose(SkinVertex v) {
    vec3 normal = direction_of(unpack_octahedral(v.normal));
    return Posed(v.position, normal, direction_of(unpack_octahedral(v.tangent)), vec3(0.0), 1.0);
}

uint binding_of(SkinVertex v, uint influence) {
    return ((influence < 2u ? v.bindings.x : v.bindings.y) >> (16u * (influence & 1u))) & 0xFFFFu;
}

// Weights are stored heaviest first, so the first few, renormalised, are the best few.
vec4 kept_weights(SkinVertex v, uint influences) {
    return unpackUnorm4x8(v.weights) * vec4(lessThan(uvec4(0, 1, 2, 3), uvec4(influences)));
}

Affine blend_palette(uint palette, SkinVertex v, uint influences) {
    vec4 weights = kept_weights(v, influences);
    weights /= dot(weights, vec4(1.0));
    Affine sum = Affine(0.0);
    for (uint i = 0u; i < influences; i++) {
        sum += weights[i] * palette_at(palette + binding_of(v, i));
    }
    return sum;
}

// `weights` is an offset into the stored poses if `stored`, and into the frame's weights if not.
void apply_morphs(inout Posed bind, Lod lod, uint vertex, uint weights, bool stored) {
    uint end = model_words[lod.morph_starts + vertex + 1u];
    for (uint i = model_words[lod.morph_starts + vertex]; i < end; i++) {
        MorphDelta delta = morph_delta_at(lod.morph_deltas + i);
        float weight = stored ? uintBitsToFloat(stored_rows[weights + delta.morph].x)
                              : morph_weights[weights + delta.morph];
        bind.position += weight * delta.position;
        bind.normal += weight * unpack_halves(delta.normal).xyz;
        bind.tangent += weight * unpack_halves(delta.tangent).xyz;
    }
}

Posed skin(Affine unit_from_bind, Posed bind) {
    vec3 tangent = transform_vector(unit_from_bind, bind.tangent);
    return Posed(
        transform_point(unit_from_bind, bind.position),
        transform_normal(unit_from_bind, bind.normal),
        direction_of(tangent),
        vec3(0.0),
        min(2.0 * length(tangent), 1.0));
}

Posed skin_job(SkinJob job, Lod lod, uint vertex, uint influences) {
    SkinVertex v = skin_vertex_at(lod.skin + vertex);
    Posed bind = bind_pose(v);
    if (job.weights != NONE && lod.morph_starts != NONE) {
        apply_morphs(bind, lod, vertex, job.weights, false);
    }
    Posed posed = skin(blend_palette(job.palette, v, influences), bind);
    if (job.lag_palette != NONE) {
        // Two influences keep the lag smooth across a joint, and it is too small to need more.
        posed.lag = transform_point(blend_palette(job.lag_palette, v, min(influences, 2u)), bind.position);
    }
    return posed;
}

SkinnedVertex pack_skinned(Posed p) {
    return SkinnedVertex(
        p.position,
        packSnorm2x16(p.normal.xy),
        packSnorm2x16(vec2(p.normal.z, p.tangent.x)),
        packSnorm2x16(p.tangent.yz),
        uvec2(packSnorm2x16(p.lag.xy), packSnorm2x16(vec2(p.lag.z, p.scale))));
}

Posed unpack_skinned(SkinnedVertex v) {
    vec2 shared_word = unpackSnorm2x16(v.normal_z_tangent_x);
    vec2 last_word = unpackSnorm2x16(v.lag_and_scale.y);
    return Posed(
        v.position,
        vec3(unpackSnorm2x16(v.normal_xy), shared_word.x),
        vec3(shared_word.y, unpackSnorm2x16(v.tangent_yz)),
        vec3(unpackSnorm2x16(v.lag_and_scale.x), last_word.x),
        last_word.y);
}

#endif
