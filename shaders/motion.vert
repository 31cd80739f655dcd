#version 450

#define MOTION
#include "include/outline_vertex.glsl"
