// The calls that take many animals at once.

#include "scene.hpp"

namespace {

using Ids = std::array<PelageAnimalId, 3>;
using Matrices = std::array<Matrix, 3>;

// Three places in a row, of which the second is at `height` over the picture's middle.
Matrices row(float height) {
    return {translation(-2, height, 0), translation(0, height, 0), translation(2, height, 0)};
}

Ids spawn(Scene &scene, const Matrices &matrices) {
    Ids ids;
    OK(pelage_spawn_many(scene.renderer, scene.model, matrices[0].data(), ids.size(), ids.data()));
    return ids;
}

Matrices transforms_of(const Scene &scene, const Ids &ids) {
    Matrices matrices;
    for (size_t at = 0; at < ids.size(); ++at)
        OK(pelage_get_transform(scene.renderer, ids[at], matrices[at].data()));
    return matrices;
}

} // namespace

TEST(many_animals_are_spawned_and_moved_at_once) {
    Engine engine;
    Scene scene(engine);
    OK(pelage_despawn(scene.renderer, scene.ball));
    const Ids ids = spawn(scene, row(0));
    EXPECT(transforms_of(scene, ids) == row(0));
    EXPECT(scene.red() > 60 && scene.stats().animals == 3 && scene.stats().visible == 3);

    const Ids shuffled = {ids[2], ids[0], ids[1]};
    const Matrices away = row(50), back = row(0);
    OK(pelage_set_transforms(scene.renderer, shuffled.data(), away[0].data(), 3));
    EXPECT(transforms_of(scene, shuffled) == away);
    EXPECT(scene.red() == 0 && scene.stats().visible == 0);

    // A shorter call moves only its own animals.
    OK(pelage_set_transforms(scene.renderer, &shuffled[1], back[1].data(), 1));
    OK(pelage_set_transforms(scene.renderer, nullptr, nullptr, 0));
    OK(pelage_spawn_many(scene.renderer, scene.model, nullptr, 0, nullptr));
    EXPECT((transforms_of(scene, shuffled) == Matrices{away[0], back[1], away[2]}));
    EXPECT(scene.red() > 60 && scene.stats().animals == 3 && scene.stats().visible == 1);
}

TEST(a_refused_crowd_is_not_spawned_in_part) {
    Engine engine;
    Scene scene(engine);
    auto &renderer = scene.renderer;
    const Ids unwritten = {7, 7, 7};
    Ids ids = unwritten;
    Matrices matrices = row(0);
    const float *floats = matrices[0].data();
    FAILS(pelage_spawn_many(nullptr, scene.model, floats, 3, ids.data()), ARGUMENT, "`renderer` is null");
    FAILS(pelage_spawn_many(renderer, scene.model, nullptr, 3, ids.data()), ARGUMENT, "`transforms` is null");
    FAILS(pelage_spawn_many(renderer, scene.model, floats, 3, nullptr), ARGUMENT, "`animals` is null");
    FAILS(pelage_spawn_many(renderer, scene.model, floats, SIZE_MAX, ids.data()), ARGUMENT, "cannot hold");
    FAILS(pelage_spawn_many(renderer, 0, floats, 3, ids.data()), STALE_HANDLE, "model");
    FAILS(pelage_spawn_many(renderer, scene.ball, floats, 3, ids.data()), STALE_HANDLE, "model");
    matrices[2][12] = NAN;
    FAILS(pelage_spawn_many(renderer, scene.model, floats, 3, ids.data()), ARGUMENT, "at index 2");
    matrices[1][3] = 1;
    FAILS(pelage_spawn_many(renderer, scene.model, floats, 3, ids.data()), ARGUMENT, "at index 1");
    scene.step(0);
    EXPECT(ids == unwritten && scene.stats().animals == 1);
}

TEST(a_refused_crowd_is_not_moved_in_part) {
    Engine engine;
    Scene scene(engine);
    auto &renderer = scene.renderer;
    const Ids ids = spawn(scene, row(0));
    Matrices matrices = row(50);
    const float *floats = matrices[0].data();
    FAILS(pelage_set_transforms(nullptr, ids.data(), floats, 3), ARGUMENT, "`renderer` is null");
    FAILS(pelage_set_transforms(renderer, nullptr, floats, 3), ARGUMENT, "`animals` is null");
    FAILS(pelage_set_transforms(renderer, ids.data(), nullptr, 3), ARGUMENT, "`transforms` is null");
    FAILS(pelage_set_transforms(renderer, ids.data(), floats, SIZE_MAX), ARGUMENT, "cannot hold");
    OK(pelage_despawn(renderer, scene.ball));
    for (PelageAnimalId stale : {scene.ball, scene.model, PelageAnimalId(0), PelageAnimalId(1), UINT64_MAX}) {
        const Ids spoilt = {ids[0], ids[1], stale};
        FAILS(pelage_set_transforms(renderer, spoilt.data(), floats, 3), STALE_HANDLE, "animal");
    }
    matrices[2][12] = INFINITY;
    FAILS(pelage_set_transforms(renderer, ids.data(), floats, 3), ARGUMENT, "at index 2");
    matrices[1][3] = 1;
    FAILS(pelage_set_transforms(renderer, ids.data(), floats, 3), ARGUMENT, "at index 1");
    EXPECT(transforms_of(scene, ids) == row(0));

    // Nothing of the refused calls is left over for the next.
    OK(pelage_set_transforms(renderer, ids.data(), floats, 1));
    EXPECT((transforms_of(scene, ids) == Matrices{row(50)[0], row(0)[1], row(0)[2]}));
}
