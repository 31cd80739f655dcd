#version 450

#define MOTION
#include "include/slab_vertex.glsl"
