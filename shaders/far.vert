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

// The strand's direction at LIT_HEIGHT. Only light depends on it, so it may be pressed into the skin; and it is bent in relative
// space, where the forces are already. `tangent` is of any length.
vec3 far_direction(vec3 normal, vec3 tangent, float comb) {
    float between = (LIT_HEIGHT - GAUSS_HEIGHTS.x) / (GAUSS_HEIGHTS.y - GAUSS_HEIGHTS.x);
    vec2 pulls = mix(material.force_slopes.x, material.force_slopes.y, between) * vec2(material.gravity, material.wind);
    float slope = (0.5 + LIT_HEIGHT) * FLATTEST_SLOPE * material.comb * comb * inversesqrt(max(dot(tangent, tangent), 1e-30));
    return direction_of(normal + slope * tangent + pulls.x * view.gravity + pulls.y * view.wind);
}

// The share of a far coat that is fringe, beyond what its own edge stands for. It is fitted to the reference.
const float FRINGE_SHARE = 0.03;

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
    // A pixel's edge follows the untilted normal, lengthened by what interpolation will take from it.
    v_cosines = vec2(dot(normal, view.sun_direction), lod.normal_gain * dot(own_normal, eye));
    if (FURRED) {
        float fur_length = surface.fur_length * posed.scale;
        vec3 direction = far_direction(BACK_FACES ? -own_normal : own_normal, transform_vector(m, posed.tangent), surface.comb);
        vec2 heights = whole_coat_heights(mean_run(normal, direction, eye, fur_length, surface.radius, surface.density));
        Cosines c = cosines_of(normal, direction, eye, view.sun_direction);
        Shelter shelter = shelter_at(heights, coat_depth(fur_length), c.normal_light);
        float sun = shelter.sun * lean_gain(c.strand_half);
        float forward = forwardness(c.eye_light);
        vec2 gleams = highlights(off_cones(c.strand_half), forward, 0.0, wetness_of(instance)) * direct_share(c.normal_light) * sun;
        v_soft_and_paleness = vec4(shelter.soft * far_soft_light(relative, normal, eye, gain * surface.openness), shelter.paleness);
        v_dye_or_white = far_dye(heights);
        v_sun = vec4(sun, gleams.x + FRINGE_SHARE * sun * fringe_response(forward), shelter.paleness * gleams.y, forward);
        emit_shape(normal, direction, surface.occlusion * surface.openness, heights, coat_depth(fur_length));
    } else {
        float roughness = max(material.roughness, LEAST_FAR_ROUGHNESS);
        Radiance radiance = bare_radiance(relative, normal, gain * surface.openness, UNSHADOWED, material.far_metallic, roughness);
        float matt = (1.0 - material.unlit) * (1.0 - material.far_metallic);
        v_soft_and_paleness = vec4(radiance.tinted - radiance.sunlit.x * view.sun_light, 1.0);
        v_dye_or_white = radiance.white - radiance.sunlit.y * view.sun_light;
        v_sun = vec4(matt, radiance.sunlit.x - matt * max(dot(normal, view.sun_direction), 0.0), radiance.sunlit.y, 0.0);
        emit_shape(normal, normal, surface.occlusion * surface.openness, vec2(0.0), 0.0);
    }
    if (DEBUG == DEBUG_NORMALS) {
        v_soft_and_paleness.rgb = own_normal;
    }
    if (SHADOWED) {
        v_shadow = shadow_coordinates(cascade_of(instance), relative, own_normal);
    }
    v_colour = surface.colour;
    v_uv = surface.uv;
    emit_optional(surface);
    v_relative = relative;
    gl_Position = projection.clip_from_relative * vec4(relative, 1.0);
}
