#version 450

#define MULTISAMPLED
#include "include/occluder_tiles.glsl"
