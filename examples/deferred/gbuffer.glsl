// An engine's G-buffer, as Pelage's output hook. examples/shaders/deferred.frag lights it.

#define PELAGE_CONTRACT 1

layout(location = 0) out vec4 out_albedo_and_openness;
layout(location = 1) out vec4 out_normal_and_fur;

// It has no use for Pelage's own `colour`, so the driver drops the lighting that would make it.
void pelage_output(PelageSurface surface, vec3 colour, float alpha) {
    out_albedo_and_openness = vec4(surface.albedo * surface.shade, surface.openness);
    out_normal_and_fur = vec4(surface.normal, surface.is_fur);
}
