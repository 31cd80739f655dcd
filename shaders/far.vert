#version 450
// A far animal: one surface, swollen to its coat's outline and shaded as the coat's average. Its
// triangles are a few pixels wide, so nearly all lighting is done here.

#define INSTANCE_ATTRIBUTES
#define VARYING out
#include "include/attributes.glsl"
#include "include/bare_light.glsl"
#include "include/far_surface.glsl"
#include "include/optional_vertex.glsl"
#include "include/seam_vertex.glsl"
#include "include/strand.glsl"

invariant gl_Position;

// The faces that show round a vertex lean towards the eye, and more so the coarser they are. The factor
// is fitted to the reference.
vec3 seen_normal(vec3 normal, vec3 eye, Lod lod) {
    return direction_of(normal + 0.5 * (lod.normal_gain - 1.0) * eye);
}

// The strand's direction at LIT_HEIGHT, of any length. Only light depends on it, so it may be pressed into the skin.
vec3 far_direction(Strand strand) {
    float between = (LIT_HEIGHT - GAUSS_HEIGHTS.x) / (GAUSS_HEIGHTS.y - GAUSS_HEIGHTS.x);
    return strand.normal + (0.5 + LIT_HEIGHT) * strand.combing + mix(material.force_slopes.x, material.force_slopes.y, between) * strand.force;
}

void main() {
    if (is_hidden(own_instance())) {
        gl_Position = NOWHERE;
        return;
    }
    Lod lod = lods[batch_lod()];
    Posed posed = own_pose(SOURCE, own_instance(), lod);
    Instance instance = own_instance();
    Affine m = instance.relative_from_unit;
    Surface surface = own_surface(instance, lod);

    vec3 relative = body_point(instance, posed, surface);
    vec3 eye = towards_eye(relative);
    vec3 own_normal = transform_normal(m, BACK_FACES ? -posed.normal : posed.normal);
    vec3 normal = seen_normal(own_normal, eye, lod);
    vec3 gain = surface.occlusion * unpack_halves(instance.gain_and_flags).rgb;
    emit_point(relative, surface.rest, traits_of(batch.first_record + gl_InstanceIndex));
    Cosines cosines;
    Radiance radiance;
    if (FURRED) {
        Strand strand = blown_strand(instance, posed, surface, 1.0);
        vec3 direction = direction_of(transform_vector(m, far_direction(strand)));
        vec2 heights = whole_coat_heights(mean_run(normal, direction, eye, strand.fur_length, surface.radius, surface.density));
        vec3 soft = far_soft_light(relative, normal, gain * surface.openness);
        cosines = cosines_of(normal, direction, eye, view.sun_direction);
        radiance = coat_radiance(cosines, soft, UNSHADOWED, heights, coat_depth(strand.fur_length));
        emit_shape(normal, direction, surface.occlusion * surface.openness, heights, coat_depth(strand.fur_length));
    } else {
        cosines = cosines_of(normal, normal, eye, view.sun_direction);
        float roughness = max(material.roughness, LEAST_FAR_ROUGHNESS);
        radiance = bare_radiance(relative, normal, gain * surface.openness, UNSHADOWED, material.far_metallic, roughness);
        emit_shape(normal, normal, surface.occlusion * surface.openness, vec2(0.0), 0.0);
    }
    if (COLOURS_BY_PIXEL) {
        v_colour = surface.colour.rgb;
        surface.colour.rgb = vec3(1.0);
    }

    vec2 deferred = pixel_response(cosines);
    v_tinted = surface.colour * vec4(radiance.tinted - deferred.x * radiance.sun.rgb, 1.0);
    vec3 white = radiance.white - deferred.y * radiance.sun.a * view.sun_light + (EMITS_BY_PIXEL ? vec3(0.0) : view.exposure * material.emissive);
    v_white = DEBUG == DEBUG_NORMALS ? own_normal : white;
    v_sun = radiance.sun * vec4(surface.colour.rgb, 1.0);
    if (SHADOWED || HOSTED) {
        v_sunlit = (radiance.sunlit - deferred.xxxy * radiance.sun) * vec4(surface.colour.rgb, 1.0);
        v_shadow = shadow_coordinates(cascade_of(instance), relative, own_normal);
    }
    v_uv = surface.uv;
    emit_optional(surface);
    v_relative = relative;
    v_cosines = cosines;
    // The rim follows the untilted normal, lengthened by what interpolation will take from it.
    v_cosines.normal_eye = lod.normal_gain * dot(own_normal, eye);
    gl_Position = projection.clip_from_relative * vec4(relative, 1.0);
}
