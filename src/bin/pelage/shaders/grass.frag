#version 450
// Writes the colour of a blade of grass, which grass.vert has lit.

// It is read at the centroid, because a blade is often thinner than a pixel and must not be extrapolated.
layout(location = 0) centroid in vec3 lit;
layout(location = 0) out vec4 colour;

void main() {
    colour = vec4(lit, 1.0);
}
