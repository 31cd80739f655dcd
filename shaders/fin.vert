#version 450
// Fins close the outline with strands seen from the side. Each triangle that the smooth contour
// crosses raises one quad on that crossing, after Hertzmann and Zorin, "Illustrating Smooth
// Surfaces", 2000. The quads join into a single ribbon that slides over the mesh without popping.

#include "include/coat_vertex.glsl"
#include "include/pattern.glsl"

Posed mix_posed(Posed a, Posed b, float t) {
    return Posed(mix(a.position, b.position, t), direction_of(mix(a.normal, b.normal, t)), mix(a.tangent, b.tangent, t),
        mix(a.lag, b.lag, t), mix(a.scale, b.scale, t));
}

Surface mix_surface(Surface a, Surface b, float t) {
    return Surface(mix(a.rest, b.rest, t), mix(a.uv, b.uv, t), mix(a.colour, b.colour, t), mix(a.fur_length, b.fur_length, t),
        mix(a.radius, b.radius, t), mix(a.density, b.density, t), mix(a.lift, b.lift, t),
        mix(a.openness, b.openness, t), mix(a.comb, b.comb, t), mix(a.light_maps, b.light_maps, t), a.occlusion);
}

float facing(Affine m, Posed p) {
    return dot(transform_normal(m, p.normal), towards_eye(transform_point(m, p.position)));
}

// The way towards the eye within a triangle: a step of one along it, as shares of the edges ab and ac.
vec2 ray_along_edges(Affine m, Posed a, Posed b, Posed c) {
    vec3 first = b.position - a.position;
    vec3 second = c.position - a.position;
    vec3 normal = cross(first, second);
    vec3 ray = direction_of(mat3(m) * towards_eye(transform_point(m, a.position)));
    return vec2(dot(cross(ray, second), normal), dot(cross(first, ray), normal)) / max(dot(normal, normal), 1e-30);
}

// That way carried to the pattern, and the pattern's axis.
vec3 ray_across_pattern(vec2 ray, Surface a, Surface b, Surface c) {
    mat2x3 rest_edges = mat2x3(b.rest - a.rest, c.rest - a.rest);
    float axis = projection_axis(cross(rest_edges[0], rest_edges[1]));
    vec2 across = to_pattern(axis, rest_edges * ray, mat2(b.uv - a.uv, c.uv - a.uv) * ray);
    return vec3(direction_of(vec3(across, 0.0)).xy, axis);
}

void main() {
    uint blocks = (batch.count + QUADS_PER_INSTANCE - 1u) / QUADS_PER_INSTANCE;
    uint triangle = (gl_InstanceIndex % blocks) * QUADS_PER_INSTANCE + gl_VertexIndex / uint(QUAD_VERTICES);
    Instance instance = instances[batch.first_record - gl_InstanceIndex / blocks];
    Affine m = instance.relative_from_unit;
    Lod lod = lods[batch_lod()];

    uint at = lod.indices + batch.model_offset + 3u * min(triangle, batch.count - 1u);
    uvec3 corners = uvec3(model_words[at], model_words[at + 1u], model_words[at + 2u]);
    Posed a = pose_vertex(SOURCE, instance, lod, corners.x, batch_influences());
    Posed b = pose_vertex(SOURCE, instance, lod, corners.y, batch_influences());
    Posed c = pose_vertex(SOURCE, instance, lod, corners.z, batch_influences());
    vec3 facings = vec3(facing(m, a), facing(m, b), facing(m, c));
    bvec3 front = greaterThan(facings, vec3(0.0));
    // Where the surface is hollow along the ray, its contour lies inside the animal.
    vec2 ray = ray_along_edges(m, a, b, c);
    float curvature = dot(ray, facings.yz - facings.x);
    if (triangle >= batch.count || all(front) || !any(front) || curvature <= 0.0) {
        gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
        return;
    }

    // Two of the edges ab, bc and ca are crossed. One end of the fin takes each.
    bool first_end = (gl_VertexIndex & 1) == 0;
    bool on_ab = first_end && front.x != front.y;
    bool on_ca = !first_end && front.z != front.x;
    Surface sa = surface_of(instance, lod, corners.x);
    Surface sb = surface_of(instance, lod, corners.y);
    Surface sc = surface_of(instance, lod, corners.z);
    vec2 ends = on_ab ? facings.xy : on_ca ? facings.zx : facings.yz;
    float t = ends.x / (ends.x - ends.y);
    Posed posed = mix_posed(on_ab ? a : on_ca ? c : b, on_ab ? b : on_ca ? a : c, t);
    Surface surface = mix_surface(on_ab ? sa : on_ca ? sc : sb, on_ab ? sb : on_ca ? sa : sc, t);

    Strand strand = strand_of(instance, posed, surface);
    float height = (gl_VertexIndex & 2) == 0 ? 0.75 * body_height(instance, surface) : 1.0;
    vec3 relative = transform_point(m, strand_point(strand, height));

    // The ray stays near this height for part of its arc. Low down, it is stopped before it gets
    // here, by strands that face the eye a little.
    float radius = min(surface.radius, 1.0 / curvature);
    float arc = skimming_arc(radius, strand.fur_length);
    vec3 eye = direction_of(mat3(m) * towards_eye(relative));
    emit_coat_vertex(instance, strand, surface, relative, height, direction_of(strand.normal + 0.7 * arc * (1.0 - height) * eye));
    v_run_share_floor.x = skimming_run(radius, strand.fur_length);
    v_run_share_floor.y = layer_shares(instance).y;
    v_layer = ray_across_pattern(ray, sa, sb, sc);
}
