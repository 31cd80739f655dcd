#version 450

#include "include/impostor_outline_vertex.glsl"
