// A recording of the Vulkan objects that shaders are compiled with. record.c writes it and replay.c reads it.
//
// It is a file that both programs map at the same address, so it holds Vulkan's own structures, pointers and
// all, and needs no parser. x86-64 and arm64 lay those structures out alike.
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <vulkan/vulkan_core.h>

// Far from where Linux puts programs and libraries, and within the smallest address space of arm64.
#define RECORDING_ADDRESS ((void *)0x2000000000)
// The file is sparse, so only what is used takes space.
#define RECORDING_SIZE ((size_t)1 << 30)

#define FAIL(...) (fprintf(stderr, __VA_ARGS__), fputc('\n', stderr), _Exit(EXIT_FAILURE))

// A field of one object's create info that holds another object's handle. Handles differ from run to run, so
// the replay fills each such field in.
typedef struct Use {
    void *field;
    struct Use *next;
} Use;

typedef struct Object {
    VkObjectType type;
    // The handle that it had when it was recorded.
    uint64_t handle;
    // Its Vk...CreateInfo, with all that this points to.
    void *info;
    const char *name;
    Use *uses;
    struct Object *previous, *next;
} Object;

// The start of the file. Objects are in order of creation, so each comes after those that it uses.
typedef struct {
    size_t used_bytes;
    // The one core feature that changes the code of a shader: it adds bounds checks.
    VkBool32 robust_buffer_access;
    Object *first, *last;
} Recording;
