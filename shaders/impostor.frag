#version 450

#include "include/impostor_fragment.glsl"
