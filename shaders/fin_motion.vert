#version 450

#define MOTION
#include "include/fin_vertex.glsl"
