// Fins close the outline with strands seen from the side. Each triangle that the smooth contour
// crosses raises one quad on that crossing, after Hertzmann and Zorin, "Illustrating Smooth
// Surfaces", 2000. The quads join into a single ribbon that slides over the mesh without popping.
// classify.comp finds those triangles.

#include "batch.glsl"
#include "coat_light.glsl"
#include "coat_vertex.glsl"
#include "march.glsl"
#include "quads.glsl"

// A fin starts at this share of the body's height, so that no gap shows between them.
const float FOOT_SHARE = 0.75;
// Low on a fin, a ray is stopped before it gets there, by strands that face the eye a little: by this share of the arc
// over which it skims the coat.
const float TILT_SHARE = 0.7;
// Even at the tips, it is stopped this much early.
const float TIP_TILT = 0.1;
const vec2 FEW_AND_MANY_SLABS = vec2(2.0, 7.0);
const int AXIS_BITS = 2;
const int SPLIT_BITS = 2;

Dress mix_dress(Dress a, Dress b, float t) {
    return Dress(mix(a.base, b.base, t), mix(a.rise, b.rise, t), mix(a.bend, b.bend, t), mix(a.floor_height, b.floor_height, t),
        a.slabs, mix(a.cosines, b.cosines, t), mix(a.soft, b.soft, t), vec4(mix(a.shadow.xyz, b.shadow.xyz, t), a.shadow.w), a.longest_run,
        a.coat_depth, a.under_heights, a.slab_share, a.fin_share, mix(a.normal, b.normal, t), mix(a.base_trail, b.base_trail, t),
        mix(a.tip_trail, b.tip_trail, t));
}

Surface mix_surface(Surface a, Surface b, float t) {
    return Surface(mix(a.rest, b.rest, t), mix(a.uv, b.uv, t), mix(a.colour, b.colour, t), mix(a.fur_length, b.fur_length, t),
        mix(a.radius, b.radius, t), mix(a.density, b.density, t), a.lift, a.openness, a.comb, mix(a.light_maps, b.light_maps, t), a.occlusion);
}

// The way towards the eye within a triangle: a step of `size` along it, as shares of the edges ab and ac.
vec2 ray_along_edges(vec3 a, vec3 b, vec3 c, float size) {
    vec3 first = (b - a) / size;
    vec3 second = (c - a) / size;
    vec3 normal = cross(first, second);
    vec3 ray = towards_eye(a);
    return vec2(dot(cross(ray, second), normal), dot(cross(first, ray), normal)) / max(dot(normal, normal), 1e-30);
}

// That way carried to the pattern, and the pattern's axis.
vec3 ray_across_pattern(vec2 ray, SurfaceVertex a, SurfaceVertex b, SurfaceVertex c) {
    mat2x3 edges = mat2x3(askew_from_rest(b.rest - a.rest), askew_from_rest(c.rest - a.rest));
    float axis = projection_axis(cross(edges[0], edges[1]));
    vec2 across = to_pattern(axis, edges * ray, mat2(b.uv - a.uv, c.uv - a.uv) * ray);
    return vec3(direction_of(vec3(across, 0.0)).xy, axis);
}

// Round a sharp point, strands fan out into a few wide blades. This is how many more hairs to split each into, of which
// SPLIT_BITS hold the most. `curvature` is the contour's along the ray.
uint splits_at(SurfaceVertex v, float curvature) {
    // A hair more for each time that the fur is this much longer than the point's radius.
    const float RADII_PER_SPLIT = 2.5;
    float fur_length = unpackHalf2x16(v.length_and_radius).x;
    return min(uint(fur_length * curvature / RADII_PER_SPLIT), (1u << SPLIT_BITS) - 1u);
}

float facing_at(uint index) {
    return unpackHalf2x16(dressed[index].cosines.y).x;
}

void main() {
    DressJob job = dress_jobs[batch.job];
    if (QUAD_NUMBER >= draw_counts[job.fin_counts].quad_count) {
        gl_Position = NOWHERE;
        return;
    }
    uint entry = work_words[job.fins + QUAD_NUMBER];
    uint animal = entry / job.triangle_count;
    uint record = job.furthest_instance - animal;
    Lod lod = lods[batch_lod()];
    uvec3 corners = corners_of(job, lod, entry - animal * job.triangle_count);
    uint first_dressed = dressed_index(job, animal, job.first_vertex) - job.first_vertex;
    uvec3 at = first_dressed + corners;

    // Where the surface is hollow along the ray, its contour lies inside the animal.
    vec3 facings = vec3(facing_at(at.x), facing_at(at.y), facing_at(at.z));
    float size = length(instances[record].relative_from_unit[0].xyz);
    vec2 ray = ray_along_edges(dressed[at.x].base, dressed[at.y].base, dressed[at.z].base, size);
    float curvature = dot(ray, facings.yz - facings.x);
    if (curvature <= 0.0) {
        gl_Position = NOWHERE;
        return;
    }
    uvec3 on_surface = lod.surface + corners;
    vec3 across = ray_across_pattern(ray, surface_vertices[on_surface.x], surface_vertices[on_surface.y], surface_vertices[on_surface.z]);
    // Mali is short of registers here, so this waits in one, with the axis and the splits in its lowest bits.
    uint packed_across = bitfieldInsert(packSnorm2x16(across.xy), uint(across.z), 0, AXIS_BITS);
    packed_across = bitfieldInsert(packed_across, splits_at(surface_vertices[on_surface.x], curvature), AXIS_BITS, SPLIT_BITS);

    // Two of the edges ab, bc and ca are crossed. One end of the fin takes each.
    bvec3 front = greaterThan(facings, vec3(0.0));
    bool on_ab = QUAD_CORNER.x == 0.0 && front.x != front.y;
    bool on_ca = QUAD_CORNER.x != 0.0 && front.z != front.x;
    uvec2 ends = on_ab ? corners.xy : on_ca ? corners.zx : corners.yz;
    vec2 end_facings = on_ab ? facings.xy : on_ca ? facings.zx : facings.yz;
    float t = end_facings.x / (end_facings.x - end_facings.y);
    Dress dress = mix_dress(dress_at(job, first_dressed + ends.x), dress_at(job, first_dressed + ends.y), t);
    Surface surface = mix_surface(surface_of(instances[record], lod, ends.x, surface_vertices[lod.surface + ends.x]),
        surface_of(instances[record], lod, ends.y, surface_vertices[lod.surface + ends.y]), t);

    // The ray stays near this height for part of its arc. On the contour the normal is square to the eye, so tilting it
    // towards the eye needs only the cosines.
    float height = QUAD_CORNER.y == 0.0 ? FOOT_SHARE * dress.floor_height : 1.0;
    float radius = min(surface.radius, 1.0 / curvature);
    float tilt = TILT_SHARE * skimming_arc(radius, surface.fur_length) * (1.0 + TIP_TILT - height);
    dress.cosines.xz = vec2(dress.cosines.normal_light + tilt * dress.cosines.eye_light, tilt) * inversesqrt(1.0 + tilt * tilt);
    float hairs = 1.0 + float(bitfieldExtract(packed_across, AXIS_BITS, SPLIT_BITS));
    dress.longest_run = hairs * skimming_run(radius, surface.fur_length);
    dress.coat_depth = coat_depth(surface.fur_length);
    dress.slab_share = dress.fin_share;
    float slabs = unpackHalf2x16(instances[record].fade_and_shells).y;
    v_layer = vec4(unpackSnorm2x16(packed_across), bitfieldExtract(packed_across, 0, AXIS_BITS), smoothstep(FEW_AND_MANY_SLABS.x, FEW_AND_MANY_SLABS.y, slabs));
    emit_coat_vertex(record, dress, surface, dress_point(dress, height), height);
    v_askew_and_height.xyz = hairs * askew_from_rest(surface.rest);
}
