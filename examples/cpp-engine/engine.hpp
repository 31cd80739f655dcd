// A minimal engine, in place of yours: a device, a render pass, two frames in flight and some boxes.
// It knows nothing of Pelage. To stay short, it does not clean up if its creation fails half way.

#pragma once

#include <vulkan/vulkan.h>

#include <array>
#include <cstdint>
#include <stdexcept>
#include <vector>

// A 4x4 matrix, column-major.
using Matrix = std::array<float, 16>;

Matrix multiply(const Matrix &left, const Matrix &right);
Matrix translation(float x, float y, float z);
// Returns the projection from a view that looks down -Z into Vulkan's clip space.
Matrix perspective(float vertical_radians, float aspect, float near_plane, float far_plane);

// The engine's Vulkan objects and its frame counter. The public fields are all that Pelage needs of it.
class Engine {
public:
    // The picture's size in pixels.
    static constexpr uint32_t width = 800;
    static constexpr uint32_t height = 300;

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

    // Waits for the frame that last used this frame's command buffer, and then begins the buffer.
    VkCommandBuffer begin_frame();
    // Begins the render pass, and clears it.
    void begin_pass(VkCommandBuffer commands) const;
    // Draws the boxes, which stand for the engine's own opaque geometry.
    void draw_scenery(VkCommandBuffer commands, const Matrix &clip_from_world) const;
    // Ends the pass, copies the picture out where an engine would present it, and submits.
    void end_frame(VkCommandBuffer commands) const;

    // Waits for the last frame, and returns its red, green and blue bytes, row by row from the top.
    std::vector<uint8_t> picture() const;
    // Writes the last frame to a PPM file.
    void save(const char *path) const;

    // Allocates memory of the first type that meets `needs` and has `flags`. The caller frees it.
    VkDeviceMemory allocate(VkMemoryRequirements needs, VkMemoryPropertyFlags flags) const;

    // Waits for the GPU when it goes out of scope, even if an exception is thrown.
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
    // The attachments: colour, and then depth.
    VkImage images[2]{};
    VkImageView views[2]{};
    VkDeviceMemory image_memory[2]{};
    VkFramebuffer framebuffer{};
    // The host-visible buffer into which each frame's picture is copied.
    VkBuffer readback{};
    VkDeviceMemory readback_memory{};
    VkPipelineLayout layout{};
    VkPipeline pipeline{};
};
