// No exception is caught here, so one ends the program with its message.

#include "c_engine.h"

#include <algorithm>
#include <fstream>
#include <optional>

#include "engine.hpp"

static std::optional<Engine> engine;

void engine_start(PelageDeviceContext *context, PelagePass *pass) {
    engine.emplace();
    context->get_instance_proc_addr = vkGetInstanceProcAddr;
    context->instance = engine->instance;
    context->physical_device = engine->physical_device;
    context->device = engine->device;
    pass->render_pass = engine->render_pass;
}

void engine_stop() { engine.reset(); }

void engine_perspective(float radians, float near_plane, float far_plane, float clip_from_view[16]) {
    std::copy_n(perspective(radians, 1, near_plane, far_plane).data(), 16, clip_from_view);
}

VkCommandBuffer engine_begin_frame(PelageFrameInput *input) {
    const VkCommandBuffer commands = engine->begin_frame();
    input->number = engine->frame;
    // engine_end_frame waited for the frame before.
    input->completed = engine->frame - 1;
    return commands;
}

void engine_begin_pass(VkCommandBuffer commands) { engine->begin_pass(commands); }

void engine_end_frame(VkCommandBuffer commands) {
    engine->end_frame(commands);
    if (vkDeviceWaitIdle(engine->device) != VK_SUCCESS) throw std::runtime_error("the device is lost");
}

void engine_save(const char *path, uint32_t width, uint32_t height) {
    const std::vector<uint8_t> rgb = engine->picture();
    std::ofstream file(path, std::ios::binary);
    file << "P6\n" << width << ' ' << height << "\n255\n";
    for (size_t row = 0; row < height; ++row) {
        file.write(reinterpret_cast<const char *>(&rgb[3 * Engine::width * row]), 3 * width);
    }
    if (!file.flush()) throw std::runtime_error(std::string("cannot write ") + path);
}
