#define MOTION
#include "outline_cutout.glsl"
#include "motion_output.glsl"

void main() {
    cut_out();
    write_motion(1.0);
}
