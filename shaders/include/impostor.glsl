// Choosing an impostor's tile and placing its quad. `Impostors` in src/baked/data.rs has the layout.
#ifndef IMPOSTOR_GLSL
#define IMPOSTOR_GLSL

#include "batch.glsl"
#include "buffers.glsl"
#include "material.glsl"
#include "view.glsl"

struct Corner {
    vec3 unit;
    vec3 relative;
    vec3 uv_and_frame;
    // Where it is in the tile, from -1 to 1, and the quad's axes in unit space.
    vec2 side;
    mat3 axes;
};

// False for the unused end of the last instance.
bool find_impostor(out uint index) {
    uint number = gl_InstanceIndex * QUADS_PER_INSTANCE + gl_VertexIndex / uint(QUAD_VERTICES);
    index = batch.first_record + min(number, batch.count - 1u);
    return number < batch.count;
}

Affine relative_from_unit(ImpostorInstance impostor) {
    return Affine(
        impostor.size * unpackSnorm4x8(impostor.row_x_and_frame).xyz, impostor.centre[0],
        impostor.size * unpackSnorm4x8(impostor.row_y_and_cascade).xyz, impostor.centre[1],
        impostor.size * unpackSnorm4x8(impostor.row_z).xyz, impostor.centre[2]);
}

Corner impostor_corner(ImpostorInstance impostor) {
    Affine m = relative_from_unit(impostor);
    uint frame = impostor.row_x_and_frame >> 24;
    // Each frame's record is its sphere, and then a rectangle for each tile.
    uint record = batch.model_offset + frame * (1u + IMPOSTOR_GRID * IMPOSTOR_GRID / 4u);
    vec4 sphere = model_vectors[record];

    // Impostors are only used for animals of even scale, so the transpose serves as the inverse.
    vec3 eye = direction_of(mat3(m) * towards_eye(transform_point(m, sphere.xyz)));
    vec2 octahedral = eye.xz / (abs(eye.x) + max(eye.y, 0.0) + abs(eye.z) + 1e-9);
    vec2 tile = round((0.5 + 0.5 * vec2(octahedral.x + octahedral.y, octahedral.x - octahedral.y)) * (IMPOSTOR_GRID - 1));
    vec4 rectangle = unpackUnorm4x8(model_words[4u * (record + 1u) + uint(tile.y * IMPOSTOR_GRID + tile.x)]);
    vec2 within = mix(rectangle.xy, rectangle.zw, vec2(gl_VertexIndex & 1, (gl_VertexIndex >> 1) & 1));

    // The axes of the camera that took the tile.
    vec2 ab = 2.0 * tile / (IMPOSTOR_GRID - 1) - 1.0;
    vec2 xz = 0.5 * vec2(ab.x + ab.y, ab.x - ab.y);
    vec3 taken_from = normalize(vec3(xz.x, 1.0 - abs(xz.x) - abs(xz.y), xz.y));
    vec3 taken_right = normalize(vec3(xz.y, 0.0, -xz.x));
    Corner corner;
    corner.side = vec2(2.0 * within.x - 1.0, 1.0 - 2.0 * within.y);
    vec3 offset = taken_right * corner.side.x + cross(taken_from, taken_right) * corner.side.y;

    // The eye may be a dozen degrees from that camera, which changes a long body's width by a fifth. So the corner is
    // put at the depth that the surface most likely has there, and is then flattened to face the eye.
    vec3 likeliest_plane = material.narrowness * taken_from;
    offset -= taken_from * dot(offset, likeliest_plane) / dot(taken_from, likeliest_plane);
    corner.unit = sphere.xyz + sphere.w * (offset - eye * dot(offset, eye));
    vec3 top = direction_of(cross(eye, taken_right));
    corner.axes = mat3(cross(top, eye), top, eye);
    corner.relative = transform_point(m, corner.unit);
    corner.uv_and_frame = vec3((tile + within) / IMPOSTOR_GRID, frame);
    return corner;
}

#endif
