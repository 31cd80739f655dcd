// replay RECORDING TEXT
//
// Compiles, on the first Vulkan device, each recorded pipeline whose name contains TEXT in any case. It
// prints lines of these kinds, with tabs between the fields:
//
//   device     NAME  DRIVER
//   pipeline   NAME
//   shader     NAME          one of the last pipeline's executables, as the driver calls it
//   statistic  NAME  VALUE   of the last shader
#define _GNU_SOURCE
#include "recording.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>

#define CHECK(function, ...)                                                                                 \
    do {                                                                                                     \
        VkResult result = function(__VA_ARGS__);                                                             \
        if (result < 0) FAIL(#function " failed with VkResult %d", result);                                  \
    } while (0)

// Declares an extension's function, which the loader does not export.
#define LOAD(device, function)                                                                               \
    PFN_##function function = (PFN_##function)vkGetDeviceProcAddr(device, #function)

static VkDevice open_device(const Recording *recording) {
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .apiVersion = VK_API_VERSION_1_3};
    VkInstanceCreateInfo instance_info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                          .pApplicationInfo = &application};
    VkInstance instance;
    CHECK(vkCreateInstance, &instance_info, NULL, &instance);
    VkPhysicalDevice physical;
    uint32_t count = 1;
    CHECK(vkEnumeratePhysicalDevices, instance, &count, &physical);
    if (!count) FAIL("the driver found no device");

    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              .pNext = &driver};
    vkGetPhysicalDeviceProperties2(physical, &properties);
    printf("device\t%s\t%s\n", properties.properties.deviceName, driver.driverInfo);

    // Mesa compiles whatever the GPU supports, so the recorded program's other features need not be enabled.
    VkPhysicalDeviceFeatures features = {.robustBufferAccess = recording->robust_buffer_access};
    VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR statistics = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR,
        .pipelineExecutableInfo = VK_TRUE,
    };
    VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        .queueCount = 1,
        .pQueuePriorities = &(float){1},
    };
    VkDeviceCreateInfo device_info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &statistics,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = 1,
        .ppEnabledExtensionNames = &(const char *){VK_KHR_PIPELINE_EXECUTABLE_PROPERTIES_EXTENSION_NAME},
        .pEnabledFeatures = &features,
    };
    VkDevice device;
    CHECK(vkCreateDevice, physical, &device_info, NULL, &device);
    return device;
}

// Creates an object that is not a pipeline, and gives its handle to those that use it.
static void create_object(VkDevice device, const Object *object) {
    union {
        VkSampler sampler;
        VkShaderModule module;
        VkDescriptorSetLayout set_layout;
        VkPipelineLayout pipeline_layout;
        VkRenderPass render_pass;
    } handle;
    switch (object->type) {
    case VK_OBJECT_TYPE_SAMPLER:
        CHECK(vkCreateSampler, device, object->info, NULL, &handle.sampler);
        break;
    case VK_OBJECT_TYPE_SHADER_MODULE:
        CHECK(vkCreateShaderModule, device, object->info, NULL, &handle.module);
        break;
    case VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT:
        CHECK(vkCreateDescriptorSetLayout, device, object->info, NULL, &handle.set_layout);
        break;
    case VK_OBJECT_TYPE_PIPELINE_LAYOUT:
        CHECK(vkCreatePipelineLayout, device, object->info, NULL, &handle.pipeline_layout);
        break;
    case VK_OBJECT_TYPE_RENDER_PASS:
        CHECK(vkCreateRenderPass, device, object->info, NULL, &handle.render_pass);
        break;
    default:
        FAIL("cannot create an object of VkObjectType %d", object->type);
    }
    for (const Use *use = object->uses; use; use = use->next) memcpy(use->field, &handle, sizeof handle);
}

static VkPipelineCreateFlags with_statistics(VkPipelineCreateFlags flags) {
    // A derivative names its base pipeline, which is not kept.
    return (flags & ~VK_PIPELINE_CREATE_DERIVATIVE_BIT) | VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR;
}

static VkPipeline create_pipeline(VkDevice device, void *info) {
    VkPipeline pipeline;
    if (((VkBaseInStructure *)info)->sType == VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO) {
        VkComputePipelineCreateInfo *compute = info;
        compute->flags = with_statistics(compute->flags);
        CHECK(vkCreateComputePipelines, device, VK_NULL_HANDLE, 1, compute, NULL, &pipeline);
    } else {
        VkGraphicsPipelineCreateInfo *graphics = info;
        graphics->flags = with_statistics(graphics->flags);
        CHECK(vkCreateGraphicsPipelines, device, VK_NULL_HANDLE, 1, graphics, NULL, &pipeline);
    }
    return pipeline;
}

static void print_statistics(VkDevice device, VkPipeline pipeline, uint32_t shader) {
    LOAD(device, vkGetPipelineExecutableStatisticsKHR);
    VkPipelineExecutableInfoKHR info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR,
                                        .pipeline = pipeline,
                                        .executableIndex = shader};
    uint32_t count;
    CHECK(vkGetPipelineExecutableStatisticsKHR, device, &info, &count, NULL);
    if (!count) return;
    VkPipelineExecutableStatisticKHR statistics[count];
    for (uint32_t s = 0; s < count; s++)
        statistics[s] =
            (VkPipelineExecutableStatisticKHR){.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR};
    CHECK(vkGetPipelineExecutableStatisticsKHR, device, &info, &count, statistics);

    for (uint32_t s = 0; s < count; s++) {
        VkPipelineExecutableStatisticValueKHR value = statistics[s].value;
        printf("statistic\t%s\t", statistics[s].name);
        switch (statistics[s].format) {
        case VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_BOOL32_KHR:
            printf("%" PRIu32 "\n", value.b32);
            break;
        case VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_INT64_KHR:
            printf("%" PRId64 "\n", value.i64);
            break;
        case VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_UINT64_KHR:
            printf("%" PRIu64 "\n", value.u64);
            break;
        default:
            printf("%f\n", value.f64);
        }
    }
}

static void print_shaders(VkDevice device, VkPipeline pipeline) {
    LOAD(device, vkGetPipelineExecutablePropertiesKHR);
    VkPipelineInfoKHR info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, .pipeline = pipeline};
    uint32_t count;
    CHECK(vkGetPipelineExecutablePropertiesKHR, device, &info, &count, NULL);
    if (!count) FAIL("the driver lists no shaders");
    VkPipelineExecutablePropertiesKHR shaders[count];
    for (uint32_t s = 0; s < count; s++)
        shaders[s] = (VkPipelineExecutablePropertiesKHR){
            .sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_PROPERTIES_KHR};
    CHECK(vkGetPipelineExecutablePropertiesKHR, device, &info, &count, shaders);

    for (uint32_t s = 0; s < count; s++) {
        printf("shader\t%s\n", shaders[s].name);
        print_statistics(device, pipeline, s);
    }
}

int main(int count, char **arguments) {
    if (count != 3) FAIL("usage: replay RECORDING TEXT");
    const char *path = arguments[1], *wanted = arguments[2];
    // If a compiler crashes, the last line printed names the pipeline.
    setlinebuf(stdout);

    // The mapping is private, so that several replays can fill in handles at once.
    int file = open(path, O_RDONLY);
    if (file < 0) FAIL("cannot open %s: %m", path);
    const Recording *recording =
        mmap(RECORDING_ADDRESS, RECORDING_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_NORESERVE, file, 0);
    if (recording != RECORDING_ADDRESS) FAIL("cannot map %s at %p", path, RECORDING_ADDRESS);

    VkDevice device = open_device(recording);
    for (const Object *object = recording->first; object; object = object->next) {
        const char *name = object->name ? object->name : "unnamed";
        if (object->type != VK_OBJECT_TYPE_PIPELINE) {
            if (object->uses) create_object(device, object);
        } else if (strcasestr(name, wanted)) {
            printf("pipeline\t%s\n", name);
            VkPipeline pipeline = create_pipeline(device, object->info);
            print_shaders(device, pipeline);
            vkDestroyPipeline(device, pipeline, NULL);
        }
    }
    return EXIT_SUCCESS;
}
