#version 450

#include "include/slab_vertex.glsl"
