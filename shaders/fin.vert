#version 450

#define MARCHED
#include "include/fin_vertex.glsl"
