// Occlusion culling.

#include <cstring>
#include <functional>

#include "depth_target.hpp"
#include "scene.hpp"

namespace {

PelageOccluders occluders_in(const DepthTarget &target) {
    INIT(PelageOccluders, occluders, pelage_occluders_init);
    occluders.image_view = target.view;
    occluders.layout = DepthTarget::sampled;
    occluders.format = DepthTarget::format;
    occluders.size[0] = target.size.width;
    occluders.size[1] = target.size.height;
    return occluders;
}

void a_wall_hides_the_ball(bool reversed) {
    Engine engine;
    const DepthTarget target(engine, Engine::width, Engine::height);
    Scene scene(engine, context_of(engine), &PelageConfig::occlusion_culling);
    if (reversed) {
        const Matrix projection = perspective(0.6f, float(Engine::width) / Engine::height, 10, 1);
        std::copy_n(projection.data(), 16, scene.view.clip_from_view);
    }
    PelageOccluders occluders = occluders_in(target);
    occluders.reversed_depth = reversed;
    scene.input.occluders = &occluders;
    scene.input.occluder_count = 1;

    // The wall is only in the occluders, and not in the picture, so nothing but culling can hide the ball.
    // The third frame is the first to know that one with this wall is complete.
    const auto red_with_wall_at = [&](float depth) {
        int red = 0;
        for (int frame = 0; frame < 3; ++frame) {
            const VkCommandBuffer commands = scene.prepare(0);
            target.begin(commands, depth);
            vkCmdEndRenderPass(commands);
            scene.submit(commands);
            red = scene.last_red();
        }
        return red;
    };
    EXPECT(red_with_wall_at(0.5f) == 0);
    const PelageStats hidden = scene.stats();
    EXPECT(hidden.visible == 1 && hidden.occluded == 1 && hidden.views_seconds > 0);
    EXPECT(red_with_wall_at(reversed ? 0 : 1) > 60);
    EXPECT(scene.stats().occluded == 0);
}

} // namespace

TEST(occluders_hide_an_animal) { a_wall_hides_the_ball(false); }

TEST(reversed_occluders_hide_an_animal) { a_wall_hides_the_ball(true); }

TEST(occluders_that_cannot_work_are_refused) {
    Engine engine;
    const DepthTarget target(engine, Engine::width, Engine::height);
    Scene scene(engine, context_of(engine), &PelageConfig::occlusion_culling);
    PelagePlayback playback;
    OK(pelage_playback_init(&playback, sizeof playback, 0));
    OK(pelage_play(scene.renderer, scene.ball, &playback));
    const auto refused = [&](const char *words, const std::function<void(PelageOccluders &)> &spoil) {
        PelageOccluders pair[] = {occluders_in(target), occluders_in(target)};
        spoil(pair[1]);
        PelageFrameInput input = scene.input;
        const PelageView views[] = {scene.view, scene.view};
        input.number = 1;
        input.dt_seconds = 0.5;
        input.views = views;
        input.occluders = pair;
        input.view_count = input.occluder_count = 2;
        pair[0].view = 1;
        FAILS(pelage_prepare(scene.renderer, &input), ARGUMENT, words);
    };
    refused("image view is null", [](auto &occluders) { occluders.image_view = VK_NULL_HANDLE; });
    refused("not one of depth", [](auto &occluders) { occluders.format = VK_FORMAT_R8G8B8A8_SRGB; });
    refused("from 1 to 16", [](auto &occluders) { occluders.samples = VK_SAMPLE_COUNT_32_BIT; });
    refused("from 1 to 32,768", [](auto &occluders) { occluders.size[0] = 0; });
    refused("viewport is outside", [](auto &occluders) { occluders.size[1] -= 1; });
    refused("only 2 views", [](auto &occluders) { occluders.view = 2; });
    refused("other occluders too", [](auto &occluders) { occluders.view = 1; });
    refused("init function", [](auto &occluders) { occluders.struct_size = 0; });
    scene.input.number = 1;
    scene.input.occluder_count = 1;
    FAILS(pelage_prepare(scene.renderer, &scene.input), ARGUMENT, "PelageOccluders is null");

    // No time has passed, and the frame's number is still free.
    scene.input.occluder_count = 0;
    EXPECT(scene.red() > 60 && scene.time() == 0);
}

TEST(an_older_program_has_no_occlusion_whatever_its_padding_holds) {
    Engine engine;
    const DepthTarget target(engine, Engine::width, Engine::height);
    Scene scene(engine);
    const PelageOccluders occluders = occluders_in(target);
    scene.input.number = 1;
    scene.input.occluders = &occluders;
    scene.input.occluder_count = 1;

    // The configuration as a header that knows nothing of occluders declares it.
    struct OldConfig {
        size_t struct_size;
        PelageQuality quality;
        const PelageDetail *detail;
        size_t skinned_bytes, upload_bytes_per_frame;
        bool direct_draws;
    };
    static_assert(offsetof(PelageConfig, occlusion_culling) >= sizeof(OldConfig));
    PelageConfig config;
    OK(pelage_config_init(&config, sizeof(OldConfig), PELAGE_QUALITY_LOW));
    std::memset(config.reserved, 1, sizeof config.reserved);
    config.occlusion_culling = true;
    const PelageDeviceContext context = context_of(engine);
    Renderer renderer;
    OK(pelage_renderer_create(&context, &config, renderer.out()));
    FAILS(pelage_prepare(renderer, &scene.input), ARGUMENT, "occlusion_culling");

    // Read, these occluders would be refused by the scene's renderer too.
    scene.input.struct_size = offsetof(PelageFrameInput, occluders);
    scene.input.reserved = ~0u;
    EXPECT(scene.red() > 60);
}
