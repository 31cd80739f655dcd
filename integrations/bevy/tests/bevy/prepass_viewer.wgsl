// Shows the pre-pass: depth in blue, and motion in red and green.

#import bevy_pbr::forward_io::VertexOutput
#import bevy_pbr::prepass_utils

@fragment
fn fragment(mesh: VertexOutput) -> @location(0) vec4<f32> {
    let depth = prepass_utils::prepass_depth(mesh.position, 0u);
    var motion = vec2(0.0);
#ifdef MOTION_VECTOR_PREPASS
    motion = prepass_utils::prepass_motion_vector(mesh.position, 0u);
#endif
    // The scales bring each to about the middle of the range.
    return vec4(0.5 + 4.0 * motion, 6.0 * depth, 1.0);
}
