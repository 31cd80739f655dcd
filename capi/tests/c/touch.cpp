// Colliders, and the settings of a coat that springs back.

#include "scene.hpp"

// Swaps in the scene's ball with a long coat that has these further settings.
static void groom(Scene &scene, const std::string &settings) {
    const std::string text = "length = 0.1\nauto_length = false\n" + settings;
    Fur fur;
    Baked groomed;
    OK(pelage_fur_parse(text.data(), text.size(), nullptr, fur.out()));
    OK(pelage_baked_with_fur(scene.baked, fur, groomed.out()));
    OK(pelage_replace_model(scene.renderer, scene.model, groomed));
    scene.step(0);
}

static std::vector<uint8_t> picture_after(Scene &scene, double seconds) {
    scene.step(seconds);
    return scene.engine.picture();
}

TEST(each_shape_of_collider_presses_fur_which_then_rises_again) {
    Engine engine;
    Scene scene(engine, context_of(engine), &PelageConfig::touch);
    groom(scene, "recovery = 2");
    const std::vector<uint8_t> untouched = picture_after(scene, 0);

    // Each holds the whole ball, by the fields that its shape reads and by no others.
    INIT(PelageCollider, sphere, pelage_collider_init);
    sphere.radius = 3;
    PelageCollider capsule = sphere;
    capsule.shape = PELAGE_COLLIDER_SHAPE_CAPSULE;
    capsule.point[0] = 50;
    INIT(PelageCollider, plane, pelage_collider_init);
    plane.shape = PELAGE_COLLIDER_SHAPE_PLANE;
    plane.point[1] = 5;
    for (const PelageCollider &collider : {sphere, capsule, plane}) {
        OK(pelage_set_colliders(scene.renderer, &collider, 1));
        EXPECT(picture_after(scene, 0) != untouched);
        OK(pelage_set_colliders(scene.renderer, nullptr, 0));
        EXPECT(picture_after(scene, 0.7) != untouched);
        EXPECT(picture_after(scene, 1.4) == untouched);
    }

    PelageCollider both[] = {sphere, plane};
    both[1].normal[1] = 0;
    FAILS(pelage_set_colliders(scene.renderer, both, 2), ARGUMENT, "collider 1: its normal");
    both[1].shape = PelageColliderShape(3);
    FAILS(pelage_set_colliders(scene.renderer, both, 2), ARGUMENT, "PelageColliderShape");
    FAILS(pelage_set_colliders(scene.renderer, nullptr, 1), ARGUMENT, "null");
    EXPECT(picture_after(scene, 0) == untouched);
}

TEST(a_springy_coat_swings_on_after_a_plain_one_has_settled) {
    Engine engine;
    Scene scene(engine);
    for (const bool is_springy : {false, true}) {
        groom(scene, is_springy ? "springiness = 0.8" : "");
        OK(pelage_set_transform(scene.renderer, scene.ball, translation(0.5f, 0, 0).data()));
        scene.step(100);
        OK(pelage_set_transform(scene.renderer, scene.ball, translation(0, 0, 0).data()));
        scene.step(0.1);
        const std::vector<uint8_t> soon = picture_after(scene, 1.1);
        EXPECT((soon != picture_after(scene, 100)) == is_springy);
    }

    INIT(PelageCollider, collider, pelage_collider_init);
    FAILS(pelage_set_colliders(scene.renderer, &collider, 1), ARGUMENT, "`touch`");
}
