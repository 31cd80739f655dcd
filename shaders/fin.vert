#version 450

#include "include/fin_vertex.glsl"
