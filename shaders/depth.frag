#version 450

#include "include/depth_fragment.glsl"
