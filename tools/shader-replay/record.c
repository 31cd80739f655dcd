// Stands in for the Vulkan loader: it is built as libvulkan.so.1, and put first on the library path. It
// passes calls on to the real loader, at LOADER_PATH, and copies every pipeline, with the objects that it is
// made from, to the file that $SHADER_RECORDING names.
//
// Vulkan lets a pointer that a driver would ignore hold anything. Here it must be null or valid, as in ash.
#define _GNU_SOURCE
#include "recording.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stddef.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static void *loader;
static Recording *recording;
static pthread_mutex_t recording_lock = PTHREAD_MUTEX_INITIALIZER;

// The real loader's version of a function.
#define REAL(function) ((PFN_##function)dlsym(loader, #function))

__attribute__((constructor)) static void start(void) {
    loader = dlopen(LOADER_PATH, RTLD_NOW);
    if (!loader) FAIL("%s", dlerror());
    const char *path = getenv("SHADER_RECORDING");
    if (!path) FAIL("SHADER_RECORDING is not set");
    int file = open(path, O_RDWR | O_CREAT | O_EXCL, S_IRUSR | S_IWUSR);
    if (file < 0 || ftruncate(file, RECORDING_SIZE)) FAIL("cannot create %s: %m", path);
    recording = mmap(RECORDING_ADDRESS, RECORDING_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (recording != RECORDING_ADDRESS) FAIL("cannot map %s at %p", path, RECORDING_ADDRESS);
    close(file);
    recording->used_bytes = sizeof *recording;
}

// Returns a copy of some bytes, in the recording.
static void *keep(const void *bytes, size_t size) {
    if (!bytes || !size) return NULL;
    size_t alignment = _Alignof(max_align_t);
    size_t offset = (recording->used_bytes + alignment - 1) / alignment * alignment;
    if (offset + size > RECORDING_SIZE) FAIL("the recording is full");
    recording->used_bytes = offset + size;
    return memcpy((char *)recording + offset, bytes, size);
}

// These point a field at a copy of what it points to, and return the copy. KEEP_STRUCTURE is for one
// structure that has a pNext chain.
#define KEEP(field, count) ((void *)((field) = keep(field, (count) * sizeof *(field))))
#define KEEP_STRUCTURE(field) ((void *)((field) = keep_structure(field, sizeof *(field))))

// Copies a pNext chain. An unknown structure may change the compiled code, so it is an error.
static const void *keep_chain(const VkBaseInStructure *link) {
    if (!link) return NULL;
    VkBaseInStructure *copy;
    switch (link->sType) {
    case VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO: {
        VkPipelineRenderingCreateInfo *rendering = keep(link, sizeof *rendering);
        KEEP(rendering->pColorAttachmentFormats, rendering->colorAttachmentCount);
        copy = (void *)rendering;
        break;
    }
    case VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO: {
        VkRenderPassMultiviewCreateInfo *views = keep(link, sizeof *views);
        KEEP(views->pViewMasks, views->subpassCount);
        KEEP(views->pViewOffsets, views->dependencyCount);
        KEEP(views->pCorrelationMasks, views->correlationMaskCount);
        copy = (void *)views;
        break;
    }
    default:
        FAIL("cannot record a structure with sType %d: add it to keep_chain in %s", link->sType, __FILE__);
    }
    copy->pNext = keep_chain(link->pNext);
    return copy;
}

static void *keep_structure(const void *structure, size_t size) {
    VkBaseInStructure *copy = keep(structure, size);
    if (copy) copy->pNext = keep_chain(copy->pNext);
    return copy;
}

// Finds the newest object with a handle, since a driver may reuse those of destroyed objects.
static Object *find(VkObjectType type, uint64_t handle) {
    Object *object = recording->last;
    while (object && (object->type != type || object->handle != handle)) object = object->previous;
    return object;
}

// Notes that a field in the recording holds a handle.
static void note_use(VkObjectType type, const void *field) {
    uint64_t handle;
    memcpy(&handle, field, sizeof handle);
    if (!handle) return;
    Object *object = find(type, handle);
    if (!object) FAIL("an object of VkObjectType %d came from a function that %s lacks", type, __FILE__);
    object->uses = keep(&(Use){.field = (void *)field, .next = object->uses}, sizeof(Use));
}

// Each of these completes the copy of a create info, by copying what that points to.

static void complete_sampler(VkSamplerCreateInfo *info) { (void)info; }

static void complete_module(VkShaderModuleCreateInfo *info) {
    KEEP(info->pCode, info->codeSize / sizeof *info->pCode);
}

static void complete_set_layout(VkDescriptorSetLayoutCreateInfo *info) {
    VkDescriptorSetLayoutBinding *bindings = KEEP(info->pBindings, info->bindingCount);
    for (uint32_t b = 0; b < info->bindingCount; b++) {
        VkSampler *samplers = KEEP(bindings[b].pImmutableSamplers, bindings[b].descriptorCount);
        for (uint32_t s = 0; samplers && s < bindings[b].descriptorCount; s++)
            note_use(VK_OBJECT_TYPE_SAMPLER, &samplers[s]);
    }
}

static void complete_pipeline_layout(VkPipelineLayoutCreateInfo *info) {
    KEEP(info->pPushConstantRanges, info->pushConstantRangeCount);
    KEEP(info->pSetLayouts, info->setLayoutCount);
    for (uint32_t s = 0; s < info->setLayoutCount; s++)
        note_use(VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, &info->pSetLayouts[s]);
}

static void complete_render_pass(VkRenderPassCreateInfo *info) {
    KEEP(info->pAttachments, info->attachmentCount);
    KEEP(info->pDependencies, info->dependencyCount);
    VkSubpassDescription *subpasses = KEEP(info->pSubpasses, info->subpassCount);
    for (uint32_t s = 0; s < info->subpassCount; s++) {
        VkSubpassDescription *subpass = &subpasses[s];
        KEEP(subpass->pInputAttachments, subpass->inputAttachmentCount);
        KEEP(subpass->pColorAttachments, subpass->colorAttachmentCount);
        KEEP(subpass->pResolveAttachments, subpass->colorAttachmentCount);
        KEEP(subpass->pDepthStencilAttachment, 1);
        KEEP(subpass->pPreserveAttachments, subpass->preserveAttachmentCount);
    }
}

static void complete_stage(VkPipelineShaderStageCreateInfo *stage) {
    stage->pNext = keep_chain(stage->pNext);
    note_use(VK_OBJECT_TYPE_SHADER_MODULE, &stage->module);
    KEEP(stage->pName, strlen(stage->pName) + 1);
    VkSpecializationInfo *constants = KEEP(stage->pSpecializationInfo, 1);
    if (constants) {
        KEEP(constants->pMapEntries, constants->mapEntryCount);
        constants->pData = keep(constants->pData, constants->dataSize);
    }
}

static void complete_compute(VkComputePipelineCreateInfo *info) {
    note_use(VK_OBJECT_TYPE_PIPELINE_LAYOUT, &info->layout);
    complete_stage(&info->stage);
}

static void complete_graphics(VkGraphicsPipelineCreateInfo *info) {
    note_use(VK_OBJECT_TYPE_PIPELINE_LAYOUT, &info->layout);
    note_use(VK_OBJECT_TYPE_RENDER_PASS, &info->renderPass);
    VkPipelineShaderStageCreateInfo *stages = KEEP(info->pStages, info->stageCount);
    for (uint32_t s = 0; s < info->stageCount; s++) complete_stage(&stages[s]);

    KEEP_STRUCTURE(info->pInputAssemblyState);
    KEEP_STRUCTURE(info->pTessellationState);
    KEEP_STRUCTURE(info->pRasterizationState);
    KEEP_STRUCTURE(info->pDepthStencilState);
    VkPipelineVertexInputStateCreateInfo *input = KEEP_STRUCTURE(info->pVertexInputState);
    if (input) {
        KEEP(input->pVertexBindingDescriptions, input->vertexBindingDescriptionCount);
        KEEP(input->pVertexAttributeDescriptions, input->vertexAttributeDescriptionCount);
    }
    VkPipelineViewportStateCreateInfo *viewport = KEEP_STRUCTURE(info->pViewportState);
    if (viewport) {
        KEEP(viewport->pViewports, viewport->viewportCount);
        KEEP(viewport->pScissors, viewport->scissorCount);
    }
    VkPipelineMultisampleStateCreateInfo *samples = KEEP_STRUCTURE(info->pMultisampleState);
    if (samples) KEEP(samples->pSampleMask, samples->rasterizationSamples > VK_SAMPLE_COUNT_32_BIT ? 2 : 1);
    VkPipelineColorBlendStateCreateInfo *blend = KEEP_STRUCTURE(info->pColorBlendState);
    if (blend) KEEP(blend->pAttachments, blend->attachmentCount);
    VkPipelineDynamicStateCreateInfo *dynamic = KEEP_STRUCTURE(info->pDynamicState);
    if (dynamic) KEEP(dynamic->pDynamicStates, dynamic->dynamicStateCount);
}

static void append(VkObjectType type, uint64_t handle, void *info) {
    Object *object = keep(&(Object){.type = type, .handle = handle, .info = info}, sizeof(Object));
    object->previous = recording->last;
    *(recording->last ? &recording->last->next : &recording->first) = object;
    recording->last = object;
}

#define RECORD(type, handle, info, complete)                                                                 \
    do {                                                                                                     \
        pthread_mutex_lock(&recording_lock);                                                                 \
        void *copy = keep_structure(&(info), sizeof(info));                                                  \
        complete(copy);                                                                                      \
        append(type, (uint64_t)(handle), copy);                                                              \
        pthread_mutex_unlock(&recording_lock);                                                               \
    } while (0)

// Defines on_vkCreate<Kind>, which creates an object and records it.
#define WRAP_OBJECT(Kind, type, complete)                                                                    \
    static VkResult on_vkCreate##Kind(VkDevice device, const Vk##Kind##CreateInfo *info,                     \
                                      const VkAllocationCallbacks *allocator, Vk##Kind *made) {              \
        VkResult result = REAL(vkCreate##Kind)(device, info, allocator, made);                               \
        if (result == VK_SUCCESS) RECORD(type, *made, *info, complete);                                      \
        return result;                                                                                       \
    }

// Defines on_vkCreate<Kind>Pipelines likewise.
#define WRAP_PIPELINES(Kind, complete)                                                                       \
    static VkResult on_vkCreate##Kind##Pipelines(VkDevice device, VkPipelineCache cache, uint32_t count,     \
                                                 const Vk##Kind##PipelineCreateInfo *infos,                  \
                                                 const VkAllocationCallbacks *allocator, VkPipeline *made) { \
        VkResult result = REAL(vkCreate##Kind##Pipelines)(device, cache, count, infos, allocator, made);     \
        for (uint32_t p = 0; p < count; p++)                                                                 \
            if (made[p]) RECORD(VK_OBJECT_TYPE_PIPELINE, made[p], infos[p], complete);                       \
        return result;                                                                                       \
    }

WRAP_OBJECT(Sampler, VK_OBJECT_TYPE_SAMPLER, complete_sampler)
WRAP_OBJECT(ShaderModule, VK_OBJECT_TYPE_SHADER_MODULE, complete_module)
WRAP_OBJECT(DescriptorSetLayout, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, complete_set_layout)
WRAP_OBJECT(PipelineLayout, VK_OBJECT_TYPE_PIPELINE_LAYOUT, complete_pipeline_layout)
WRAP_OBJECT(RenderPass, VK_OBJECT_TYPE_RENDER_PASS, complete_render_pass)
WRAP_PIPELINES(Compute, complete_compute)
WRAP_PIPELINES(Graphics, complete_graphics)

static VkResult on_vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                  const VkAllocationCallbacks *allocator, VkDevice *made) {
    const VkPhysicalDeviceFeatures *features = info->pEnabledFeatures;
    for (const VkBaseInStructure *link = info->pNext; link; link = link->pNext)
        if (link->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2)
            features = &((const VkPhysicalDeviceFeatures2 *)link)->features;
    recording->robust_buffer_access = features && features->robustBufferAccess;
    return REAL(vkCreateDevice)(physical, info, allocator, made);
}

// The driver has no need of names, so they go no further.
static VkResult on_vkSetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *info) {
    (void)device;
    pthread_mutex_lock(&recording_lock);
    Object *object = find(info->objectType, info->objectHandle);
    if (object && info->pObjectName) object->name = keep(info->pObjectName, strlen(info->pObjectName) + 1);
    pthread_mutex_unlock(&recording_lock);
    return VK_SUCCESS;
}

static PFN_vkVoidFunction on_vkGetDeviceProcAddr(VkDevice device, const char *name);

// Returns this file's version of a function if it has one, and otherwise the real one.
static PFN_vkVoidFunction substitute(const char *name, PFN_vkVoidFunction real) {
#define SUBSTITUTE(function)                                                                                 \
    if (real && !strcmp(name, #function)) return (PFN_vkVoidFunction)on_##function
    SUBSTITUTE(vkCreateSampler);
    SUBSTITUTE(vkCreateShaderModule);
    SUBSTITUTE(vkCreateDescriptorSetLayout);
    SUBSTITUTE(vkCreatePipelineLayout);
    SUBSTITUTE(vkCreateRenderPass);
    SUBSTITUTE(vkCreateComputePipelines);
    SUBSTITUTE(vkCreateGraphicsPipelines);
    SUBSTITUTE(vkCreateDevice);
    SUBSTITUTE(vkSetDebugUtilsObjectNameEXT);
    SUBSTITUTE(vkGetDeviceProcAddr);
    return real;
}

static PFN_vkVoidFunction on_vkGetDeviceProcAddr(VkDevice device, const char *name) {
    return substitute(name, REAL(vkGetDeviceProcAddr)(device, name));
}

// The only function that ash looks for in the library. It gets all the others through this one.
PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char *name) {
    return substitute(name, REAL(vkGetInstanceProcAddr)(instance, name));
}
