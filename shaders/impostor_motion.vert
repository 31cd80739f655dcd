#version 450

#define MOTION
#include "include/impostor_outline_vertex.glsl"
