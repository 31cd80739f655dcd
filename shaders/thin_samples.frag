#version 450

#define WRITES_SAMPLE_MASK
#include "include/thin_fragment.glsl"
