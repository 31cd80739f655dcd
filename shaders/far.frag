#version 450

#include "include/far_fragment.glsl"
