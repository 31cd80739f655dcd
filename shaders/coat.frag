#version 450

#include "include/coat_fragment.glsl"
