#pragma once

#include "engine.hpp"
#include "harness.hpp"

// A depth image that is drawn and then sampled: a shadow map, or occluders.
struct DepthTarget {
    static constexpr VkFormat format = VK_FORMAT_D16_UNORM;
    // The layout in which the render pass leaves the image.
    static constexpr VkImageLayout sampled = VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL;

    const VkDevice device;
    const VkExtent2D size;
    VkImage image;
    VkDeviceMemory memory;
    VkImageView view;
    VkRenderPass render_pass;
    VkFramebuffer framebuffer;

    DepthTarget(const Engine &engine, uint32_t width, uint32_t height)
        : device(engine.device), size{width, height} {
        const VkImageUsageFlags usage =
            VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
        const VkImageCreateInfo image_info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                              {},
                                              {},
                                              VK_IMAGE_TYPE_2D,
                                              format,
                                              {width, height, 1},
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
            VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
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
            VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, {}, {}, render_pass, 1, &view, width, height, 1};
        EXPECT(!vkCreateFramebuffer(device, &framebuffer_info, nullptr, &framebuffer));
    }

    ~DepthTarget() {
        vkDestroyFramebuffer(device, framebuffer, nullptr);
        vkDestroyRenderPass(device, render_pass, nullptr);
        vkDestroyImageView(device, view, nullptr);
        vkDestroyImage(device, image, nullptr);
        vkFreeMemory(device, memory, nullptr);
    }

    // Begins the render pass, and fills the image with one depth.
    void begin(VkCommandBuffer commands, float depth) const {
        VkClearValue clear;
        clear.depthStencil = {depth, 0};
        const VkRenderPassBeginInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                            {},
                                            render_pass,
                                            framebuffer,
                                            {{0, 0}, size},
                                            1,
                                            &clear};
        vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
    }
};
