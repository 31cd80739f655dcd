#version 450

#define MARCHED
#include "include/slab_vertex.glsl"
