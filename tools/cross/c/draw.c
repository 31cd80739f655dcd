// The C program that tools/test-cross runs on each platform.
//
//     draw (FILE.pelage PICTURE.ppm)...
//
// It draws what ../src/scene.rs draws, whose comments explain the numbers below. The pictures are
// compared, so change the two together.

#include <pelage.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "c_engine.h"

enum { TILE = 96, TILE_COUNT = 3, FRAMES = 4 };
static const float detail_scales[TILE_COUNT] = {4, 0.8f, 0.1f};
static const float spacing = 10;
static const float distance = 3;
static const float field_of_view_radians = 0.45f;
static const float near_plane = 1;
static const float far_plane = 10;
static const float towards_sun[3] = {0.4f, 0.8f, 0.45f};
static const float sunlight[3] = {1.5f, 1.4f, 1.2f};
static const double step_seconds = 0.1;

// A name that no single Windows code page can spell. Pelage takes paths as UTF-8 there.
static const char *const copy_path = "kopie-ü-狐.pelage";

// Ends the program if a call has failed, with Pelage's own words for the cause.
static void check(PelageResult result) {
    if (result == PELAGE_SUCCESS) return;
    fprintf(stderr, "error: %s\n", pelage_last_error());
    exit(EXIT_FAILURE);
}

// Opens a baked file by way of a copy, which the library saves. The caller destroys the model.
static PelageBakedModel *open_copy(const char *path) {
    PelageBakedModel *baked;
    check(pelage_baked_open(path, &baked));
    check(pelage_baked_save(baked, copy_path));
    pelage_baked_destroy(baked);
    check(pelage_baked_open(copy_path, &baked));
    return baked;
}

// Adds an animal that plays the model's first clip, and writes the view that shows it in this tile.
static void fill_tile(PelageRenderer *renderer, PelageModelId model, int tile, PelageView *view) {
    const float x = spacing * (float)tile;
    const float world_from_model[16] = {0, 0, -1, 0, 0, 1, 0, 0, 1, 0, 0, 0, x, 0, 0, 1};
    PelageAnimalId animal;
    check(pelage_spawn(renderer, model, world_from_model, &animal));
    PelagePlayback playback;
    check(pelage_playback_init(&playback, sizeof playback, 0));
    check(pelage_play(renderer, animal, &playback));

    const float view_from_world[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -x, 0, -distance, 1};
    const float viewport[4] = {(float)(tile * TILE), 0, TILE, TILE};
    check(pelage_view_init(view, sizeof *view));
    memcpy(view->view_from_world, view_from_world, sizeof view_from_world);
    engine_perspective(field_of_view_radians, near_plane, far_plane, view->clip_from_view);
    memcpy(view->viewport, viewport, sizeof viewport);
    view->detail_scale = detail_scales[tile];
}

// Draws every frame of the model in a baked file, and then removes it from the renderer.
static void draw(PelageRenderer *renderer, PelagePassId pass, const char *path) {
    PelageBakedModel *baked = open_copy(path);
    PelageModelId model;
    check(pelage_add_model(renderer, baked, &model));
    pelage_baked_destroy(baked);
    PelageView views[TILE_COUNT];
    for (int tile = 0; tile < TILE_COUNT; ++tile) fill_tile(renderer, model, tile, &views[tile]);

    PelageFrameInput input;
    check(pelage_frame_input_init(&input, sizeof input));
    input.dt_seconds = step_seconds;
    memcpy(input.sun_direction, towards_sun, sizeof towards_sun);
    memcpy(input.sun_illuminance, sunlight, sizeof sunlight);
    input.views = views;
    input.view_count = TILE_COUNT;
    for (int frame = 0; frame < FRAMES; ++frame) {
        const VkCommandBuffer commands = engine_begin_frame(&input);
        check(pelage_prepare(renderer, &input));
        check(pelage_record_updates(renderer, commands));
        engine_begin_pass(commands);
        for (uint32_t view = 0; view < TILE_COUNT; ++view) {
            check(pelage_record_draws(renderer, commands, view, pass));
        }
        engine_end_frame(commands);
    }
    check(pelage_remove_model(renderer, model));
}

int main(int argc, char **argv) {
    if (argc < 3 || argc % 2 == 0) {
        fputs("usage: draw (FILE.pelage PICTURE.ppm)...\n", stderr);
        return EXIT_FAILURE;
    }
    PelageDeviceContext context;
    PelagePass description;
    check(pelage_device_context_init(&context, sizeof context));
    check(pelage_pass_init(&description, sizeof description));
    engine_start(&context, &description);

    PelageRenderer *renderer;
    PelagePassId pass;
    check(pelage_renderer_create(&context, NULL, &renderer));
    check(pelage_add_pass(renderer, &description, &pass));
    for (int index = 1; index < argc; index += 2) {
        draw(renderer, pass, argv[index]);
        engine_save(argv[index + 1], TILE_COUNT * TILE, TILE);
    }
    pelage_renderer_destroy(renderer);
    engine_stop();
    return EXIT_SUCCESS;
}
