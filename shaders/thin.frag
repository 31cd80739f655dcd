#version 450

#include "include/thin_fragment.glsl"
