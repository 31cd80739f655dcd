#version 450

#define WRITES_SAMPLE_MASK
#include "include/impostor_fragment.glsl"
