#define MOTION
#include "outline_cutout.glsl"

layout(location = 0) out vec4 out_motion;

// How far the point has moved in normalised device coordinates, halved: a share of the viewport.
void main() {
    cut_out();
    out_motion = vec4(0.5 * (v_now.xy / v_now.z - v_before.xy / max(v_before.z, 1e-9)), 0.0, 1.0);
}
