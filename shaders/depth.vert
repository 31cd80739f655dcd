#version 450

#include "include/outline_vertex.glsl"
