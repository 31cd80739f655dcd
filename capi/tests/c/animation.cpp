// Layers, blend spaces, look-at, legs, attachments and stored events.

#include <cstddef>
#include <cstring>

#include "scene.hpp"

namespace {

enum Joint : uint32_t { HIP, KNEE, FOOT, HEAD, JOINTS };
enum Clip : uint32_t { LOW, HIGH, SPIN };

void add_clip(PelageBuilder *builder, const char *name, PelageChannel channel, const float *values) {
    const float times[] = {0, 1};
    channel.key_count = 2;
    channel.times = times;
    channel.values = values;
    OK(pelage_builder_add_clip(builder, name, &channel, 1, nullptr));
}

// A triangle on one leg, with a head. "Low" and "High" hold its hip at heights of 2 and 4, and "Spin" turns it
// a quarter of the way round. Each lasts a second.
void build_stork(Model &model) {
    Owned<PelageBuilder, pelage_builder_destroy> builder;
    OK(pelage_builder_create(nullptr, builder.out()));
    const struct {
        const char *name;
        uint32_t parent;
        float y, z;
    } joints[] = {{"hip", PELAGE_NONE, 2, 0},
                  {"knee", HIP, -1, 0.3f},
                  {"foot", KNEE, -1, -0.3f},
                  {"head", HIP, 1, 0}};
    for (const auto &joint : joints) {
        const PelageTransform rest = {{0, joint.y, joint.z}, {0, 0, 0, 1}, {1, 1, 1}};
        OK(pelage_builder_add_joint(builder, joint.name, joint.parent, &rest, nullptr));
    }
    const float corners[] = {-1, 0, 0, 1, 0, 0, 0, 1, 0};
    const uint32_t face[] = {0, 1, 2};
    INIT(PelagePart, part, pelage_part_init);
    part.positions = corners;
    part.vertex_count = 3;
    part.indices = face;
    part.triangle_count = 1;
    part.rigid_joint = HIP;
    OK(pelage_builder_add_part(builder, &part));

    const float low[] = {0, 2, 0, 0, 2, 0}, high[] = {0, 4, 0, 0, 4, 0};
    const float spin[] = {0, 0, 0, 1, 0, 0.70710678f, 0, 0.70710678f};
    INIT(PelageChannel, channel, pelage_channel_init);
    add_clip(builder, "Low", channel, low);
    add_clip(builder, "High", channel, high);
    channel.property = PELAGE_PROPERTY_ROTATION;
    add_clip(builder, "Spin", channel, spin);
    OK(pelage_builder_add_event(builder, HIGH, 0.5f, "flap"));
    OK(pelage_builder_build(builder, model.out()));
}

PelagePlayback playback_of(uint32_t clip) {
    PelagePlayback playback;
    OK(pelage_playback_init(&playback, sizeof playback, clip));
    return playback;
}

// The scene, with a stork beside its ball.
struct Pond : Scene {
    Baked stork_baked;
    PelageModelId storks;
    PelageAnimalId stork;

    explicit Pond(Engine &on) : Scene(on) {
        Model built;
        build_stork(built);
        OK(pelage_model_bake(built, nullptr, stork_baked.out()));
        OK(pelage_add_model(renderer, stork_baked, &storks));
        OK(pelage_spawn(renderer, storks, translation(0, 0, 0).data(), &stork));
    }

    Matrix joint(uint32_t index) {
        Matrix matrix;
        OK(pelage_get_joint_transform(renderer, stork, index, matrix.data()));
        return matrix;
    }

    float height(uint32_t index = HIP) { return joint(index)[13]; }

    std::vector<uint32_t> tags_after(double seconds) {
        step(seconds);
        uint32_t count;
        OK(pelage_get_event_count(renderer, &count));
        std::vector<uint32_t> tags;
        for (uint32_t at = 0; at < count; ++at) {
            PelageEvent event;
            OK(pelage_get_event(renderer, at, &event, sizeof event));
            tags.push_back(event.tag);
        }
        return tags;
    }
};

} // namespace

TEST(a_blend_space_and_layers_set_the_pose) {
    Engine engine;
    Pond pond(engine);
    auto &renderer = pond.renderer;
    PelageBlendPoint points[2];
    OK(pelage_blend_point_init(&points[0], sizeof points[0], LOW, 0, 0));
    OK(pelage_blend_point_init(&points[1], sizeof points[1], HIGH, 0, 8));
    PelagePlayback base = playback_of(0);
    OK(pelage_add_blend_space(renderer, pond.storks, points, 2, &base.blend_space));
    base.blend_position[1] = 2;
    OK(pelage_play(renderer, pond.stork, &base));
    EXPECT(close_to(pond.height(), 2.5f));
    OK(pelage_set_blend_position(renderer, pond.stork, 0, 0, 6, 1));
    pond.step(0.5);
    EXPECT(close_to(pond.height(), 3));
    pond.step(0.5);

    PelagePlayback layer = playback_of(HIGH);
    layer.layer = 2;
    layer.additive = true;
    layer.reference_clip = PELAGE_NONE;
    const char *names[] = {"HIP"};
    const float half = 0.5f;
    OK(pelage_add_mask(renderer, pond.storks, names, &half, 1, &layer.mask));
    OK(pelage_play(renderer, pond.stork, &layer));
    EXPECT(close_to(pond.height(), 4.5f));
    OK(pelage_set_layer_weight(renderer, pond.stork, 2, 0.5f, 0));
    EXPECT(close_to(pond.height(), 4));

    FAILS(pelage_play(renderer, pond.ball, &base), ARGUMENT, "blend space was not added");
    layer.mask = 1;
    FAILS(pelage_play(renderer, pond.stork, &layer), ARGUMENT, "mask was not added");
    FAILS(pelage_set_layer_weight(renderer, pond.stork, 8, 1, 0), ARGUMENT, "1 to 7");
    points[1].stride_start_seconds = 2;
    FAILS(pelage_add_blend_space(renderer, pond.storks, points, 2, &base.blend_space), ARGUMENT, "outside");
    FAILS(pelage_add_blend_space(renderer, pond.storks, nullptr, 2, &base.blend_space), ARGUMENT, "null");
    names[0] = nullptr;
    FAILS(pelage_add_mask(renderer, pond.storks, names, &half, 1, &layer.mask), ARGUMENT, "null");
    EXPECT(close_to(pond.height(), 4));
    OK(pelage_stop_layer(renderer, pond.stork, 2, 0));
    EXPECT(close_to(pond.height(), 3.5f));
}

TEST(a_playback_from_the_first_header_ignores_what_follows_it) {
    Engine engine;
    Pond pond(engine);
    PelagePlayback playback = playback_of(HIGH);
    const size_t padding = offsetof(PelagePlayback, reserved);
    std::memset(reinterpret_cast<char *>(&playback) + padding, 0xFF, sizeof playback - padding);
    playback.struct_size = offsetof(PelagePlayback, blend_space);
    EXPECT(playback.struct_size == sizeof(size_t) + 24);
    OK(pelage_play(pond.renderer, pond.stork, &playback));
    EXPECT(close_to(pond.height(), 4));
}

TEST(an_animal_turns_and_reports_its_ends_and_its_stored_events) {
    Engine engine;
    Pond pond(engine);
    uint32_t count;
    PelageEventInfo info;
    OK(pelage_baked_get_event_count(pond.stork_baked, &count));
    OK(pelage_baked_get_event(pond.stork_baked, 0, &info, sizeof info));
    EXPECT(count == 1 && info.clip == HIGH && info.seconds == 0.5f && std::string(info.name) == "flap");
    FAILS(pelage_baked_get_event(pond.stork_baked, 1, &info, sizeof info), ARGUMENT, "no event 1");
    FAILS(pelage_add_named_events(pond.renderer, pond.storks, "peck", 3), ARGUMENT, "flap");
    OK(pelage_add_named_events(pond.renderer, pond.storks, "flap", 3));

    PelagePlayback playback = playback_of(HIGH);
    playback.has_end_event = true;
    playback.end_tag = 4;
    OK(pelage_play(pond.renderer, pond.stork, &playback));
    EXPECT(pond.tags_after(0.75) == std::vector<uint32_t>{3});
    EXPECT(pond.tags_after(0.5) == std::vector<uint32_t>{4});

    playback = playback_of(SPIN);
    playback.turning = true;
    OK(pelage_play(pond.renderer, pond.stork, &playback));
    pond.step(2);
    Matrix world_from_model;
    OK(pelage_get_transform(pond.renderer, pond.stork, world_from_model.data()));
    EXPECT(close_to(world_from_model[0], -1) && close_to(world_from_model[10], -1));
}

TEST(a_head_looks_and_a_leg_reaches) {
    Engine engine;
    Pond pond(engine);
    auto &renderer = pond.renderer;
    const float above[] = {0, 1000, 0};
    FAILS(pelage_look_at(renderer, pond.stork, above, 0), ARGUMENT, "no look chain");
    PelageLookJoint head;
    OK(pelage_look_joint_init(&head, sizeof head, HEAD, 1, 0.5f));
    OK(pelage_set_look_chain(renderer, pond.storks, &head, 1));
    OK(pelage_look_at(renderer, pond.stork, above, 0));
    EXPECT(close_to(pond.joint(HEAD)[5], std::cos(0.5f)));
    OK(pelage_look_at(renderer, pond.stork, nullptr, 0));
    EXPECT(close_to(pond.joint(HEAD)[5], 1));

    const uint32_t leg[] = {HIP, KNEE, FOOT}, backwards[] = {FOOT, KNEE, HIP};
    const float ground = -0.25f;
    FAILS(pelage_set_legs(renderer, pond.storks, backwards, 1), ARGUMENT, "does not hang");
    FAILS(pelage_set_ground_heights(renderer, pond.stork, &ground, 1, 0), ARGUMENT, "0 legs");
    OK(pelage_set_legs(renderer, pond.storks, leg, 1));
    OK(pelage_set_ground_heights(renderer, pond.stork, &ground, 1, 0));
    EXPECT(close_to(pond.height(FOOT), ground));
    OK(pelage_set_ground_heights(renderer, pond.stork, nullptr, 0, 0));
    EXPECT(close_to(pond.height(FOOT), 0));
}

TEST(a_rider_follows_a_mount_that_fades_to_a_pose) {
    Engine engine;
    Pond pond(engine);
    auto &renderer = pond.renderer;
    const auto ball_height = [&] {
        Matrix matrix;
        OK(pelage_get_transform(renderer, pond.ball, matrix.data()));
        return matrix[13];
    };
    const Matrix hat = translation(0, 0.5f, 0);
    OK(pelage_attach(renderer, pond.ball, pond.stork, HEAD, hat.data()));
    FAILS(pelage_attach(renderer, pond.stork, pond.ball, 0, hat.data()), ARGUMENT, "its own riders");
    FAILS(pelage_attach(renderer, pond.ball, 0, 0, hat.data()), STALE_HANDLE, "animal");
    EXPECT(close_to(ball_height(), 3.5f));

    PelageTransform pose[JOINTS];
    OK(pelage_baked_sample_pose(pond.stork_baked, HIGH, 0, pose, JOINTS));
    OK(pelage_fade_to_pose(renderer, pond.stork, pose, JOINTS, nullptr, 0, 1));
    pond.step(0.5);
    EXPECT(close_to(ball_height(), 4.5f));
    OK(pelage_detach(renderer, pond.ball));
    pond.step(0.5);
    EXPECT(close_to(ball_height(), 4.5f) && close_to(pond.height(), 4));
}

TEST(the_host_sets_a_morph_and_hands_it_back) {
    Engine engine;
    Scene scene(engine);
    uint32_t swell;
    FAILS(pelage_baked_find_morph(scene.baked, "shrink", &swell), ARGUMENT, "swell");
    OK(pelage_baked_find_morph(scene.baked, "Swell", &swell));
    const float weight = 0.5f;
    OK(pelage_set_morph_weight(scene.renderer, scene.ball, swell, &weight, 0));
    EXPECT(close_to(scene.top(), 0.75f));
    OK(pelage_set_morph_weight(scene.renderer, scene.ball, swell, nullptr, 0));
    EXPECT(close_to(scene.top(), 0.5f));
}
