// The embedding guide's shadows, either way round.

#include "scene.hpp"

namespace {

constexpr uint32_t side = 256;
constexpr VkImageLayout sampled = VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL;

struct ShadowTarget {
    const VkDevice device;
    VkImage image;
    VkDeviceMemory memory;
    VkImageView view;
    VkRenderPass render_pass;
    VkFramebuffer framebuffer;

    explicit ShadowTarget(const Engine &engine) : device(engine.device) {
        const VkFormat format = VK_FORMAT_D16_UNORM;
        const VkImageUsageFlags usage =
            VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
        const VkImageCreateInfo image_info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                              {},
                                              {},
                                              VK_IMAGE_TYPE_2D,
                                              format,
                                              {side, side, 1},
                                              1,
                                              1,
                                              VK_SAMPLE_COUNT_1_BIT,
                                              {},
                                              usage,
                                              {},
                                              {},
                                              {},
                                              {}};
        EXPECT(!vkCreateImage(device, &image_info, nullptr, &image));
        VkMemoryRequirements needs;
        vkGetImageMemoryRequirements(device, image, &needs);
        memory = engine.allocate(needs, 0);
        EXPECT(!vkBindImageMemory(device, image, memory, 0));
        const VkImageViewCreateInfo view_info = {
            VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, {}, {}, image, VK_IMAGE_VIEW_TYPE_2D, format, {},
            {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 1, 0, 1}};
        EXPECT(!vkCreateImageView(device, &view_info, nullptr, &view));

        const VkAttachmentDescription attachment = {{},
                                                    format,
                                                    VK_SAMPLE_COUNT_1_BIT,
                                                    VK_ATTACHMENT_LOAD_OP_CLEAR,
                                                    {},
                                                    VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                                    {},
                                                    {},
                                                    sampled};
        const VkAttachmentReference depth = {0, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
        VkSubpassDescription subpass{};
        subpass.pDepthStencilAttachment = &depth;
        const VkSubpassDependency before_sampling = {
            0,
            VK_SUBPASS_EXTERNAL,
            VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT,
            VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
            VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
            VK_ACCESS_SHADER_READ_BIT,
            0};
        const VkRenderPassCreateInfo pass_info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                                  {},
                                                  {},
                                                  1,
                                                  &attachment,
                                                  1,
                                                  &subpass,
                                                  1,
                                                  &before_sampling};
        EXPECT(!vkCreateRenderPass(device, &pass_info, nullptr, &render_pass));
        const VkFramebufferCreateInfo framebuffer_info = {
            VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, {}, {}, render_pass, 1, &view, side, side, 1};
        EXPECT(!vkCreateFramebuffer(device, &framebuffer_info, nullptr, &framebuffer));
    }

    ~ShadowTarget() {
        vkDestroyFramebuffer(device, framebuffer, nullptr);
        vkDestroyRenderPass(device, render_pass, nullptr);
        vkDestroyImageView(device, view, nullptr);
        vkDestroyImage(device, image, nullptr);
        vkFreeMemory(device, memory, nullptr);
    }

    void begin(VkCommandBuffer commands, float furthest) const {
        VkClearValue clear;
        clear.depthStencil = {furthest, 0};
        const VkRenderPassBeginInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                            {},
                                            render_pass,
                                            framebuffer,
                                            {{0, 0}, {side, side}},
                                            1,
                                            &clear};
        vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
    }
};

void casts_a_shadow(bool reversed) {
    Engine engine;
    const ShadowTarget target(engine);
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
    INIT(PelageCascade, cascade, pelage_cascade_init);
    std::copy_n(multiply(clip_from_sun, sun_from_world).data(), 16, cascade.clip_from_world);
    cascade.rectangle[2] = cascade.rectangle[3] = side;
    INIT(PelageShadowMap, map, pelage_shadow_map_init);
    map.image_view = target.view;
    map.layout = sampled;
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

TEST(an_unseen_animal_casts_a_shadow) { casts_a_shadow(false); }

TEST(an_unseen_animal_casts_a_reversed_shadow) { casts_a_shadow(true); }
