// What a renderer's config turns on, masks, a host's shading, and compiling on another thread.

#include <cstring>
#include <thread>

#include "scene.hpp"

TEST(fog_hides_an_animal) {
    Engine engine;
    Scene scene(engine, context_of(engine), &PelageConfig::fog);
    INIT(PelageFog, fog, pelage_fog_init);
    scene.input.fog = &fog;
    EXPECT(scene.red() > 60);
    fog.colour[1] = 1;
    fog.density = 1;
    fog.curve = PELAGE_FOG_CURVE_LINEAR;
    EXPECT(scene.red() == -255);
    fog.start = 100;
    EXPECT(scene.red() > 60);

    scene.input.number += 1;
    fog.max_opacity = 2;
    FAILS(pelage_prepare(scene.renderer, &scene.input), ARGUMENT, "max_opacity");
    fog.curve = PelageFogCurve(3);
    FAILS(pelage_prepare(scene.renderer, &scene.input), ARGUMENT, "PelageFogCurve");
}

TEST(a_spot_light_lights_what_it_points_at) {
    Engine engine;
    Scene scene(engine, context_of(engine), &PelageConfig::many_lights);
    INIT(PelageSpotLight, spot, pelage_spot_light_init);
    spot.position[2] = 3;
    spot.intensity[0] = 30;
    scene.input.ambient = {};
    scene.input.spot_lights = &spot;
    scene.input.spot_light_count = 1;
    EXPECT(scene.red() > 60);
    spot.direction[0] = 4;
    EXPECT(scene.red() == 0);
}

TEST(a_view_has_an_exposure_and_a_mask) {
    Engine engine;
    Scene scene(engine);
    const int plain = scene.red();
    scene.view.exposure = 0.1f;
    EXPECT(scene.red() < plain / 2);
    // A view that was zeroed, and not initialised, is an ordinary one.
    scene.view.exposure = 0;
    scene.view.mask = 0;
    EXPECT(scene.red() == plain);

    scene.view.mask = 2;
    EXPECT(scene.red() == 0);
    OK(pelage_set_visibility(scene.renderer, scene.ball, 6, PELAGE_SHADOW_CASTING_OFF));
    EXPECT(scene.red() == plain);
    OK(pelage_set_visibility(scene.renderer, scene.ball, 6, PELAGE_SHADOW_CASTING_ONLY));
    EXPECT(scene.red() == 0);
}

TEST(layers_and_multiview_reach_the_renderer) {
    Engine engine;
    Scene scene(engine, context_of(engine), &PelageConfig::shadow_layers);
    INIT(PelageCascade, cascade, pelage_cascade_init);
    cascade.rectangle[2] = cascade.rectangle[3] = 1;
    cascade.layer = 2;
    INIT(PelageShadowMap, map, pelage_shadow_map_init);
    // The frame is refused before this is used.
    std::memset(&map.image_view, 1, sizeof(VkImageView));
    map.size[0] = map.size[1] = 1;
    map.cascades = &cascade;
    map.cascade_count = 1;
    scene.input.number = 1;
    scene.input.shadow_map = &map;
    FAILS(pelage_prepare(scene.renderer, &scene.input), ARGUMENT, "shadow_layers");
    map.layers = 2;
    FAILS(pelage_prepare(scene.renderer, &scene.input), ARGUMENT, "cascade's layer");
    scene.view.multiview = 2;
    FAILS(pelage_prepare(scene.renderer, &scene.input), ARGUMENT, "multiview of 2");

    INIT(PelagePass, pass, pelage_pass_init);
    pass.render_pass = engine.render_pass;
    pass.more_colour_formats[0] = VK_FORMAT_R32_UINT;
    PelagePassId id;
    FAILS(pelage_add_pass(scene.renderer, &pass, &id), ARGUMENT, "G-buffer");
    pass.multiview = 7;
    FAILS(pelage_add_pass(scene.renderer, &pass, &id), ARGUMENT, "multiview");
}

TEST(a_shading_is_compiled_saved_read_and_drawn_with) {
    using Shading = Owned<PelageShading, pelage_shading_destroy>;
    Shading compiled, read;
    FAILS(pelage_shading_compile("dye.glsl", "#define PELAGE_CONTRACT 1\n#error no", compiled.out()), DATA,
          "dye.glsl:2");
    const char *glsl = "#define PELAGE_CONTRACT 1\n"
                       "void pelage_surface(inout PelageSurface s) { s.albedo = s.values.rgb; }";
    OK(pelage_shading_compile("dye.glsl", glsl, compiled.out()));
    Owned<PelageBytes, pelage_bytes_destroy> bytes;
    OK(pelage_shading_to_bytes(compiled, bytes.out()));
    const void *data;
    size_t size;
    OK(pelage_bytes_get(bytes, &data, &size));
    FAILS(pelage_shading_from_bytes(data, size - 1, read.out()), DATA, "damaged");
    OK(pelage_shading_from_bytes(data, size, read.out()));

    Engine engine;
    Scene scene(engine, context_of(engine), &PelageConfig::host_shading);
    INIT(PelagePass, description, pelage_pass_init);
    description.render_pass = engine.render_pass;
    PelagePassId pass;
    OK(pelage_add_shaded_pass(scene.renderer, &description, read, VK_NULL_HANDLE, &pass));
    const float green[] = {0, 1, 0, 0};
    OK(pelage_set_values(scene.renderer, scene.ball, green));
    const VkCommandBuffer commands = scene.prepare(0);
    OK(pelage_record_updates(scene.renderer, commands));
    engine.begin_pass(commands);
    OK(pelage_record_shaded_bodies(scene.renderer, commands, 0, pass, VK_NULL_HANDLE, nullptr, 0));
    OK(pelage_record_shaded_shells(scene.renderer, commands, 0, pass, VK_NULL_HANDLE, nullptr, 0));
    engine.end_frame(commands);
    EXPECT(scene.last_red() < -60);
}

TEST(another_thread_compiles_a_models_pipelines) {
    Engine engine;
    Scene scene(engine);
    // A pass that is added while there is no model has no pipelines.
    OK(pelage_remove_model(scene.renderer, scene.model));
    scene.pass = scene.add_pass();
    PelagePipelineJob *job;
    size_t remaining;
    OK(pelage_pipeline_job_create(scene.renderer, scene.baked, &job));
    OK(pelage_pipeline_job_get_remaining(job, &remaining));
    EXPECT(remaining > 0);
    PelageResult result;
    std::thread compiling([&] { result = pelage_pipeline_job_run(job); });
    EXPECT(scene.red() == 0);
    compiling.join();
    OK(result);
    OK(pelage_finish_pipeline_job(scene.renderer, job));

    OK(pelage_pipeline_job_create(scene.renderer, scene.baked, &job));
    OK(pelage_pipeline_job_get_remaining(job, &remaining));
    EXPECT(remaining == 0);
    pelage_pipeline_job_destroy(job);
    OK(pelage_add_model(scene.renderer, scene.baked, &scene.model));
    OK(pelage_spawn(scene.renderer, scene.model, translation(0, 0, 0).data(), &scene.ball));
    EXPECT(scene.red() > 60);
}
