// Pelage draws crowds of animated, furry animals into a host's Vulkan frame.
//
// Generated from capi/src by cbindgen; do not edit. docs/embedding.md is the guide to fitting Pelage
// into a frame, and docs/c.md says more of the rules below.
//
// Terms
//
// - The host is your program. It owns the Vulkan device, the queues, the passes and the frame loop.
// - A model is a kind of animal. Baking prepares it for drawing. An animal is one instance of a model.
// - A clip is an animation, a pose is a transform for each joint, and a morph is a blend shape.
// - A coat is the fur of one material, and a strand is one hair of it.
// - An animal is drawn as an opaque body, under shells: copies of its surface that are pushed outwards,
//   and show the strands. Fins stand on the outline and show single hairs there.
// - A LOD is a coarser mesh for smaller animals. An impostor is one textured quad, for the smallest.
//
// Rules for every call
//
// - A call returns a PelageResult. It "gives" its answer through its last pointer or pointers.
// - After an error, pelage_last_error() names the cause. A null pointer, an unknown enum value or a
//   number that is out of range is PELAGE_ERROR_ARGUMENT, as is any failure that a description
//   lists with no code. An id that has been removed is PELAGE_ERROR_STALE_HANDLE. A call that creates
//   Vulkan objects can also fail with PELAGE_ERROR_OUT_OF_MEMORY, PELAGE_ERROR_DEVICE_LOST or
//   PELAGE_ERROR_VULKAN.
// - A struct that opens with `struct_size` may gain fields in a later release. Start one with its init
//   function, passing its sizeof as `size`. A function that fills one in takes that size too.
// - A pointer must be valid for as many items as its description says. Null is an error, unless the
//   description allows it, calls the pointer optional, or its count is zero.
// - Arrays, strings and structs that you pass in are copied. Only Vulkan handles and an allocator are
//   kept after the call.
// - An object that a call creates is yours to destroy, in any order. Destroying null does nothing.
//   A string that a call gives lasts as long as the object that it came from; never free it.
// - Threads may share an object through const pointers. A call that takes any other pointer to it must
//   be the only call that is using it.
// - Callbacks must return: no exception or longjmp may leave one.
// - Matrices are column-major, and named for their spaces: `a_from_b` takes a point in space b to
//   space a. Strings are UTF-8.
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

// Stands in place of an index or a number, to say that there is none, or that the renderer is to choose.
#define PELAGE_NONE UINT32_MAX

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// ---- Results and versions ---------------------------------------------------------------------------------

// Returns why this thread's latest failed call failed, or "" if none has. The library owns the string, which
// lasts until another call fails on this thread.
const char *pelage_last_error(void);

// Returns the library's version, to compare with the header's `PELAGE_VERSION`. The string is static.
const char *pelage_version(void);

// ---- The host's device ------------------------------------------------------------------------------------

// The outcome of a call. After any error, `pelage_last_error` names the cause.
PELAGE_ENUM(PelageResult) {
    PELAGE_SUCCESS = 0,
    // A file could not be read or written.
    PELAGE_ERROR_IO = 1,
    // A model, image, environment or settings file is malformed, or is past a limit.
    PELAGE_ERROR_DATA = 2,
    // An argument is null, out of range, not finite, or does not fit what it is used with.
    PELAGE_ERROR_ARGUMENT = 3,
    // An animal, model or pass id has been removed, or belongs to another renderer.
    PELAGE_ERROR_STALE_HANDLE = 4,
    // The device, or this build of the library, lacks something that is needed.
    PELAGE_ERROR_UNSUPPORTED = 5,
    // Vulkan or the host's allocator ran out of memory. The renderer is still usable.
    PELAGE_ERROR_OUT_OF_MEMORY = 6,
    // The Vulkan device was lost. Destroy the renderer, and make another on a new device.
    PELAGE_ERROR_DEVICE_LOST = 7,
    // A Vulkan call failed for another reason.
    PELAGE_ERROR_VULKAN = 8,
    // There is no prepared frame to record, or another call is using the renderer.
    PELAGE_ERROR_STATE = 9,
    // The call hit a bug in Pelage. Destroy the object that it was changing.
    PELAGE_ERROR_INTERNAL = 10,
};

// Who reads and writes an allocation, which decides the memory type that it needs.
PELAGE_ENUM(PelageMemoryUse) {
    // Only the GPU touches the memory.
    PELAGE_MEMORY_USE_DEVICE = 0,
    // The CPU writes the memory and the GPU reads it. It must be mapped and host-coherent.
    PELAGE_MEMORY_USE_UPLOAD = 1,
    // The GPU writes the memory and the CPU reads it. It must be mapped and host-coherent.
    PELAGE_MEMORY_USE_READBACK = 2,
};

// The renderer's request to the host's allocator, for the memory of one buffer or image.
typedef struct {
    size_t struct_size;
    // What the memory is for, for the host's memory reports. The string lasts until the callback returns.
    const char *name;
    // The size, alignment and memory types that Vulkan requires.
    VkMemoryRequirements requirements;
    PelageMemoryUse usage;
    // True if the memory is for a buffer, and false if it is for an optimally tiled image.
    bool linear;
    // Zeros. Fields from here on are there only if `struct_size` reaches past them.
    uint8_t reserved[3];
    // True for an upload that is only ever copied from, and so belongs in system memory. Shaders read any
    // other for every vertex, so that should be device-local, where such memory can be mapped.
    bool staging;
} PelageAllocationRequest;

// A range of device memory that the host's allocator has handed to the renderer.
typedef struct {
    // The block that the allocation lies in.
    VkDeviceMemory memory;
    // Where the allocation starts in that block, in bytes.
    uint64_t offset;
    // The CPU address of the allocation's own first byte, or null for `PELAGE_MEMORY_USE_DEVICE`. It must
    // stay mapped until the allocation is freed.
    void *mapped;
    // Whatever the host needs in order to free the allocation, such as a `VmaAllocation`.
    uint64_t tag;
} PelageAllocation;

// The host's function that finds memory which meets `request` and overlaps no live allocation. It fills in
// `allocation` and returns `VK_SUCCESS`, or returns the error. The renderer binds the memory.
typedef VkResult (*PelageAllocateFn)(void *user,
                                     const PelageAllocationRequest *request,
                                     PelageAllocation *allocation);

// The host's function that takes back an allocation. The GPU has finished with it by then.
typedef void (*PelageFreeFn)(void *user, const PelageAllocation *allocation);

// The host's Vulkan device, and what the host has enabled on it. The host keeps owning every handle, and
// each must outlive the renderer. The renderer needs Vulkan 1.1, and no optional feature or extension.
typedef struct {
    size_t struct_size;
    // The function through which every other Vulkan function is found: the library links to no loader.
    PFN_vkGetInstanceProcAddr get_instance_proc_addr;
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDevice device;
    // The cache with which every pipeline is compiled. Optional.
    VkPipelineCache pipeline_cache;
    // The index of the graphics queue family and then of the compute family, if updates go to a queue of
    // another family than draws. Every buffer and image is then shared between the two. Otherwise leave the
    // two numbers equal.
    uint32_t queue_families[2];
    // Set this if `VK_EXT_debug_utils` is enabled. Objects then get names, and phases of a frame get labels.
    bool debug_utils;
    // Set this if every queue that the renderer's commands go to supports timestamps. `pelage_get_stats`
    // then reports GPU times.
    bool timestamps;
    // The host's allocator: give both functions or neither. They run only inside calls that create, change
    // or destroy the renderer. Without them, the renderer allocates its own blocks of 8 MiB.
    PelageAllocateFn allocate_memory;
    PelageFreeFn free_memory;
    // Passed to both allocator functions as `user`.
    void *allocator_user;
    // Set each of these if `textureCompressionBC`, `textureCompressionASTC_LDR` or `textureCompressionETC2` is enabled.
    // The textures of a model that was made for shipping reach the GPU in the first of those formats that is, at a byte
    // for each texel; or, with none, as RGBA at four.
    bool texture_compression_bc;
    bool texture_compression_astc;
    bool texture_compression_etc2;
} PelageDeviceContext;

// Initialises a context with null handles, and nothing optional enabled.
PelageResult pelage_device_context_init(PelageDeviceContext *context, size_t size);

// ---- The renderer, its passes and its models --------------------------------------------------------------

// A preset of the detail settings. The last two are yardsticks, which exist to be compared against.
PELAGE_ENUM(PelageQuality) {
    // For phones: few shells and no fins.
    PELAGE_QUALITY_LOW = 0,
    // Between low and high.
    PELAGE_QUALITY_MEDIUM = 1,
    // For desktops. This is the default.
    PELAGE_QUALITY_HIGH = 2,
    // The yardstick for speed: the published shell method, on the full mesh.
    PELAGE_QUALITY_CLASSIC = 3,
    // The yardstick for looks: the full mesh and 256 thin shells.
    PELAGE_QUALITY_REFERENCE = 4,
};

// How an animal's vertices are posed on the GPU.
PELAGE_ENUM(PelageVertexPath) {
    // The renderer chooses, by the animal's size on screen.
    PELAGE_VERTEX_PATH_AUTO = 0,
    // A compute shader skins the vertices once, however many shells, views and passes draw them.
    PELAGE_VERTEX_PATH_SKINNED = 1,
    // The vertex shader skins them, with joint matrices from a baked clip or a stored pose.
    PELAGE_VERTEX_PATH_BONES = 2,
    // The vertex shader reads them, already posed, from a baked vertex table.
    PELAGE_VERTEX_PATH_VERTICES = 3,
};

// What to show in place of the animals' own colours.
PELAGE_ENUM(PelageDebugColours) {
    // The animals' own colours.
    PELAGE_DEBUG_COLOURS_OFF = 0,
    // Red for the full mesh, through the spectrum for coarser LODs; white for impostors.
    PELAGE_DEBUG_COLOURS_LOD = 1,
    // Grey for no shells, then blue through to red at eight or more.
    PELAGE_DEBUG_COLOURS_SHELLS = 2,
    // The vertex path: red for skinned, green for bones, blue for vertices, yellow for frozen; white for
    // impostors.
    PELAGE_DEBUG_COLOURS_PATH = 3,
    // Joints for each vertex: red for four, green for two, blue for one; white where nothing is skinned.
    PELAGE_DEBUG_COLOURS_INFLUENCES = 4,
    // Green for a fresh pose, through to red for one that is eight frames old.
    PELAGE_DEBUG_COLOURS_STALENESS = 5,
    // Every fragment adds light, with no depth test: red for a few, yellow for 50, white for 200.
    PELAGE_DEBUG_COLOURS_OVERDRAW = 6,
    // World-space normals.
    PELAGE_DEBUG_COLOURS_NORMALS = 7,
    // The animals' own colours, with a ring for each culling sphere.
    PELAGE_DEBUG_COLOURS_BOUNDS = 8,
};

// The settings that trade image quality for time. An animal's size is the number of pixels across the
// diagonal of its bounds, in the view that sees it largest.
typedef struct {
    size_t struct_size;
    // The preset that these settings started from. The two yardsticks also draw in ways of their own.
    PelageQuality quality;
    // How far a LOD may move the outline on average, in pixels. Skinning with fewer joints for each vertex,
    // and baked animation, may move a vertex five times as far.
    float error_pixels;
    // Animals of at least this size are skinned by compute, if `skinning_budget` allows.
    float skinned_pixels;
    // Animals of at least this size are lit for each pixel, and show strands.
    float near_pixels;
    // Animals below this size are drawn as impostors. Zero turns impostors off.
    float impostor_pixels;
    // The most shells on one animal, up to 256.
    uint32_t max_shells;
    // Whether large animals get fins, which show single hairs along the outline.
    bool fins;
    // The vertex path for every animal that can take it.
    PelageVertexPath path;
    // The most vertices that compute skins in a frame.
    uint32_t skinning_budget;
    // The most vertices shaded in one view, or `PELAGE_NONE` for no limit. Detail drops to fit.
    uint32_t max_shaded_vertices;
    // A target for skinning's GPU time in each frame, or zero for none. The budget is lowered until skinning
    // takes this long. It needs `timestamps` in the device context.
    double skinning_seconds;
    PelageDebugColours debug;
    // The most bytes that one view's vertices hand to fragment shaders, which a tiled GPU must store. Detail
    // drops to fit. `UINT64_MAX` is no limit, and zero is the limit of `quality`.
    uint64_t max_varying_bytes;
} PelageDetail;

// The choices with which a renderer is created. Only the detail settings can be changed afterwards.
typedef struct {
    size_t struct_size;
    // The quality whose detail settings the renderer starts with, unless `detail` is given. Changing this
    // field leaves the sizes below as they are.
    PelageQuality quality;
    // Detail settings to start with, in place of those of `quality`. Optional.
    const PelageDetail *detail;
    // The size in bytes of the buffer that compute skinning writes, at 32 bytes a vertex; at most 128 MiB.
    // If it is full, the smallest animals use baked animation instead.
    size_t skinned_bytes;
    // The most bytes of models that one frame uploads to the GPU; at least 64 KiB. Poses that the host
    // stores, and animals that it changes, are uploaded at once, outside this limit.
    size_t upload_bytes_per_frame;
    // Set this to draw only by `vkCmdDrawIndexed`, for drivers whose indirect draws are broken. The picture
    // is the same, but a vertex shader then starts for every fin and impostor that compute has culled.
    bool direct_draws;
    // Padding, which is ignored.
    uint8_t reserved[7];
    // Set this to compile the compute shaders that a frame's `occluders` need.
    bool occlusion_culling;
    // Set this if frames may have fog.
    bool fog;
    // Set this if frames may have spot lights, or more than four point lights.
    bool many_lights;
    // Set this if shadow maps are arrays. Without it none may be.
    bool shadow_layers;
    // Set this to have motion passes draw shells and fins too, and leave in alpha the share of each pixel
    // that animals cover. Their attachment's format must be one that the device can blend.
    bool shell_motion;
    // Set this if passes may have the host's own shading.
    bool host_shading;
    // Set this if animals may have weather.
    bool weather;
    // Set this if animals may differ in their colour variants, and in the strength of their markings.
    bool individuals;
    // Set this if colliders may press fur.
    bool touch;
} PelageConfig;

// Initialises a configuration with the settings and sizes that suit `quality`.
PelageResult pelage_config_init(PelageConfig *config, size_t size, PelageQuality quality);

// Holds a crowd of animals, and records the commands that draw it into the host's command buffers. It never
// submits, waits or takes a queue.
typedef struct PelageRenderer PelageRenderer;

// Creates a renderer on the host's device. Destroy it with `pelage_renderer_destroy`. A null `config` means
// that of `PELAGE_QUALITY_HIGH`. Fails with `PELAGE_ERROR_UNSUPPORTED` if the device is older than Vulkan
// 1.1.
PelageResult pelage_renderer_create(const PelageDeviceContext *context,
                                    const PelageConfig *config,
                                    PelageRenderer **renderer);

// Destroys a renderer, with its passes, models and animals. It does not wait: the GPU must have finished
// every frame, or the device must be lost.
void pelage_renderer_destroy(PelageRenderer *renderer);

// What Pelage draws in one of the host's passes.
PELAGE_ENUM(PelagePassKind) {
    // Lit animals, into one colour attachment and a depth attachment. Colour is linear, with
    // premultiplied alpha.
    PELAGE_PASS_KIND_COLOUR = 0,
    // Opaque bodies, into a depth attachment alone: a shadow map or a depth pre-pass.
    PELAGE_PASS_KIND_DEPTH = 1,
    // Opaque bodies, into one float attachment and a depth attachment. Red and green are how far
    // the point has moved since the frame before, as a share of the viewport's width and height.
    PELAGE_PASS_KIND_MOTION = 2,
    // Opaque bodies, into a depth attachment and from one to eight others, none of which is blended: a
    // G-buffer, or ids for picking. It needs a shading that writes them, and `pelage_add_shaded_pass`.
    PELAGE_PASS_KIND_GBUFFER = 3,
};

// Describes one of the host's passes, so that pipelines can be compiled for it. Give either a render pass or
// the formats for dynamic rendering, and not both.
typedef struct {
    size_t struct_size;
    // The host's render pass, which must live until `pelage_remove_pass` or the renderer's destruction.
    VkRenderPass render_pass;
    // The index of the subpass in which Pelage draws.
    uint32_t subpass;
    // The attachments' formats, for dynamic rendering. An absent attachment is `VK_FORMAT_UNDEFINED`.
    VkFormat colour_format;
    VkFormat depth_format;
    VkFormat stencil_format;
    PelagePassKind kind;
    // The attachments' sample count, from 1 to 16.
    VkSampleCountFlagBits samples;
    // The constant factor and then the slope factor of the depth bias, for a shadow map.
    float depth_bias[2];
    // Set this if nearer surfaces have greater depth. Equal depths pass the test either way, so a depth
    // pre-pass works.
    bool reversed_depth;
    // Set this to have the shaders encode sRGB, for a UNORM target that is shown as it is.
    bool encode_srgb;
    // Whether animals take shadows from the frame's shadow map. Turn it off to save that work.
    bool receives_shadows;
    // Padding, which is ignored.
    uint8_t reserved[5];
    // Unless it is zero, the pass is multiview, and its view mask has this many of the lowest bits: up to
    // six. The host must have enabled the `multiview` feature. Its views must have the same `multiview`.
    uint32_t multiview;
    // The formats of a G-buffer's colour attachments after the first, and then `VK_FORMAT_UNDEFINED`.
    VkFormat more_colour_formats[7];
} PelagePass;

// Initialises the description of a colour pass with one sample, ordinary depth and no bias, which receives
// shadows. The render pass or the formats remain to be set.
PelageResult pelage_pass_init(PelagePass *pass, size_t size);

// Identifies a pass that was added to a renderer. It is never zero.
typedef uint64_t PelagePassId;

// Adds one of the host's passes, compiles every pipeline that it could need, and gives its id. The pass must
// have a depth attachment and, unless it is a depth pass, exactly one colour attachment. Compiling is slow,
// so call this while loading.
PelageResult pelage_add_pass(PelageRenderer *renderer, const PelagePass *pass, PelagePassId *id);

// Removes a pass. Its pipelines are freed once the frames in flight are complete. This call ends the
// prepared frame.
PelageResult pelage_remove_pass(PelageRenderer *renderer, PelagePassId pass);

// A model that is ready to draw, with its LODs, coats, baked clips and impostors. It never changes, so
// threads may share it.
typedef struct PelageBakedModel PelageBakedModel;

// Identifies a model that was added to a renderer. It is never zero.
typedef uint64_t PelageModelId;

// Adds a baked model, compiles whatever pipelines it is the first to need, and gives its id. Its animals can
// be spawned at once, and appear when the frames that follow have uploaded it. The renderer keeps its own
// reference, so `baked` may be destroyed straight away. Fails with `PELAGE_ERROR_UNSUPPORTED` if the model
// is too large for the device.
PelageResult pelage_add_model(PelageRenderer *renderer, const PelageBakedModel *baked, PelageModelId *id);

// Replaces a model with another bake of it, say one with a new coat. Its animals keep their state, and show
// the old bake until the new one is uploaded. `baked` may be destroyed straight away. Fails if the joints,
// morphs or clips differ. This call ends the prepared frame.
PelageResult pelage_replace_model(PelageRenderer *renderer,
                                  PelageModelId model,
                                  const PelageBakedModel *baked);

// Removes a model and its animals. Its memory is freed once the frames in flight are complete. This call
// ends the prepared frame.
PelageResult pelage_remove_model(PelageRenderer *renderer, PelageModelId model);

// Gives whether a model was uploaded in time for the latest frame to draw it.
PelageResult pelage_is_model_ready(const PelageRenderer *renderer, PelageModelId model, bool *ready);

// ---- Quality and detail -----------------------------------------------------------------------------------

// Initialises detail settings to the preset `quality`.
PelageResult pelage_detail_init(PelageDetail *detail, size_t size, PelageQuality quality);

// Gives the renderer's current detail settings.
PelageResult pelage_get_detail(const PelageRenderer *renderer, PelageDetail *detail, size_t size);

// Changes the renderer's detail settings. A change of debug colours, of fins, or to or from a yardstick
// compiles pipelines the first time; any other change is free. This call ends the prepared frame.
PelageResult pelage_set_detail(PelageRenderer *renderer, const PelageDetail *detail);

// ---- Views and lights -------------------------------------------------------------------------------------

// A camera for which a frame is drawn: the player's, one eye's, or a shadow cascade's.
typedef struct {
    size_t struct_size;
    // The view matrix. An orthographic view must look down its own -Z. A perspective one may look either
    // way.
    float view_from_world[16];
    // The projection into Vulkan's clip space, with depth from 0 to 1 either way round. It may be
    // orthographic, infinite, jittered, flipped or pre-rotated.
    float clip_from_view[16];
    // The x, y, width and height of the viewport, in pixels. Recording sets it, with a scissor to match. A
    // negative height flips it. A view with no area sees nothing.
    float viewport[4];
    // Multiplies animals' sizes on screen when their detail is chosen. Below one, it makes a shadow cheaper.
    float detail_scale;
    // Whether the three matrices below are set. A motion pass needs them; otherwise they only cost time.
    bool has_history;
    // This frame's projection, without jitter.
    float unjittered_clip_from_view[16];
    // The view matrix of the frame before.
    float previous_view_from_world[16];
    // The projection of the frame before, without jitter.
    float previous_clip_from_view[16];
    // Set this if the view is drawn only in depth passes, as a shadow's is. Its animals then take cheap
    // shaders and detail of their own, and add nothing to the detail of the other views. Such a view may
    // have no history. Leave it off for a depth pre-pass, which must match its colour pass.
    bool depth_only;
    // Multiplies all colour that is drawn, emission and fog included, so that physical light fits a
    // half-float target. Zero means one.
    float exposure;
    // The view sees only the animals whose mask shares a bit with this. Zero means every bit.
    uint32_t mask;
    // Unless it is zero: how many views, from this one on, a multiview pass draws at once. They may differ
    // only in their matrices, and are drawn by this one's index. There may be up to six.
    uint32_t multiview;
} PelageView;

// Initialises a view with identity matrices, full detail and an empty viewport.
PelageResult pelage_view_init(PelageView *view, size_t size);

// A light that shines from a point, and casts no shadow.
typedef struct {
    size_t struct_size;
    // The light's position in world space.
    float position[3];
    // The illuminance at a distance of one world unit, in linear RGB.
    float intensity[3];
    // The distance at which the light has faded to nothing, in world units. It may be infinite.
    float range;
} PelagePointLight;

// Initialises a point light at the origin, with no intensity and infinite range.
PelageResult pelage_point_light_init(PelagePointLight *light, size_t size);

// A point light that shines only within a cone, as glTF's spot lights do.
typedef struct {
    size_t struct_size;
    // The light's position in world space.
    float position[3];
    // The way that it shines, in world space. It need not be of unit length.
    float direction[3];
    // The illuminance at a distance of one world unit along its axis, in linear RGB.
    float intensity[3];
    // The distance at which the light has faded to nothing, in world units. It may be infinite.
    float range;
    // The angles from its axis at which it starts to fade, and has faded to nothing. The second is at most a
    // right angle.
    float cone_radians[2];
} PelageSpotLight;

// Initialises a spot light at the origin that shines along -Z, with no intensity, infinite range, and a cone
// that fades from its axis to 45 degrees.
PelageResult pelage_spot_light_init(PelageSpotLight *light, size_t size);

// One cascade of a shadow map: a rectangle of the image, and the sun's view that was drawn into it.
typedef struct {
    size_t struct_size;
    // The orthographic projection times the view matrix with which the cascade was drawn.
    float clip_from_world[16];
    // The x, y, width and height of the cascade's viewport, in texels.
    uint32_t rectangle[4];
    // The cascade's layer, if the map is an array.
    uint32_t layer;
} PelageCascade;

// Initialises a cascade whose matrix and rectangle are all zero.
PelageResult pelage_cascade_init(PelageCascade *cascade, size_t size);

// The host's shadow map for the sun: one single-sampled depth image, with its cascades side by side or in
// its layers.
typedef struct {
    size_t struct_size;
    // A 2D view of the image's depth aspect, or a 2D array view if it has `layers`. The host owns it, and it
    // must live until the frame is complete.
    VkImageView image_view;
    // The image's layout when a colour pass runs. By then the host's barrier must have made its writes
    // visible to fragment shaders.
    VkImageLayout layout;
    // The width and height of the whole image, in texels.
    uint32_t size[2];
    // Set this if surfaces nearer to the sun have greater depth.
    bool reversed_depth;
    // Up to four cascades, finest first. Each animal uses the first that contains it.
    const PelageCascade *cascades;
    size_t cascade_count;
    // How many layers the view has, if the renderer was created with `shadow_layers`. Otherwise zero.
    uint32_t layers;
} PelageShadowMap;

// Initialises a shadow map with no image, no cascades and ordinary depth.
PelageResult pelage_shadow_map_init(PelageShadowMap *map, size_t size);

// The depths of what the host has drawn in one view of this very frame, such as its terrain and buildings.
// Animals that lie wholly behind them are not drawn in that view. The renderer must have been created with
// `occlusion_culling`.
//
// The image must have been drawn with the view's own matrices and viewport, and every pass of that view must
// be depth tested against the same occluders. No animal that would show is then left out. The depths of an
// earlier frame give no such promise.
typedef struct {
    size_t struct_size;
    // A 2D view of the image's depth aspect. The host owns it, and it must live until the frame is complete.
    VkImageView image_view;
    // The index of the camera in the frame's `views`.
    uint32_t view;
    // The image's layout when the frame's updates run. By then the host's barrier must have made its writes
    // visible to compute shaders.
    VkImageLayout layout;
    // The image's depth format, which says how its depths were rounded.
    VkFormat format;
    // The width and height of the whole image, in pixels: from 1 to 32,768. It must hold the view's
    // viewport.
    uint32_t size[2];
    // The image's sample count, from 1 to 16, which should be that of the view's passes.
    VkSampleCountFlagBits samples;
    // Set this if nearer surfaces have greater depth.
    bool reversed_depth;
} PelageOccluders;

// Initialises the occluders of view 0, with one sample and ordinary depth. The image view, layout, format
// and size remain to be set.
PelageResult pelage_occluders_init(PelageOccluders *occluders, size_t size);

// ---- Fog --------------------------------------------------------------------------------------------------

// How a fog's opacity grows with its thickness, which is its density summed along the way from the eye to a
// point.
PELAGE_ENUM(PelageFogCurve) {
    // `1 - exp(-thickness)`, as in real air.
    PELAGE_FOG_CURVE_EXPONENTIAL = 0,
    // `1 - exp(-thickness * thickness)`, which stays clear for longer and then closes in.
    PELAGE_FOG_CURVE_EXPONENTIAL_SQUARED = 1,
    // The thickness itself, up to one. For fog that is whole at the distance `end`, the density is
    // `1 / (end - start)`.
    PELAGE_FOG_CURVE_LINEAR = 2,
};

// Fog that thickens with distance, and may thin with height. The renderer must have been created with `fog`.
// Distance is measured from the eye; or, in an orthographic view, from the plane through the eye.
typedef struct {
    size_t struct_size;
    // What an animal looks like once the fog has hidden it, in the linear units of the frame's light.
    float colour[3];
    // The thickness that one world unit adds, at `base_height`.
    float density;
    PelageFogCurve curve;
    // The distance from the eye at which the fog begins.
    float start;
    // Multiplies the opacity, by 0 to 1.
    float max_opacity;
    // How fast the density falls with height: by a factor of e in `1 / height_falloff` world units. Zero is
    // even fog.
    float height_falloff;
    // The height at which the density is `density`.
    float base_height;
    // The way that height is measured, in world space. It need not be of unit length.
    float up[3];
    // Added to the colour when looking straight at the sun.
    float sun_glow[3];
    // The glow falls as this power of the cosine of the angle from the sun.
    float sun_glow_exponent;
} PelageFog;

// Initialises an even, exponential fog that begins at the eye, in a world whose +Y is up. Its colour and
// density are zero.
PelageResult pelage_fog_init(PelageFog *fog, size_t size);

// ---- Preparing and recording a frame ----------------------------------------------------------------------

// Ambient light: the radiance from every direction, as spherical harmonics (SH) up to band 2. To add or
// scale light, add or scale each number.
typedef struct {
    // Nine linear RGB coefficients of radiance, not yet convolved. The basis is real and orthonormal, with
    // no Condon-Shortley phase, in the order 1, y, z, x, xy, yz, 3zz - 1, xz, xx - yy.
    float coefficients[9][3];
} PelageSh;

// What the host tells the renderer about each frame. Light is linear RGB, in units of the host's choosing.
typedef struct {
    size_t struct_size;
    // This frame's number. Numbers start at 1 or more and rise, by any step.
    uint64_t number;
    // The number of the latest frame that the GPU has finished, along with all before it; or 0 for none.
    // That frame's memory is reused, so too high a number corrupts frames in flight.
    uint64_t completed;
    // The time since the frame before, by which every animal's clock advances.
    double dt_seconds;
    // Up to 16 views. An animal is skinned once for all, at the detail of the view that sees it largest.
    const PelageView *views;
    size_t view_count;
    // The ambient light, for animals that have neither a probe grid nor ambient light of their own.
    PelageSh ambient;
    // The direction towards the sun, in world space. It need not be of unit length.
    float sun_direction[3];
    // The sun's illuminance. A white matt surface that faces the sun shows this divided by pi.
    float sun_illuminance[3];
    // Up to four point lights; or, with `many_lights`, up to 1,024 of these and spot lights together.
    const PelagePointLight *point_lights;
    size_t point_light_count;
    // The sun's shadow map. Optional.
    const PelageShadowMap *shadow_map;
    // The way the wind blows, in world space. At a length of one it bends an upright strand about 45
    // degrees.
    float wind_force[3];
    // How much gusts add to the wind and take away: 0 is steady, and 1 runs from calm to double.
    float gustiness;
    // The distance from one gust to the next, in world units.
    float gust_length;
    // The time from one gust to the next.
    float gust_seconds;
    // The way that fur droops, in world space. Its length multiplies each coat's gravity.
    float gravity[3];
    // Padding, which is ignored.
    uint32_t reserved;
    // Depth images for occlusion culling: at most one for each view.
    const PelageOccluders *occluders;
    size_t occluder_count;
    // Spot lights. The renderer must have been created with `many_lights`.
    const PelageSpotLight *spot_lights;
    size_t spot_light_count;
    // The fog of every view. Optional.
    const PelageFog *fog;
} PelageFrameInput;

// Initialises a frame's input with even white light, no views, no sun, no wind, and gravity along -Y.
PelageResult pelage_frame_input_init(PelageFrameInput *input, size_t size);

// Advances time and plans a frame: what each view sees, at what detail, and which animals to skin. This
// makes the "prepared frame", which the `pelage_record_` calls record. It lasts until the next
// `pelage_prepare`, even one that fails, or until a call whose description says that it ends the prepared
// frame. Changes made to animals meanwhile show in the next frame.
//
// Fails with `PELAGE_ERROR_ARGUMENT` if frame numbers are out of order, or if a view or its occluders break
// the rules of their fields. After `PELAGE_ERROR_OUT_OF_MEMORY`, time may have advanced. After any error
// there is nothing to record.
PelageResult pelage_prepare(PelageRenderer *renderer, const PelageFrameInput *input);

// Tells the renderer that the latest frame was recorded but will never be submitted, so that the next frame
// does its uploads and skinning instead. Its number may be used again. This call ends the prepared frame.
PelageResult pelage_discard_frame(PelageRenderer *renderer);

// Records the prepared frame's uploads, its skinning, and each view's compute work (culling, placing
// impostors and preparing near coats), with their barriers. `commands` must be outside a render pass, and
// for a queue with graphics and compute. Submit it once, after the frame before and any drawing of
// occluders, and ahead of this frame's draws. A second call records nothing. Fails with `PELAGE_ERROR_STATE`
// if there is no prepared frame, as does every `pelage_record_` call.
PelageResult pelage_record_updates(const PelageRenderer *renderer, VkCommandBuffer commands);

// Does what `pelage_record_updates` does, for another queue than the draws'. The host's semaphores must do
// the ordering: this submission waits for the draws of the frame before, at the transfer and compute stages,
// and this frame's draws wait for it, at all stages. A queue of another family must be named in the device
// context's `queue_families`.
PelageResult pelage_record_updates_for_compute_queue(const PelageRenderer *renderer,
                                                     VkCommandBuffer commands);

// Records the bodies and then the shells that one view sees. `view` is an index into the frame's `views`,
// and `commands` must be inside a pass that matches the description of `pass`. The commands must run at most
// once, after this frame's updates and before the next frame's. They leave the bound pipeline, descriptor
// sets 0 to 2, push constants, index buffer, vertex buffers 13 to 15, viewport and scissor changed. Fails if
// there is no such view, if a motion pass is given a view with no history, if a colour pass is given one
// that is `depth_only`, if the pass and the view differ in `multiview`, or if the pass needs a host's set.
PelageResult pelage_record_draws(const PelageRenderer *renderer,
                                 VkCommandBuffer commands,
                                 uint32_t view,
                                 PelagePassId pass);

// Records the opaque half of `pelage_record_draws`, under the same rules: bodies and impostors. It belongs
// among the host's opaque draws.
PelageResult pelage_record_bodies(const PelageRenderer *renderer,
                                  VkCommandBuffer commands,
                                  uint32_t view,
                                  PelagePassId pass);

// Records the blended half of `pelage_record_draws`, under the same rules: shells, fins and blended parts.
// It belongs after everything opaque, the sky included. Only a colour pass has any, and a motion pass of a
// renderer that was created with `shell_motion`.
PelageResult pelage_record_shells(const PelageRenderer *renderer,
                                  VkCommandBuffer commands,
                                  uint32_t view,
                                  PelagePassId pass);

// ---- Statistics and events --------------------------------------------------------------------------------

// What one frame cost.
//
// Up to 8,192 animals, the CPU culls each one, and `visible` and `impostors` are exact. In a larger crowd
// the GPU culls those that are far away, and their part of both counts lags: it is that of the latest
// complete frame, in the view that had most. Until a frame is complete, it is all the animals in the regions
// that are in view. `occluded` always lags.
typedef struct {
    size_t struct_size;
    // Animals that exist.
    uint32_t animals;
    // Animals that any view has in its frustum, and draws unless occluders hide them.
    uint32_t visible;
    // Visible animals that are drawn as impostors.
    uint32_t impostors;
    // Draw calls recorded, in all views and passes.
    uint32_t draws;
    // Compute dispatches recorded: for skinning, and for the views.
    uint32_t dispatches;
    // Vertices skinned by compute.
    uint32_t skinned_vertices;
    // The most vertices that compute was allowed to skin in this frame.
    uint32_t skinning_budget;
    // Animals whose skinning was due, and did not fit in the budget.
    uint32_t waiting;
    // The most frames for which a waiting animal has been due.
    uint32_t longest_wait_frames;
    // The most frames, this one included, for which a visible, playing animal has shown one pose. Those that
    // the GPU culls are left out.
    uint32_t stale_frames;
    // Triangles in the draws, before compute or the rasteriser culls any.
    uint64_t triangles;
    // Distinct vertices in the draws, counted once for each shell, before compute culls any.
    uint64_t shaded_vertices;
    // Bytes of models and stored poses that the frame copies to the GPU.
    uint64_t uploaded_bytes;
    // Bytes of all the renderer's buffers and images.
    uint64_t gpu_bytes;
    // The number of the earlier frame that the GPU times below belong to, or 0 if none has been timed.
    // Timing needs `timestamps` in the device context.
    uint64_t timed_frame;
    // GPU time spent copying models, stored poses and animals that have changed.
    double uploads_seconds;
    // GPU time spent on compute skinning.
    double skinning_seconds;
    // GPU time spent on bodies and impostors in colour passes.
    double bodies_seconds;
    // GPU time spent on shells, fins and blended parts.
    double shells_seconds;
    // GPU time spent in depth passes.
    double depth_seconds;
    // GPU time spent in motion passes.
    double motion_seconds;
    // GPU time that compute spent for the views: culling, placing impostors and preparing near coats.
    double views_seconds;
    // Animals that the host's occluders hid in the latest complete frame, summed over its views.
    uint32_t occluded;
} PelageStats;

// Gives the latest frame's statistics, counting the draws that have been recorded so far.
PelageResult pelage_get_stats(const PelageRenderer *renderer, PelageStats *stats, size_t size);

// Asks for an event with `tag` whenever an animal of `model` passes the time `seconds` in `clip`, in either
// direction. A clip that is fading out gives none, and of a blend space only the strongest does. Fails if the
// model has no such clip or time.
PelageResult pelage_add_event(PelageRenderer *renderer,
                              PelageModelId model,
                              uint32_t clip,
                              float seconds,
                              uint32_t tag);

// Gives the number of events that happened as the latest `pelage_prepare` advanced time.
PelageResult pelage_get_event_count(const PelageRenderer *renderer, uint32_t *count);

// Identifies an animal that was spawned in a renderer. It is never zero.
typedef uint64_t PelageAnimalId;

// A report that an animal's clip has passed a time that was given to `pelage_add_event`.
typedef struct {
    size_t struct_size;
    // The animal, whether or not any view sees it.
    PelageAnimalId animal;
    // The number that was given to `pelage_add_event`.
    uint32_t tag;
} PelageEvent;

// Gives one of the latest frame's events. `index` must be below `pelage_get_event_count`'s answer.
PelageResult pelage_get_event(const PelageRenderer *renderer,
                              uint32_t index,
                              PelageEvent *event,
                              size_t size);

// ---- Animals ----------------------------------------------------------------------------------------------

// Adds an animal in its model's default pose, and gives its id. The matrix must be affine, and may mirror or
// scale unevenly.
PelageResult pelage_spawn(PelageRenderer *renderer,
                          PelageModelId model,
                          const float world_from_model[16],
                          PelageAnimalId *animal);

// Does what `pelage_spawn` does for each of `count` matrices, and writes the ids to `animals` in the same
// order. `transforms` holds 16 floats for each animal, and `animals` must have room for `count` ids. After
// an error, no animal has been added and no id written. A matrix that is refused is named by its index.
PelageResult pelage_spawn_many(PelageRenderer *renderer,
                               PelageModelId model,
                               const float *transforms,
                               size_t count,
                               PelageAnimalId *animals);

// Removes an animal, whose id is then stale. Frames in flight still draw it.
PelageResult pelage_despawn(PelageRenderer *renderer, PelageAnimalId animal);

// Moves an animal, from the next frame on. The matrix must be affine, and may mirror or scale unevenly.
PelageResult pelage_set_transform(PelageRenderer *renderer,
                                  PelageAnimalId animal,
                                  const float world_from_model[16]);

// Does what `pelage_set_transform` does for each of `count` animals, with the matrix at the same index.
// `transforms` holds 16 floats for each animal. It is quickest when the animals are in the order in which
// they were spawned, and both arrays are read in place. After an error, no animal has moved. A matrix that
// is refused is named by its index.
PelageResult pelage_set_transforms(PelageRenderer *renderer,
                                   const PelageAnimalId *animals,
                                   const float *transforms,
                                   size_t count);

// Gives an animal's transform, with all root motion so far.
PelageResult pelage_get_transform(const PelageRenderer *renderer,
                                  PelageAnimalId animal,
                                  float world_from_model[16]);

// Gives the world transform of an animal's joint at the latest frame's time, with all layers and aiming. The
// skeleton is posed afresh on the CPU, so the answer is exact on every vertex path and out of sight. `joint`
// is an index, as `pelage_baked_find_joint` gives it.
PelageResult pelage_get_joint_transform(PelageRenderer *renderer,
                                        PelageAnimalId animal,
                                        uint32_t joint,
                                        float world_from_joint[16]);

// Sets the linear RGB colour by which an animal's base colour is multiplied.
PelageResult pelage_set_tint(PelageRenderer *renderer, PelageAnimalId animal, const float tint[3]);

// Sets the factor, from 0 to 16, by which the length of an animal's fur is multiplied.
PelageResult pelage_set_fur_scale(PelageRenderer *renderer, PelageAnimalId animal, float scale);

// Gives an animal ambient light of its own, in place of the probe grid's or the frame's. A null `ambient`
// takes it away again.
PelageResult pelage_set_ambient(PelageRenderer *renderer, PelageAnimalId animal, const PelageSh *ambient);

// Choices of detail that the host makes for one animal. `PELAGE_NONE` leaves a number to the renderer.
typedef struct {
    size_t struct_size;
    // The LOD, from 0 for the full mesh. A number past the coarsest LOD means the coarsest.
    uint32_t lod;
    // The vertex path. The skinning budget still holds, and a frozen animal always takes the bones path.
    PelageVertexPath path;
    // The number of shells, up to 256.
    uint32_t shells;
    // The number of joints that move each vertex: 1, 2 or 4.
    uint32_t influences;
    // The number of frames from one skinning to the next, from 1 to 255.
    uint32_t update_interval_frames;
    // Whether skinning applies morphs: 0 or 1.
    uint32_t morphs;
} PelageOverrides;

// Initialises overrides that leave every choice to the renderer.
PelageResult pelage_overrides_init(PelageOverrides *overrides, size_t size);

// Replaces an animal's overrides. An animal with any override is never drawn as an impostor.
PelageResult pelage_set_overrides(PelageRenderer *renderer,
                                  PelageAnimalId animal,
                                  const PelageOverrides *overrides);

// Identifies a blend space, which lasts as long as its model. It is never zero.
typedef uint64_t PelageBlendSpaceId;

// Identifies a mask, which lasts as long as its model. It is never zero.
typedef uint64_t PelageMaskId;

// What an animal is to play, and how.
typedef struct {
    size_t struct_size;
    // The clip's index in the animal's model, as `pelage_baked_find_clip` gives it.
    uint32_t clip;
    // The rate of playback: 1 is the clip's own, and a negative speed plays backwards.
    float speed;
    // How long to cross-fade from whatever the layer was showing, which may be another fade, or a pose that the
    // host supplied or froze. Zero cuts to the new clip.
    float fade_seconds;
    // How far into the clip to start. It is read only if `has_start` is set.
    float start_seconds;
    // Whether to start at `start_seconds`. Otherwise the clip starts at its beginning, or at its end when it
    // plays backwards.
    bool has_start;
    // Whether the clip repeats. Otherwise it plays to its end, and holds that pose.
    bool looping;
    // Whether to take the root's travel over the ground out of the pose, and add it to the animal's
    // transform.
    bool root_motion;
    // Padding, which is ignored.
    uint8_t reserved[5];
    // A blend space to play in place of `clip`, or zero for none. It loops, whatever `looping` says.
    PelageBlendSpaceId blend_space;
    // A mask that confines a layer to some joints, or zero for none.
    PelageMaskId mask;
    // Where in `blend_space` to start.
    float blend_position[2];
    // The layer to play on: 0 for the base, or 1 to 7 over those beneath it. A layer replaces every joint,
    // unless it has a mask or is additive, and those morphs that its clip drives. Only the base has root
    // motion, and only the others can be masked or additive.
    uint32_t layer;
    // The clip from whose first pose an additive layer is a difference, or `PELAGE_NONE` for the default pose.
    // It is read only if `additive` is set.
    uint32_t reference_clip;
    // The tag of the end event. It is read only if `has_end_event` is set.
    uint32_t end_tag;
    // Whether to add to the pose beneath, and not replace it.
    bool additive;
    // Whether to give an event when the clip ends, or each time that it loops.
    bool has_end_event;
    // Whether to take the root's turning about the model's vertical out of the pose, along with its travel.
    // It implies `root_motion`.
    bool turning;
} PelagePlayback;

// Initialises a playback that loops `clip` at its own speed, with no fade and no root motion.
PelageResult pelage_playback_init(PelagePlayback *playback, size_t size, uint32_t clip);

// Starts a clip or a blend space on an animal. On the base layer, this thaws the animal, and takes over from
// any pose that the host supplied. Other layers go on as they were. Fails if the model has no such clip, blend
// space or mask, the fade is negative, or the speed is past a million; or if there is no such layer, or it
// cannot do what is asked.
PelageResult pelage_play(PelageRenderer *renderer,
                         PelageAnimalId animal,
                         const PelagePlayback *playback);

// Stops the clocks of all an animal's layers, or starts them again. A fade that is under way still finishes.
PelageResult pelage_set_paused(PelageRenderer *renderer, PelageAnimalId animal, bool paused);

// Jumps to a time in the base layer's clip or stride, with no events and no root motion for what is skipped.
PelageResult pelage_seek(PelageRenderer *renderer, PelageAnimalId animal, float seconds);

// Changes the speed of the base layer, from the time that it has reached. A negative speed plays
// backwards.
PelageResult pelage_set_speed(PelageRenderer *renderer, PelageAnimalId animal, float speed);

// Gives how far into its base layer's clip or stride an animal is, in seconds.
PelageResult pelage_get_clip_time(const PelageRenderer *renderer, PelageAnimalId animal, float *seconds);

// A joint's translation, rotation and scale, relative to its parent.
typedef struct {
    float translation[3];
    // A unit quaternion, as x, y, z, w.
    float rotation[4];
    float scale[3];
} PelageTransform;

// Poses an animal from the host's own animation, until the next such call, `pelage_play` or `pelage_thaw`.
// There must be one transform for each of the model's joints, and either one weight for each morph or none,
// for the default weights. Fails if a count is wrong or a rotation is zero, or as `pelage_freeze` does.
PelageResult pelage_set_pose(PelageRenderer *renderer,
                             PelageAnimalId animal,
                             const PelageTransform *joints,
                             size_t joint_count,
                             const float *morph_weights,
                             size_t morph_count);

// Keeps an animal in its present pose, which is uploaded once and never skinned by compute. Fails with
// `PELAGE_ERROR_OUT_OF_MEMORY` if the renderer's 128 MiB of stored poses, at 24 bytes a joint, are full.
PelageResult pelage_freeze(PelageRenderer *renderer, PelageAnimalId animal);

// Freezes an animal in the given pose: `pelage_set_pose` with the default morph weights, and then
// `pelage_freeze`.
PelageResult pelage_freeze_in(PelageRenderer *renderer,
                              PelageAnimalId animal,
                              const PelageTransform *joints,
                              size_t joint_count);

// Returns a frozen or host-posed animal to its clip, where that left off.
PelageResult pelage_thaw(PelageRenderer *renderer, PelageAnimalId animal);

// ---- Layers, blends, look-at, legs and attachments --------------------------------------------------------

// One clip of a blend space.
typedef struct {
    size_t struct_size;
    // The clip's index.
    uint32_t clip;
    // Its place. The two axes mean whatever the host likes, such as speed and rate of turn, and need not have
    // the same units. In a space of one dimension, leave the second at zero.
    float position[2];
    // How far into the clip the shared stride begins, for clips that do not all start on the same footfall.
    float stride_start_seconds;
    // Whether the clip keeps its own time, as suits an idle among gaits. Otherwise it is kept in step with the
    // others: they all begin and end together.
    bool out_of_step;
} PelageBlendPoint;

// Initialises a point that places `clip` at (`x`, `y`), in step with the others.
PelageResult pelage_blend_point_init(PelageBlendPoint *point, size_t size, uint32_t clip, float x, float y);

// Lays 1 to 64 of a model's clips out on a line or a plane, and gives the id by which its animals play that. A
// position blends the two or three points round it, and one outside them all counts as the nearest on their
// outline. Fails if the model has no such clip or time, or two points are in one place.
PelageResult pelage_add_blend_space(PelageRenderer *renderer,
                                    PelageModelId model,
                                    const PelageBlendPoint *points,
                                    size_t count,
                                    PelageBlendSpaceId *blend_space);

// Makes a mask for a model's animals, and gives its id. Each of `count` branches is a joint's name, matched as
// in `pelage_baked_find_joint`, and a weight from 0 to 1. A joint takes the weight of the nearest branch at or
// above it, or zero if there is none.
PelageResult pelage_add_mask(PelageRenderer *renderer,
                             PelageModelId model,
                             const char *const *joint_names,
                             const float *weights,
                             size_t count,
                             PelageMaskId *mask);

// One joint of a look-at chain, and how far it may turn from its animated pose.
typedef struct {
    size_t struct_size;
    // The joint's index.
    uint32_t joint;
    // The limit to either side, in radians, from 0 to pi.
    float max_yaw;
    // The limit up or down, likewise.
    float max_pitch;
} PelageLookJoint;

// Initialises a look joint with these limits, in radians.
PelageResult pelage_look_joint_init(PelageLookJoint *look_joint,
                                    size_t size,
                                    uint32_t joint,
                                    float max_yaw,
                                    float max_pitch);

// Says which of a model's joints `pelage_look_at` turns: up to 16, from the body to the head, or none to turn no
// more. They share a turn in proportion to their limits. In the default pose, the head is taken to look the way
// that the model faces. Fails if a joint does not hang from the one before it.
PelageResult pelage_set_look_chain(PelageRenderer *renderer,
                                   PelageModelId model,
                                   const PelageLookJoint *joints,
                                   size_t count);

// Says which of a model's joints `pelage_set_ground_heights` bends. `joints` holds three indices for each of up
// to 64 legs: a hip, a knee and a foot, which may have other joints between them. Fails if a joint does not
// hang from the one before it.
PelageResult pelage_set_legs(PelageRenderer *renderer,
                             PelageModelId model,
                             const uint32_t *joints,
                             size_t leg_count);

// Does what `pelage_add_event` does for each of the events stored with a model that has this name, in whichever
// clips. The name is matched as in `pelage_baked_find_clip`. If none matches, the error lists the names.
PelageResult pelage_add_named_events(PelageRenderer *renderer,
                                     PelageModelId model,
                                     const char *name,
                                     uint32_t tag);

// Moves to (`x`, `y`) in the blend space that a layer is playing. The base layer is 0. Fails if what was last
// played on that layer is not a blend space.
//
// In this call and those that follow, a change takes `seconds` to arrive, or with zero is made at once. It starts
// from wherever the last has got to, so nothing jumps. Weights, positions, targets and heights keep their speed
// too, and so may be given afresh in every frame.
PelageResult pelage_set_blend_position(PelageRenderer *renderer,
                                       PelageAnimalId animal,
                                       uint32_t layer,
                                       float x,
                                       float y,
                                       float seconds);

// Sets how much of a layer shows, from 0 to 1. Each of layers 1 to 7 starts at 1, and keeps its weight whatever
// it plays.
PelageResult pelage_set_layer_weight(PelageRenderer *renderer,
                                     PelageAnimalId animal,
                                     uint32_t layer,
                                     float weight,
                                     float seconds);

// Fades out whatever one of layers 1 to 7 is playing.
PelageResult pelage_stop_layer(PelageRenderer *renderer,
                               PelageAnimalId animal,
                               uint32_t layer,
                               float seconds);

// Sets a morph's weight, from -100 to 100, in place of whatever the layers give it. A null `weight` hands it
// back to them.
PelageResult pelage_set_morph_weight(PelageRenderer *renderer,
                                     PelageAnimalId animal,
                                     uint32_t morph,
                                     const float *weight,
                                     float seconds);

// Has an animal look at a point in the world, however it then moves, until a null `target` lets it go. It turns
// as far as its limits allow, and loses interest in a point that is straight behind it. Fails if there is a
// target, and the model has no look chain.
PelageResult pelage_look_at(PelageRenderer *renderer,
                            PelageAnimalId animal,
                            const float target[3],
                            float seconds);

// Stands an animal on uneven ground. There is one height for each of its model's legs, or none for level
// ground. Each is how far the ground under that foot is above the level on which the animal's transform stands
// it, in world units along the animal's own vertical. The body goes up or down with the lowest foot, and the
// other legs bend. Each foot keeps its step and its angle.
PelageResult pelage_set_ground_heights(PelageRenderer *renderer,
                                       PelageAnimalId animal,
                                       const float *heights,
                                       size_t count,
                                       float seconds);

// Does what `pelage_set_pose` does, but fades there from the pose that the animal shows now. Meanwhile
// `pelage_set_pose` moves the goal, as a ragdoll needs, and the fade goes on. To fade back, play something with
// a fade.
PelageResult pelage_fade_to_pose(PelageRenderer *renderer,
                                 PelageAnimalId animal,
                                 const PelageTransform *joints,
                                 size_t joint_count,
                                 const float *morph_weights,
                                 size_t morph_count,
                                 float seconds);

// Has `rider`, which may be a prop, follow a joint of `mount`. From now on each frame sets its transform to the
// joint's, times `joint_from_rider`. It goes on playing its own clips, and may carry riders itself. Fails if the
// mount has no such joint, the matrix is not affine, or the rider would come to carry itself.
PelageResult pelage_attach(PelageRenderer *renderer,
                           PelageAnimalId rider,
                           PelageAnimalId mount,
                           uint32_t joint,
                           const float joint_from_rider[16]);

// Leaves a rider where it is, as despawning its mount also does. It does nothing to an animal that is not
// attached.
PelageResult pelage_detach(PelageRenderer *renderer, PelageAnimalId rider);

// ---- Which views draw an animal ---------------------------------------------------------------------------

// Whether an animal is drawn in shadow views, which are those that are `depth_only`.
PELAGE_ENUM(PelageShadowCasting) {
    // It is seen, and casts a shadow.
    PELAGE_SHADOW_CASTING_ON = 0,
    // It is seen, and casts none.
    PELAGE_SHADOW_CASTING_OFF = 1,
    // It casts a shadow and is not seen, as a player's own body may be.
    PELAGE_SHADOW_CASTING_ONLY = 2,
};

// Chooses which views draw an animal: those whose `mask` shares a bit with this one, and which `shadow`
// allows. A mask of zero hides it from all, though it still plays. A new animal has a mask of one, and
// `PELAGE_SHADOW_CASTING_ON`.
PelageResult pelage_set_visibility(PelageRenderer *renderer,
                                   PelageAnimalId animal,
                                   uint32_t mask,
                                   PelageShadowCasting shadow);

// ---- Weather and individuals ------------------------------------------------------------------------------

// What the weather has done to one animal. Each amount is from 0 to 1.
typedef struct {
    size_t struct_size;
    // How wet it is. Wet fur is darker, lies flatter, shines, and gathers into locks.
    float wetness;
    // How much snow lies on what faces up: from a few flakes on the tips to a blanket.
    float snow;
    // How thickly dust veils it, on top most of all.
    float dust;
    // How far mud reaches up from its feet, as a share of its height in the default pose.
    float mud;
    // The colour of dust and of dry mud, in linear RGB from 0 to 1. Wet mud is darker.
    float earth_colour[3];
} PelageWeather;

// Initialises weather that leaves an animal dry and clean, with the colour of a sandy loam for its earth.
PelageResult pelage_weather_init(PelageWeather *weather, size_t size);

// Wets, soils or snows on an animal, from the next frame. Null makes it dry and clean. Fails unless the
// renderer was created with `weather`.
PelageResult pelage_set_weather(PelageRenderer *renderer,
                                PelageAnimalId animal,
                                const PelageWeather *weather);

// Makes an individual of an animal. The seed picks its colour, the length of its fur and the strength of its
// markings, within the "vary_" settings of its model; and one of the model's colour variants. Markings and
// variants show only if the renderer was created with `individuals`. A new animal has the seed 0, which
// leaves it as it was modelled.
PelageResult pelage_set_seed(PelageRenderer *renderer, PelageAnimalId animal, uint32_t seed);

// Gives an animal one of its model's colour variants, by index. `PELAGE_NONE` leaves the choice to its seed
// again. Fails if there is no such variant, or unless the renderer was created with `individuals`.
PelageResult pelage_set_variant(PelageRenderer *renderer, PelageAnimalId animal, uint32_t variant);

// ---- Touch ------------------------------------------------------------------------------------------------

// What a collider is, and so which of its fields are read.
PELAGE_ENUM(PelageColliderShape) {
    // All that is within `radius` of `point`, such as a palm.
    PELAGE_COLLIDER_SHAPE_SPHERE = 0,
    // All that is within `radius` of the line from `point` to `end`, such as a finger or a strap.
    PELAGE_COLLIDER_SHAPE_CAPSULE = 1,
    // All that is behind the endless plane through `point` that has this `normal`, such as the ground.
    PELAGE_COLLIDER_SHAPE_PLANE = 2,
};

// A solid that presses fur, in world space.
typedef struct {
    size_t struct_size;
    PelageColliderShape shape;
    float point[3];
    float end[3];
    // The way out of the solid, of any length but zero.
    float normal[3];
    // Zero or more.
    float radius;
} PelageCollider;

// Initialises a sphere of no radius on the origin. Its normal is +Y.
PelageResult pelage_collider_init(PelageCollider *collider, size_t size);

// Replaces the solids that part and flatten fur, with up to 256 others. They stay until the next call, and press
// the coat of every animal that is near enough to show strands. Fur that one has left rises again over the
// coat's `recovery`. The renderer must have been created with `touch`.
PelageResult pelage_set_colliders(PelageRenderer *renderer,
                                  const PelageCollider *colliders,
                                  size_t count);

// ---- Reading a posed mesh back, for tools -----------------------------------------------------------------

// Asks the next frame to pose an animal's full mesh for `pelage_take_mesh`, whether or not any view sees it.
// The first call compiles pipelines.
PelageResult pelage_request_mesh(PelageRenderer *renderer, PelageAnimalId animal);

// An animal's full mesh as the GPU posed it, without its fur, in model space.
typedef struct PelagePosedMesh PelagePosedMesh;

// Gives the mesh that was last requested, if the frame that posed it is at or before `completed`. Otherwise
// it gives null, which is no error. `completed` must be a frame that the GPU has finished. Destroy the mesh
// with `pelage_posed_mesh_destroy`. This call ends the prepared frame.
PelageResult pelage_take_mesh(PelageRenderer *renderer, uint64_t completed, PelagePosedMesh **mesh);

// The arrays of a posed mesh. The mesh owns them, and they last until it is destroyed.
typedef struct {
    size_t struct_size;
    // The animal that was posed.
    PelageAnimalId animal;
    size_t vertex_count;
    // Positions, normals and tangents each have three floats for each vertex.
    const float *positions;
    const float *normals;
    const float *tangents;
    size_t triangle_count;
    // Three vertex indices for each triangle, counter-clockwise from outside.
    const uint32_t *indices;
} PelagePosedMeshInfo;

// Gives a posed mesh's counts, and pointers to its arrays.
PelageResult pelage_posed_mesh_get_info(const PelagePosedMesh *mesh, PelagePosedMeshInfo *info, size_t size);

// Destroys a posed mesh, and with it its arrays.
void pelage_posed_mesh_destroy(PelagePosedMesh *mesh);

// ---- The host's own shading, and compiling on other threads -----------------------------------------------

// A host's GLSL for lights, shadows, ambient light, fog, the surface or the output, compiled into Pelage's
// shaders. docs/shading.md has the contract. It needs no device.
typedef struct PelageShading PelageShading;

// Reads a shading from the bytes that `pelage shading` or `pelage_shading_to_bytes` wrote. Destroy it with
// `pelage_shading_destroy`. Fails with `PELAGE_ERROR_DATA` if they are damaged. Bytes from another release
// are compiled again, as `pelage_shading_compile` would.
PelageResult pelage_shading_from_bytes(const void *data, size_t size, PelageShading **shading);

// Compiles `glsl`, which takes some seconds. Errors give `path` as its name, and its includes are read from
// that path's folder. Fails with `PELAGE_ERROR_DATA` if the GLSL is wrong, and with
// `PELAGE_ERROR_UNSUPPORTED` in a library that was built without the `shaderc` feature.
PelageResult pelage_shading_compile(const char *path, const char *glsl, PelageShading **shading);

// The contents of a file, in memory that the library owns.
typedef struct PelageBytes PelageBytes;

// Gives the bytes of a file that holds a shading. Destroy them with `pelage_bytes_destroy`.
PelageResult pelage_shading_to_bytes(const PelageShading *shading, PelageBytes **bytes);

// Destroys a shading. Passes that have it keep their own reference.
void pelage_shading_destroy(PelageShading *shading);

// Does what `pelage_add_pass` does, for a pass in which `shading` has its say on every pixel. The renderer
// must have been created with `host_shading`. `set_layout` is that of descriptor set 3, which the GLSL
// declares, and must live until the pass is removed; or it is null, if the GLSL declares none. The shading is
// trusted as any SPIR-V is. Fails if it does not suit the kind of pass.
PelageResult pelage_add_shaded_pass(PelageRenderer *renderer,
                                    const PelagePass *pass,
                                    const PelageShading *shading,
                                    VkDescriptorSetLayout set_layout,
                                    PelagePassId *id);

// Gives an animal four finite numbers, which a shading reads as `surface.values`. They start as zeros.
PelageResult pelage_set_values(PelageRenderer *renderer, PelageAnimalId animal, const float values[4]);

// Does what `pelage_record_bodies` does, with `set` bound as descriptor set 3 if the pass has a layout for
// it. `dynamic_offsets` has one for each of the set's dynamic buffers.
PelageResult pelage_record_shaded_bodies(const PelageRenderer *renderer,
                                         VkCommandBuffer commands,
                                         uint32_t view,
                                         PelagePassId pass,
                                         VkDescriptorSet set,
                                         const uint32_t *dynamic_offsets,
                                         size_t dynamic_offset_count);

// Does what `pelage_record_shells` does, with a set as `pelage_record_shaded_bodies` takes it.
PelageResult pelage_record_shaded_shells(const PelageRenderer *renderer,
                                         VkCommandBuffer commands,
                                         uint32_t view,
                                         PelagePassId pass,
                                         VkDescriptorSet set,
                                         const uint32_t *dynamic_offsets,
                                         size_t dynamic_offset_count);

// Pipelines that a renderer lacks, which any thread may compile while it goes on drawing.
typedef struct PelagePipelineJob PelagePipelineJob;

// Lists the pipelines that adding `baked` would compile, with the passes and the detail as they are now. This
// is quick. Run the job on another thread and finish it, and `pelage_add_model` then compiles nothing. The
// device, its pipeline cache, and the render pass and set layout of every present pass must live until the
// job is finished or destroyed. The cache must not be externally synchronised.
PelageResult pelage_pipeline_job_create(const PelageRenderer *renderer,
                                        const PelageBakedModel *baked,
                                        PelagePipelineJob **job);

// Gives how many pipelines a job has yet to compile.
PelageResult pelage_pipeline_job_get_remaining(const PelagePipelineJob *job, size_t *count);

// Compiles a job's pipelines, which may take a second or more. It uses no renderer, allocator or queue. After
// a failure, what was compiled is kept, and the job may be run again.
PelageResult pelage_pipeline_job_run(PelagePipelineJob *job);

// Gives the renderer the pipelines that a job has compiled, and destroys the job, even on a failure. This is
// quick. Fails with `PELAGE_ERROR_STALE_HANDLE` if the job is another renderer's.
PelageResult pelage_finish_pipeline_job(PelageRenderer *renderer, PelagePipelineJob *job);

// Destroys a job that will not be finished.
void pelage_pipeline_job_destroy(PelagePipelineJob *job);

// ---- Ambient light ----------------------------------------------------------------------------------------

// Gives the SH of one linear RGB radiance from every direction. A white matt surface shows just that colour.
PelageResult pelage_sh_uniform(const float radiance[3], PelageSh *sh);

// Gives the SH of a sky whose linear RGB radiance runs from `horizon` up to `zenith` at +Y, and down to
// `ground` at -Y.
PelageResult pelage_sh_gradient(const float zenith[3],
                                const float horizon[3],
                                const float ground[3],
                                PelageSh *sh);

// Gives the SH of an equirectangular panorama. `texels` holds three floats of linear radiance for each
// texel, row by row from the top. The top edge is +Y, the middle is +X, and a quarter of the width to the
// right of that is +Z. Fails if the panorama is empty.
PelageResult pelage_sh_from_equirectangular(uint32_t width,
                                            uint32_t height,
                                            const float *texels,
                                            PelageSh *sh);

// Gives the irradiance on a surface that faces along `normal`, which need not be of unit length. A white
// matt surface shows this divided by pi.
PelageResult pelage_sh_irradiance(const PelageSh *sh, const float normal[3], float irradiance[3]);

// Ambient light that varies with place: SH probes on a regular grid, aligned with the world's axes.
typedef struct PelageProbeGrid PelageProbeGrid;

// Creates a grid from a copy of `probes`. Destroy it with `pelage_probe_grid_destroy`. The probe at the
// world position `origin + spacing * (x, y, z)` is `probes[x + counts[0] * (y + counts[1] * z)]`. Fails if a
// spacing is not positive, a count is zero, or `probes` does not fill the grid.
PelageResult pelage_probe_grid_create(const float origin[3],
                                      const float spacing[3],
                                      const uint32_t counts[3],
                                      const PelageSh *probes,
                                      size_t probe_count,
                                      PelageProbeGrid **grid);

// Destroys a probe grid. A renderer that was given the grid goes on using it.
void pelage_probe_grid_destroy(PelageProbeGrid *grid);

// Gives a grid's light at a position in world space, interpolated trilinearly. Outside the grid it gives the
// light at the nearest point inside.
PelageResult pelage_probe_grid_sample(const PelageProbeGrid *grid, const float position[3], PelageSh *sh);

// Lights each animal by a probe grid, in place of the frame's ambient light. A null `grid` stops that. The
// renderer keeps its own reference, so the grid may be destroyed straight away.
PelageResult pelage_set_probes(PelageRenderer *renderer, const PelageProbeGrid *grid);

// ---- Models -----------------------------------------------------------------------------------------------

// The most that a model may hold. The defaults are well above real characters. Lower them for files
// from strangers.
typedef struct {
    size_t struct_size;
    // The most vertices, in all parts together.
    size_t vertices;
    // The most triangles, in all parts together.
    size_t triangles;
    // The most joints, counting the nodes that carry meshes and their ancestors.
    size_t joints;
    // The greatest depth of the node hierarchy.
    size_t nesting;
    // The most morph weights.
    size_t morphs;
    // The most texels along either side of an image.
    size_t texture_side;
    // The greatest length of one clip.
    float clip_seconds;
    // The most bytes that one import may read, decompress and decode, however small its file is.
    uint64_t import_bytes;
} PelageLimits;

// Initialises limits to their defaults.
PelageResult pelage_limits_init(PelageLimits *limits, size_t size);

// A kind of animal as its artist made it: mesh, skeleton, materials and clips. It is imported or built, and
// must be baked before it can be drawn.
typedef struct PelageModel PelageModel;

// Destroys a model. Whatever was baked from it stays valid.
void pelage_model_destroy(PelageModel *model);

// A run of `count` consecutive indices, starting at `first`.
typedef struct {
    uint32_t first;
    uint32_t count;
} PelageRange;

// Appends copies of another model's clips, bound to this one's joints and morphs by name, and gives their
// indices. The two skeletons' joints must use the same axes. Fails with `PELAGE_ERROR_DATA`, and changes
// nothing, if `other` has no clips or nothing that they move can be bound.
PelageResult pelage_model_add_clips(PelageModel *model, const PelageModel *other, PelageRange *clips);

// Gives a warning about something that was repaired or left out in making the model, or null if `index` is
// past the last. The string lasts as long as the model.
PelageResult pelage_model_get_warning(const PelageModel *model, uint32_t index, const char **warning);

// ---- Describing materials, parts and channels -------------------------------------------------------------

// The fur settings of a whole model. They hold a coat for each material that they name, and a default coat
// for all other materials. Calls choose a coat by `material`: a name in any letter case, or null for the
// default coat. The first change to a material gives it a copy of the default coat to change. A call that
// fails changes nothing.
typedef struct PelageFur PelageFur;

// What a material's alpha means, as in glTF.
PELAGE_ENUM(PelageAlphaMode) {
    // Alpha is ignored.
    PELAGE_ALPHA_MODE_OPAQUE = 0,
    // The surface is drawn only where alpha reaches the material's `alpha_cutoff`.
    PELAGE_ALPHA_MODE_MASK = 1,
    // The surface is blended over what is behind it.
    PELAGE_ALPHA_MODE_BLEND = 2,
};

// How an image is sampled outside the coordinates 0 to 1.
PELAGE_ENUM(PelageWrap) {
    PELAGE_WRAP_REPEAT = 0,
    PELAGE_WRAP_MIRROR = 1,
    PELAGE_WRAP_CLAMP = 2,
};

// A glTF metallic-roughness material. Each map is an index from `pelage_builder_add_image`, or
// `PELAGE_NONE`.
typedef struct {
    size_t struct_size;
    // The name by which fur settings find the material. Optional.
    const char *name;
    // Fur settings, from which the material copies the coat that they have for its name. Optional.
    const PelageFur *fur;
    // The base colour, in linear RGB with straight alpha.
    float colour[4];
    // An sRGB image that multiplies the base colour.
    uint32_t colour_map;
    // Metalness and roughness each run from 0 to 1.
    float metallic;
    float roughness;
    // An image whose green multiplies roughness, and whose blue multiplies metalness.
    uint32_t metallic_roughness_map;
    // An image of normals in tangent space.
    uint32_t normal_map;
    // The strength of the normal map.
    float normal_scale;
    // The light that the surface gives off, in linear RGB.
    float emissive[3];
    PelageAlphaMode alpha_mode;
    float alpha_cutoff;
    // How all the material's maps wrap, along u and along v.
    PelageWrap wrap_u;
    PelageWrap wrap_v;
    // Set this to magnify the material's maps without filtering.
    bool nearest;
    bool double_sided;
    bool unlit;
    // An sRGB image that multiplies `emissive`.
    uint32_t emissive_map;
    // An image whose red multiplies the ambient light, and how much of its darkening applies, from 0 to 1.
    uint32_t occlusion_map;
    float occlusion_strength;
} PelageMaterial;

// Initialises a matt, opaque, white material with no maps, whose wrap mode is to repeat.
PelageResult pelage_material_init(PelageMaterial *material, size_t size);

// The offsets that one morph adds to a part's vertices at full weight.
typedef struct {
    size_t struct_size;
    // The morph's index, from `pelage_builder_add_morph`.
    uint32_t morph;
    // Offsets of positions and of normals: three floats for each of the part's vertices. Either may be null.
    const float *positions;
    const float *normals;
} PelageMorphTarget;

// A part of a model: triangles that share a material. Every array but `positions` and `indices` is optional.
// A part may be skinned, by `joints` and `weights`, or rigid, by `rigid_joint`, but not both.
typedef struct {
    size_t struct_size;
    // The part's name. Optional.
    const char *name;
    // An index from `pelage_builder_add_material`, or `PELAGE_NONE` for matt white.
    uint32_t material;
    // The joint to which the part is fixed, and in whose space its positions are; or `PELAGE_NONE`.
    uint32_t rigid_joint;
    size_t triangle_count;
    // Three vertex indices for each triangle, counter-clockwise from outside.
    const uint32_t *indices;
    size_t vertex_count;
    // Three floats for each vertex. They are in model space in the default pose, unless `rigid_joint` or
    // `inverse_binds` says otherwise.
    const float *positions;
    // Three floats for each vertex. Without normals the part is flat-shaded.
    const float *normals;
    // Four floats for each vertex. The last is the bitangent's sign.
    const float *tangents;
    // Two floats for each vertex, measured from an image's top left.
    const float *uvs;
    // Four floats for each vertex: linear RGB, with straight alpha.
    const float *colours;
    // For a skinned part, four joint indices and four weights for each vertex. Give both arrays or neither.
    const uint16_t *joints;
    const float *weights;
    // A `joint_from_mesh` matrix of 16 floats for each of the model's joints, if the skin was not bound in
    // the default pose. `inverse_bind_count` counts matrices.
    const float *inverse_binds;
    size_t inverse_bind_count;
    // One float for each vertex, which multiplies the coat's length.
    const float *fur_lengths;
    // One float for each vertex: the share of strands that grow, from 0 to 1.
    const float *fur_densities;
    // One float for each vertex, which cuts strands down: 0 leaves them whole, and 1 is bald.
    const float *fur_masks;
    // Three floats for each vertex: the direction in which strands lie, in the space of the positions.
    const float *fur_flows;
    const PelageMorphTarget *morph_targets;
    size_t morph_target_count;
} PelagePart;

// Initialises an empty part with no material, which is neither skinned nor fixed to a joint.
PelageResult pelage_part_init(PelagePart *part, size_t size);

// Initialises a morph target that moves nothing.
PelageResult pelage_morph_target_init(PelageMorphTarget *target, size_t size);

// The property that a channel of a clip animates.
PELAGE_ENUM(PelageProperty) {
    // A joint's translation: three floats for each value.
    PELAGE_PROPERTY_TRANSLATION = 0,
    // A joint's rotation: a quaternion of four floats for each value, as x, y, z, w.
    PELAGE_PROPERTY_ROTATION = 1,
    // A joint's scale: three floats for each value.
    PELAGE_PROPERTY_SCALE = 2,
    // A morph's weight: one float for each value.
    PELAGE_PROPERTY_WEIGHT = 3,
};

// How a channel's values are interpolated between keys, as in glTF.
PELAGE_ENUM(PelageInterpolation) {
    PELAGE_INTERPOLATION_LINEAR = 0,
    PELAGE_INTERPOLATION_STEP = 1,
    // Each key has three values: in-tangent, value and out-tangent.
    PELAGE_INTERPOLATION_CUBIC_SPLINE = 2,
};

// One channel of a clip: the keys that animate one property of one joint or morph.
typedef struct {
    size_t struct_size;
    // The index of the joint or, for `PELAGE_PROPERTY_WEIGHT`, of the morph.
    uint32_t target;
    PelageProperty property;
    PelageInterpolation interpolation;
    size_t key_count;
    // The time of each key in seconds, never decreasing.
    const float *times;
    // One value for each key, or three for a cubic spline. `property` says how many floats make a value.
    const float *values;
} PelageChannel;

// Initialises a linear translation channel with no keys.
PelageResult pelage_channel_init(PelageChannel *channel, size_t size);

// ---- Building a model from arrays -------------------------------------------------------------------------

// Collects the contents of a model, copying every array that it is given. Joints, morphs, images, materials
// and clips are each numbered from zero in the order in which they are added. Each call that adds one gives
// that number through `index`, which is optional. Indices and arrays are checked by `pelage_builder_build`,
// and not as they are added.
typedef struct PelageBuilder PelageBuilder;

// Creates an empty builder. Destroy it with `pelage_builder_destroy`. A null `limits` means the defaults.
PelageResult pelage_builder_create(const PelageLimits *limits, PelageBuilder **builder);

// Destroys a builder. Models that it has built stay valid.
void pelage_builder_destroy(PelageBuilder *builder);

// Adds a joint. `rest` is its transform in the default pose, relative to `parent`, which is an earlier
// joint's index, or `PELAGE_NONE` for the model itself.
PelageResult pelage_builder_add_joint(PelageBuilder *builder,
                                      const char *name,
                                      uint32_t parent,
                                      const PelageTransform *rest,
                                      uint32_t *index);

// Adds a morph, whose weight is `rest` in the default pose. Parts give its offsets in `morph_targets`.
PelageResult pelage_builder_add_morph(PelageBuilder *builder, const char *name, float rest, uint32_t *index);

// Adds an image for materials to use. `texels` holds four bytes for each texel, RGBA with straight alpha,
// the top row first.
PelageResult pelage_builder_add_image(PelageBuilder *builder,
                                      uint32_t width,
                                      uint32_t height,
                                      const uint8_t *texels,
                                      uint32_t *index);

// Adds a material for parts to use.
PelageResult pelage_builder_add_material(PelageBuilder *builder,
                                         const PelageMaterial *material,
                                         uint32_t *index);

// Adds a part. Fails if it is both skinned and rigid.
PelageResult pelage_builder_add_part(PelageBuilder *builder, const PelagePart *part);

// Adds a clip, which runs from time zero to the last key of any of its channels.
PelageResult pelage_builder_add_clip(PelageBuilder *builder,
                                     const char *name,
                                     const PelageChannel *channels,
                                     size_t channel_count,
                                     uint32_t *index);

// Marks a time in a clip, such as a footfall, for `pelage_add_named_events`. Any number of events may share a
// name.
PelageResult pelage_builder_add_event(PelageBuilder *builder, uint32_t clip, float seconds, const char *name);

// Creates a model from all that was added. Destroy it with `pelage_model_destroy`. The builder stays as it
// is. Fails with `PELAGE_ERROR_ARGUMENT` if an index is out of range, an array has the wrong length, a
// number is not finite, a limit is passed, or there are no triangles.
PelageResult pelage_builder_build(const PelageBuilder *builder, PelageModel **model);

// ---- Fur settings -----------------------------------------------------------------------------------------

// Gives the number of settings that a coat has.
PelageResult pelage_get_setting_count(uint32_t *count);

// How strands are composited. These are the values of the setting "mode".
PELAGE_ENUM(PelageCoatMode) {
    // Shells are alpha-blended, which is the softest, and do not write depth.
    PELAGE_COAT_MODE_BLENDED = 0,
    // Each pixel is either strand or not, and strands write depth.
    PELAGE_COAT_MODE_CUTOUT = 1,
    // Each sample is either strand or not, and strands write depth.
    PELAGE_COAT_MODE_ALPHA_TO_COVERAGE = 2,
};

// Which numbers make up a setting's value, in `pelage_fur_set` and `pelage_fur_get`.
PELAGE_ENUM(PelageSettingKind) {
    // One number.
    PELAGE_SETTING_KIND_NUMBER = 0,
    // Two numbers: one along u, and one along v.
    PELAGE_SETTING_KIND_PAIR = 1,
    // Three numbers: linear red, green and blue.
    PELAGE_SETTING_KIND_COLOUR = 2,
    // Three numbers, not all zero, in model space; or none, to have baking guess.
    PELAGE_SETTING_KIND_DIRECTION = 3,
    // One number, 0 or 1.
    PELAGE_SETTING_KIND_FLAG = 4,
    // One number, 0 or 1; or none, to have baking guess.
    PELAGE_SETTING_KIND_GUESSED_FLAG = 5,
    // One number, which is a `PelageCoatMode`.
    PELAGE_SETTING_KIND_MODE = 6,
};

// One of a coat's settings, described well enough to make an editor for it. Its strings are static.
typedef struct {
    size_t struct_size;
    // The setting's name, in `pelage_fur_set` and in settings files.
    const char *key;
    // The heading that the setting belongs under. Settings of one group have adjacent indices.
    const char *group;
    // What the setting does, in one line.
    const char *help;
    PelageSettingKind kind;
    // The least and the greatest value that each of the setting's numbers may have.
    float min;
    float max;
} PelageSetting;

// Describes one of a coat's settings. `index` must be below `pelage_get_setting_count`'s answer.
PelageResult pelage_get_setting(uint32_t index, PelageSetting *setting, size_t size);

// Creates fur settings: a copy of `original`, or the defaults if that is null. Destroy them with
// `pelage_fur_destroy`. For no fur at all, set "bare" to 1.
PelageResult pelage_fur_create(const PelageFur *original, PelageFur **fur);

// Destroys fur settings. Whatever was built or baked with them stays valid.
void pelage_fur_destroy(PelageFur *fur);

// Changes one setting of a coat, such as "length", to `count` numbers. Fails if there is no such key, or the
// numbers do not fit the kind and range that `pelage_get_setting` describes.
PelageResult pelage_fur_set(PelageFur *fur,
                            const char *material,
                            const char *key,
                            const float *numbers,
                            size_t count);

// Gives one setting of a coat: its numbers, and how many there are. The rest of the three become zero. Fails
// if there is no such key.
PelageResult pelage_fur_get(const PelageFur *fur,
                            const char *material,
                            const char *key,
                            float numbers[3],
                            size_t *count);

// Multiplies a coat's length by `factor`, from 0 to 10, on each joint whose name contains the text `joint`,
// and on its descendants. A second call with the same text replaces the factor.
PelageResult pelage_fur_set_joint(PelageFur *fur, const char *material, const char *joint, float factor);

// Gives the text and the factor of one of a coat's `pelage_fur_set_joint` entries. If `index` is past the
// last, the text is null and the factor is 1. The string lasts as long as `fur`.
PelageResult pelage_fur_get_joint(const PelageFur *fur,
                                  const char *material,
                                  uint32_t index,
                                  const char **joint,
                                  float *factor);

// Gives the name of one of the materials that have coats of their own, or null if `index` is past the last.
// The string lasts as long as `fur`.
PelageResult pelage_fur_get_material(const PelageFur *fur, uint32_t index, const char **material);

// A property of a coat that can be painted, with an image or with vertex colours.
PELAGE_ENUM(PelageCoatMap) {
    // Gives strand heights, in place of generated strands. It must be an image.
    PELAGE_COAT_MAP_PATTERN = 0,
    // Cuts strands down: 0 leaves them whole, and 1 is bald.
    PELAGE_COAT_MAP_MASK = 1,
    // Multiplies the coat's length.
    PELAGE_COAT_MAP_LENGTH = 2,
    // Gives the share of strands that grow.
    PELAGE_COAT_MAP_DENSITY = 3,
    // Gives the direction of combing. A channel's value of one half means zero.
    PELAGE_COAT_MAP_FLOW = 4,
};

// Paints a property of a coat with a copy of an image. `texels` holds four bytes for each texel, RGBA, the
// top row first. The flow map reads +u from red and +v from green; the others read red alone. Fails if the
// image is empty, or past the default limits.
PelageResult pelage_fur_set_map(PelageFur *fur,
                                const char *material,
                                PelageCoatMap map,
                                uint32_t width,
                                uint32_t height,
                                const uint8_t *texels);

// Paints a property of a coat with a channel of the vertex colours, from 0 for red to 3 for alpha. The
// colours then stop tinting the material. The flow map reads red, green and blue as a direction in model
// space, whichever channel is given. Fails for the pattern, which must be an image.
PelageResult pelage_fur_set_vertex_map(PelageFur *fur,
                                       const char *material,
                                       PelageCoatMap map,
                                       uint8_t channel);

// Removes a coat's image or vertex map for one property, if it has one.
PelageResult pelage_fur_clear_map(PelageFur *fur, const char *material, PelageCoatMap map);

// ---- Importing files. Without the importer, these give PELAGE_ERROR_UNSUPPORTED ---------------------------

// The host's function that supplies a file which a model or settings refer to. It adds the file's contents
// to `contents` by `pelage_bytes_append` and returns true, or returns false if there is no such file. The
// library owns `contents`. `uri` is percent-decoded, and may be anything that the file says, so check it.
typedef bool (*PelageResolveFn)(void *user, const char *uri, PelageBytes *contents);

// The host's function that is told the path of a file which is about to be read from disk. The string lasts
// until the function returns.
typedef void (*PelageFileFn)(void *user, const char *path);

// Where an import may find the other files that it needs, and how large the result may be. Every call that
// takes these options accepts null for the defaults.
typedef struct {
    size_t struct_size;
    // A folder under which buffers may lie, as well as under the model's own. For a file in memory,
    // the folder that its URIs are relative to. Optional.
    const char *root;
    // The most that the file may hold. Null means the default limits.
    const PelageLimits *limits;
    // Called for every URI but `data:` ones, in place of the file system, before the import returns.
    // Optional.
    PelageResolveFn resolve;
    // Passed to `resolve` as `user`.
    void *resolve_user;
    // Called for each file that is read from disk, the first included, so that a build system can track
    // them. Optional.
    PelageFileFn on_read;
    // Passed to `on_read` as `user`.
    void *on_read_user;
    // The names, in any letter case, of nodes, meshes and materials to leave out of a model. A node's takes the
    // meshes under it too. A name that nothing drawn has fails with `PELAGE_ERROR_DATA`. Optional.
    const char *const *exclude;
    size_t exclude_count;
} PelageImportOptions;

// Initialises import options with no root, no callbacks and the default limits.
PelageResult pelage_import_options_init(PelageImportOptions *options, size_t size);

// Imports a `.gltf`, `.glb` or `.vrm` file, told apart by content. Destroy the model with
// `pelage_model_destroy`. Fails with `PELAGE_ERROR_IO` if the file cannot be read, and with
// `PELAGE_ERROR_DATA` if it is malformed, is past a limit, requires an unsupported extension, or needs a
// buffer that is missing or outside its folder.
PelageResult pelage_model_open(const char *path, const PelageImportOptions *options, PelageModel **model);

// Does what `pelage_model_open` does, with a file of `size` bytes in memory. Other files come from the
// options' `resolve` or `root`.
PelageResult pelage_model_from_bytes(const void *data,
                                     size_t size,
                                     const PelageImportOptions *options,
                                     PelageModel **model);

// Does what `pelage_model_add_clips` does, with the clips of a glTF file, which needs no mesh. It can also
// fail as `pelage_model_open` does.
PelageResult pelage_model_add_clips_from(PelageModel *model,
                                         const char *path,
                                         const PelageImportOptions *options,
                                         PelageRange *clips);

// Gives the name of one of the fur presets, or null if `index` is past the last. The string is static.
PelageResult pelage_get_preset(uint32_t index, const char **name);

// Creates fur settings from the preset with this name, in any letter case. Destroy them with
// `pelage_fur_destroy`. Fails if there is no such preset.
PelageResult pelage_fur_preset(const char *name, PelageFur **fur);

// Reads fur settings from a TOML file, with the maps that it names relative to itself. Destroy them with
// `pelage_fur_destroy`. Fails with `PELAGE_ERROR_IO` if the file cannot be read, and with
// `PELAGE_ERROR_DATA` if it is malformed, a key is unknown, a value is out of range, or a map cannot be
// read.
PelageResult pelage_fur_open(const char *path, const PelageImportOptions *options, PelageFur **fur);

// Does what `pelage_fur_open` does, with `size` bytes of TOML in memory. Maps come from the options'
// `resolve` or `root`.
PelageResult pelage_fur_parse(const void *data,
                              size_t size,
                              const PelageImportOptions *options,
                              PelageFur **fur);

// Writes fur settings to a TOML file. If the file exists, only the values that differ change, and its
// comments stay. A failure leaves it whole. Fails with `PELAGE_ERROR_IO` if it cannot be read or written,
// and with `PELAGE_ERROR_DATA` if it holds invalid settings, or a map was set from memory or is not where
// its path says.
PelageResult pelage_fur_save(const PelageFur *fur, const char *path);

// An environment map: an equirectangular panorama of linear radiance.
typedef struct PelageEnvironment PelageEnvironment;

// Reads an environment from a Radiance `.hdr` or an OpenEXR file. Destroy it with
// `pelage_environment_destroy`. Fails with `PELAGE_ERROR_IO` if the file cannot be read, and with
// `PELAGE_ERROR_DATA` if it is malformed, is not twice as wide as it is high, or is over 16,384 texels wide.
PelageResult pelage_environment_open(const char *path, PelageEnvironment **environment);

// Does what `pelage_environment_open` does, with a file of `size` bytes in memory.
PelageResult pelage_environment_from_bytes(const void *data, size_t size, PelageEnvironment **environment);

// An environment's size in texels, its texels, and its light.
typedef struct {
    size_t struct_size;
    uint32_t width;
    uint32_t height;
    // Three floats of linear RGB for each texel, row by row from the top. They last as long as the
    // environment.
    const float *texels;
    // The whole panorama's light, as ambient light.
    PelageSh sh;
} PelageEnvironmentInfo;

// Gives an environment's size, a pointer to its texels, and its ambient light.
PelageResult pelage_environment_get_info(const PelageEnvironment *environment,
                                         PelageEnvironmentInfo *info,
                                         size_t size);

// Destroys an environment, and with it its texels.
void pelage_environment_destroy(PelageEnvironment *environment);

// ---- Baking, and .pelage files ----------------------------------------------------------------------------

// Which LODs get a vertex table: every vertex's posed position in every frame of every clip. A table takes
// memory, and spares far animals their skinning.
PELAGE_ENUM(PelageVertexTables) {
    // Small LODs, and any on which the clips' morphs would show, as far as memory allows.
    PELAGE_VERTEX_TABLES_AUTO = 0,
    // Every LOD, or as many as fit `vertex_table_bytes`, coarsest first.
    PELAGE_VERTEX_TABLES_ALL = 1,
    // No LOD.
    PELAGE_VERTEX_TABLES_NONE = 2,
};

// The host's function that is told of each stage of a bake as it starts, on the calling thread. `stage` is a
// static string for the user, and `done` is roughly the share of the work done, from 0 to 1.
typedef void (*PelageProgressFn)(void *user, const char *stage, float done);

// The choices for a bake. Every call that takes these options accepts null for the defaults.
typedef struct {
    size_t struct_size;
    // The fur to grow. Null takes each material's coat from the model, or else the default coat.
    const PelageFur *fur;
    PelageVertexTables vertex_tables;
    // With `PELAGE_VERTEX_TABLES_AUTO`, further LODs that get a vertex table. LOD 0 is the full mesh.
    const uint32_t *also_lods;
    size_t also_lod_count;
    // The most bytes that all vertex tables may take together. If this is 128 MiB or less, the tables are
    // also kept to what the rest of the model leaves of 128 MiB, so that every device can draw it.
    uint64_t vertex_table_bytes;
    // The most bytes that the baked model may take in memory.
    uint64_t max_bytes;
    // Called as the bake goes on. Optional.
    PelageProgressFn progress;
    // Passed to `progress` as `user`.
    void *progress_user;
    // The direction in model space in which the animal faces, of which only the horizontal part counts. Zeros find it
    // from the model.
    float facing[3];
} PelageBakeOptions;

// Initialises bake options to their defaults.
PelageResult pelage_bake_options_init(PelageBakeOptions *options, size_t size);

// Bakes a model: grows its coats, and makes its LODs, animation tables and impostors. Destroy the result
// with `pelage_baked_destroy`. Baking needs no device, and uses up to eight threads. A library built without
// LODs makes only the full mesh, and a warning that says so. Fails with `PELAGE_ERROR_DATA` if a pose
// overflows, the clips would take hours, or the result would be past `max_bytes`; and with
// `PELAGE_ERROR_ARGUMENT` if the vertex tables that were asked for do not fit.
PelageResult pelage_model_bake(const PelageModel *model,
                               const PelageBakeOptions *options,
                               PelageBakedModel **baked);

// Destroys a baked model. A renderer to which it was added goes on drawing it.
void pelage_baked_destroy(PelageBakedModel *baked);

// Creates a copy of a baked model in other fur, quickly enough to follow a slider. Destroy it with
// `pelage_baked_destroy`. To show it on live animals, call `pelage_replace_model`. Fails with
// `PELAGE_ERROR_ARGUMENT` if the model was made for shipping.
PelageResult pelage_baked_with_fur(const PelageBakedModel *original,
                                   const PelageFur *fur,
                                   PelageBakedModel **baked);

// Creates a copy of a baked model with the vertex tables that `options` asks for; the other options are
// ignored. Destroy it with `pelage_baked_destroy`. Fails if the tables that were asked for do not fit.
PelageResult pelage_baked_with_vertex_tables(const PelageBakedModel *original,
                                             const PelageBakeOptions *options,
                                             PelageBakedModel **baked);

// Creates a copy of a baked model as a game should ship it: with compressed textures, and without what only changing its
// fur needs. Destroy it with `pelage_baked_destroy`. Compressing takes some seconds for each million texels. Fails with
// `PELAGE_ERROR_UNSUPPORTED` if there are textures to compress, and the library was built without `ship`.
PelageResult pelage_baked_for_shipping(const PelageBakedModel *original,
                                       PelageBakedModel **baked);

// Creates a copy of a baked model with each of its materials' textures halved until no side has more than `texels`, which
// must not be zero. Destroy it with `pelage_baked_destroy`.
PelageResult pelage_baked_with_max_texture_size(const PelageBakedModel *original,
                                                uint32_t texels,
                                                PelageBakedModel **baked);

// Gives whether `data` is the start of a `.pelage` file. The first eight bytes are enough to tell.
PelageResult pelage_is_pelage_file(const void *data, size_t size, bool *answer);

// Reads a baked model from a `.pelage` file. Destroy it with `pelage_baked_destroy`. Everything in the file
// is checked, so it may come from anywhere. Fails with `PELAGE_ERROR_IO` if it cannot be read, and with
// `PELAGE_ERROR_DATA` if it is another kind of file, is damaged, or is of a newer version of the format.
PelageResult pelage_baked_open(const char *path, PelageBakedModel **baked);

// Does what `pelage_baked_open` does, with a file of `size` bytes in memory.
PelageResult pelage_baked_from_bytes(const void *data, size_t size, PelageBakedModel **baked);

// Writes a baked model to a `.pelage` file. Fails with `PELAGE_ERROR_IO` if it cannot be written, and leaves
// any old file whole.
PelageResult pelage_baked_save(const PelageBakedModel *baked, const char *path);

// Writes a baked model's `.pelage` file to memory. Read it with `pelage_bytes_get`, and destroy it with
// `pelage_bytes_destroy`.
PelageResult pelage_baked_to_bytes(const PelageBakedModel *baked, PelageBytes **bytes);

// ---- What a baked model holds -----------------------------------------------------------------------------

// The figures of a baked model as a whole. Errors and fur lengths, here and for its parts and LODs, are
// shares of `size`.
typedef struct {
    size_t struct_size;
    // The two corners of the box round the mesh in the default pose, without its fur or any floor or prop, in model space.
    float bounds_min[3];
    float bounds_max[3];
    // The length of that box's diagonal, in model units.
    float size;
    uint32_t part_count;
    uint32_t joint_count;
    uint32_t morph_count;
    uint32_t clip_count;
    uint32_t lod_count;
    // The worst error measured in the bone table, which holds the joints' matrices for every frame of every
    // clip.
    float bone_table_error;
    // All that the model takes in memory. The four counts below are the shares of it that go to the GPU.
    uint64_t total_bytes;
    // The vertices, indices and morphs of every LOD.
    uint64_t mesh_bytes;
    // Textures, the coats' maps, and impostors.
    uint64_t image_bytes;
    uint64_t bone_table_bytes;
    uint64_t vertex_table_bytes;
    // How `facing` is known: "given" in the bake's options, from "vrm" data, from its "joints", its clips' "travel" or its
    // "shape", or "assumed" to be +Z. The string is static.
    const char *facing_clue;
    // The horizontal unit vector, in model space, along which the animal faces.
    float facing[3];
} PelageBakedInfo;

// Gives a baked model's bounds and memory, and the counts of its parts, joints, morphs, clips and LODs.
PelageResult pelage_baked_get_info(const PelageBakedModel *baked, PelageBakedInfo *info, size_t size);

// One part of a baked model: the triangles of the full mesh that have one material.
typedef struct {
    size_t struct_size;
    // The material's name, by which fur settings find it.
    const char *material;
    // What baking guessed about the part's coat, in words, with a line for each guess.
    const char *guesses;
    uint32_t triangles;
    // How many of the part's triangles get shells.
    uint32_t furred_triangles;
    // The length of the part's longest strands, as a share of the model's size. Zero if it has no fur.
    float fur_length;
} PelagePartInfo;

// Describes one part. `index` must be below `part_count`. The strings last as long as `baked`.
PelageResult pelage_baked_get_part(const PelageBakedModel *baked,
                                   uint32_t index,
                                   PelagePartInfo *info,
                                   size_t size);

// One joint of a baked model. Parents come before their children.
typedef struct {
    size_t struct_size;
    const char *name;
    // The index of the joint's parent, or `PELAGE_NONE` for a root.
    uint32_t parent;
} PelageJointInfo;

// Describes one joint. `index` must be below `joint_count`. The name lasts as long as `baked`.
PelageResult pelage_baked_get_joint(const PelageBakedModel *baked,
                                    uint32_t index,
                                    PelageJointInfo *info,
                                    size_t size);

// One clip of a baked model.
typedef struct {
    size_t struct_size;
    // The clip's name, which may be empty.
    const char *name;
    // The clip's length.
    float seconds;
    // How far the clip carries the root over the ground, in model space. Zero if it stays in place.
    float travel[3];
    // The furthest that the clip's morph weights take a vertex from the default shape, as a share of the model's size.
    // Baked bones carry no morphs, so they err by this much more than `bone_table_error`.
    float morph_error;
} PelageClipInfo;

// Describes one clip. `index` must be below `clip_count`. The name lasts as long as `baked`.
PelageResult pelage_baked_get_clip(const PelageBakedModel *baked,
                                   uint32_t index,
                                   PelageClipInfo *info,
                                   size_t size);

// Gives the number of events that are stored with a baked model's clips.
PelageResult pelage_baked_get_event_count(const PelageBakedModel *baked, uint32_t *count);

// A time that a baked model's artist marked in one of its clips.
typedef struct {
    size_t struct_size;
    // What happens then, such as "footfall". Many events may share it.
    const char *name;
    // The clip's index.
    uint32_t clip;
    // How far into the clip it is.
    float seconds;
} PelageEventInfo;

// Describes one of those events, which are in order of clip. The name lasts as long as `baked`.
PelageResult pelage_baked_get_event(const PelageBakedModel *baked,
                                    uint32_t index,
                                    PelageEventInfo *info,
                                    size_t size);

// One LOD of a baked model. LOD 0 is the full mesh, and each that follows is coarser.
typedef struct {
    size_t struct_size;
    uint32_t vertices;
    uint32_t triangles;
    // The mean distance of the LOD's outline, or its markings, from the full mesh's, as a share of the
    // model's size.
    float error;
    // The size of the LOD's vertex table, or zero if it has none.
    uint64_t vertex_table_bytes;
    // The worst error measured in that table, as a share of the model's size, or zero if there is no table.
    float vertex_table_error;
} PelageLodInfo;

// Describes one LOD. `index` must be below `lod_count`.
PelageResult pelage_baked_get_lod(const PelageBakedModel *baked,
                                  uint32_t index,
                                  PelageLodInfo *info,
                                  size_t size);

// Gives the name of a morph, or null if `index` is past the last. The string lasts as long as `baked`.
PelageResult pelage_baked_get_morph(const PelageBakedModel *baked, uint32_t index, const char **name);

// Gives the name of a colour variant, or null if `index` is past the last. The string lasts as long as
// `baked`.
PelageResult pelage_baked_get_variant(const PelageBakedModel *baked, uint32_t index, const char **name);

// Gives a warning about something that importing or baking skipped, repaired or doubted, or null if `index`
// is past the last. The string lasts as long as `baked`.
PelageResult pelage_baked_get_warning(const PelageBakedModel *baked, uint32_t index, const char **warning);

// Gives the index of the clip with this name. Failing an exact match, letter case is ignored, and then so is
// a prefix such as Blender's `Armature|`. If none matches, the error lists the clips.
PelageResult pelage_baked_find_clip(const PelageBakedModel *baked, const char *name, uint32_t *clip);

// Gives the index of the joint with this name, matched as in `pelage_baked_find_clip`. If none matches, the
// error lists the joints.
PelageResult pelage_baked_find_joint(const PelageBakedModel *baked, const char *name, uint32_t *joint);

// Gives the index of the colour variant with this name, matched as in `pelage_baked_find_clip`. If none
// matches, the error lists the variants.
PelageResult pelage_baked_find_variant(const PelageBakedModel *baked, const char *name, uint32_t *variant);

// Gives the index of the morph with this name, matched as in `pelage_baked_find_clip`. If none matches, the
// error lists the morphs.
PelageResult pelage_baked_find_morph(const PelageBakedModel *baked, const char *name, uint32_t *morph);

// Writes each joint's transform, relative to its parent, at `seconds` into a clip; or in the default pose if
// `clip` is `PELAGE_NONE`. Before the clip's start and after its end, the end poses hold. `joints` must have
// room for `joint_count` transforms, and that must be the model's number of joints.
PelageResult pelage_baked_sample_pose(const PelageBakedModel *baked,
                                      uint32_t clip,
                                      float seconds,
                                      PelageTransform *joints,
                                      size_t joint_count);

// ---- Bytes ------------------------------------------------------------------------------------------------

// Appends a copy of `size` bytes. A resolver calls this to hand a file's contents to an import.
PelageResult pelage_bytes_append(PelageBytes *bytes, const void *data, size_t size);

// Gives the address of the bytes, and their number. The address is valid until they are changed or
// destroyed.
PelageResult pelage_bytes_get(const PelageBytes *bytes, const void **data, size_t *size);

// Destroys the bytes that `pelage_baked_to_bytes` or `pelage_shading_to_bytes` gave.
void pelage_bytes_destroy(PelageBytes *bytes);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PELAGE_H */
