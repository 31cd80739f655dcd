#version 450
// A near animal's furred body, or its slabs. An instance is one slab of one animal, innermost first.

#include "include/coat_vertex.glsl"

const bool IS_BODY = LAYER == LAYER_BODY || LAYER == LAYER_UNDER;

// Slabs share the coat above the body evenly. A fractional count makes the innermost thinner, so
// that a new slab grows from nothing and the others glide.
vec2 slab_span(uint shell, float count) {
    float from_top = float(batch_shells() - shell);
    return max(1.0 - vec2(from_top, from_top - 1.0) / count, 0.0);
}

void main() {
    uint shells = IS_BODY ? 1u : batch_shells();
    uint shell = gl_InstanceIndex % shells;
    // A batch is sorted nearest first, which suits bodies. Shells blend, so they run through it backwards.
    uint animal = gl_InstanceIndex / shells;
    Instance instance = instances[IS_BODY ? batch.first_record + animal : batch.first_record - animal];
    Lod lod = lods[batch_lod()];
    uint vertex = own_vertex(lod);
    Posed posed = pose_vertex(SOURCE, instance, lod, vertex, batch_influences());
    Surface surface = surface_of(instance, lod, vertex);
    Strand strand = strand_of(instance, posed, surface);

    float count = unpackHalf2x16(instance.fade_and_shells).y;
    float height = body_height(instance, surface);
    v_layer = vec3(0.0);
    if (LAYER == LAYER_SLAB) {
        v_layer.xy = slab_span(shell, count);
        height = mix(height, 1.0, 0.5 * (v_layer.x + v_layer.y));
    }
    vec3 relative = IS_BODY ? body_point(instance, posed, surface)
                                        : transform_point(instance.relative_from_unit, strand_point(strand, height));
    emit_coat_vertex(instance, strand, surface, relative, height, strand.normal);

    // Where the surface turns away, slabs hand over to fins outside the body, and to the body within.
    vec2 shares = layer_shares(instance);
    float facing = smoothstep(0.0, 0.15, abs(v_cosines.normal_eye));
    v_run_share_floor.y = shares.x * mix(1.0, facing, shares.y);

    if (LAYER == LAYER_UNDER) {
        vec3 eye = direction_of(mat3(instance.relative_from_unit) * towards_eye(relative));
        float top = mix(1.0, height, v_run_share_floor.y);
        v_uv_and_lean.zw = mean_heights_seen(
            strand.normal, strand_direction(strand, LIT_HEIGHT), eye, strand.fur_length, surface.radius, surface.density, top);
    }
}
