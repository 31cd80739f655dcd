#version 450

#define WRITES_SAMPLE_MASK
#include "include/motion_fragment.glsl"
