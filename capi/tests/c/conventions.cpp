// The rules that every call follows.

#include <cstring>
#include <thread>

#include "harness.hpp"

template <typename... Arguments>
static void refuses_zeros(PelageResult (*function)(Arguments...), const char *name) {
    const bool refused = function(Arguments{}...) == PELAGE_ERROR_ARGUMENT;
    expect(refused && std::strstr(pelage_last_error(), "null"), name, __FILE__, __LINE__);
}

TEST(every_function_is_exported_and_refuses_null) {
#define FUNCTION(name) refuses_zeros(name, #name);
#include "functions.inc"
    pelage_renderer_destroy(nullptr);
    pelage_posed_mesh_destroy(nullptr);
    pelage_bytes_destroy(nullptr);
}

TEST(a_failure_leaves_null_and_a_message_on_its_own_thread) {
    int junk;
    auto *model = reinterpret_cast<PelageModel *>(&junk);
    FAILS(pelage_model_open("absent.glb", nullptr, &model), IO, "absent.glb");
    EXPECT(model == nullptr);
    std::string elsewhere = "unset";
    std::thread([&] { elsewhere = pelage_last_error(); }).join();
    EXPECT(elsewhere.empty());
}

TEST(an_enum_may_hold_anything) {
    PelageConfig config;
    FAILS(pelage_config_init(&config, sizeof config, PelageQuality(5)), ARGUMENT, "5 is not a PelageQuality");
    FAILS(pelage_config_init(&config, sizeof config, PelageQuality(~0u)), ARGUMENT, "4294967295");
}

TEST(text_must_be_utf8) {
    Fur fur;
    FAILS(pelage_fur_preset("w\xffol", fur.out()), ARGUMENT, "`name` is not UTF-8");
}

static PelageResult bake_ball(const PelageBakeOptions *options) {
    Model model;
    Baked baked;
    build_ball(model);
    return pelage_model_bake(model, options, baked.out());
}

TEST(an_older_struct_is_neither_overrun_nor_overread) {
    const size_t old_size = offsetof(PelageBakeOptions, max_bytes);
    PelageBakeOptions options;
    std::memset(&options, 0xab, sizeof options);
    OK(pelage_bake_options_init(&options, old_size));
    EXPECT(options.struct_size == old_size && options.fur == nullptr &&
           options.max_bytes == 0xabababababababab);
    // Read, this limit would fail the bake; and so would a zero in place of its default.
    options.max_bytes = 1;
    OK(bake_ball(&options));

    OK(pelage_bake_options_init(&options, sizeof options));
    options.max_bytes = 1;
    FAILS(bake_ball(&options), DATA, "");
}

TEST(a_newer_struct_is_taken_until_it_uses_a_new_field) {
    struct {
        PelageBakeOptions known;
        uint64_t added = 7;
    } newer;
    OK(pelage_bake_options_init(&newer.known, sizeof newer));
    EXPECT(newer.known.struct_size == sizeof newer && newer.added == 0);
    OK(bake_ball(&newer.known));
    newer.added = 1;
    FAILS(bake_ball(&newer.known), UNSUPPORTED, "newer than this library");
}

TEST(a_struct_that_was_never_set_up_is_refused) {
    PelageBakeOptions options{};
    for (size_t size : {size_t(0), sizeof(size_t) + 1, size_t(1) << 20}) {
        options.struct_size = size;
        FAILS(bake_ball(&options), ARGUMENT, "init function");
        FAILS(pelage_bake_options_init(&options, size), ARGUMENT, "PelageBakeOptions");
    }
}

TEST(a_count_past_all_memory_is_refused) {
    const float texel[3] = {};
    PelageSh sh;
    FAILS(pelage_sh_from_equirectangular(~0u, ~0u, texel, &sh), ARGUMENT, "cannot hold");
}
