#version 450
// The yardsticks' furred skin, or their thin shells. An instance is one shell of one animal, innermost first.

#define MARCHED
#include "include/attributes.glsl"
#include "include/pattern.glsl"
#include "include/strand_light.glsl"

invariant gl_Position;

#define VARYING out
#include "include/thin_varyings.glsl"
#include "include/optional_vertex.glsl"
#include "include/seam_vertex.glsl"

const bool IS_SKIN = LAYER == LAYER_SKIN;

void main() {
    uint shells = IS_SKIN ? 1u : batch_shells();
    uint shell = gl_InstanceIndex % shells;
    // A batch is sorted nearest first, which suits the skin. Shells blend, so they run through it backwards.
    uint animal = gl_InstanceIndex / shells;
    uint record = IS_SKIN ? batch.first_record + animal : batch.first_record - animal;
    Instance instance = instances[record];
    if (is_hidden(instance)) {
        gl_Position = NOWHERE;
        return;
    }
    Lod lod = lods[batch_lod()];
    Posed posed = own_pose(SOURCE, instance, lod);
    Surface surface = own_surface(instance, lod);
    Strand strand = strand_of(record, instance, posed, surface);

    float height = IS_SKIN ? 0.0 : (float(shell) + 0.5) / float(shells);
    vec3 relative = transform_point(instance.relative_from_unit, IS_SKIN ? posed.position : strand_point(strand, height));
    gl_Position = projection.clip_from_relative * vec4(relative, 1.0);

    vec3 tip = lit_point(instance, strand, transform_point(instance.relative_from_unit, strand_point(strand, 1.0)));
    StrandLight light = light_strand(instance, strand, surface, relative, tip, strand_direction(strand, LIT_HEIGHT));
    shade_dent(strand, light.soft, light.cosines.normal_light);
    if (TOUCHED) {
        // A phone has too few registers to keep this through lighting beside a dent, and would keep an attribute anyway.
        surface = surface_of(instances[record], lod, own_vertex(lod), surface_vertices[lod.surface + own_vertex(lod)]);
    }
    v_askew = askew_from_rest(surface.rest);
    v_uv = surface.uv;
    v_colour = surface.colour;
    v_cosines = light.cosines;
    v_soft_light_and_density = vec4(light.soft, surface.density);
    v_shadow = light.shadow;
    v_coat_depth = coat_depth(strand.fur_length);
    v_height = height;
    emit_optional(surface);
    emit_point(relative, surface.rest, traits_of(record));
    float fur_length = length(transform_vector(instance.relative_from_unit, strand.fur_length * strand.normal));
    emit_shape(light.normal, fur_length * light.direction, surface.openness, vec2(height, 0.0), v_coat_depth);
}
