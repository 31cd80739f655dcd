// The seam, with a host's shading. The compiler defines PELAGE_HAS_ and its name for each hook that the host has written,
// and puts the host's source after all of this.

#include "bare_light.glsl"
#include "contract.glsl"
#include "fog.glsl"

// The pixel, as the hooks see it. `change_surface` sets it.
PelageSurface host_surface;

Shelter shelter_of(Pixel pixel) {
    return shelter_at(pixel.heights, saturate(v_rest_and_depth.w), 1.0);
}

// About what a coat sends to the eye of a unit of ambient light, before its strands are known.
vec3 soft_colour(Pixel pixel) {
    Shelter shelter = shelter_of(pixel);
    float edge = edge_of(dot(direction_of(pixel.normal), towards_eye(v_point_and_openness.xyz)));
    vec3 albedo = far_albedo(pixel.albedo, far_dye(pixel.heights), pixel.cover);
    return scattered_light(albedo, paleness_at(shelter.paleness, edge, coat_wetness(), pixel.cover), vec3(shelter.soft), vec3(0.0));
}

void change_surface(inout Pixel pixel) {
    // Fur has no one roughness. A G-buffer's microfacets come nearest to it with this.
    const float FUR_ROUGHNESS = 0.9;
    // The shade is a ratio to the albedo, which is taken to be at least this.
    const float DARKEST_ALBEDO = 1.0 / 256.0;
    change_appearance(pixel);
    vec3 relative = v_point_and_openness.xyz;
    vec3 normal = direction_of(pixel.normal);
    vec2 finish = FURRED ? vec2(FUR_ROUGHNESS, 0.0) : pixel.roughness_and_metallic;
    vec3 shade = FURRED ? soft_colour(pixel) / max(pixel.albedo, DARKEST_ALBEDO) : vec3(1.0);
    host_surface = PelageSurface(view.eye + relative, relative, towards_eye(relative), normal, FURRED ? direction_of(pixel.strand) : normal,
        view.eye + (relative + pixel.shadow_offset), v_rest_and_depth.xyz, pixel.uv, v_values, pixel.albedo, pixel.emitted, shade, finish.x,
        finish.y, pixel.openness, pixel.heights.x, FURRED, view.index + (v_appearance.z >> VIEW_INDEX_SHIFT));
#ifdef PELAGE_HAS_SURFACE
    PelageSurface changed = host_surface;
    pelage_surface(changed);
    host_surface.albedo = pixel.albedo = changed.albedo;
    host_surface.emissive = pixel.emitted = changed.emissive;
#endif
}

float host_shadow() {
#ifdef PELAGE_HAS_SHADOW
    return pelage_shadow(host_surface);
#else
    return 1.0;
#endif
}

vec3 host_ambient(vec3 direction) {
#ifdef PELAGE_HAS_AMBIENT
    return host_surface.openness / PI * pelage_ambient(host_surface, direction);
#else
    return vec3(0.0);
#endif
}

// What the host's lights and ambient light add, in its units. Each kind of surface answers them as it does the frame's.
vec3 host_radiance(Pixel pixel) {
    const bool IS_NEAR_COAT = SHAPE == SHAPE_DRESSED || LAYER >= LAYER_SKIN;
    PelageSurface s = host_surface;
    vec3 soft = host_ambient(s.normal);
    Radiance bare = Radiance(vec3(0.0), vec3(0.0), vec2(0.0));
    if (!FURRED) {
        add_ambient(bare, soft, host_ambient(reflection_of(s.normal, s.to_eye, s.roughness)), dot(s.normal, s.to_eye), s.metallic, s.roughness);
    }
#ifdef PELAGE_HAS_LIGHT
    uvec2 range = pelage_light_range(s);
    for (uint i = range.x; i < range.y; i++) {
        PelageLight light = pelage_light(s, i);
        vec3 arriving = light.illuminance / PI;
        if (!FURRED) {
            add_light(bare, arriving, microfacet_response(s.normal, s.to_eye, light.direction, s.roughness), s.metallic);
        } else if (IS_NEAR_COAT) {
            soft += arriving * point_light_response(s.normal, s.strand, s.to_eye, light.direction);
        } else {
            soft += arriving * far_point_light_response(s.normal, s.to_eye, light.direction);
        }
    }
#endif
    if (FURRED) {
        return scattered_light(pixel.lit_albedo, pixel.paleness, shelter_of(pixel).soft * soft, vec3(0.0));
    }
    return (1.0 - material.unlit) * (pixel.albedo * bare.tinted + bare.white);
}

vec3 finish_colour(Pixel pixel, vec3 colour) {
#if defined(PELAGE_HAS_LIGHT) || defined(PELAGE_HAS_AMBIENT)
    colour += view.exposure * host_radiance(pixel);
#endif
    if (FOGGED) {
        colour = through_fog(colour, fog_at(host_surface.from_eye));
    }
#ifdef PELAGE_HAS_FOG
    colour = view.exposure * pelage_fog(host_surface, colour / view.exposure);
#endif
    return colour;
}
