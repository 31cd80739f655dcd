#pragma once

#include <algorithm>

#include "engine.hpp"
#include "harness.hpp"

using Renderer = Owned<PelageRenderer, pelage_renderer_destroy>;

inline PelageDeviceContext context_of(const Engine &engine) {
    INIT(PelageDeviceContext, context, pelage_device_context_init);
    context.get_instance_proc_addr = vkGetInstanceProcAddr;
    context.instance = engine.instance;
    context.physical_device = engine.physical_device;
    context.device = engine.device;
    context.timestamps = true;
    return context;
}

// One ball in the middle of the picture.
struct Scene {
    Engine &engine;
    Baked baked;
    Renderer renderer;
    Engine::IdleOnExit idle{engine};
    PelagePassId pass;
    PelageModelId model;
    PelageAnimalId ball;
    PelageView view;
    PelageFrameInput input;

    Scene(Engine &on, const PelageDeviceContext &context, bool PelageConfig::*feature = nullptr)
        : engine(on) {
        Model built;
        build_ball(built);
        OK(pelage_model_bake(built, nullptr, baked.out()));
        PelageConfig config;
        OK(pelage_config_init(&config, sizeof config, PELAGE_QUALITY_LOW));
        config.upload_bytes_per_frame = 64 << 20;
        if (feature) config.*feature = true;
        OK(pelage_renderer_create(&context, &config, renderer.out()));
        pass = add_pass();
        OK(pelage_add_model(renderer, baked, &model));
        OK(pelage_spawn(renderer, model, translation(0, 0, 0).data(), &ball));

        OK(pelage_view_init(&view, sizeof view));
        view.view_from_world[14] = -6;
        std::copy_n(perspective(0.6f, float(Engine::width) / Engine::height, 1, 10).data(), 16,
                    view.clip_from_view);
        view.viewport[2] = Engine::width;
        view.viewport[3] = Engine::height;
        OK(pelage_frame_input_init(&input, sizeof input));
        input.views = &view;
        input.view_count = 1;
    }
    explicit Scene(Engine &on) : Scene(on, context_of(on)) {}

    PelagePassId add_pass() {
        INIT(PelagePass, description, pelage_pass_init);
        description.render_pass = engine.render_pass;
        PelagePassId id;
        OK(pelage_add_pass(renderer, &description, &id));
        return id;
    }

    VkCommandBuffer prepare(double seconds) {
        const VkCommandBuffer commands = engine.begin_frame();
        input.number = engine.frame;
        input.completed = engine.completed;
        input.dt_seconds = seconds;
        OK(pelage_prepare(renderer, &input));
        return commands;
    }

    void submit(VkCommandBuffer commands) {
        OK(pelage_record_updates(renderer, commands));
        engine.begin_pass(commands);
        OK(pelage_record_draws(renderer, commands, 0, pass));
        engine.end_frame(commands);
    }

    void step(double seconds) { submit(prepare(seconds)); }

    // How much redder than green the picture's middle is. The ball is red, and the background grey.
    int last_red() const {
        const size_t middle = 3 * (Engine::height / 2 * Engine::width + Engine::width / 2);
        const std::vector<uint8_t> picture = engine.picture();
        return picture[middle] - picture[middle + 1];
    }

    int red() {
        step(0);
        return last_red();
    }

    // The top of the mesh as the GPU poses it.
    float top() {
        Owned<PelagePosedMesh, pelage_posed_mesh_destroy> mesh;
        OK(pelage_request_mesh(renderer, ball));
        step(0);
        OK(pelage_take_mesh(renderer, engine.completed, mesh.out()));
        EXPECT(mesh.object == nullptr);
        vkDeviceWaitIdle(engine.device);
        OK(pelage_take_mesh(renderer, engine.frame, mesh.out()));
        PelagePosedMeshInfo info;
        OK(pelage_posed_mesh_get_info(mesh, &info, sizeof info));
        EXPECT(info.animal == ball && info.triangle_count == 8);
        float highest = -INFINITY;
        for (size_t at = 0; at < 24; ++at)
            highest = std::max(highest, info.positions[3 * info.indices[at] + 1]);
        return highest;
    }

    PelageStats stats() const {
        PelageStats latest;
        OK(pelage_get_stats(renderer, &latest, sizeof latest));
        return latest;
    }

    float time() {
        float seconds;
        OK(pelage_get_clip_time(renderer, ball, &seconds));
        return seconds;
    }
};
