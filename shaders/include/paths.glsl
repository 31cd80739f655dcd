// The three paths by which a vertex gets its pose. Everything after this is the same for all.
#ifndef PATHS_GLSL
#define PATHS_GLSL

#include "skinning.glsl"

// The shares of an instance's four frames. The last two are zero outside a cross-fade.
vec4 frame_shares(Instance instance) {
    vec2 blends = unpackUnorm2x16(instance.blends);
    float fade = unpackHalf2x16(instance.fade_and_shells).x;
    return vec4(1.0 - blends.x, blends.x, 1.0 - blends.y, blends.y) * vec2(1.0 - fade, fade).xxyy;
}

// Those four frames.
uvec4 frames_of(Instance instance) {
    return uvec4(instance.pose.xyz, WEATHERED ? bitfieldExtract(instance.pose.w, 0, WETNESS_SHIFT) : instance.pose.w);
}

uint frame_count(vec4 shares) {
    return shares.z + shares.w > 0.0 ? 4u : 2u;
}

// The matrix that starts at this row of the stored poses, or of the model's baked bones.
Affine half_matrix(uint row, bool is_stored) {
    uvec2 rows[3];
    if (is_stored) {
        rows = uvec2[3](stored_rows[row], stored_rows[row + 1u], stored_rows[row + 2u]);
    } else {
        rows = uvec2[3](bone_rows[row], bone_rows[row + 1u], bone_rows[row + 2u]);
    }
    return Affine(unpack_halves(rows[0]), unpack_halves(rows[1]), unpack_halves(rows[2]));
}

Posed pose_by_bones(Instance instance, Lod lod, uint vertex, SkinVertex v, uint influences) {
    uint flags = flags_of(instance);
    uint frame_rows = 3u * lod.binding_count;
    uint stored_terms = (flags & FLAG_STORED_RESIDUALS) != 0u ? 2u : 1u;

    // The palettes to blend are each frame's and then, if there are any, its residuals. A stored pose is one frame.
    bool is_stored = (flags & FLAG_STORED_POSE) != 0u;
    float over_weights = 1.0 / dot(kept_weights(v, influences), vec4(255.0));
    uint terms = is_stored ? stored_terms : lod.residuals == NONE ? 1u : 2u;
    uvec2 starts = is_stored ? instance.pose.x + uvec2(0u, frame_rows) : uvec2(lod.bones, lod.residuals);
    uvec4 frames = is_stored ? uvec4(0u) : frames_of(instance) * frame_rows;
    uint palette_count = terms * (is_stored ? 1u : frame_count(frame_shares(instance)));
    Affine sum = Affine(0.0);
    for (uint palette = 0u; palette < palette_count; palette++) {
        uint frame = palette >> (terms - 1u);
        uint first = ((palette & (terms - 1u)) == 0u ? starts.x : starts.y) + frames[frame];
        float share = frame_shares(instance)[frame] * over_weights;
        for (uint i = 0u; i < influences; i++) {
            // Each weight is unpacked as it is used, which spares a phone's registers.
            sum += share * float((v.weights >> (8u * i)) & 0xFFu) * half_matrix(first + 3u * binding_of(v, i), is_stored);
        }
    }

    // This comes second, so that the loops above need not keep it in registers.
    Posed bind = bind_pose(v);
    if ((flags & FLAG_STORED_MORPHS) != 0u && lod.morph_starts != NONE) {
        apply_morphs(bind, lod, vertex, instance.pose.x + stored_terms * frame_rows, true);
    }
    return skin(sum, bind);
}

// Turns `vector` by the shortest rotation that takes the unit vector `from` to `to`.
vec3 carry(vec3 vector, vec3 from, vec3 to) {
    return vector - (from + to) * dot(vector, to) / max(1.0 + dot(from, to), 0.01);
}

Posed pose_by_vertices(Instance instance, Lod lod, uint vertex, SkinVertex v) {
    vec4 shares = frame_shares(instance);
    vec3 position = vec3(0.0);
    vec3 normal = vec3(0.0);
    for (uint f = 0u; f < frame_count(shares); f++) {
        // Ten bytes start at a word or in the middle of one, and either way lie within three.
        uint index = frames_of(instance)[f] * lod.vertex_count + vertex;
        uint at = lod.table + (5u * index >> 1);
        uvec3 words = uvec3(model_words[at], model_words[at + 1u], model_words[at + 2u]);
        bool odd = (index & 1u) != 0u;
        uvec3 low = words & 0xFFFFu;
        uvec3 high = words >> 16;
        position += shares[f] * vec3(odd ? uvec3(high.x, low.y, high.y) : uvec3(low.x, high.x, low.y));
        normal += shares[f] * unpack_octahedral(odd ? words.z : high.y | low.z << 16);
    }
    normal = direction_of(normal);

    // The table has no room for a tangent, so the bind pose's follows the normal. On a faceted LOD only highlights depend on
    // it, and it is left as it is, of any length.
    Posed bind = bind_pose(v);
    vec3 tangent = FACETED ? unpack_octahedral(v.tangent) : direction_of(carry(bind.tangent, bind.normal, normal));
    return Posed(lod.table_origin + lod.table_step * position, normal, tangent, vec3(0.0), 1.0);
}

// From any source but the skinned buffer. `v` is the LOD's SkinVertex at `vertex`.
Posed pose_from_tables(uint source, Instance instance, Lod lod, uint vertex, SkinVertex v, uint influences) {
    if (source == SOURCE_BONES) {
        return pose_by_bones(instance, lod, vertex, v, influences);
    }
    if (source == SOURCE_VERTICES) {
        return pose_by_vertices(instance, lod, vertex, v);
    }
    return skin_job(SkinJob(0u, instance.pose.x, instance.pose.y, instance.pose.z), lod, vertex, influences);
}

Posed pose_vertex(uint source, Instance instance, Lod lod, uint vertex, SkinVertex v, uint influences) {
    if (source == SOURCE_SKINNED) {
        return unpack_skinned(skinned[instance.pose.x + vertex]);
    }
    return pose_from_tables(source, instance, lod, vertex, v, influences);
}

// Where an animal's point `now` was a frame ago, if the animal has moved as a whole. That is all that is known of one whose
// earlier record names a slot, since a slot holds only the present pose.
vec3 carried_point(Instance instance, Instance earlier, vec3 now) {
    Affine m = instance.relative_from_unit;
    return transform_point(earlier.relative_from_unit, (now - transpose(m)[3]) * inverse(mat3(m)));
}

#endif
