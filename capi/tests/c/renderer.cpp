// The renderer, on the example's engine.

#include <functional>

#include "scene.hpp"

TEST(a_context_that_cannot_work_is_refused) {
    Engine engine;
    const auto refused = [&](const char *words, const std::function<void(PelageDeviceContext &)> &spoil) {
        PelageDeviceContext context = context_of(engine);
        spoil(context);
        Renderer renderer;
        FAILS(pelage_renderer_create(&context, nullptr, renderer.out()), ARGUMENT, words);
    };
    refused("`device` is null", [](auto &context) { context.device = nullptr; });
    refused("`get_instance_proc_addr` is null",
            [](auto &context) { context.get_instance_proc_addr = nullptr; });
    refused("VK_EXT_debug_utils", [](auto &context) { context.debug_utils = true; });
    refused("or neither",
            [](auto &context) { context.free_memory = [](void *, const PelageAllocation *) {}; });
}

TEST(clips_play_and_give_events) {
    Engine engine;
    Scene scene(engine);
    auto &renderer = scene.renderer;
    PelagePlayback playback;
    OK(pelage_playback_init(&playback, sizeof playback, 0));
    playback.speed = 2;
    playback.looping = false;
    OK(pelage_play(renderer, scene.ball, &playback));
    OK(pelage_add_event(renderer, scene.model, 0, 0.75f, 42));
    scene.step(0.5);
    uint32_t events;
    OK(pelage_get_event_count(renderer, &events));
    PelageEvent event;
    OK(pelage_get_event(renderer, 0, &event, sizeof event));
    EXPECT(events == 1 && event.animal == scene.ball && event.tag == 42);
    FAILS(pelage_get_event(renderer, 1, &event, sizeof event), ARGUMENT, "no event 1");

    Matrix matrix;
    OK(pelage_set_transform(renderer, scene.ball, translation(3, 0, 0).data()));
    OK(pelage_get_transform(renderer, scene.ball, matrix.data()));
    EXPECT(matrix == translation(3, 0, 0));
    OK(pelage_get_joint_transform(renderer, scene.ball, 1, matrix.data()));
    EXPECT(close_to(matrix[12], 3) && close_to(matrix[13], 0.5f));

    OK(pelage_set_paused(renderer, scene.ball, true));
    scene.step(0.25);
    EXPECT(close_to(scene.time(), 1));
    OK(pelage_set_paused(renderer, scene.ball, false));
    OK(pelage_seek(renderer, scene.ball, 0.5f));
    OK(pelage_set_speed(renderer, scene.ball, -1));
    scene.step(0.25);
    EXPECT(close_to(scene.time(), 0.25f));
    OK(pelage_freeze(renderer, scene.ball));
    scene.step(5);
    EXPECT(close_to(scene.top(), 0.625f, 0.01f));

    const PelageTransform pose[] = {{{0, 2, 0}, {0, 0, 0, 1}, {1, 1, 1}},
                                    {{0, 0, 0}, {0, 0, 0, 1}, {1, 3, 1}}};
    const float swell = 1;
    OK(pelage_set_pose(renderer, scene.ball, pose, 2, &swell, 1));
    EXPECT(close_to(scene.top(), 5, 0.01f));
    OK(pelage_freeze_in(renderer, scene.ball, pose, 2));
    EXPECT(close_to(scene.top(), 3.5f, 0.01f));
    FAILS(pelage_freeze_in(renderer, scene.ball, pose, 1), ARGUMENT, "joint");
    OK(pelage_thaw(renderer, scene.ball));
    scene.step(5);
    EXPECT(close_to(scene.top(), 0.5f, 0.01f));

    OK(pelage_despawn(renderer, scene.ball));
    FAILS(pelage_set_paused(renderer, scene.ball, true), STALE_HANDLE, "animal");
    FAILS(pelage_set_paused(renderer, 0, true), STALE_HANDLE, "animal");
    FAILS(pelage_set_paused(renderer, scene.model, true), STALE_HANDLE, "animal");
}

TEST(every_light_reaches_the_picture) {
    Engine engine;
    Scene scene(engine);
    const float black[3] = {}, white[] = {1, 1, 1};
    const PelageSh even = scene.input.ambient;
    EXPECT(scene.red() > 60);
    OK(pelage_sh_uniform(black, &scene.input.ambient));
    EXPECT(scene.red() < 10);

    scene.input.sun_direction[2] = 1;
    scene.input.sun_illuminance[0] = 3;
    EXPECT(scene.red() > 60);
    scene.input.sun_illuminance[0] = 0;

    // The light is the second of an array from a newer header, so it is found only at that stride.
    struct {
        PelagePointLight known;
        uint64_t added;
    } lights[2];
    for (auto &light : lights) OK(pelage_point_light_init(&light.known, sizeof light));
    lights[1].known.position[2] = 3;
    lights[1].known.intensity[0] = 30;
    scene.input.point_lights = &lights[0].known;
    scene.input.point_light_count = 2;
    EXPECT(scene.red() > 60);
    lights[1].known.struct_size = sizeof(PelagePointLight);
    FAILS(pelage_prepare(scene.renderer, &scene.input), ARGUMENT, "differ in size");
    scene.input.point_light_count = 0;

    OK(pelage_set_ambient(scene.renderer, scene.ball, &even));
    EXPECT(scene.red() > 60);
    OK(pelage_set_ambient(scene.renderer, scene.ball, nullptr));
    EXPECT(scene.red() < 10);
    const uint32_t counts[] = {1, 1, 1};
    Owned<PelageProbeGrid, pelage_probe_grid_destroy> grid;
    OK(pelage_probe_grid_create(black, white, counts, &even, 1, grid.out()));
    OK(pelage_set_probes(scene.renderer, grid));
    EXPECT(scene.red() > 60);
    OK(pelage_set_tint(scene.renderer, scene.ball, black));
    EXPECT(scene.red() < 10);
}

TEST(settings_arrive_and_statistics_come_back) {
    Engine engine;
    Scene scene(engine);
    auto &renderer = scene.renderer;
    PelageDetail detail, kept;
    OK(pelage_get_detail(renderer, &detail, sizeof detail));
    EXPECT(detail.quality == PELAGE_QUALITY_LOW && detail.max_shaded_vertices != PELAGE_NONE);
    // A program that was built before there was a cap on bytes gets that of its quality.
    OK(pelage_detail_init(&detail, offsetof(PelageDetail, max_varying_bytes), PELAGE_QUALITY_LOW));
    detail.max_varying_bytes = 1;
    OK(pelage_set_detail(renderer, &detail));
    OK(pelage_get_detail(renderer, &kept, sizeof kept));
    EXPECT(kept.max_varying_bytes == 128000000);
    OK(pelage_detail_init(&detail, sizeof detail, PELAGE_QUALITY_MEDIUM));
    detail.path = PELAGE_VERTEX_PATH_SKINNED;
    detail.skinning_budget = 1234;
    detail.skinning_seconds = 0.5;
    OK(pelage_set_detail(renderer, &detail));
    OK(pelage_get_detail(renderer, &kept, sizeof kept));
    EXPECT(kept.path == detail.path && kept.skinning_seconds == 0.5 &&
           kept.max_shaded_vertices == PELAGE_NONE && kept.max_varying_bytes == UINT64_MAX);

    bool ready;
    OK(pelage_is_model_ready(renderer, scene.model, &ready));
    EXPECT(!ready);
    INIT(PelageOverrides, overrides, pelage_overrides_init);
    overrides.lod = 0;
    overrides.shells = 0;
    OK(pelage_set_overrides(renderer, scene.ball, &overrides));
    for (int frame = 0; frame < 4; ++frame) scene.step(0);
    OK(pelage_is_model_ready(renderer, scene.model, &ready));
    PelageStats stats;
    OK(pelage_get_stats(renderer, &stats, sizeof stats));
    EXPECT(ready && stats.visible == 1 && stats.triangles == 8 && stats.skinning_budget == 1234);
    EXPECT(stats.timed_frame == 2 && stats.bodies_seconds > 0);
    overrides.influences = 3;
    FAILS(pelage_set_overrides(renderer, scene.ball, &overrides), ARGUMENT, "influences");
    FAILS(pelage_set_fur_scale(renderer, scene.ball, 17), ARGUMENT, "0 to 16");

    INIT(PelagePass, pass, pelage_pass_init);
    PelagePassId id;
    FAILS(pelage_add_pass(renderer, &pass, &id), ARGUMENT, "either a render pass or formats");
    pass.colour_format = VK_FORMAT_R8G8B8A8_SRGB;
    FAILS(pelage_add_pass(renderer, &pass, &id), ARGUMENT, "depth format");

    INIT(PelageShadowMap, shadow, pelage_shadow_map_init);
    INIT(PelageCascade, cascade, pelage_cascade_init);
    shadow.cascades = &cascade;
    shadow.cascade_count = 1;
    scene.input.number += 1;
    scene.input.shadow_map = &shadow;
    FAILS(pelage_prepare(renderer, &scene.input), ARGUMENT, "image view is null");
    scene.input.shadow_map = nullptr;
    scene.view.has_history = true;
    scene.view.previous_clip_from_view[0] = NAN;
    FAILS(pelage_prepare(renderer, &scene.input), ARGUMENT, "matrices must be finite");
}

TEST(an_outdated_frame_cannot_be_recorded) {
    Engine engine;
    Scene scene(engine);
    auto &renderer = scene.renderer;
    const auto after = [&](const std::function<void()> &call) {
        const VkCommandBuffer commands = scene.prepare(0);
        call();
        FAILS(pelage_record_updates(renderer, commands), STATE, "no frame");
        FAILS(pelage_record_updates_for_compute_queue(renderer, commands), STATE, "no frame");
        engine.begin_pass(commands);
        FAILS(pelage_record_draws(renderer, commands, 0, scene.pass), STATE, "no frame");
        engine.end_frame(commands);
    };
    PelageDetail detail;
    OK(pelage_get_detail(renderer, &detail, sizeof detail));
    PelagePosedMesh *mesh;
    after([&] { OK(pelage_discard_frame(renderer)); });
    after([&] { OK(pelage_set_detail(renderer, &detail)); });
    after([&] { OK(pelage_remove_pass(renderer, scene.add_pass())); });
    after([&] { OK(pelage_replace_model(renderer, scene.model, scene.baked)); });
    after([&] { OK(pelage_take_mesh(renderer, 0, &mesh)); });
    after([&] {
        scene.input.number = 0;
        FAILS(pelage_prepare(renderer, &scene.input), ARGUMENT, "cannot follow");
    });
    after([&] {
        scene.input.dt_seconds = -1;
        FAILS(pelage_prepare(renderer, &scene.input), ARGUMENT, "dt_seconds");
    });

    // Other changes wait for the next frame.
    const int lit = scene.red();
    const VkCommandBuffer commands = scene.prepare(0);
    PelageModelId second;
    OK(pelage_despawn(renderer, scene.ball));
    OK(pelage_add_model(renderer, scene.baked, &second));
    FAILS(pelage_record_updates(renderer, nullptr), ARGUMENT, "`commands` is null");
    FAILS(pelage_record_bodies(renderer, commands, 1, scene.pass), ARGUMENT, "no view 1");
    FAILS(pelage_record_shells(renderer, commands, 0, 0), STALE_HANDLE, "pass");
    scene.submit(commands);
    EXPECT(lit > 60 && scene.last_red() == lit);
    EXPECT(scene.red() == 0);
    after([&] { OK(pelage_remove_model(renderer, scene.model)); });
}

TEST(the_hosts_allocator_gives_all_memory) {
    struct Pool {
        Engine engine;
        int made = 0, live = 0;
        bool full = false;
        PelageRenderer *renderer = nullptr;
        PelageResult reentry = PELAGE_SUCCESS;
    } pool;
    PelageDeviceContext context = context_of(pool.engine);
    context.allocator_user = &pool;
    context.allocate_memory = [](void *user, const PelageAllocationRequest *request, PelageAllocation *made) {
        Pool &from = *static_cast<Pool *>(user);
        if (from.full) {
            from.reentry = pelage_discard_frame(from.renderer);
            return VK_ERROR_OUT_OF_DEVICE_MEMORY;
        }
        EXPECT(request->staging == (std::string(request->name).find("staging") != std::string::npos));
        const bool mapped = request->usage != PELAGE_MEMORY_USE_DEVICE;
        const VkMemoryPropertyFlags visible =
            VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
        made->memory = from.engine.allocate(request->requirements, mapped ? visible : 0);
        made->tag = uint64_t(++from.made);
        from.live += from.made;
        return mapped ? vkMapMemory(from.engine.device, made->memory, 0, VK_WHOLE_SIZE, 0, &made->mapped)
                      : VK_SUCCESS;
    };
    context.free_memory = [](void *user, const PelageAllocation *allocation) {
        Pool &from = *static_cast<Pool *>(user);
        vkFreeMemory(from.engine.device, allocation->memory, nullptr);
        from.live -= int(allocation->tag);
    };
    {
        Scene scene(pool.engine, context);
        pool.renderer = scene.renderer;
        pool.full = true;
        PelageModelId model;
        FAILS(pelage_add_model(scene.renderer, scene.baked, &model), OUT_OF_MEMORY, "out of memory");
        EXPECT(pool.reentry == PELAGE_ERROR_STATE);
        pool.full = false;
        EXPECT(scene.red() > 60);
    }
    EXPECT(pool.made > 3 && pool.live == 0);
}
