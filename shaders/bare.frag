#version 450

#include "include/bare_fragment.glsl"
