// The last step of a motion pass. It reads the varyings `v_now` and `v_before`.

layout(location = 0) out vec4 out_motion;

// How far the point has moved in normalised device coordinates, halved: a share of the viewport.
void write_motion(float coverage) {
    out_motion = vec4(0.5 * (v_now.xy / v_now.z - v_before.xy / max(v_before.z, 1e-9)), 0.0, coverage);
}
