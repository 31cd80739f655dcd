#version 450

#define WRITES_SAMPLE_MASK
#include "include/bare_fragment.glsl"
