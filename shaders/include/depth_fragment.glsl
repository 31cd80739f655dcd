// Only for what has holes: solid bodies are drawn with no fragment shader.

#include "outline_cutout.glsl"

void main() {
    cut_out();
}
