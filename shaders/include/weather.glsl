// What water, dust, mud and snow do to the albedo of a pixel. Their edges are noise on the rest surface, so they move with
// the skin. Whatever a pixel is too wide to resolve softens those edges, so that each covers as much at any distance.
#ifndef WEATHER_GLSL
#define WEATHER_GLSL

#include "appearance.glsl"
#include "material.glsl"

// Lattice cells for each unit of the rest surface: of patches, of lumps and of grains.
const vec3 NOISE_FREQUENCIES = vec3(17.0, 61.0, 230.0);
// The standard deviation of `value_noise`.
const float NOISE_DEVIATION = 0.37;
// A smoothstep of this half-width is nearest to the integral of a normal distribution of deviation one.
const float EDGE_PER_DEVIATION = 2.1;
// The height along its strands at which a coat is usually seen.
const float USUALLY_SEEN = 0.6;

const vec3 SNOW_ALBEDO = vec3(0.9, 0.92, 0.95);

// From -1 to 1, and smooth between the points of the unit lattice.
float value_noise(vec3 at) {
    // Odd numbers whose bits are well mixed.
    const uvec3 STRIDES = uvec3(0x9E3779B1u, 0x85EBCA77u, 0xC2B2AE3Du);
    vec3 cell = floor(at);
    vec3 t = smoothstep(0.0, 1.0, at - cell);
    uvec3 corner = uvec3(ivec3(cell)) * STRIDES;
    uvec4 near = corner.x + corner.y + corner.z + uvec4(0u, STRIDES.x, STRIDES.y, STRIDES.x + STRIDES.y);
    uvec4 far = near + STRIDES.z;
    vec4 face = mix(vec4((near ^ near >> 15) * near >> 16), vec4((far ^ far >> 15) * far >> 16), t.z);
    vec2 edge = mix(face.xy, face.zw, t.y);
    return mix(edge.x, edge.y, t.x) / 32767.5 - 1.0;
}

// What a pixel knows of everything that frays an edge: three octaves of noise, and then its height in the coat.
struct Raggedness {
    vec4 means;
    vec4 deviations;
};

// `width` is the pixel's on the rest surface.
Raggedness raggedness_at(vec3 rest, float width, vec2 heights, float pattern) {
    // The lattice lies askew, so that its rows do not line up with a level edge.
    const mat3 ASKEW = mat3(0.8, 0.36, -0.48, -0.6, 0.48, -0.64, 0.0, 0.8, 0.6);
    // An octave fades out as its cells shrink from the first of these widths, in pixels, to the second.
    const vec2 FADING_CELLS = vec2(3.0, 1.0);
    vec3 resolved = 1.0 - smoothstep(1.0 / FADING_CELLS.x, 1.0 / FADING_CELLS.y, width * NOISE_FREQUENCIES);
    vec3 at = ASKEW * rest + pattern;
    // Lumps and grains change along a strand, by so many cells from root to tip, or they would look like dyed hairs.
    const vec3 CELLS_ALONG = vec3(0.0, 1.0, 3.5);
    vec3 octaves = vec3(0.0);
    for (int i = 0; i < 3; i++) {
        if (resolved[i] > 0.0) {
            octaves[i] = resolved[i] * value_noise(NOISE_FREQUENCIES[i] * at + vec3(CELLS_ALONG[i] * heights.x, 0.0, 0.0));
        }
    }
    vec2 in_coat = FURRED ? vec2(heights.x - USUALLY_SEEN, heights.y) : vec2(0.0);
    return Raggedness(vec4(octaves, in_coat.x), vec4(NOISE_DEVIATION * sqrt(1.0 - resolved * resolved), in_coat.y));
}

// The half-width of an edge, once its place is uncertain by `deviation`.
float widened(float half_width, float deviation) {
    return length(vec2(half_width, EDGE_PER_DEVIATION * deviation));
}

// The share of the pixel in which `depth`, plus its raggedness times `weights`, is over zero. `blur` is the least half-width
// of that edge.
float share_covered(float depth, Raggedness raggedness, vec4 weights, float blur) {
    float edge = widened(blur, length(weights * raggedness.deviations));
    return smoothstep(-edge, edge, depth + dot(weights, raggedness.means));
}

// Light that a film of water reflects back in is absorbed again, so colours deepen, and dark ones most: Lekner and Dorf,
// "Why some things are darker when wet", 1988. Water between hairs also lets more light down to be lost.
vec3 wetted(vec3 albedo, float wetness) {
    const float REFLECTED_BACK = 0.47;
    const float LOST = 0.3;
    vec3 soaked = (1.0 - LOST) * albedo * (1.0 - REFLECTED_BACK) / (1.0 - REFLECTED_BACK * min(albedo, 1.0));
    return mix(albedo, soaked, wetness);
}

// The weights and spans of the next three were chosen by eye. Dust is a veil, which is thickest on top and on the tips.
float dust_cover(float dust, vec2 skywardness, Raggedness raggedness) {
    const vec4 WEIGHTS = vec4(0.4, 0.18, 0.2, 1.1);
    const float THICKEST = 0.85;
    return THICKEST * dust * share_covered(skywardness.x + 0.25, raggedness, WEIGHTS, widened(0.9, skywardness.y));
}

// Snow lodges on the outer hairs first, in lumps and grains, and closes into a blanket as it deepens.
float snow_cover(float snow, vec2 skywardness, Raggedness raggedness) {
    const vec4 WEIGHTS = vec4(0.2, 0.34, 0.45, 0.55);
    // The skywardness at which half is covered: by the lightest snow, and by the heaviest.
    const vec2 SNOW_LINES = vec2(1.45, 0.15);
    // The first flakes fade in over this much snow.
    const float FIRST_FLAKES = 0.1;
    float share = share_covered(skywardness.x - mix(SNOW_LINES.x, SNOW_LINES.y, sqrt(snow)), raggedness, WEIGHTS, widened(0.08, skywardness.y));
    // However the noise falls, none clings beneath an overhang.
    return share * saturate(snow / FIRST_FLAKES) * smoothstep(-0.25, 0.15, skywardness.x + skywardness.y);
}

// `depth` is how far the pixel is below the mud's edge, in unit space. Splashes reach above that, on the tips.
float mud_cover(float depth, float width, Raggedness raggedness) {
    const vec4 WEIGHTS = vec4(0.035, 0.032, 0.022, 0.04);
    // The edge is a pixel wide, within these limits. At the outline a pixel spans so much that mud would reach the back.
    const vec2 BLURS = vec2(0.004, 0.08);
    return share_covered(depth, raggedness, WEIGHTS, clamp(width, BLURS.x, BLURS.y));
}

// Puts an animal's weather on `albedo`, and returns the share of the pixel that is no longer its own surface. `rest` is
// the pixel's place on the rest surface. Its `skywardness`, and the `heights` that it sees of a coat, are each a mean and a
// deviation.
float put_weather_on(inout vec3 albedo, Appearance appearance, vec3 rest, vec2 skywardness, vec2 heights) {
    // Mud is the earth, wet. It dries to a paler crust: near its edge, where it is thin; in patches; and on the tips.
    const vec4 CRUST_WEIGHTS = vec4(0.8, 0.7, 0.7, 0.8);
    const float DRYING_DEPTH = 0.2;
    const float PALEST_CRUST = 0.8;
    // Its lumps and grains shade each other by about this share.
    const vec4 RELIEF_WEIGHTS = vec4(0.15, 0.3, 0.35, 0.0);

    float width = sqrt(max(dot(dFdx(rest), dFdx(rest)), dot(dFdy(rest), dFdy(rest))));
    Weather weather = weather_of(appearance);
    if (weather.snow + weather.dust + weather.mud_line == 0.0) {
        albedo = wetted(albedo, weather.wetness);
        return 0.0;
    }
    Raggedness raggedness = raggedness_at(rest, width, heights, weather_pattern_of(appearance));
    vec3 earth = earth_colour_of(appearance);

    // Snow and dust slide off a bare part that is as smooth as an eye.
    const vec2 GRIPPING_ROUGHNESS = vec2(0.25, 0.35);
    float grip = FURRED ? 1.0 : smoothstep(GRIPPING_ROUGHNESS.x, GRIPPING_ROUGHNESS.y, material.roughness);

    float dust = grip * dust_cover(weather.dust, skywardness, raggedness);
    albedo = wetted(mix(albedo, earth, dust), weather.wetness);

    float mud_depth = weather.mud_line - 0.5 - rest.y;
    float mud = weather.mud_line > 0.0 ? mud_cover(mud_depth, width, raggedness) : 0.0;
    float crust = PALEST_CRUST * (1.0 - weather.wetness) * share_covered(-mud_depth / DRYING_DEPTH, raggedness, CRUST_WEIGHTS, 0.35);
    vec3 mud_albedo = mix(wetted(wetted(earth, 1.0), 0.5), earth, crust) * (1.0 + dot(RELIEF_WEIGHTS, raggedness.means));
    albedo = mix(albedo, mud_albedo, mud);

    float snow = grip * snow_cover(weather.snow, skywardness, raggedness);
    albedo = mix(albedo, SNOW_ALBEDO, snow);
    return 1.0 - (1.0 - dust) * (1.0 - mud) * (1.0 - snow);
}

#endif
