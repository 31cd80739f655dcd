#include "engine.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

namespace {

// The attachments' formats: colour, and then depth.
constexpr VkFormat formats[] = {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_D16_UNORM};
constexpr VkRect2D area = {{0, 0}, {Engine::width, Engine::height}};

// box.vert makes six faces of two triangles each.
constexpr uint32_t box_vertices = 36;

// One axis-aligned box, as box.vert reads it. Lengths are in metres, and each fourth number is unused.
struct SceneryBox {
    float centre[4];
    float half_size[4];
    float colour[4];
};

// The ground, two green posts in front of the animals, and two blue ones behind them.
constexpr SceneryBox boxes[] = {
    {{0, -0.5f, 0}, {4, 0.5f, 1.5f}, {0.12f, 0.12f, 0.12f}},
    {{-0.9f, 1, 0.5f}, {0.04f, 1, 0.04f}, {0.02f, 0.3f, 0.04f}},
    {{0.95f, 1, 0.5f}, {0.04f, 1, 0.04f}, {0.02f, 0.3f, 0.04f}},
    {{0, 1, -0.5f}, {0.15f, 1, 0.04f}, {0.02f, 0.08f, 0.5f}},
    {{-1.6f, 1, -0.5f}, {0.15f, 1, 0.04f}, {0.02f, 0.08f, 0.5f}},
};

void check(VkResult result) {
    if (result < 0) throw std::runtime_error("Vulkan failed with VkResult " + std::to_string(result));
}

// Returns a Vulkan struct that is all zero but for its sType.
template <typename Info> Info typed(VkStructureType type) {
    Info info{};
    info.sType = type;
    return info;
}

// Makes a shader module from a SPIR-V file. The caller destroys it.
VkPipelineShaderStageCreateInfo load_stage(VkDevice device, VkShaderStageFlagBits which, const char *path) {
    auto info = typed<VkShaderModuleCreateInfo>(VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
    std::vector<uint32_t> code(std::filesystem::file_size(path) / 4);
    info.codeSize = 4 * code.size();
    info.pCode = code.data();
    if (!std::ifstream(path, std::ios::binary)
             .read(reinterpret_cast<char *>(code.data()), std::streamsize(info.codeSize))) {
        throw std::runtime_error(std::string("cannot read ") + path);
    }
    auto stage = typed<VkPipelineShaderStageCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO);
    stage.stage = which;
    stage.pName = "main";
    check(vkCreateShaderModule(device, &info, nullptr, &stage.module));
    return stage;
}

} // namespace

Matrix multiply(const Matrix &left, const Matrix &right) {
    Matrix product{};
    for (size_t column = 0; column < 4; ++column) {
        for (size_t row = 0; row < 4; ++row) {
            for (size_t k = 0; k < 4; ++k) {
                product[4 * column + row] += left[4 * k + row] * right[4 * column + k];
            }
        }
    }
    return product;
}

Matrix translation(float x, float y, float z) { return {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1}; }

Matrix perspective(float vertical_radians, float aspect, float near_plane, float far_plane) {
    const float zoom = 1 / std::tan(vertical_radians / 2);
    const float depth = far_plane / (near_plane - far_plane);
    return {zoom / aspect, 0, 0, 0, 0, -zoom, 0, 0, 0, 0, depth, -1, 0, 0, near_plane * depth, 0};
}

Engine::Engine() {
    create_device();
    create_render_pass();
    create_target();
    create_pipeline();
}

Engine::~Engine() {
    vkDeviceWaitIdle(device);
    vkDestroyPipeline(device, pipeline, nullptr);
    vkDestroyPipelineLayout(device, layout, nullptr);
    vkDestroyBuffer(device, readback, nullptr);
    vkFreeMemory(device, readback_memory, nullptr);
    vkDestroyFramebuffer(device, framebuffer, nullptr);
    for (VkImageView view : views) vkDestroyImageView(device, view, nullptr);
    for (VkImage image : images) vkDestroyImage(device, image, nullptr);
    for (VkDeviceMemory memory : image_memory) vkFreeMemory(device, memory, nullptr);
    for (VkFence fence : fences) vkDestroyFence(device, fence, nullptr);
    vkDestroyCommandPool(device, pool, nullptr);
    vkDestroyRenderPass(device, render_pass, nullptr);
    vkDestroyDevice(device, nullptr);
    vkDestroyInstance(instance, nullptr);
}

VkCommandBuffer Engine::begin_frame() {
    const uint64_t slot = ++frame % frames_in_flight;
    check(vkWaitForFences(device, 1, &fences[slot], VK_TRUE, UINT64_MAX));
    check(vkResetFences(device, 1, &fences[slot]));
    completed = frame > frames_in_flight ? frame - frames_in_flight : 0;
    const auto info = typed<VkCommandBufferBeginInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO);
    check(vkBeginCommandBuffer(command_buffers[slot], &info));
    return command_buffers[slot];
}

void Engine::begin_pass(VkCommandBuffer commands) const {
    VkClearValue clears[2];
    clears[0].color = {{0.3f, 0.3f, 0.3f, 1}};
    clears[1].depthStencil = {1, 0};
    auto info = typed<VkRenderPassBeginInfo>(VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO);
    info.renderPass = render_pass;
    info.framebuffer = framebuffer;
    info.renderArea = area;
    info.clearValueCount = 2;
    info.pClearValues = clears;
    vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
}

void Engine::draw_scenery(VkCommandBuffer commands, const Matrix &clip_from_world) const {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(Matrix),
                       clip_from_world.data());
    for (const auto &box : boxes) {
        vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_VERTEX_BIT, sizeof(Matrix), sizeof box, &box);
        vkCmdDraw(commands, box_vertices, 1, 0, 0);
    }
}

void Engine::end_frame(VkCommandBuffer commands) const {
    vkCmdEndRenderPass(commands);
    VkBufferImageCopy copy{};
    copy.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    copy.imageExtent = {width, height, 1};
    vkCmdCopyImageToBuffer(commands, images[0], VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, readback, 1, &copy);
    auto copied = typed<VkMemoryBarrier>(VK_STRUCTURE_TYPE_MEMORY_BARRIER);
    copied.srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT;
    copied.dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_HOST_READ_BIT;
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &copied, 0,
                         nullptr, 0, nullptr);
    check(vkEndCommandBuffer(commands));
    auto submit = typed<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
    submit.commandBufferCount = 1;
    submit.pCommandBuffers = &commands;
    check(vkQueueSubmit(queue, 1, &submit, fences[frame % frames_in_flight]));
}

std::vector<uint8_t> Engine::picture() const {
    check(vkDeviceWaitIdle(device));
    void *texels;
    check(vkMapMemory(device, readback_memory, 0, VK_WHOLE_SIZE, 0, &texels));
    std::vector<uint8_t> rgb(3 * width * height);
    const auto *rgba = static_cast<const uint8_t *>(texels);
    for (size_t pixel = 0; pixel < width * height; ++pixel) std::copy_n(&rgba[4 * pixel], 3, &rgb[3 * pixel]);
    vkUnmapMemory(device, readback_memory);
    return rgb;
}

void Engine::save(const char *path) const {
    const std::vector<uint8_t> rgb = picture();
    std::ofstream file(path, std::ios::binary);
    file << "P6\n" << width << ' ' << height << "\n255\n";
    file.write(reinterpret_cast<const char *>(rgb.data()), std::streamsize(rgb.size()));
    if (!file.flush()) throw std::runtime_error(std::string("cannot write ") + path);
}

VkDeviceMemory Engine::allocate(VkMemoryRequirements needs, VkMemoryPropertyFlags flags) const {
    VkPhysicalDeviceMemoryProperties properties;
    vkGetPhysicalDeviceMemoryProperties(physical_device, &properties);
    auto info = typed<VkMemoryAllocateInfo>(VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO);
    info.allocationSize = needs.size;
    for (uint32_t type = 0; type < properties.memoryTypeCount; ++type) {
        if ((needs.memoryTypeBits >> type & 1) &&
            (properties.memoryTypes[type].propertyFlags & flags) == flags) {
            info.memoryTypeIndex = type;
            VkDeviceMemory memory;
            check(vkAllocateMemory(device, &info, nullptr, &memory));
            return memory;
        }
    }
    throw std::runtime_error("no type of memory fits");
}

void Engine::create_device() {
    // Pelage needs Vulkan 1.1, and no feature or extension.
    auto application = typed<VkApplicationInfo>(VK_STRUCTURE_TYPE_APPLICATION_INFO);
    application.apiVersion = VK_API_VERSION_1_1;
    auto instance_info = typed<VkInstanceCreateInfo>(VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO);
    instance_info.pApplicationInfo = &application;
    check(vkCreateInstance(&instance_info, nullptr, &instance));
    uint32_t count = 1;
    check(vkEnumeratePhysicalDevices(instance, &count, &physical_device));
    if (count == 0) throw std::runtime_error("there is no Vulkan device");

    // A device with one queue, for graphics and compute.
    vkGetPhysicalDeviceQueueFamilyProperties(physical_device, &count, nullptr);
    std::vector<VkQueueFamilyProperties> families(count);
    vkGetPhysicalDeviceQueueFamilyProperties(physical_device, &count, families.data());
    const VkQueueFlags needed = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    uint32_t family = 0;
    while (family < count && (families[family].queueFlags & needed) != needed) ++family;
    if (family == count) throw std::runtime_error("no queue has both graphics and compute");

    const float priority = 1;
    auto queue_info = typed<VkDeviceQueueCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO);
    queue_info.queueFamilyIndex = family;
    queue_info.queueCount = 1;
    queue_info.pQueuePriorities = &priority;
    auto device_info = typed<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
    device_info.queueCreateInfoCount = 1;
    device_info.pQueueCreateInfos = &queue_info;
    check(vkCreateDevice(physical_device, &device_info, nullptr, &device));
    vkGetDeviceQueue(device, family, 0, &queue);

    // A command buffer and a fence for each frame in flight.
    auto pool_info = typed<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
    pool_info.flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT;
    pool_info.queueFamilyIndex = family;
    check(vkCreateCommandPool(device, &pool_info, nullptr, &pool));
    auto buffers_info = typed<VkCommandBufferAllocateInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO);
    buffers_info.commandPool = pool;
    buffers_info.commandBufferCount = frames_in_flight;
    check(vkAllocateCommandBuffers(device, &buffers_info, command_buffers));
    auto fence_info = typed<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    fence_info.flags = VK_FENCE_CREATE_SIGNALED_BIT;
    for (VkFence &fence : fences) check(vkCreateFence(device, &fence_info, nullptr, &fence));
}

void Engine::create_render_pass() {
    const VkAttachmentReference colour = {0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    const VkAttachmentReference depth = {1, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
    VkAttachmentDescription attachments[2]{};
    for (int index : {0, 1}) {
        attachments[index].format = formats[index];
        attachments[index].samples = VK_SAMPLE_COUNT_1_BIT;
        attachments[index].loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
        attachments[index].stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
        attachments[index].finalLayout = index ? depth.layout : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    }
    VkSubpassDescription subpass{};
    subpass.colorAttachmentCount = 1;
    subpass.pColorAttachments = &colour;
    subpass.pDepthStencilAttachment = &depth;

    // Frames share the attachments, so each pass waits for the pass and the copy before it.
    const VkPipelineStageFlags drawing = VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT |
                                         VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT |
                                         VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    const VkPipelineStageFlags copying = VK_PIPELINE_STAGE_TRANSFER_BIT;
    const VkAccessFlags writes =
        VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    const VkSubpassDependency dependencies[] = {
        {VK_SUBPASS_EXTERNAL, 0, drawing | copying, drawing, writes, writes, 0},
        {0, VK_SUBPASS_EXTERNAL, drawing, copying, writes, VK_ACCESS_TRANSFER_READ_BIT, 0},
    };
    auto info = typed<VkRenderPassCreateInfo>(VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO);
    info.attachmentCount = 2;
    info.pAttachments = attachments;
    info.subpassCount = 1;
    info.pSubpasses = &subpass;
    info.dependencyCount = 2;
    info.pDependencies = dependencies;
    check(vkCreateRenderPass(device, &info, nullptr, &render_pass));
}

void Engine::create_target() {
    const VkImageUsageFlags usages[] = {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                                        VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT};
    const VkImageAspectFlags aspects[] = {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT};
    VkMemoryRequirements needs;
    for (int index : {0, 1}) {
        auto image_info = typed<VkImageCreateInfo>(VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO);
        image_info.imageType = VK_IMAGE_TYPE_2D;
        image_info.format = formats[index];
        image_info.extent = {width, height, 1};
        image_info.mipLevels = image_info.arrayLayers = 1;
        image_info.samples = VK_SAMPLE_COUNT_1_BIT;
        image_info.usage = usages[index];
        check(vkCreateImage(device, &image_info, nullptr, &images[index]));
        vkGetImageMemoryRequirements(device, images[index], &needs);
        image_memory[index] = allocate(needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
        check(vkBindImageMemory(device, images[index], image_memory[index], 0));
        auto view_info = typed<VkImageViewCreateInfo>(VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO);
        view_info.image = images[index];
        view_info.viewType = VK_IMAGE_VIEW_TYPE_2D;
        view_info.format = formats[index];
        view_info.subresourceRange = {aspects[index], 0, 1, 0, 1};
        check(vkCreateImageView(device, &view_info, nullptr, &views[index]));
    }
    auto framebuffer_info = typed<VkFramebufferCreateInfo>(VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO);
    framebuffer_info.renderPass = render_pass;
    framebuffer_info.attachmentCount = 2;
    framebuffer_info.pAttachments = views;
    framebuffer_info.width = width;
    framebuffer_info.height = height;
    framebuffer_info.layers = 1;
    check(vkCreateFramebuffer(device, &framebuffer_info, nullptr, &framebuffer));

    // The buffer into which the picture is copied, at four bytes a pixel.
    auto buffer_info = typed<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
    buffer_info.size = 4 * width * height;
    buffer_info.usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    check(vkCreateBuffer(device, &buffer_info, nullptr, &readback));
    vkGetBufferMemoryRequirements(device, readback, &needs);
    readback_memory =
        allocate(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    check(vkBindBufferMemory(device, readback, readback_memory, 0));
}

void Engine::create_pipeline() {
    const VkPushConstantRange constants = {VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(Matrix) + sizeof boxes[0]};
    auto layout_info = typed<VkPipelineLayoutCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO);
    layout_info.pushConstantRangeCount = 1;
    layout_info.pPushConstantRanges = &constants;
    check(vkCreatePipelineLayout(device, &layout_info, nullptr, &layout));

    const VkPipelineShaderStageCreateInfo stages[] = {
        load_stage(device, VK_SHADER_STAGE_VERTEX_BIT, SPIRV_FOLDER "/box.vert.spv"),
        load_stage(device, VK_SHADER_STAGE_FRAGMENT_BIT, SPIRV_FOLDER "/box.frag.spv"),
    };
    const auto vertices = typed<VkPipelineVertexInputStateCreateInfo>(
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO);
    auto assembly = typed<VkPipelineInputAssemblyStateCreateInfo>(
        VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO);
    assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    const VkViewport whole = {0, 0, width, height, 0, 1};
    auto viewport =
        typed<VkPipelineViewportStateCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO);
    viewport.viewportCount = viewport.scissorCount = 1;
    viewport.pViewports = &whole;
    viewport.pScissors = &area;
    auto raster = typed<VkPipelineRasterizationStateCreateInfo>(
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO);
    raster.lineWidth = 1;
    auto samples =
        typed<VkPipelineMultisampleStateCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO);
    samples.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT;
    auto depth = typed<VkPipelineDepthStencilStateCreateInfo>(
        VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO);
    depth.depthTestEnable = depth.depthWriteEnable = VK_TRUE;
    depth.depthCompareOp = VK_COMPARE_OP_LESS;
    VkPipelineColorBlendAttachmentState target{};
    target.colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT |
                            VK_COLOR_COMPONENT_A_BIT;
    auto blend =
        typed<VkPipelineColorBlendStateCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO);
    blend.attachmentCount = 1;
    blend.pAttachments = &target;

    auto info = typed<VkGraphicsPipelineCreateInfo>(VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO);
    info.stageCount = 2;
    info.pStages = stages;
    info.pVertexInputState = &vertices;
    info.pInputAssemblyState = &assembly;
    info.pViewportState = &viewport;
    info.pRasterizationState = &raster;
    info.pMultisampleState = &samples;
    info.pDepthStencilState = &depth;
    info.pColorBlendState = &blend;
    info.layout = layout;
    info.renderPass = render_pass;
    check(vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
    for (const auto &stage : stages) vkDestroyShaderModule(device, stage.module, nullptr);
}
