#version 450
// A far animal: one surface, swollen to its coat's outline and shaded as the coat's average. Its
// triangles are a few pixels wide, so nearly all lighting is done here.

#include "include/bare_light.glsl"
#include "include/march.glsl"
#include "include/strand.glsl"

invariant gl_Position;

layout(location = 0) centroid out vec4 v_tinted;
layout(location = 1) centroid out vec3 v_white;
layout(location = 2) centroid out vec2 v_uv;
layout(location = 3) out vec3 v_relative;
layout(location = 4) centroid out vec4 v_matt_sun_and_response;

// The faces that show round a vertex lean towards the eye, and more so the coarser they are. By its own
// normal, a vertex on the outline would spread a backlit rim over all of them. The factors are fitted to
// the reference; a faceted LOD needs less, since its faces correct the sun's diffuse term.
vec3 seen_normal(vec3 normal, vec3 eye, Lod lod) {
    return direction_of(normal + (FACETED ? 0.4 : 0.8) * (lod.normal_gain - 1.0) * eye);
}

void main() {
    Instance instance = instances[batch.first + gl_InstanceIndex];
    Affine m = instance.relative_from_unit;
    Lod lod = lods[batch_lod()];
    Posed posed = pose_vertex(SOURCE, instance, lod, gl_VertexIndex, batch_influences());
    Surface surface = surface_of(instance, lod, gl_VertexIndex);

    vec3 relative = body_point(instance, posed, surface);
    vec3 eye = towards_eye(relative);
    vec3 own_normal = transform_normal(m, posed.normal);
    vec3 normal = seen_normal(own_normal, eye, lod);
    vec3 gain = unpack_halves(instance.gain_and_flags).rgb;
    float visibility = hard_shadow(shadow_coordinates(cascade_of(instance), relative, own_normal));
    Radiance radiance;
    if (FURRED) {
        Strand strand = strand_of(instance, posed, surface);
        vec3 direction = direction_of(transform_vector(m, strand_direction(strand, 0.65)));
        vec2 heights = mean_heights_seen(normal, direction, eye, strand.fur_length, surface.radius, surface.density, 1.0);
        vec3 soft = soft_light(relative, normal, direction, eye, gain, surface.openness);
        Cosines cosines = cosines_of(normal, direction, eye, view.sun_direction);
        radiance = coat_radiance(cosines, soft, visibility, heights, coat_depth(strand.fur_length));
    } else {
        // A highlight narrower than a triangle would flash as it crossed the vertices.
        float roughness = max(material.roughness, 0.5);
        radiance = bare_radiance(relative, normal, gain * surface.openness, visibility, material.far_metallic, roughness);
    }

    v_tinted = surface.colour * vec4(radiance.tinted, 1.0);
    v_white = DEBUG == DEBUG_NORMALS ? own_normal : radiance.white + material.emissive;
    v_uv = surface.uv;
    v_relative = relative;
    v_matt_sun_and_response = vec4(surface.colour.rgb * radiance.matt_sun, matt_response(dot(normal, view.sun_direction)));
    gl_Position = view.clip_from_relative * vec4(relative, 1.0);
}
