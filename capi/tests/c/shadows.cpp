// The embedding guide's shadows, either way round.

#include "depth_target.hpp"
#include "scene.hpp"

namespace {

constexpr uint32_t side = 256;

void casts_a_shadow(bool reversed, bool depth_only) {
    Engine engine;
    const DepthTarget target(engine, side, side);
    Scene scene(engine);
    INIT(PelagePass, description, pelage_pass_init);
    description.kind = PELAGE_PASS_KIND_DEPTH;
    description.render_pass = target.render_pass;
    description.reversed_depth = reversed;
    description.depth_bias[0] = description.depth_bias[1] = reversed ? -2 : 2;
    PelagePassId depth;
    OK(pelage_add_pass(scene.renderer, &description, &depth));

    // The sun is behind the camera, 10 units from the ball, and sees 16 units deep.
    const float slope = reversed ? 1.f / 16 : -1.f / 16;
    const Matrix clip_from_sun = {0.5f, 0, 0, 0, 0, -0.5f, 0, 0, 0, 0, slope, 0, 0, 0, float(reversed), 1};
    const Matrix sun_from_world = translation(0, 0, -10);
    PelageView views[] = {scene.view, scene.view};
    std::copy_n(sun_from_world.data(), 16, views[1].view_from_world);
    std::copy_n(clip_from_sun.data(), 16, views[1].clip_from_view);
    views[1].viewport[2] = views[1].viewport[3] = side;
    views[1].depth_only = depth_only;
    INIT(PelageCascade, cascade, pelage_cascade_init);
    std::copy_n(multiply(clip_from_sun, sun_from_world).data(), 16, cascade.clip_from_world);
    cascade.rectangle[2] = cascade.rectangle[3] = side;
    INIT(PelageShadowMap, map, pelage_shadow_map_init);
    map.image_view = target.view;
    map.layout = DepthTarget::sampled;
    map.size[0] = map.size[1] = side;
    map.reversed_depth = reversed;
    map.cascades = &cascade;
    map.cascade_count = 1;
    scene.input.views = views;
    scene.input.view_count = 2;
    scene.input.shadow_map = &map;
    scene.input.ambient = {};
    scene.input.sun_direction[2] = 1;
    scene.input.sun_illuminance[0] = 3;

    const auto red = [&] {
        const VkCommandBuffer commands = scene.prepare(0);
        OK(pelage_record_updates(scene.renderer, commands));
        target.begin(commands, reversed ? 0 : 1);
        OK(pelage_record_draws(scene.renderer, commands, 1, depth));
        vkCmdEndRenderPass(commands);
        engine.begin_pass(commands);
        OK(pelage_record_draws(scene.renderer, commands, 0, scene.pass));
        engine.end_frame(commands);
        return scene.last_red();
    };
    EXPECT(red() > 60);
    // A small ball is shadowed at its vertices, so this one must cover them all.
    const Matrix large = {2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 8, 1};
    PelageAnimalId behind_the_camera;
    OK(pelage_spawn(scene.renderer, scene.model, large.data(), &behind_the_camera));
    EXPECT(red() <= 1);
}

} // namespace

TEST(an_unseen_animal_casts_a_shadow) { casts_a_shadow(false, false); }

TEST(an_unseen_animal_casts_a_reversed_shadow) { casts_a_shadow(true, false); }

TEST(a_depth_only_view_casts_a_shadow) { casts_a_shadow(false, true); }

TEST(a_depth_only_view_has_no_colour_and_no_history) {
    Engine engine;
    Scene scene(engine);
    EXPECT(!scene.view.depth_only);
    scene.view.depth_only = true;
    const VkCommandBuffer commands = scene.prepare(0);
    OK(pelage_record_updates(scene.renderer, commands));
    engine.begin_pass(commands);
    FAILS(pelage_record_draws(scene.renderer, commands, 0, scene.pass), ARGUMENT, "depth_only");
    engine.end_frame(commands);
    EXPECT(scene.last_red() == 0);

    scene.input.number += 1;
    scene.view.has_history = true;
    FAILS(pelage_prepare(scene.renderer, &scene.input), ARGUMENT, "depth_only");

    // A view from a header that lacks the field is an ordinary one.
    scene.view.has_history = false;
    scene.view.struct_size = offsetof(PelageView, depth_only);
    EXPECT(scene.red() > 60);
}
