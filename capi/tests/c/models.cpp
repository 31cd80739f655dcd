// All that needs no device: the builder, import, fur, baking, files and light.

#include <cstring>
#include <fstream>
#include <vector>

#include "harness.hpp"

using Builder = Owned<PelageBuilder, pelage_builder_destroy>;
using std::string;

static const float corners[] = {0.5f, 0, 0, -0.5f, 0, 0, 0, 0.5f, 0, 0, -0.5f, 0, 0, 0, 0.5f, 0, 0, -0.5f};
static const uint32_t faces[] = {0, 2, 4, 2, 1, 4, 1, 3, 4, 3, 0, 4, 2, 0, 5, 1, 2, 5, 3, 1, 5, 0, 3, 5};

static PelagePart octahedron() {
    INIT(PelagePart, part, pelage_part_init);
    part.positions = part.normals = corners;
    part.vertex_count = 6;
    part.indices = faces;
    part.triangle_count = 8;
    return part;
}

void build_ball(Model &model) {
    Builder builder;
    OK(pelage_builder_create(nullptr, builder.out()));
    const PelageTransform identity = {{0, 0, 0}, {0, 0, 0, 1}, {1, 1, 1}};
    INIT(PelageChannel, channel, pelage_channel_init);
    OK(pelage_builder_add_joint(builder, "root", PELAGE_NONE, &identity, nullptr));
    OK(pelage_builder_add_joint(builder, "body", 0, &identity, &channel.target));
    INIT(PelageMorphTarget, target, pelage_morph_target_init);
    OK(pelage_builder_add_morph(builder, "swell", 0, &target.morph));
    target.positions = corners;

    INIT(PelageMaterial, material, pelage_material_init);
    material.name = "hide";
    const uint8_t red[] = {255, 20, 20, 255};
    OK(pelage_builder_add_image(builder, 1, 1, red, &material.colour_map));
    PelagePart part = octahedron();
    OK(pelage_builder_add_material(builder, &material, &part.material));
    uint16_t joints[6][4] = {};
    float weights[6][4] = {}, uvs[6][2] = {};
    for (int vertex = 0; vertex < 6; ++vertex) {
        joints[vertex][0] = 1;
        weights[vertex][0] = 1;
    }
    part.joints = joints[0];
    part.weights = weights[0];
    part.uvs = uvs[0];
    part.morph_targets = &target;
    part.morph_target_count = 1;
    OK(pelage_builder_add_part(builder, &part));

    const float times[] = {0, 2}, places[] = {0, 0, 0, 0, 1, 0};
    channel.key_count = 2;
    channel.times = times;
    channel.values = places;
    OK(pelage_builder_add_clip(builder, "Rise", &channel, 1, nullptr));
    OK(pelage_builder_build(builder, model.out()));
}

TEST(the_builder_names_what_is_wrong) {
    Builder builder;
    Model model;
    INIT(PelageLimits, limits, pelage_limits_init);
    limits.triangles = 7;
    OK(pelage_builder_create(&limits, builder.out()));
    PelagePart part = octahedron();
    const uint16_t joints[24] = {};
    part.joints = joints;
    FAILS(pelage_builder_add_part(builder, &part), ARGUMENT, "`weights` is null");
    part.rigid_joint = 0;
    FAILS(pelage_builder_add_part(builder, &part), ARGUMENT, "both skinned and rigid");
    part = octahedron();
    OK(pelage_builder_add_part(builder, &part));
    FAILS(pelage_builder_build(builder, model.out()), ARGUMENT, "triangles");
}

TEST(a_bake_describes_itself) {
    Model model, other;
    build_ball(model);
    build_ball(other);
    PelageRange clips;
    FAILS(pelage_model_add_clips(model, model, &clips), ARGUMENT, "itself");
    OK(pelage_model_add_clips(model, other, &clips));
    EXPECT(clips.first == 1 && clips.count == 1);
    const char *text, *warning;
    OK(pelage_model_get_warning(model, 0, &warning));
    EXPECT(warning && std::strstr(warning, "Rise"));

    std::vector<float> heard;
    INIT(PelageBakeOptions, options, pelage_bake_options_init);
    options.vertex_tables = PELAGE_VERTEX_TABLES_NONE;
    options.progress_user = &heard;
    options.progress = [](void *user, const char *, float done) {
        static_cast<std::vector<float> *>(user)->push_back(done);
    };
    Baked baked, tabled;
    OK(pelage_model_bake(model, &options, baked.out()));
    EXPECT(heard.size() > 2 && heard.back() == 1);

    PelageBakedInfo info;
    OK(pelage_baked_get_info(baked, &info, sizeof info));
    EXPECT(info.joint_count == 2 && info.clip_count == 2 && info.morph_count == 1);
    EXPECT(close_to(info.size, std::sqrt(3.f)) && close_to(info.bounds_min[1], -0.5f));
    EXPECT(info.vertex_table_bytes == 0 && info.total_bytes > info.mesh_bytes);
    PelagePartInfo part;
    OK(pelage_baked_get_part(baked, 0, &part, sizeof part));
    EXPECT(part.material == string("hide") && part.triangles == 8);
    FAILS(pelage_baked_get_part(baked, 1, &part, sizeof part), ARGUMENT, "no part 1");
    uint32_t index;
    OK(pelage_baked_find_joint(baked, "BODY", &index));
    PelageJointInfo joint;
    OK(pelage_baked_get_joint(baked, index, &joint, sizeof joint));
    EXPECT(joint.name == string("body") && joint.parent == 0);
    PelageClipInfo clip;
    OK(pelage_baked_get_clip(baked, 0, &clip, sizeof clip));
    EXPECT(clip.name == string("Rise") && clip.seconds == 2);
    FAILS(pelage_baked_find_clip(baked, "Fly", &index), ARGUMENT, "Rise");
    OK(pelage_baked_get_morph(baked, 0, &text));
    EXPECT(text == string("swell"));
    OK(pelage_baked_get_morph(baked, 1, &text));
    EXPECT(text == nullptr);
    OK(pelage_baked_get_warning(baked, 0, &text));
    EXPECT(text == string(warning));
    EXPECT(part.material == string("hide"));

    PelageTransform pose[2];
    OK(pelage_baked_sample_pose(baked, 0, 0.5f, pose, 2));
    EXPECT(close_to(pose[1].translation[1], 0.25f) && pose[1].rotation[3] == 1);
    FAILS(pelage_baked_sample_pose(baked, 0, 0, pose, 1), ARGUMENT, "2 joints");

    options.vertex_tables = PELAGE_VERTEX_TABLES_ALL;
    OK(pelage_baked_with_vertex_tables(baked, &options, tabled.out()));
    PelageLodInfo lod;
    OK(pelage_baked_get_lod(tabled, 0, &lod, sizeof lod));
    EXPECT(lod.triangles == 8 && lod.vertex_table_bytes > 0);
}

static string file_of(const PelageBakedModel *baked) {
    Owned<PelageBytes, pelage_bytes_destroy> bytes;
    OK(pelage_baked_to_bytes(baked, bytes.out()));
    const void *data;
    size_t size;
    OK(pelage_bytes_get(bytes, &data, &size));
    return {static_cast<const char *>(data), size};
}

TEST(a_bake_survives_its_file_and_takes_new_fur) {
    Model model;
    build_ball(model);
    Baked baked, opened, parsed, dressed, cut;
    OK(pelage_model_bake(model, nullptr, baked.out()));
    const string file = file_of(baked);
    OK(pelage_baked_save(baked, "ball.pelage"));
    OK(pelage_baked_open("ball.pelage", opened.out()));
    OK(pelage_baked_from_bytes(file.data(), file.size(), parsed.out()));
    EXPECT(file_of(opened) == file && file_of(parsed) == file);
    FAILS(pelage_baked_from_bytes(file.data(), file.size() / 2, cut.out()), DATA, "");
    bool ours = false;
    OK(pelage_is_pelage_file(file.data(), 8, &ours));
    EXPECT(ours);

    Fur bare;
    const float yes = 1;
    OK(pelage_fur_create(nullptr, bare.out()));
    OK(pelage_fur_set(bare, "hide", "bare", &yes, 1));
    OK(pelage_baked_with_fur(opened, bare, dressed.out()));
    PelagePartInfo before, after;
    OK(pelage_baked_get_part(opened, 0, &before, sizeof before));
    OK(pelage_baked_get_part(dressed, 0, &after, sizeof after));
    EXPECT(before.furred_triangles > 0 && after.furred_triangles == 0);
}

TEST(a_shipped_bake_is_smaller_keeps_its_facing_and_takes_no_new_fur) {
    Model model;
    build_ball(model);
    INIT(PelageBakeOptions, options, pelage_bake_options_init);
    options.facing[0] = -2;
    Baked baked, limited, shipped, refused;
    OK(pelage_model_bake(model, &options, baked.out()));
    FAILS(pelage_baked_with_max_texture_size(baked, 0, refused.out()), ARGUMENT, "");
    OK(pelage_baked_with_max_texture_size(baked, 16, limited.out()));
    OK(pelage_baked_for_shipping(limited, shipped.out()));
    EXPECT(file_of(shipped).size() < file_of(baked).size());
    PelageBakedInfo info;
    OK(pelage_baked_get_info(shipped, &info, sizeof info));
    EXPECT(info.facing[0] == -1 && string(info.facing_clue) == "given");

    Fur fur;
    OK(pelage_fur_create(nullptr, fur.out()));
    FAILS(pelage_baked_with_fur(shipped, fur, refused.out()), ARGUMENT, "ship");
}

TEST(every_setting_can_be_edited_from_its_description) {
    Fur fur, reread;
    OK(pelage_fur_create(nullptr, fur.out()));
    uint32_t settings;
    OK(pelage_get_setting_count(&settings));
    EXPECT(settings > 30);
    const size_t counts[] = {1, 2, 3, 3, 1, 1, 1};
    std::vector<PelageSetting> all(settings);
    for (uint32_t index = 0; index < settings; ++index) {
        PelageSetting &setting = all[index];
        OK(pelage_get_setting(index, &setting, sizeof setting));
        const float most[] = {setting.max, setting.max, setting.max, setting.max},
                    past[] = {setting.max + 1, 0, 0};
        OK(pelage_fur_set(fur, "Hide", setting.key, most, counts[setting.kind]));
        FAILS(pelage_fur_set(fur, "other", setting.key, past, counts[setting.kind]), ARGUMENT, setting.key);
        FAILS(pelage_fur_set(fur, "other", setting.key, most, 4), ARGUMENT, setting.key);
    }
    FAILS(pelage_fur_set(fur, nullptr, "lenght", nullptr, 0), ARGUMENT, "length");
    OK(pelage_fur_set_joint(fur, "hide", "tail", 2));
    FAILS(pelage_fur_set_joint(fur, "hide", "tail", 11), ARGUMENT, "11");

    OK(pelage_fur_save(fur, "edited.toml"));
    OK(pelage_fur_open("edited.toml", nullptr, reread.out()));
    float numbers[3];
    size_t count;
    for (const PelageSetting &setting : all) {
        OK(pelage_fur_get(reread, "hide", setting.key, numbers, &count));
        EXPECT(count == counts[setting.kind] && numbers[count - 1] == setting.max);
    }
    OK(pelage_fur_get(reread, nullptr, "bare", numbers, &count));
    EXPECT(count == 0);
    const char *name;
    OK(pelage_fur_get_joint(reread, "hide", 0, &name, numbers));
    EXPECT(name == string("tail") && numbers[0] == 2);
    OK(pelage_fur_get_material(fur, 0, &name));
    EXPECT(name == string("Hide"));
    OK(pelage_fur_get_material(fur, 1, &name));
    EXPECT(name == nullptr);
}

TEST(fur_comes_from_text_and_presets_and_takes_maps) {
    Fur fur, preset, copy, wrong;
    const string text = "length = 0.125\n";
    OK(pelage_fur_parse(text.data(), text.size(), nullptr, fur.out()));
    OK(pelage_fur_create(fur, copy.out()));
    float numbers[3];
    size_t count;
    OK(pelage_fur_get(copy, nullptr, "length", numbers, &count));
    EXPECT(count == 1 && numbers[0] == 0.125f);
    FAILS(pelage_fur_parse("lenth = 1", 9, nullptr, wrong.out()), DATA, "length");
    const char *name;
    OK(pelage_get_preset(0, &name));
    OK(pelage_fur_preset(name, preset.out()));

    const uint8_t texel[4] = {};
    OK(pelage_fur_set_map(fur, nullptr, PELAGE_COAT_MAP_MASK, 1, 1, texel));
    FAILS(pelage_fur_save(fur, "painted.toml"), DATA, "");
    OK(pelage_fur_clear_map(fur, nullptr, PELAGE_COAT_MAP_MASK));
    OK(pelage_fur_set_vertex_map(fur, nullptr, PELAGE_COAT_MAP_LENGTH, 3));
    FAILS(pelage_fur_set_vertex_map(fur, nullptr, PELAGE_COAT_MAP_PATTERN, 0), ARGUMENT, "");
    OK(pelage_fur_save(fur, "painted.toml"));
}

TEST(an_import_asks_the_resolver_and_keeps_to_its_limits) {
    const string gltf = R"({"asset": {"version": "2.0"}, "nodes": [{"name": "body", "mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "animations": [{"name": "Slide", "samplers": [{"input": 1, "output": 0}],
                        "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
                      {"bufferView": 0, "componentType": 5126, "count": 3, "type": "SCALAR"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}], "buffers": [{"uri": "mesh.bin", "byteLength": 36}]})";
    static const float buffer[] = {0, 1, 2, 1, 0, 0, 0, 1, 0};
    string asked;
    INIT(PelageImportOptions, options, pelage_import_options_init);
    options.resolve_user = &asked;
    options.resolve = [](void *user, const char *uri, PelageBytes *contents) {
        *static_cast<string *>(user) = uri;
        return !pelage_bytes_append(contents, buffer, 12) && !pelage_bytes_append(contents, buffer + 3, 24);
    };
    Model model, ball, refused;
    OK(pelage_model_from_bytes(gltf.data(), gltf.size(), &options, model.out()));
    EXPECT(asked == "mesh.bin");

    PelageImportOptions excluding = options;
    const char *const names[] = {"floor"};
    excluding.exclude = names;
    excluding.exclude_count = 1;
    FAILS(pelage_model_from_bytes(gltf.data(), gltf.size(), &excluding, refused.out()), DATA, "\"floor\"");

    std::ofstream("slide.gltf") << gltf;
    build_ball(ball);
    PelageRange clips;
    string heard;
    options.on_read_user = &heard;
    options.on_read = [](void *user, const char *path) { *static_cast<string *>(user) = path; };
    OK(pelage_model_add_clips_from(ball, "slide.gltf", &options, &clips));
    EXPECT(clips.first == 1 && clips.count == 1 && heard == "slide.gltf");

    INIT(PelageLimits, limits, pelage_limits_init);
    limits.vertices = 2;
    options.limits = &limits;
    FAILS(pelage_model_open("slide.gltf", &options, refused.out()), DATA, "vertices");
    options.limits = nullptr;
    options.resolve = [](void *, const char *, PelageBytes *) { return false; };
    FAILS(pelage_model_open("slide.gltf", &options, refused.out()), DATA, "mesh.bin");
}

TEST(light_comes_from_panoramas_and_probes) {
    const string hdr = "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n\x80\x40\x20\x81\x80\x40\x20\x81";
    std::ofstream("sky.hdr", std::ios::binary) << hdr;
    Owned<PelageEnvironment, pelage_environment_destroy> opened, parsed;
    OK(pelage_environment_open("sky.hdr", opened.out()));
    OK(pelage_environment_from_bytes(hdr.data(), hdr.size(), parsed.out()));
    PelageEnvironmentInfo info;
    OK(pelage_environment_get_info(parsed, &info, sizeof info));
    EXPECT(info.width == 2 && info.height == 1 && close_to(info.texels[4], 0.5f, 0.01f));

    const float black[3] = {}, up[] = {0, 1, 0}, spacing[] = {4, 1, 1}, quarter[] = {1, 0, 0};
    PelageSh probes[2], sampled;
    OK(pelage_sh_uniform(black, &probes[0]));
    OK(pelage_sh_from_equirectangular(info.width, info.height, info.texels, &probes[1]));
    EXPECT(close_to(probes[1].coefficients[0][0], info.sh.coefficients[0][0]));
    const uint32_t counts[] = {2, 1, 1};
    Owned<PelageProbeGrid, pelage_probe_grid_destroy> grid;
    FAILS(pelage_probe_grid_create(black, spacing, counts, probes, 1, grid.out()), ARGUMENT, "");
    OK(pelage_probe_grid_create(black, spacing, counts, probes, 2, grid.out()));
    OK(pelage_probe_grid_sample(grid, quarter, &sampled));
    float irradiance[3];
    OK(pelage_sh_irradiance(&sampled, up, irradiance));
    EXPECT(close_to(irradiance[0], 3.1416f / 4, 0.01f) && close_to(irradiance[1], 3.1416f / 8, 0.01f));
}
