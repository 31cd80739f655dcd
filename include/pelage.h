// Pelage draws crowds of animated, furry animals into a host's Vulkan frame.
//
// Generated from capi/src by cbindgen; do not edit. docs/embedding.md is the guide, and docs/c.md
// says more of these rules:
//
// - A call returns a PelageResult, and its answer through its last pointer. After an error,
//   pelage_last_error() names the cause.
// - A struct that opens with `struct_size` can grow. Set one up with its init function and sizeof;
//   a function that fills one in takes that size too.
// - A pointer must be valid for as many items as its description says. Null is an error, unless the
//   pointer is called optional or its count is zero. Only an allocator is kept after the call.
// - An object that a call makes is yours to destroy, in any order. Destroying null does nothing.
//   A string that a call returns lasts as long as the object that it came from.
// - Threads may share an object through const pointers. A call with any other must be alone with it.
// - Callbacks must return: no exception or longjmp may leave one.
// - Matrices are column-major. Strings are UTF-8.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef PELAGE_H
#define PELAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

#define PELAGE_VERSION "0.1.0"
#define PELAGE_VERSION_MAJOR 0
#define PELAGE_VERSION_MINOR 1
#define PELAGE_VERSION_PATCH 0

// Every enum is 32 bits wide. Passing a value that it does not list is an error, but a later library
// may hand you one.
#ifdef __cplusplus
#define PELAGE_ENUM(name) enum name : uint32_t
#else
#define PELAGE_ENUM(name) typedef uint32_t name; enum name
#endif

// In place of an index or a number: there is none, or the renderer chooses.
#define PELAGE_NONE UINT32_MAX

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// ---- Results and versions ---------------------------------------------------------------------------------

// Why this thread's latest failed call failed, or "" if none has. It lasts until the next one does.
const char *pelage_last_error(void);

// The library's version, to set beside the header's `PELAGE_VERSION`.
const char *pelage_version(void);

// ---- The host's device ------------------------------------------------------------------------------------

// How a call went. After any error, `pelage_last_error` names the cause.
PELAGE_ENUM(PelageResult) {
    PELAGE_SUCCESS = 0,
    // A file could not be read or written.
    PELAGE_ERROR_IO = 1,
    // A model, image, environment or settings file is malformed or past a limit.
    PELAGE_ERROR_DATA = 2,
    // An argument is null, out of range, not finite, or does not fit what it is used with.
    PELAGE_ERROR_ARGUMENT = 3,
    // An id was removed, or belongs to another renderer.
    PELAGE_ERROR_STALE_HANDLE = 4,
    // The device, or this build of the library, lacks something that is needed.
    PELAGE_ERROR_UNSUPPORTED = 5,
    // Vulkan or the host's allocator ran out of memory. The renderer is still usable.
    PELAGE_ERROR_OUT_OF_MEMORY = 6,
    // Destroy the renderer, and make another on a new device.
    PELAGE_ERROR_DEVICE_LOST = 7,
    // A Vulkan call failed for another reason.
    PELAGE_ERROR_VULKAN = 8,
    // There is no frame to record, or another call is using the renderer.
    PELAGE_ERROR_STATE = 9,
    // A bug in Pelage. Destroy the object that the call was changing.
    PELAGE_ERROR_INTERNAL = 10,
};

// What a piece of memory is for.
PELAGE_ENUM(PelageMemoryUse) {
    // Only the device touches it.
    PELAGE_MEMORY_USE_DEVICE = 0,
    // The host writes it and the device reads it. It must be mapped and host-coherent.
    PELAGE_MEMORY_USE_UPLOAD = 1,
    // The device writes it and the host reads it. It must be mapped and host-coherent.
    PELAGE_MEMORY_USE_READBACK = 2,
};

// Memory that the renderer needs for one buffer or image.
typedef struct {
    size_t struct_size;
    // For the host's memory reports. It lasts until the callback returns.
    const char *name;
    VkMemoryRequirements requirements;
    PelageMemoryUse usage;
    // It is for a buffer, and not for an optimally tiled image.
    bool linear;
} PelageAllocationRequest;

// Memory that the host has handed out.
typedef struct {
    // The block that it lies in.
    VkDeviceMemory memory;
    // Its start in that block.
    uint64_t offset;
    // Its own first byte, or null for `PELAGE_MEMORY_USE_DEVICE`.
    void *mapped;
    // Whatever the host needs in order to free it, such as a `VmaAllocation`.
    uint64_t tag;
} PelageAllocation;

// Finds memory that meets a request, and overlaps no other. The renderer binds it.
typedef VkResult (*PelageAllocateFn)(void *user,
                                     const PelageAllocationRequest *request,
                                     PelageAllocation *allocation);

// Takes back an allocation, which the device has finished with.
typedef void (*PelageFreeFn)(void *user, const PelageAllocation *allocation);

// The host's Vulkan device, and what it has enabled. All of it must outlive the renderer, which
// needs Vulkan 1.1 and no optional feature or extension.
typedef struct {
    size_t struct_size;
    // Every Vulkan function is found through this: the library links to no loader.
    PFN_vkGetInstanceProcAddr get_instance_proc_addr;
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDevice device;
    // Used for every pipeline, unless null.
    VkPipelineCache pipeline_cache;
    // The graphics family and the compute family, if updates go to a queue of another family than
    // draws. Everything is then shared between the two. Otherwise leave them equal.
    uint32_t queue_families[2];
    // `VK_EXT_debug_utils` is enabled, so objects get names and phases get labels.
    bool debug_utils;
    // Every queue that the renderer's commands go to supports timestamps, so phases are timed.
    bool timestamps;
    // The host's allocator: give both functions or neither. They run inside calls that change the
    // renderer. Without them, the renderer allocates blocks of 8 MiB.
    PelageAllocateFn allocate_memory;
    PelageFreeFn free_memory;
    void *allocator_user;
} PelageDeviceContext;

// Sets up a context with no handles, and nothing optional enabled.
PelageResult pelage_device_context_init(PelageDeviceContext *context, size_t size);

// ---- The renderer, its passes and its models --------------------------------------------------------------

// A starting point for detail.
PELAGE_ENUM(PelageQuality) {
    // For phones.
    PELAGE_QUALITY_LOW = 0,
    PELAGE_QUALITY_MEDIUM = 1,
    // For desktops.
    PELAGE_QUALITY_HIGH = 2,
    // A yardstick: the published shell method.
    PELAGE_QUALITY_CLASSIC = 3,
    // A yardstick: the full mesh and 256 thin shells.
    PELAGE_QUALITY_REFERENCE = 4,
};

// Where an animal's vertices come from.
PELAGE_ENUM(PelageVertexPath) {
    // The renderer chooses, by size on screen.
    PELAGE_VERTEX_PATH_AUTO = 0,
    // Skinned once by a compute shader, however many shells, views and passes draw it.
    PELAGE_VERTEX_PATH_SKINNED = 1,
    // Skinned in the vertex shader, from baked or stored matrices.
    PELAGE_VERTEX_PATH_BONES = 2,
    // Read from baked vertices.
    PELAGE_VERTEX_PATH_VERTICES = 3,
};

// What to show in place of the animals' own colours.
PELAGE_ENUM(PelageDebugColours) {
    PELAGE_DEBUG_COLOURS_OFF = 0,
    PELAGE_DEBUG_COLOURS_LOD = 1,
    PELAGE_DEBUG_COLOURS_SHELLS = 2,
    PELAGE_DEBUG_COLOURS_PATH = 3,
    PELAGE_DEBUG_COLOURS_INFLUENCES = 4,
    PELAGE_DEBUG_COLOURS_STALENESS = 5,
    PELAGE_DEBUG_COLOURS_OVERDRAW = 6,
    PELAGE_DEBUG_COLOURS_NORMALS = 7,
    PELAGE_DEBUG_COLOURS_BOUNDS = 8,
};

// How much detail to spend. Sizes are in pixels across the diagonal of an animal's bounds.
typedef struct {
    size_t struct_size;
    // The quality that these settings started from. The yardsticks draw in ways of their own.
    PelageQuality quality;
    // How far a LOD may move the outline on average, in pixels. Fewer influences and baked animation
    // may move a vertex five times as far.
    float error_pixels;
    // Animals this large are skinned by compute, if the budget allows.
    float skinned_pixels;
    // Animals this large are lit for each pixel, and show strands.
    float near_pixels;
    // Animals smaller than this are impostors. Zero for none.
    float impostor_pixels;
    // The most shells on one animal, up to 256.
    uint32_t max_shells;
    // Whether large animals get fins, which show single hairs along the outline.
    bool fins;
    // The path for every animal that can take it.
    PelageVertexPath path;
    // The most vertices that compute skins in a frame.
    uint32_t skinning_budget;
    // The most vertices shaded in one view, or `PELAGE_NONE`. Detail drops to fit.
    uint32_t max_shaded_vertices;
    // Unless zero, lowers the budget until skinning takes this long. It needs timestamps.
    double skinning_seconds;
    PelageDebugColours debug;
} PelageDetail;

// What is fixed when a renderer is made.
typedef struct {
    size_t struct_size;
    // The settings to start with, unless `detail` is given. Changing it leaves the sizes below as they are.
    PelageQuality quality;
    // Optional.
    const PelageDetail *detail;
    // The size of the skinned buffer, at 32 bytes a vertex, and at most 128 MiB.
    size_t skinned_bytes;
    // The most bytes of models that one frame uploads; at least 64 KiB.
    size_t upload_bytes_per_frame;
    // Draws shells by `vkCmdDrawIndexed`, for drivers whose indirect draws are broken.
    bool direct_draws;
} PelageConfig;

// Sets up the settings and sizes that suit a quality.
PelageResult pelage_config_init(PelageConfig *config, size_t size, PelageQuality quality);

// Draws a crowd into the host's command buffers. It never submits, waits or takes a queue.
typedef struct PelageRenderer PelageRenderer;

// Makes a renderer on the host's device. A null `config` means `PELAGE_QUALITY_HIGH`.
PelageResult pelage_renderer_create(const PelageDeviceContext *context,
                                    const PelageConfig *config,
                                    PelageRenderer **renderer);

// The GPU must have finished every frame, or the device be lost.
void pelage_renderer_destroy(PelageRenderer *renderer);

// What a pass draws.
PELAGE_ENUM(PelagePassKind) {
    // Lit animals, into one colour attachment and a depth attachment. Colour is linear, with
    // premultiplied alpha.
    PELAGE_PASS_KIND_COLOUR = 0,
    // Opaque bodies, into a depth attachment alone: a shadow map or a depth pre-pass.
    PELAGE_PASS_KIND_DEPTH = 1,
    // Opaque bodies, into one float attachment and a depth attachment. Red and green are how far
    // the point has moved since the frame before, as a share of the viewport's width and height.
    PELAGE_PASS_KIND_MOTION = 2,
};

// One of the host's passes, which may not be multiview. Give a render pass, or else the formats for
// dynamic rendering.
typedef struct {
    size_t struct_size;
    // It must live until the pass is removed.
    VkRenderPass render_pass;
    uint32_t subpass;
    // For dynamic rendering. An absent attachment is `VK_FORMAT_UNDEFINED`.
    VkFormat colour_format;
    VkFormat depth_format;
    VkFormat stencil_format;
    PelagePassKind kind;
    // Of its attachments: from 1 to 16.
    VkSampleCountFlagBits samples;
    // The constant and the slope factor of the depth bias, for a shadow map.
    float depth_bias[2];
    // Nearer is greater. Equal depths pass either way, so a depth pre-pass works.
    bool reversed_depth;
    // The shaders encode sRGB, for a UNORM target that is shown as it is.
    bool encode_srgb;
    // Animals take shadows from the frame's shadow map. Turn it off to save that work.
    bool receives_shadows;
} PelagePass;

// Sets up a colour pass with one sample, ordinary depth and no bias, which receives shadows.
PelageResult pelage_pass_init(PelagePass *pass, size_t size);

// Names a pass of a renderer. Never zero.
typedef uint64_t PelagePassId;

// Describes one of the host's passes, and compiles every pipeline that it could need. The pass
// must have a depth attachment and, unless it is a depth pass, exactly one colour attachment.
PelageResult pelage_add_pass(PelageRenderer *renderer, const PelagePass *pass, PelagePassId *id);

// Forgets a pass. It ends the prepared frame.
PelageResult pelage_remove_pass(PelageRenderer *renderer, PelagePassId pass);

// A model that is ready to draw. It never changes, so threads may share it.
typedef struct PelageBakedModel PelageBakedModel;

// Names a model of a renderer. Never zero.
typedef uint64_t PelageModelId;

// Adds a model, and compiles whatever pipelines it is the first to need. Its animals can be spawned
// at once, and appear when the frames that follow have uploaded it. `baked` may then be destroyed.
PelageResult pelage_add_model(PelageRenderer *renderer, const PelageBakedModel *baked, PelageModelId *id);

// Swaps in another bake with the same joints, morphs and clips, say with a new coat. Its animals
// keep their state, and show the old bake until the new one is uploaded. It ends the prepared frame.
PelageResult pelage_replace_model(PelageRenderer *renderer,
                                  PelageModelId model,
                                  const PelageBakedModel *baked);

// Removes a model and its animals. It ends the prepared frame.
PelageResult pelage_remove_model(PelageRenderer *renderer, PelageModelId model);

// Whether a model was uploaded in time for the latest frame to draw it.
PelageResult pelage_is_model_ready(const PelageRenderer *renderer, PelageModelId model, bool *ready);

// ---- Quality and detail -----------------------------------------------------------------------------------

// Sets up the settings of a quality.
PelageResult pelage_detail_init(PelageDetail *detail, size_t size, PelageQuality quality);

// The settings in force.
PelageResult pelage_get_detail(const PelageRenderer *renderer, PelageDetail *detail, size_t size);

// Changes the settings. A change of debug colours, of fins, or to or from a yardstick compiles
// pipelines, the first time. It ends the prepared frame.
PelageResult pelage_set_detail(PelageRenderer *renderer, const PelageDetail *detail);

// ---- Views and lights -------------------------------------------------------------------------------------

// A camera: the player's, one eye's, or a shadow cascade's.
typedef struct {
    size_t struct_size;
    // An orthographic view must look down its own -Z. A perspective one may look either way.
    float view_from_world[16];
    // Into Vulkan's clip space, with depth from 0 to 1 either way round. It may be orthographic,
    // infinite, jittered, flipped or pre-rotated.
    float clip_from_view[16];
    // The x, y, width and height of the viewport, which drawing sets, with a scissor to match.
    // A negative height flips it. A view with no area sees nothing.
    float viewport[4];
    // Multiplies sizes on screen when detail is chosen. Below one, it makes a shadow cheaper.
    float detail_scale;
    // The three matrices below are set. A motion pass needs them, and they cost time.
    bool has_history;
    // This frame's projection, without jitter.
    float unjittered_clip_from_view[16];
    // The view matrix of the frame before.
    float previous_view_from_world[16];
    // The projection of the frame before, without jitter.
    float previous_clip_from_view[16];
} PelageView;

// Sets up a view with identity matrices, full detail and an empty viewport.
PelageResult pelage_view_init(PelageView *view, size_t size);

// A light that shines from a point, and casts no shadow.
typedef struct {
    size_t struct_size;
    // In world space.
    float position[3];
    // Linear: the illuminance at one unit of distance.
    float intensity[3];
    // The distance at which it has faded to nothing. It may be infinite.
    float range;
} PelagePointLight;

// Sets up a dark light at the origin, of infinite range.
PelageResult pelage_point_light_init(PelagePointLight *light, size_t size);

// One rectangle of a shadow map.
typedef struct {
    size_t struct_size;
    // The orthographic projection, times the view, with which it was drawn.
    float clip_from_world[16];
    // The x, y, width and height of its viewport, in texels.
    uint32_t rectangle[4];
} PelageCascade;

// Sets up a cascade of zeros.
PelageResult pelage_cascade_init(PelageCascade *cascade, size_t size);

// The host's shadow map: one single-sampled depth image, with its cascades side by side.
typedef struct {
    size_t struct_size;
    // A 2D view of its depth aspect, which must live until the frame is complete.
    VkImageView image_view;
    // Its layout when a colour pass runs. Its writes must be visible to vertex and fragment shaders.
    VkImageLayout layout;
    // Of the whole image, in texels.
    uint32_t size[2];
    // Nearer to the sun is greater.
    bool reversed_depth;
    // Up to four, finest first. Each animal takes the first that holds it.
    const PelageCascade *cascades;
    size_t cascade_count;
} PelageShadowMap;

// Sets up a shadow map with no image, no cascades and ordinary depth.
PelageResult pelage_shadow_map_init(PelageShadowMap *map, size_t size);

// ---- Preparing and recording a frame ----------------------------------------------------------------------

// The radiance from every direction, as spherical harmonics up to band 2. To add or scale light,
// add or scale each number.
typedef struct {
    // Linear red, green and blue of radiance, not yet convolved. The basis is real and orthonormal,
    // with no Condon-Shortley phase, in the order 1, y, z, x, xy, yz, 3zz - 1, xz, xx - yy.
    float coefficients[9][3];
} PelageSh;

// What the host says of each frame. Light is linear, in units of the host's choosing.
typedef struct {
    size_t struct_size;
    // This frame's number. Numbers start at 1 or more and rise, by any step.
    uint64_t number;
    // The latest frame that the GPU has finished, with all before it; or 0 for none. Its memory is
    // reused, so too high a number corrupts frames in flight.
    uint64_t completed;
    // The time since the frame before.
    double dt_seconds;
    // Up to 16. An animal is skinned once, at the detail of the view that sees it largest.
    const PelageView *views;
    size_t view_count;
    // For animals that have no probes and no SH of their own.
    PelageSh ambient;
    // Towards the sun, in world space, of any length.
    float sun_direction[3];
    // A white matt surface that faces the sun shows this over pi.
    float sun_illuminance[3];
    // Up to four.
    const PelagePointLight *point_lights;
    size_t point_light_count;
    // The sun's shadows. Optional.
    const PelageShadowMap *shadow_map;
    // The way the wind blows. At a length of one it bends an upright strand about 45 degrees.
    float wind_force[3];
    // How much gusts add and take away: 0 is steady, and 1 runs from calm to double.
    float gustiness;
    // The distance from one gust to the next, in world units.
    float gust_length;
    // The time from one gust to the next.
    float gust_seconds;
    // The way that fur droops, in world space. Its length multiplies each coat's gravity.
    float gravity[3];
} PelageFrameInput;

// Sets up a frame in even white light, with no views, no sun, no wind, and gravity along -Y.
PelageResult pelage_frame_input_init(PelageFrameInput *input, size_t size);

// Moves time on, and plans a frame. That can be recorded until the next `pelage_prepare`, even a
// failed one, or a call that says that it ends the frame. Changes to animals show in the next.
PelageResult pelage_prepare(PelageRenderer *renderer, const PelageFrameInput *input);

// Says that the latest frame was recorded but will never be submitted, so that the next one does
// its uploads and skinning. Its number may be used again. It ends the prepared frame.
PelageResult pelage_discard_frame(PelageRenderer *renderer);

// Records uploads and skinning, with their barriers, outside a render pass, for a queue with
// graphics and compute. Submit them once, after the frame before and ahead of this frame's draws.
// A second call records nothing.
PelageResult pelage_record_updates(const PelageRenderer *renderer, VkCommandBuffer commands);

// As `pelage_record_updates`, for another queue. Semaphores must do the ordering: this submission
// waits for the draws of the frame before, and this frame's draws wait for it.
PelageResult pelage_record_updates_for_compute_queue(const PelageRenderer *renderer,
                                                     VkCommandBuffer commands);

// Records the bodies and then the shells of the view with this index, inside a pass that is as
// `pass` was described. They must run at most once, after this frame's updates and before the next
// frame's. The pipeline, descriptor sets 0 to 2, push constants, index buffer, viewport and scissor
// are left changed.
PelageResult pelage_record_draws(const PelageRenderer *renderer,
                                 VkCommandBuffer commands,
                                 uint32_t view,
                                 PelagePassId pass);

// The opaque half of `pelage_record_draws`. It belongs among the host's opaque draws.
PelageResult pelage_record_bodies(const PelageRenderer *renderer,
                                  VkCommandBuffer commands,
                                  uint32_t view,
                                  PelagePassId pass);

// The blended half of `pelage_record_draws`. It belongs after everything opaque, the sky included.
PelageResult pelage_record_shells(const PelageRenderer *renderer,
                                  VkCommandBuffer commands,
                                  uint32_t view,
                                  PelagePassId pass);

// ---- Statistics and events --------------------------------------------------------------------------------

// What a frame cost.
typedef struct {
    size_t struct_size;
    // Animals that exist.
    uint32_t animals;
    // Animals that any view draws.
    uint32_t visible;
    // Those of them that are impostors.
    uint32_t impostors;
    // Draw calls recorded, in all views and passes.
    uint32_t draws;
    // Dispatches recorded.
    uint32_t dispatches;
    // Vertices skinned by compute.
    uint32_t skinned_vertices;
    // The cap that they were under.
    uint32_t skinning_budget;
    // Animals whose skinning was due and did not fit.
    uint32_t waiting;
    // The most frames for which one of those has been due.
    uint32_t longest_wait_frames;
    // The most frames, this one included, for which a visible, playing animal has shown one pose.
    uint32_t stale_frames;
    // Triangles in the draws, before any are culled.
    uint64_t triangles;
    // Distinct vertices in the draws, counted once for each shell.
    uint64_t shaded_vertices;
    // Bytes of models and stored poses copied to the device.
    uint64_t uploaded_bytes;
    // Bytes of all the renderer's buffers and images.
    uint64_t gpu_bytes;
    // The earlier frame whose GPU times follow, or 0 if none has been timed.
    uint64_t timed_frame;
    double uploads_seconds;
    double skinning_seconds;
    double bodies_seconds;
    double shells_seconds;
    double depth_seconds;
    double motion_seconds;
} PelageStats;

// The latest frame's statistics, with its draws as recorded so far.
PelageResult pelage_get_stats(const PelageRenderer *renderer, PelageStats *stats, size_t size);

// Asks for an event with `tag` whenever an animal of `model` passes `seconds` in `clip`, in either
// direction. A clip that is fading out gives none.
PelageResult pelage_add_event(PelageRenderer *renderer,
                              PelageModelId model,
                              uint32_t clip,
                              float seconds,
                              uint32_t tag);

// How many events the latest frame's step in time had.
PelageResult pelage_get_event_count(const PelageRenderer *renderer, uint32_t *count);

// Names an animal of a renderer. Never zero.
typedef uint64_t PelageAnimalId;

// An animal's clip has passed a time that the host asked to hear of.
typedef struct {
    size_t struct_size;
    // The animal, whether or not any view sees it.
    PelageAnimalId animal;
    // The number that the event was added with.
    uint32_t tag;
} PelageEvent;

// One of those events.
PelageResult pelage_get_event(const PelageRenderer *renderer,
                              uint32_t index,
                              PelageEvent *event,
                              size_t size);

// ---- Animals ----------------------------------------------------------------------------------------------

// Adds an animal, in its model's default pose. The matrix is affine, and may mirror or scale unevenly.
PelageResult pelage_spawn(PelageRenderer *renderer,
                          PelageModelId model,
                          const float world_from_model[16],
                          PelageAnimalId *animal);

// Removes an animal. Frames in flight still draw it.
PelageResult pelage_despawn(PelageRenderer *renderer, PelageAnimalId animal);

// Moves an animal.
PelageResult pelage_set_transform(PelageRenderer *renderer,
                                  PelageAnimalId animal,
                                  const float world_from_model[16]);

// An animal's transform, with all root motion so far.
PelageResult pelage_get_transform(const PelageRenderer *renderer,
                                  PelageAnimalId animal,
                                  float world_from_model[16]);

// A joint's place at the latest frame's time, for attaching a prop. It is exact on every path.
PelageResult pelage_get_joint_transform(PelageRenderer *renderer,
                                        PelageAnimalId animal,
                                        uint32_t joint,
                                        float world_from_joint[16]);

// Multiplies an animal's base colour. Linear.
PelageResult pelage_set_tint(PelageRenderer *renderer, PelageAnimalId animal, const float tint[3]);

// Multiplies the length of an animal's fur, by 0 to 16.
PelageResult pelage_set_fur_scale(PelageRenderer *renderer, PelageAnimalId animal, float scale);

// Lights an animal by SH of its own, in place of the probes or the frame's. Null stops that.
PelageResult pelage_set_ambient(PelageRenderer *renderer, PelageAnimalId animal, const PelageSh *ambient);

// Choices that the host makes for one animal. `PELAGE_NONE` leaves a number to the renderer.
typedef struct {
    size_t struct_size;
    // From 0 for the full mesh. Past the coarsest means the coarsest.
    uint32_t lod;
    PelageVertexPath path;
    // Up to 256.
    uint32_t shells;
    // Influences on each vertex: 1, 2 or 4.
    uint32_t influences;
    // Frames from one skinning to the next, from 1 to 255.
    uint32_t update_interval_frames;
    // Whether skinning applies morphs: 0 or 1.
    uint32_t morphs;
} PelageOverrides;

// Sets up overrides that leave every choice to the renderer.
PelageResult pelage_overrides_init(PelageOverrides *overrides, size_t size);

// Takes some choices of detail out of the renderer's hands. Any override rules out an impostor.
PelageResult pelage_set_overrides(PelageRenderer *renderer,
                                  PelageAnimalId animal,
                                  const PelageOverrides *overrides);

// What to play, and how.
typedef struct {
    size_t struct_size;
    uint32_t clip;
    // Multiplies time. A negative speed plays backwards.
    float speed;
    // The length of a cross-fade from the clip that was playing.
    float fade_seconds;
    // How far into the clip to start, if `has_start`.
    float start_seconds;
    // Otherwise it starts at its start, or at its end when playing backwards.
    bool has_start;
    // Otherwise it plays to its end, and holds that pose.
    bool looping;
    // Takes the clip's travel out of the pose, and adds it to the animal's transform.
    bool root_motion;
} PelagePlayback;

// Sets up the looping of a clip, at its own speed and with no fade.
PelageResult pelage_playback_init(PelagePlayback *playback, size_t size, uint32_t clip);

// Starts a clip. It thaws the animal, and takes over from any pose that the host supplied.
PelageResult pelage_play(PelageRenderer *renderer, PelageAnimalId animal, const PelagePlayback *playback);

// Stops an animal's clock, or starts it again. A cross-fade that is under way still finishes.
PelageResult pelage_set_paused(PelageRenderer *renderer, PelageAnimalId animal, bool paused);

// Jumps to a time in the clip, with no events and no root motion for what is skipped.
PelageResult pelage_seek(PelageRenderer *renderer, PelageAnimalId animal, float seconds);

// Changes the speed of playback, from where it is.
PelageResult pelage_set_speed(PelageRenderer *renderer, PelageAnimalId animal, float speed);

// How far into its clip an animal is.
PelageResult pelage_get_clip_time(const PelageRenderer *renderer, PelageAnimalId animal, float *seconds);

// A joint's place relative to its parent.
typedef struct {
    float translation[3];
    // A unit quaternion, as x, y, z, w.
    float rotation[4];
    float scale[3];
} PelageTransform;

// Poses an animal from the host's own animation. There must be one transform for each joint, and
// one weight for each morph or none for the defaults.
PelageResult pelage_set_pose(PelageRenderer *renderer,
                             PelageAnimalId animal,
                             const PelageTransform *joints,
                             size_t joint_count,
                             const float *morph_weights,
                             size_t morph_count);

// Keeps an animal in its present pose, which is uploaded once and never skinned by compute.
PelageResult pelage_freeze(PelageRenderer *renderer, PelageAnimalId animal);

// `pelage_set_pose` with the default morph weights, and `pelage_freeze`, in one.
PelageResult pelage_freeze_in(PelageRenderer *renderer,
                              PelageAnimalId animal,
                              const PelageTransform *joints,
                              size_t joint_count);

// Hands a frozen or posed animal back to its clip, where that left off.
PelageResult pelage_thaw(PelageRenderer *renderer, PelageAnimalId animal);

// ---- Reading a posed mesh back, for tools -----------------------------------------------------------------

// Asks the next frame to pose an animal's full mesh, seen or not. The first call compiles pipelines.
PelageResult pelage_request_mesh(PelageRenderer *renderer, PelageAnimalId animal);

// An animal's bare, full mesh as the GPU posed it, in model space.
typedef struct PelagePosedMesh PelagePosedMesh;

// The mesh that was last asked for, if the frame that posed it is at or before `completed`; or
// else null. It ends the prepared frame.
PelageResult pelage_take_mesh(PelageRenderer *renderer, uint64_t completed, PelagePosedMesh **mesh);

// A posed mesh's arrays, which last as long as it does.
typedef struct {
    size_t struct_size;
    PelageAnimalId animal;
    size_t vertex_count;
    // Three floats a vertex, in each.
    const float *positions;
    const float *normals;
    const float *tangents;
    size_t triangle_count;
    // Three a triangle, counter-clockwise from outside.
    const uint32_t *indices;
} PelagePosedMeshInfo;

// Where its arrays are.
PelageResult pelage_posed_mesh_get_info(const PelagePosedMesh *mesh, PelagePosedMeshInfo *info, size_t size);

void pelage_posed_mesh_destroy(PelagePosedMesh *mesh);

// ---- Ambient light ----------------------------------------------------------------------------------------

// The same radiance from every direction. A white matt surface shows just that colour.
PelageResult pelage_sh_uniform(const float radiance[3], PelageSh *sh);

// A sky that runs from `horizon` up to `zenith` at +Y, and down to `ground` at -Y.
PelageResult pelage_sh_gradient(const float zenith[3],
                                const float horizon[3],
                                const float ground[3],
                                PelageSh *sh);

// From a panorama of three floats a texel, row by row from the top. The top edge is +Y, the middle
// is +X, and a quarter of its width to the right of that is +Z.
PelageResult pelage_sh_from_equirectangular(uint32_t width,
                                            uint32_t height,
                                            const float *texels,
                                            PelageSh *sh);

// The irradiance on a surface that faces along `normal`. A white matt one shows this over pi.
PelageResult pelage_sh_irradiance(const PelageSh *sh, const float normal[3], float irradiance[3]);

// Light probes at the points of a regular grid, aligned with the world's axes.
typedef struct PelageProbeGrid PelageProbeGrid;

// The probe at `origin + spacing * (x, y, z)` is `probes[x + counts[0] * (y + counts[1] * z)]`.
PelageResult pelage_probe_grid_create(const float origin[3],
                                      const float spacing[3],
                                      const uint32_t counts[3],
                                      const PelageSh *probes,
                                      size_t probe_count,
                                      PelageProbeGrid **grid);

void pelage_probe_grid_destroy(PelageProbeGrid *grid);

// The light at a position, interpolated. Outside the grid it is that at the nearest point inside.
PelageResult pelage_probe_grid_sample(const PelageProbeGrid *grid, const float position[3], PelageSh *sh);

// Lights each animal by a grid, in place of the frame's ambient light. Null stops that. The grid
// may then be destroyed.
PelageResult pelage_set_probes(PelageRenderer *renderer, const PelageProbeGrid *grid);

// ---- Models -----------------------------------------------------------------------------------------------

// The most that a model may hold. The defaults are well above real characters. Lower them for files
// from strangers.
typedef struct {
    size_t struct_size;
    // In all parts.
    size_t vertices;
    // In all parts.
    size_t triangles;
    size_t joints;
    // Levels of the node hierarchy.
    size_t nesting;
    size_t morphs;
    // Texels along either side of an image.
    size_t texture_side;
    // The length of one clip.
    float clip_seconds;
    // All that an import reads, decompresses and decodes.
    uint64_t import_bytes;
} PelageLimits;

// Sets up the default limits.
PelageResult pelage_limits_init(PelageLimits *limits, size_t size);

// An animal as its artist made it, imported or built. Bake it to draw it.
typedef struct PelageModel PelageModel;

void pelage_model_destroy(PelageModel *model);

// A run of indices.
typedef struct {
    uint32_t first;
    uint32_t count;
} PelageRange;

// Appends another model's clips, bound to this one's joints and morphs by name.
PelageResult pelage_model_add_clips(PelageModel *model, const PelageModel *other, PelageRange *clips);

// One of the things that were mended or left out in making the model. Past the last, it is null.
PelageResult pelage_model_get_warning(const PelageModel *model, uint32_t index, const char **warning);

// ---- The pieces of a model --------------------------------------------------------------------------------

// The fur of a whole model: a coat for each material that it names, and one for the rest. In its
// calls, a null `material` means the rest. A material's first change gives it a copy of that coat.
typedef struct PelageFur PelageFur;

// What a material's alpha means.
PELAGE_ENUM(PelageAlphaMode) {
    PELAGE_ALPHA_MODE_OPAQUE = 0,
    // Kept where alpha reaches the cutoff.
    PELAGE_ALPHA_MODE_MASK = 1,
    PELAGE_ALPHA_MODE_BLEND = 2,
};

// What lies outside an image.
PELAGE_ENUM(PelageWrap) {
    PELAGE_WRAP_REPEAT = 0,
    PELAGE_WRAP_MIRROR = 1,
    PELAGE_WRAP_CLAMP = 2,
};

// A glTF metallic-roughness material. Each map is an image's index, or `PELAGE_NONE`.
typedef struct {
    size_t struct_size;
    // Fur settings find it by this. Optional.
    const char *name;
    // Optional: the material takes the coat that this fur has for its name.
    const PelageFur *fur;
    // Linear, with straight alpha.
    float colour[4];
    // An sRGB image that multiplies the colour.
    uint32_t colour_map;
    float metallic;
    float roughness;
    // Its green multiplies roughness, and its blue metalness.
    uint32_t metallic_roughness_map;
    // In tangent space.
    uint32_t normal_map;
    float normal_scale;
    // The light that it gives off. Linear.
    float emissive[3];
    PelageAlphaMode alpha_mode;
    float alpha_cutoff;
    // For all its maps.
    PelageWrap wrap_u;
    PelageWrap wrap_v;
    // Its maps are magnified without filtering.
    bool nearest;
    bool double_sided;
    bool unlit;
} PelageMaterial;

// Sets up matt, opaque white, whose maps repeat.
PelageResult pelage_material_init(PelageMaterial *material, size_t size);

// What a morph adds to a part at full weight.
typedef struct {
    size_t struct_size;
    uint32_t morph;
    // Three floats for each of the part's vertices. Either may be null.
    const float *positions;
    const float *normals;
} PelageMorphTarget;

// Triangles that share a material. Every array but `positions` and `indices` is optional.
typedef struct {
    size_t struct_size;
    const char *name;
    // An index, or `PELAGE_NONE` for matt white.
    uint32_t material;
    // The joint to which it is fixed, and in whose space its positions are; or `PELAGE_NONE`.
    uint32_t rigid_joint;
    size_t triangle_count;
    // Three a triangle, counter-clockwise from outside.
    const uint32_t *indices;
    size_t vertex_count;
    // Three a vertex.
    const float *positions;
    // Three a vertex. Without them it is flat-shaded.
    const float *normals;
    // Four a vertex. The last is the bitangent's sign.
    const float *tangents;
    // Two a vertex, from an image's top left.
    const float *uvs;
    // Four a vertex: linear, with straight alpha.
    const float *colours;
    // Four a vertex in each, for a skinned part.
    const uint16_t *joints;
    const float *weights;
    // A matrix for each of the model's joints, if the skin was not bound in the default pose.
    const float *inverse_binds;
    size_t inverse_bind_count;
    // One a vertex, which multiplies the coat's length.
    const float *fur_lengths;
    // One a vertex: the share of strands that grow.
    const float *fur_densities;
    // One a vertex, from 0, whole, to 1, bald.
    const float *fur_masks;
    // Three a vertex: the direction in which strands lie.
    const float *fur_flows;
    const PelageMorphTarget *morph_targets;
    size_t morph_target_count;
} PelagePart;

// Sets up an empty part, which stays where it is in model space.
PelageResult pelage_part_init(PelagePart *part, size_t size);

// Sets up a target that moves nothing.
PelageResult pelage_morph_target_init(PelageMorphTarget *target, size_t size);

// What a channel drives.
PELAGE_ENUM(PelageProperty) {
    // Of a joint: three floats a value.
    PELAGE_PROPERTY_TRANSLATION = 0,
    // Of a joint: four floats a value, as x, y, z, w.
    PELAGE_PROPERTY_ROTATION = 1,
    // Of a joint: three floats a value.
    PELAGE_PROPERTY_SCALE = 2,
    // Of a morph: one float a value.
    PELAGE_PROPERTY_WEIGHT = 3,
};

// How values between keys are found, as in glTF.
PELAGE_ENUM(PelageInterpolation) {
    PELAGE_INTERPOLATION_LINEAR = 0,
    PELAGE_INTERPOLATION_STEP = 1,
    // Each key has three values: in-tangent, value and out-tangent.
    PELAGE_INTERPOLATION_CUBIC_SPLINE = 2,
};

// The keys of one property in a clip.
typedef struct {
    size_t struct_size;
    // The index of a joint, or of a morph.
    uint32_t target;
    PelageProperty property;
    PelageInterpolation interpolation;
    size_t key_count;
    // In seconds, never decreasing.
    const float *times;
    const float *values;
} PelageChannel;

// Sets up a linear channel with no keys.
PelageResult pelage_channel_init(PelageChannel *channel, size_t size);

// ---- Building a model from arrays -------------------------------------------------------------------------

// Makes a model from arrays, which it copies. Joints, morphs, images, materials and clips are each
// numbered from zero in the order in which they are added, so the pointer for an index is optional.
typedef struct PelageBuilder PelageBuilder;

// Starts an empty model. `limits` is optional.
PelageResult pelage_builder_create(const PelageLimits *limits, PelageBuilder **builder);

void pelage_builder_destroy(PelageBuilder *builder);

// Adds a joint, at `rest` relative to an earlier one, or to the model if `parent` is `PELAGE_NONE`.
PelageResult pelage_builder_add_joint(PelageBuilder *builder,
                                      const char *name,
                                      uint32_t parent,
                                      const PelageTransform *rest,
                                      uint32_t *index);

// Adds a morph weight, which is `rest` in the default pose.
PelageResult pelage_builder_add_morph(PelageBuilder *builder, const char *name, float rest, uint32_t *index);

// Adds an image of RGBA texels with straight alpha, the top row first.
PelageResult pelage_builder_add_image(PelageBuilder *builder,
                                      uint32_t width,
                                      uint32_t height,
                                      const uint8_t *texels,
                                      uint32_t *index);

// Adds a material. Its indices are checked when the model is built.
PelageResult pelage_builder_add_material(PelageBuilder *builder,
                                         const PelageMaterial *material,
                                         uint32_t *index);

// Adds a part. Its arrays are checked when the model is built.
PelageResult pelage_builder_add_part(PelageBuilder *builder, const PelagePart *part);

// Adds a clip, which runs from zero to its last key.
PelageResult pelage_builder_add_clip(PelageBuilder *builder,
                                     const char *name,
                                     const PelageChannel *channels,
                                     size_t channel_count,
                                     uint32_t *index);

// Checks every index, length and number, and makes the model. The builder stays as it is.
PelageResult pelage_builder_build(const PelageBuilder *builder, PelageModel **model);

// ---- Fur settings -----------------------------------------------------------------------------------------

// How many settings a coat has.
PelageResult pelage_get_setting_count(uint32_t *count);

// How strands are composited: the value of the setting "mode".
PELAGE_ENUM(PelageCoatMode) {
    // Alpha blending: the softest. Shells do not write depth.
    PELAGE_COAT_MODE_BLENDED = 0,
    // Each pixel is strand or not, and writes depth.
    PELAGE_COAT_MODE_CUTOUT = 1,
    // Each sample is strand or not, and writes depth.
    PELAGE_COAT_MODE_ALPHA_TO_COVERAGE = 2,
};

// Which numbers make up a setting's value.
PELAGE_ENUM(PelageSettingKind) {
    // One.
    PELAGE_SETTING_KIND_NUMBER = 0,
    // One along u, and one along v.
    PELAGE_SETTING_KIND_PAIR = 1,
    // Linear red, green and blue.
    PELAGE_SETTING_KIND_COLOUR = 2,
    // Three, or none to guess.
    PELAGE_SETTING_KIND_DIRECTION = 3,
    // 0 or 1.
    PELAGE_SETTING_KIND_FLAG = 4,
    // 0 or 1, or none to guess.
    PELAGE_SETTING_KIND_GUESSED_FLAG = 5,
    // A `PelageCoatMode`.
    PELAGE_SETTING_KIND_MODE = 6,
};

// One of a coat's settings, described well enough to make an editor for it.
typedef struct {
    size_t struct_size;
    // As in a settings file.
    const char *key;
    // The heading that it belongs under. Settings of one group are adjacent.
    const char *group;
    // What it does, in a line.
    const char *help;
    PelageSettingKind kind;
    // What each of its numbers may be.
    float min;
    float max;
} PelageSetting;

// One of the settings, by an index below that count.
PelageResult pelage_get_setting(uint32_t index, PelageSetting *setting, size_t size);

// A copy of `original`, or the default fur if that is null. For no fur, set "bare" to 1.
PelageResult pelage_fur_create(const PelageFur *original, PelageFur **fur);

void pelage_fur_destroy(PelageFur *fur);

// Changes one setting, such as "length", to `count` numbers.
PelageResult pelage_fur_set(PelageFur *fur,
                            const char *material,
                            const char *key,
                            const float *numbers,
                            size_t count);

// One setting's numbers, and how many there are. The rest of the three become zero.
PelageResult pelage_fur_get(const PelageFur *fur,
                            const char *material,
                            const char *key,
                            float numbers[3],
                            size_t *count);

// Multiplies the length, by 0 to 10, on each joint whose name holds `joint`, and on its descendants.
PelageResult pelage_fur_set_joint(PelageFur *fur, const char *material, const char *joint, float factor);

// One of a coat's joint factors. Past the last, `*joint` is null.
PelageResult pelage_fur_get_joint(const PelageFur *fur,
                                  const char *material,
                                  uint32_t index,
                                  const char **joint,
                                  float *factor);

// One of the materials that have coats of their own. Past the last, `*material` is null.
PelageResult pelage_fur_get_material(const PelageFur *fur, uint32_t index, const char **material);

// A setting that can be painted.
PELAGE_ENUM(PelageCoatMap) {
    // Strand heights, in place of generated strands. It must be an image.
    PELAGE_COAT_MAP_PATTERN = 0,
    // Cuts strands down, from 0, whole, to 1, bald.
    PELAGE_COAT_MAP_MASK = 1,
    // Multiplies the length.
    PELAGE_COAT_MAP_LENGTH = 2,
    // The share of strands that grow.
    PELAGE_COAT_MAP_DENSITY = 3,
    // The direction of combing, with zero at one half.
    PELAGE_COAT_MAP_FLOW = 4,
};

// Paints a setting with RGBA texels, the top row first. All but the flow map read red alone.
PelageResult pelage_fur_set_map(PelageFur *fur,
                                const char *material,
                                PelageCoatMap map,
                                uint32_t width,
                                uint32_t height,
                                const uint8_t *texels);

// Paints a setting with a channel of the vertex colours, from 0 for red to 3 for alpha.
PelageResult pelage_fur_set_vertex_map(PelageFur *fur,
                                       const char *material,
                                       PelageCoatMap map,
                                       uint8_t channel);

// Removes a map, if there is one.
PelageResult pelage_fur_clear_map(PelageFur *fur, const char *material, PelageCoatMap map);

// ---- Importing files. A lean library answers these with PELAGE_ERROR_UNSUPPORTED --------------------------

// The contents of a file, in the library's memory.
typedef struct PelageBytes PelageBytes;

// Gives a file's contents by `pelage_bytes_append`, or returns false if there is no such file.
typedef bool (*PelageResolveFn)(void *user, const char *uri, PelageBytes *contents);

// Hears the path of a file that is about to be read.
typedef void (*PelageFileFn)(void *user, const char *path);

// Where a file's other files may come from, and how large it may be. It is optional in every call.
typedef struct {
    size_t struct_size;
    // A folder under which buffers may lie, as well as under the model's own. For a file in memory,
    // the folder that its URIs are relative to. Optional.
    const char *root;
    // Optional.
    const PelageLimits *limits;
    // Asked for every URI but `data:` ones, in place of the file system, before the call returns.
    PelageResolveFn resolve;
    void *resolve_user;
    // Told of each file that is read from disk, the first included. Optional.
    PelageFileFn on_read;
    void *on_read_user;
} PelageImportOptions;

// Sets up options with no root, no resolver and the default limits.
PelageResult pelage_import_options_init(PelageImportOptions *options, size_t size);

// Imports a `.gltf`, `.glb` or `.vrm` file, told apart by content.
PelageResult pelage_model_open(const char *path, const PelageImportOptions *options, PelageModel **model);

// Imports such a file from memory.
PelageResult pelage_model_from_bytes(const void *data,
                                     size_t size,
                                     const PelageImportOptions *options,
                                     PelageModel **model);

// As `pelage_model_add_clips`, with the clips of a file, which needs no mesh.
PelageResult pelage_model_add_clips_from(PelageModel *model,
                                         const char *path,
                                         const PelageImportOptions *options,
                                         PelageRange *clips);

// The name of one of the presets. Past the last, it is null.
PelageResult pelage_get_preset(uint32_t index, const char **name);

// One of the presets, in any letter case.
PelageResult pelage_fur_preset(const char *name, PelageFur **fur);

// Reads a TOML settings file, and the maps that it names relative to itself.
PelageResult pelage_fur_open(const char *path, const PelageImportOptions *options, PelageFur **fur);

// Reads TOML settings from memory. Their maps come from the options' resolver or root.
PelageResult pelage_fur_parse(const void *data,
                              size_t size,
                              const PelageImportOptions *options,
                              PelageFur **fur);

// Writes a settings file. If it exists, only the values that differ change, and its comments stay.
PelageResult pelage_fur_save(const PelageFur *fur, const char *path);

// An equirectangular panorama of linear radiance.
typedef struct PelageEnvironment PelageEnvironment;

// Reads a Radiance `.hdr` or an OpenEXR panorama.
PelageResult pelage_environment_open(const char *path, PelageEnvironment **environment);

// Reads such a panorama from memory.
PelageResult pelage_environment_from_bytes(const void *data, size_t size, PelageEnvironment **environment);

// What an environment holds.
typedef struct {
    size_t struct_size;
    uint32_t width;
    uint32_t height;
    // Three floats a texel, row by row from the top. They last as long as the environment.
    const float *texels;
    // All of its light, as ambient light.
    PelageSh sh;
} PelageEnvironmentInfo;

// Its size, its texels and its light.
PelageResult pelage_environment_get_info(const PelageEnvironment *environment,
                                         PelageEnvironmentInfo *info,
                                         size_t size);

void pelage_environment_destroy(PelageEnvironment *environment);

// ---- Baking, and .pelage files ----------------------------------------------------------------------------

// Which LODs have every vertex of every frame baked.
PELAGE_ENUM(PelageVertexTables) {
    // As far as memory allows: small LODs, and any on which the clips' morphs would show.
    PELAGE_VERTEX_TABLES_AUTO = 0,
    // Every LOD, or as many as fit the limit, coarsest first.
    PELAGE_VERTEX_TABLES_ALL = 1,
    PELAGE_VERTEX_TABLES_NONE = 2,
};

// Hears of each stage of a bake as it starts, on the calling thread. `done` rises from 0 to 1.
typedef void (*PelageProgressFn)(void *user, const char *stage, float done);

// Choices for a bake. It is optional in every call.
typedef struct {
    size_t struct_size;
    // Null takes each material's coat from the model's file, or else the default coat.
    const PelageFur *fur;
    PelageVertexTables vertex_tables;
    // With `PELAGE_VERTEX_TABLES_AUTO`, further LODs that get a vertex table. 0 is the full mesh.
    const uint32_t *also_lods;
    size_t also_lod_count;
    // The most that all vertex tables may take together. Up to 128 MiB, they are also held to what
    // the rest of the model leaves of that.
    uint64_t vertex_table_bytes;
    // The most that the baked model may take in memory.
    uint64_t max_bytes;
    // Optional.
    PelageProgressFn progress;
    void *progress_user;
} PelageBakeOptions;

// Sets up the default choices.
PelageResult pelage_bake_options_init(PelageBakeOptions *options, size_t size);

// Grooms a model, and makes its LODs, tables and impostors. It needs no device, and uses up to eight
// threads. A lean library makes only the full mesh, and a warning that says so.
PelageResult pelage_model_bake(const PelageModel *model,
                               const PelageBakeOptions *options,
                               PelageBakedModel **baked);

void pelage_baked_destroy(PelageBakedModel *baked);

// The same model in other fur, made quickly enough to follow a slider.
PelageResult pelage_baked_with_fur(const PelageBakedModel *original,
                                   const PelageFur *fur,
                                   PelageBakedModel **baked);

// The same model, with the vertex tables that `options` asks for. Its other choices are ignored.
PelageResult pelage_baked_with_vertex_tables(const PelageBakedModel *original,
                                             const PelageBakeOptions *options,
                                             PelageBakedModel **baked);

// Whether the first eight or more bytes of a file begin a `.pelage` file.
PelageResult pelage_is_pelage_file(const void *data, size_t size, bool *answer);

// Reads a `.pelage` file. Everything in it is checked, so it may come from anywhere.
PelageResult pelage_baked_open(const char *path, PelageBakedModel **baked);

// Reads a `.pelage` file from memory.
PelageResult pelage_baked_from_bytes(const void *data, size_t size, PelageBakedModel **baked);

// Writes a `.pelage` file. A failure leaves any old file whole.
PelageResult pelage_baked_save(const PelageBakedModel *baked, const char *path);

// Writes a `.pelage` file to memory.
PelageResult pelage_baked_to_bytes(const PelageBakedModel *baked, PelageBytes **bytes);

// ---- What a baked model holds -----------------------------------------------------------------------------

// A baked model as a whole. Errors and fur lengths, here and in its pieces, are shares of `size`.
typedef struct {
    size_t struct_size;
    // Of the bare mesh in the default pose.
    float bounds_min[3];
    float bounds_max[3];
    // The diagonal of the bounds, in model units.
    float size;
    uint32_t part_count;
    uint32_t joint_count;
    uint32_t morph_count;
    uint32_t clip_count;
    uint32_t lod_count;
    // The worst error measured in the bone table.
    float bone_table_error;
    // About the size of its file. The rest say what of that goes to the GPU.
    uint64_t total_bytes;
    uint64_t mesh_bytes;
    uint64_t image_bytes;
    uint64_t bone_table_bytes;
    uint64_t vertex_table_bytes;
} PelageBakedInfo;

// The figures of the whole, with the counts that the calls below go by.
PelageResult pelage_baked_get_info(const PelageBakedModel *baked, PelageBakedInfo *info, size_t size);

// The triangles of one material, in the full mesh.
typedef struct {
    size_t struct_size;
    // The name by which fur settings find it.
    const char *material;
    // What grooming guessed, a line each.
    const char *guesses;
    uint32_t triangles;
    // How many of them get shells.
    uint32_t furred_triangles;
    // Its longest strands. Zero if it is bare.
    float fur_length;
} PelagePartInfo;

// One of its `part_count` parts.
PelageResult pelage_baked_get_part(const PelageBakedModel *baked,
                                   uint32_t index,
                                   PelagePartInfo *info,
                                   size_t size);

// One joint. Parents come before their children.
typedef struct {
    size_t struct_size;
    const char *name;
    // An index, or `PELAGE_NONE`.
    uint32_t parent;
} PelageJointInfo;

// One of its `joint_count` joints.
PelageResult pelage_baked_get_joint(const PelageBakedModel *baked,
                                    uint32_t index,
                                    PelageJointInfo *info,
                                    size_t size);

// One clip.
typedef struct {
    size_t struct_size;
    const char *name;
    float seconds;
    // How far it carries the root over the ground, in model space.
    float travel[3];
} PelageClipInfo;

// One of its `clip_count` clips.
PelageResult pelage_baked_get_clip(const PelageBakedModel *baked,
                                   uint32_t index,
                                   PelageClipInfo *info,
                                   size_t size);

// One level of detail. The first is the full mesh.
typedef struct {
    size_t struct_size;
    uint32_t vertices;
    uint32_t triangles;
    // The mean distance of its outline, or its markings, from the full mesh's.
    float error;
    // Zero if it has no vertex table.
    uint64_t vertex_table_bytes;
    // The worst error measured in its vertex table, if it has one.
    float vertex_table_error;
} PelageLodInfo;

// One of its `lod_count` LODs.
PelageResult pelage_baked_get_lod(const PelageBakedModel *baked,
                                  uint32_t index,
                                  PelageLodInfo *info,
                                  size_t size);

// The name of a morph. Past the last, it is null.
PelageResult pelage_baked_get_morph(const PelageBakedModel *baked, uint32_t index, const char **name);

// One of the things that importing and baking skipped, repaired or doubted. Past the last, it is null.
PelageResult pelage_baked_get_warning(const PelageBakedModel *baked, uint32_t index, const char **warning);

// The index of the clip with this name. Failing an exact match, letter case is ignored, and then so
// is a prefix such as Blender's `Armature|`.
PelageResult pelage_baked_find_clip(const PelageBakedModel *baked, const char *name, uint32_t *clip);

// The index of the joint with this name, matched in the same way.
PelageResult pelage_baked_find_joint(const PelageBakedModel *baked, const char *name, uint32_t *joint);

// Each joint's transform at `seconds` into a clip, or in the default pose for `PELAGE_NONE`.
// `joint_count` must be the model's.
PelageResult pelage_baked_sample_pose(const PelageBakedModel *baked,
                                      uint32_t clip,
                                      float seconds,
                                      PelageTransform *joints,
                                      size_t joint_count);

// ---- Bytes ------------------------------------------------------------------------------------------------

// For a resolver: adds a copy of `size` bytes.
PelageResult pelage_bytes_append(PelageBytes *bytes, const void *data, size_t size);

// Where the bytes are, until they are changed or destroyed.
PelageResult pelage_bytes_get(const PelageBytes *bytes, const void **data, size_t *size);

void pelage_bytes_destroy(PelageBytes *bytes);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PELAGE_H */
