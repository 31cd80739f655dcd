// The C++ example's engine, as functions that C can call. It spares draw.c a Vulkan set-up of its own.
// A failure of Vulkan ends the program.

#ifndef C_ENGINE_H
#define C_ENGINE_H

#include <pelage.h>

#ifdef __cplusplus
extern "C" {
#endif

// Starts the engine, and writes its handles to the structs that describe its device and its pass to Pelage.
void engine_start(PelageDeviceContext *context, PelagePass *pass);
// Destroys the engine. The renderer must have been destroyed first.
void engine_stop(void);

// Writes the column-major projection of a square view that looks down -Z.
void engine_perspective(float radians, float near_plane, float far_plane, float clip_from_view[16]);

// Begins a frame's command buffer, and writes the frame's numbers to `input`.
VkCommandBuffer engine_begin_frame(PelageFrameInput *input);
// Begins the render pass, and clears it.
void engine_begin_pass(VkCommandBuffer commands);
// Ends the pass, submits the frame, and waits for it.
void engine_end_frame(VkCommandBuffer commands);

// Writes the top left of the last frame to a PPM file.
void engine_save(const char *path, uint32_t width, uint32_t height);

#ifdef __cplusplus
}
#endif

#endif
