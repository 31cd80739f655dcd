// A stand-in for your engine: a device, a render pass, two frames in flight and some boxes. It knows
// nothing of Pelage. If making it fails half way, it leaves the rest to the end of the process.

#pragma once

#include <vulkan/vulkan.h>

#include <array>
#include <cstdint>
#include <stdexcept>
#include <vector>

// Column-major.
using Matrix = std::array<float, 16>;

Matrix multiply(const Matrix &left, const Matrix &right);
Matrix translation(float x, float y, float z);
// From a view that looks down -Z, into Vulkan's clip space.
Matrix perspective(float vertical_radians, float aspect, float near_plane, float far_plane);

class Engine {
public:
    static constexpr uint32_t width = 800, height = 300;

    VkInstance instance{};
    VkPhysicalDevice physical_device{};
    VkDevice device{};
    VkRenderPass render_pass{};
    // The frame being recorded, counted from 1.
    uint64_t frame = 0;
    // The latest frame that the GPU is known to have finished.
    uint64_t completed = 0;

    Engine();
    ~Engine();
    Engine(const Engine &) = delete;
    Engine &operator=(const Engine &) = delete;

    // Waits for the frame that last used this frame's command buffer, and begins that.
    VkCommandBuffer begin_frame();
    void begin_pass(VkCommandBuffer commands) const;
    void draw_scenery(VkCommandBuffer commands, const Matrix &clip_from_world) const;
    // Ends the pass, copies the picture out where an engine would present it, and submits.
    void end_frame(VkCommandBuffer commands) const;

    // The last frame's red, green and blue, row by row.
    std::vector<uint8_t> picture() const;
    // The same, as a PPM file.
    void save(const char *path) const;

    VkDeviceMemory allocate(VkMemoryRequirements needs, VkMemoryPropertyFlags flags) const;

    struct IdleOnExit {
        const Engine &engine;
        ~IdleOnExit() { vkDeviceWaitIdle(engine.device); }
    };

private:
    static constexpr uint32_t frames_in_flight = 2;

    void create_device();
    void create_render_pass();
    void create_target();
    void create_pipeline();

    VkQueue queue{};
    VkCommandPool pool{};
    VkCommandBuffer command_buffers[frames_in_flight]{};
    VkFence fences[frames_in_flight]{};
    // Colour, then depth.
    VkImage images[2]{};
    VkImageView views[2]{};
    VkDeviceMemory image_memory[2]{};
    VkFramebuffer framebuffer{};
    VkBuffer readback{};
    VkDeviceMemory readback_memory{};
    VkPipelineLayout layout{};
    VkPipeline pipeline{};
};
