// The colour of a near coat's body, slabs and fins.

#include "coat_light.glsl"
#include "coat_march.glsl"
#include "output.glsl"

// A slab's phase of the dither, for each slab above it: the golden section, which keeps their samples furthest apart.
const float DITHER_TURNS_PER_SLAB = 0.382;

// The colour at the root of the strand that is seen, which frays the edges of markings in vertex colours. A texture's
// UVs are left alone, since a step along them may land in another part of an atlas.
vec4 albedo_at(Ray ray, mat2x3 colour_steps, float height) {
    const float FURTHEST = 0.2;
    vec4 colour = v_colour;
    if (!TEXTURED && (LAYER == LAYER_BODY || LAYER == LAYER_SLAB)) {
        vec2 pixels = clamp(ray.height - height, -FURTHEST, FURTHEST) * ray.shortening * v_uv_and_lean.zw;
        colour.rgb = clamp(colour.rgb + colour_steps * pixels, 0.6 * colour.rgb, colour.rgb + 0.2);
    }
    if (TEXTURED && DEBUG != DEBUG_TINT) {
        colour *= base_colour_at(v_uv_and_lean.xy);
    }
    return colour;
}

void main() {
    Ray ray = pixel_ray();
    // Derivatives come before the march, which the pixels of a quad leave at different times.
    mat2x3 colour_steps = mat2x3(dFdx(v_colour.rgb), dFdy(v_colour.rgb));
    Sighting seen = march_pixel(ray);
    float alpha = seen.alpha * surface_coverage(v_uv_and_lean.xy, v_colour.a);
    vec3 soft = occlusion() * v_soft_light_and_density.rgb;

    Pixel pixel = new_pixel(albedo_at(ray, colour_steps, seen.heights.x).rgb, emission(), v_uv_and_lean.xy);
    pixel.openness *= occlusion();
    pixel.heights = seen.heights;
    pixel.shadow_offset = (1.0 - ray.height) * pixel.strand;
    change_surface(pixel);

    float visibility = soft_shadow(v_shadow) * host_shadow();
    Cosines cosines = clamp(v_cosines, -1.0, 1.0);
    Shelter shelter = shelter_at(seen.heights, saturate(v_run_share_floor.w), cosines.normal_light);
    pixel.paleness = strand_paleness(cosines, shelter, seen.traits, coat_wetness(), pixel.cover);
    pixel.lit_albedo = strand_albedo(pixel.albedo, seen.heights, seen.traits, pixel.cover);
    vec3 reflected = coat_colour(pixel.lit_albedo, cosines, soft, visibility, shelter, seen.traits, coat_wetness(), pixel.cover);
    if (LAYER == LAYER_SLAB || LAYER == LAYER_FIN) {
        cover_samples(alpha, LAYER == LAYER_SLAB ? DITHER_TURNS_PER_SLAB * slab_number() : 0.9 * v_layer.y);
    } else {
        cover_body(alpha);
    }
    write_colour(pixel, reflected, alpha, COAT_CUTOFF, v_soft_light_and_density.rgb);
}
