// The yardsticks' skin and thin shells, after Lengyel et al., "Real-Time Fur over Arbitrary Surfaces", 2001.
// A shell shows the strands at one height, with one fetch, in the same light as slabs do.

#include "coat_light.glsl"
#include "march.glsl"
#include "output.glsl"
#include "pattern.glsl"

#define VARYING in
#include "thin_varyings.glsl"
#include "optional_fragment.glsl"

// An alpha under this changes no 8-bit colour by more than a rounding.
const float INVISIBLE = 1e-3;
// `tip_fade` is defined for this many shells. More are each faded less, so that they converge on one picture.
const float FADED_SHELLS = 32.0;
// Turns a height into a phase of the dither. Over FADED_SHELLS it is 0.38, the golden section, which keeps the
// samples of successive shells furthest apart.
const float DITHER_TURNS = 12.2;

// One where a strand passes through this point of the pattern at `height`, and zero elsewhere.
float strand_at(vec2 at, float height, float density) {
    vec2 strand = textureLod(pattern_map, at, 0.0).rg;
    return float(strand.r > height && strand.g <= density);
}

// A pixel's place in the pattern, and the mip of the streak table that is as wide as it. Slabs read whole mips, so this
// does too.
struct Place {
    vec2 at;
    float mip;
};

Place pixel_place() {
    vec3 askew_dx = dFdx(v_askew);
    vec3 askew_dy = dFdy(v_askew);
    float axis = projection_axis(cross(askew_dx, askew_dy));
    vec2 at = to_pattern(axis, v_askew, v_uv) + material.pattern_offset;
    if (STYLED) {
        at -= curl_offset(v_askew, v_height);
    }
    if (LAYER == LAYER_THIN) {
        return Place(at, 0.0);
    }
    mat2 footprint = mat2(to_pattern(axis, askew_dx, dFdx(v_uv)), to_pattern(axis, askew_dy, dFdy(v_uv)));
    float squared_width = max(dot(footprint[0], footprint[0]), dot(footprint[1], footprint[1]));
    return Place(at, max(round(0.5 * log2(squared_width * material.streak_texels * material.streak_texels)), 0.0));
}

float shell_alpha(Place place) {
    float height = v_height;
    float fade = 1.0;
    if (STYLED) {
        height += texture(mask_map, v_uv).r;
        fade -= pow(material.tip_fade * v_height, min(FADED_SHELLS / float(batch_shells()), 1.0));
    }

    float density = saturate(v_soft_light_and_density.w);
    if (LAYER == LAYER_FILTERED) {
        return fade * density * chance_at(textureLod(layered_map, vec3(place.at, COVERAGE_LAYER), place.mip), height);
    }
    return fade * strand_at(place.at, height, density);
}

void main() {
    // Whatever needs derivatives comes before the discard, after which they are undefined.
    Place place = pixel_place();
    float alpha = LAYER == LAYER_SKIN ? 1.0 : shell_alpha(place);
    vec4 albedo = v_colour;
    if (TEXTURED && DEBUG != DEBUG_TINT) {
        albedo *= base_colour_at(v_uv);
    }
    alpha *= surface_coverage(v_uv, v_colour.a);
    Pixel pixel = new_pixel(albedo.rgb, emission(), v_uv);
    pixel.openness *= occlusion();
    pixel.heights = vec2(v_height, 0.0);
    pixel.shadow_offset = (1.0 - v_height) * pixel.strand;
    vec3 soft = occlusion() * v_soft_light_and_density.rgb;
    change_surface(pixel);
    // Most of an outer shell is empty, and need not be lit. The overdraw colours count it all the same.
    if (LAYER != LAYER_SKIN && DEBUG != DEBUG_OVERDRAW && alpha < INVISIBLE) {
        discard;
    }

    float visibility = soft_shadow(v_shadow) * host_shadow();
    Cosines cosines = clamp(v_cosines, -1.0, 1.0);
    StrandTraits traits = LAYER == LAYER_SKIN ? mean_traits() : traits_at(place.at, COVERAGE_LAYER, place.mip);
    Shelter shelter = shelter_at(pixel.heights, saturate(v_coat_depth), cosines.normal_light);
    pixel.paleness = strand_paleness(cosines, shelter, traits, coat_wetness(), pixel.cover);
    pixel.lit_albedo = strand_albedo(pixel.albedo, pixel.heights, traits, pixel.cover);
    vec3 reflected = coat_colour(pixel.lit_albedo, cosines, soft, visibility, shelter, traits, coat_wetness(), pixel.cover);
    if (LAYER == LAYER_SKIN) {
        cover_body(alpha);
    } else {
        cover_samples(alpha, DITHER_TURNS * v_height);
    }
    write_colour(pixel, reflected, alpha, INVISIBLE, soft);
}
