#version 450

#define WRITES_SAMPLE_MASK
#include "include/depth_fragment.glsl"
