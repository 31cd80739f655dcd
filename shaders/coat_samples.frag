#version 450

#define WRITES_SAMPLE_MASK
#include "include/coat_fragment.glsl"
