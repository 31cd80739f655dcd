#version 450

#include "include/motion_fragment.glsl"
