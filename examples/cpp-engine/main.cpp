// Pelage inside a small C++ engine: three animals walk between two rows of posts.
//
//     cpp-engine assets/demo.glb foxes.ppm
//
// This file is all that touches Pelage. engine.hpp stands for the engine that you already have.

#include <pelage.h>

#include <algorithm>
#include <iostream>
#include <memory>

#include "engine.hpp"

namespace {

// How many frames to draw. The last one is saved.
constexpr int frames = 20;
// The time from one frame to the next.
constexpr double step_seconds = 0.02;
constexpr int animal_count = 3;
// The speed at which the demo fox's paws grip the ground in its Walk clip.
constexpr float metres_per_second = 0.43f;
// The distance from one animal to the next, in metres.
constexpr float spacing = 1.1f;
// Where the hindmost animal starts, in metres along X.
constexpr float start_x = -1.15f;
// How far each animal is ahead of the one behind it in the clip, so that they do not walk in step.
constexpr float stagger_seconds = 0.3f;
// The camera's vertical field of view, which just frames the three animals.
constexpr float field_of_view_radians = 0.42f;

// Turns a failed call into an exception, with Pelage's own words for the cause.
void check(PelageResult result) {
    if (result != PELAGE_SUCCESS) throw std::runtime_error(pelage_last_error());
}

// A Pelage object, with the function that destroys it.
template <typename T> using Owned = std::unique_ptr<T, void (*)(T *)>;

// Imports and bakes a model, which needs no device. A game does this once, and ships the .pelage file.
Owned<PelageBakedModel> load(const char *path) {
    PelageModel *model;
    check(pelage_model_open(path, nullptr, &model));
    const Owned<PelageModel> owner(model, pelage_model_destroy);
    PelageBakedModel *baked;
    check(pelage_model_bake(model, nullptr, &baked));
    return {baked, pelage_baked_destroy};
}

// Creates a renderer on the engine's device, at the default quality.
Owned<PelageRenderer> create_renderer(const Engine &engine) {
    PelageDeviceContext context;
    check(pelage_device_context_init(&context, sizeof context));
    context.get_instance_proc_addr = vkGetInstanceProcAddr;
    context.instance = engine.instance;
    context.physical_device = engine.physical_device;
    context.device = engine.device;
    PelageRenderer *renderer;
    check(pelage_renderer_create(&context, nullptr, &renderer));
    return {renderer, pelage_renderer_destroy};
}

// Returns the transform of the animal at `place` in the line, `seconds` after the start. The line walks
// along +X, and models face +Z, so each is turned by a right angle.
Matrix world_from_model(float place, float seconds) {
    const float x = spacing * place + start_x + metres_per_second * seconds;
    return {0, 0, -1, 0, 0, 1, 0, 0, 1, 0, 0, 0, x, 0, 0, 1};
}

// Sets the scene up, and draws every frame.
void run(Engine &engine, PelageRenderer *renderer, const PelageBakedModel *baked) {
    // Describe the engine's pass, so that Pelage can compile pipelines for it.
    PelagePass description;
    check(pelage_pass_init(&description, sizeof description));
    description.render_pass = engine.render_pass;
    PelagePassId pass;
    check(pelage_add_pass(renderer, &description, &pass));

    // Add the model, and start three animals walking.
    PelageModelId model;
    check(pelage_add_model(renderer, baked, &model));
    uint32_t walk;
    check(pelage_baked_find_clip(baked, "Walk", &walk));
    PelageAnimalId animals[animal_count];
    for (int place = 0; place < animal_count; ++place) {
        check(pelage_spawn(renderer, model, world_from_model(float(place), 0).data(), &animals[place]));
        PelagePlayback playback;
        check(pelage_playback_init(&playback, sizeof playback, walk));
        playback.has_start = true;
        playback.start_seconds = stagger_seconds * float(place);
        check(pelage_play(renderer, animals[place], &playback));
    }

    // The camera and the light stay as they are.
    const Matrix view_from_world = translation(0, -0.45f, -3);
    const float aspect = float(Engine::width) / Engine::height;
    const Matrix clip_from_view = perspective(field_of_view_radians, aspect, 1, 10);
    PelageView view;
    check(pelage_view_init(&view, sizeof view));
    std::copy_n(view_from_world.data(), 16, view.view_from_world);
    std::copy_n(clip_from_view.data(), 16, view.clip_from_view);
    view.viewport[2] = Engine::width;
    view.viewport[3] = Engine::height;

    PelageFrameInput input;
    check(pelage_frame_input_init(&input, sizeof input));
    input.dt_seconds = step_seconds;
    input.views = &view;
    input.view_count = 1;
    const float zenith[] = {0.4f, 0.45f, 0.5f};
    const float horizon[] = {0.35f, 0.35f, 0.35f};
    const float ground[] = {0.15f, 0.15f, 0.15f};
    check(pelage_sh_gradient(zenith, horizon, ground, &input.ambient));
    const float towards_sun[] = {0.3f, 0.7f, 0.6f};
    const float sunlight[] = {2.4f, 2.2f, 1.9f};
    std::copy_n(towards_sun, 3, input.sun_direction);
    std::copy_n(sunlight, 3, input.sun_illuminance);

    for (int step = 1; step <= frames; ++step) {
        // The game moves its animals.
        for (int place = 0; place < animal_count; ++place) {
            const Matrix matrix = world_from_model(float(place), float(step * step_seconds));
            check(pelage_set_transform(renderer, animals[place], matrix.data()));
        }

        // Pelage plans the frame on the CPU, and then records it.
        const VkCommandBuffer commands = engine.begin_frame();
        input.number = engine.frame;
        input.completed = engine.completed;
        check(pelage_prepare(renderer, &input));

        check(pelage_record_updates(renderer, commands));
        engine.begin_pass(commands);
        check(pelage_record_bodies(renderer, commands, 0, pass));
        engine.draw_scenery(commands, multiply(clip_from_view, view_from_world));
        // Shells blend, so they go after everything opaque.
        check(pelage_record_shells(renderer, commands, 0, pass));
        engine.end_frame(commands);
    }
}

} // namespace

int main(int argc, char **argv) {
    if (argc != 3) {
        std::cerr << "usage: cpp-engine MODEL PICTURE.ppm\n";
        return 2;
    }
    try {
        const auto baked = load(argv[1]);
        Engine engine;
        const auto renderer = create_renderer(engine);
        // However this scope ends, the GPU finishes before the renderer goes.
        const Engine::IdleOnExit idle{engine};
        run(engine, renderer.get(), baked.get());
        engine.save(argv[2]);
    } catch (const std::exception &error) {
        std::cerr << "error: " << error.what() << '\n';
        return 1;
    }
}
