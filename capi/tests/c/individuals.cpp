// Weather, seeds and colour variants.

#include <cstring>

#include "scene.hpp"

TEST(mud_covers_an_animal_and_washes_off) {
    Engine engine;
    Scene scene(engine, context_of(engine), &PelageConfig::weather);
    const int clean = scene.red();
    INIT(PelageWeather, weather, pelage_weather_init);
    weather.mud = 1;
    weather.earth_colour[0] = 0;
    weather.earth_colour[1] = 1;
    OK(pelage_set_weather(scene.renderer, scene.ball, &weather));
    EXPECT(clean > 60 && scene.red() < -60);
    weather.snow = 2;
    FAILS(pelage_set_weather(scene.renderer, scene.ball, &weather), ARGUMENT, "snow");
    OK(pelage_set_weather(scene.renderer, scene.ball, nullptr));
    EXPECT(scene.red() == clean);
    FAILS(pelage_set_variant(scene.renderer, scene.ball, PELAGE_NONE), ARGUMENT, "individuals");
}

TEST(a_call_or_a_seed_chooses_a_variant) {
    // A red triangle across the picture's middle, whose one variant is green.
    const char *gltf = R"({
        "asset": {"version": "2.0"}, "nodes": [{"mesh": 0}], "scenes": [{"nodes": [0]}],
        "extensions": {"KHR_materials_variants": {"variants": [{"name": "Green"}]}},
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0,
            "extensions": {"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}}}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1], "metallicFactor": 0}},
                      {"pbrMetallicRoughness": {"baseColorFactor": [0, 1, 0, 1], "metallicFactor": 0}}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"byteLength": 36,
            "uri": "data:application/octet-stream;base64,AACAvwAAgL8AAAAAAACAPwAAgL8AAAAAAAAAAAAAgD8AAAAA"}]
    })";
    Model model;
    Baked baked;
    OK(pelage_model_from_bytes(gltf, std::strlen(gltf), nullptr, model.out()));
    OK(pelage_model_bake(model, nullptr, baked.out()));
    const char *name;
    uint32_t green;
    OK(pelage_baked_get_variant(baked, 0, &name));
    EXPECT(std::string(name) == "Green");
    OK(pelage_baked_get_variant(baked, 1, &name));
    EXPECT(name == nullptr);
    FAILS(pelage_baked_find_variant(baked, "roan", &green), ARGUMENT, "Green");
    OK(pelage_baked_find_variant(baked, "green", &green));

    Engine engine;
    Scene scene(engine, context_of(engine), &PelageConfig::individuals);
    OK(pelage_remove_model(scene.renderer, scene.model));
    OK(pelage_add_model(scene.renderer, baked, &scene.model));
    OK(pelage_spawn(scene.renderer, scene.model, translation(0, 0, 0).data(), &scene.ball));
    OK(pelage_set_variant(scene.renderer, scene.ball, green));
    EXPECT(scene.red() < -60);
    OK(pelage_set_variant(scene.renderer, scene.ball, PELAGE_NONE));
    EXPECT(scene.red() > 60);
    OK(pelage_set_seed(scene.renderer, scene.ball, 1));
    EXPECT(scene.red() < -60);
    FAILS(pelage_set_variant(scene.renderer, scene.ball, 1), ARGUMENT, "no variant 1");
}
