#version 450

#include "include/occluder_tiles.glsl"
