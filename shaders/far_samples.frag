#version 450

#define WRITES_SAMPLE_MASK
#include "include/far_fragment.glsl"
