// Tone-maps a layer of animals as Bevy's meshes map themselves, for blending over the camera's target.

#import bevy_core_pipeline::tonemapping::tone_mapping
#import bevy_render::view::View

@group(0) @binding(0) var<uniform> view: View;
#ifdef MULTISAMPLED
@group(0) @binding(1) var layer: texture_multisampled_2d<f32>;
#else
@group(0) @binding(1) var layer: texture_2d<f32>;
#endif

// It runs for each sample, so that an edge between an animal and a mesh lets nothing behind the two show through.
@fragment
fn fragment(
    @builtin(position) position: vec4<f32>,
#ifdef MULTISAMPLED
    @builtin(sample_index) sample_index: u32,
#endif
) -> @location(0) vec4<f32> {
#ifdef MULTISAMPLED
    let premultiplied = textureLoad(layer, vec2<i32>(position.xy), i32(sample_index));
#else
    let premultiplied = textureLoad(layer, vec2<i32>(position.xy), 0);
#endif
    let coverage = premultiplied.a;
    if coverage <= 0.0 {
        discard;
    }
    let mapped = tone_mapping(vec4(premultiplied.rgb / coverage, 1.0), view.color_grading);
    return vec4(saturate(mapped.rgb) * coverage, coverage);
}
