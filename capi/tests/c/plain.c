// The header is C99, and every build can make and bake a model. Prints whether this one can import.

#include <pelage.h>

#include <stdio.h>
#include <string.h>

int main(void) {
    const float positions[] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
    const uint32_t indices[] = {0, 1, 2};
    PelageBuilder *builder = NULL;
    PelageModel *model = NULL;
    PelageBakedModel *baked = NULL;
    PelageFur *fur = NULL;
    PelageBakedInfo info;
    PelagePart part;

    pelage_part_init(&part, sizeof part);
    part.positions = positions;
    part.vertex_count = 3;
    part.indices = indices;
    part.triangle_count = 1;
    if (pelage_builder_create(NULL, &builder) || pelage_builder_add_part(builder, &part) ||
        pelage_builder_build(builder, &model) || pelage_model_bake(model, NULL, &baked) ||
        pelage_baked_get_info(baked, &info, sizeof info)) {
        fprintf(stderr, "%s\n", pelage_last_error());
        return 1;
    }
    puts(pelage_fur_preset("wool", &fur) == PELAGE_SUCCESS ? "imports" : pelage_last_error());

    pelage_fur_destroy(fur);
    pelage_baked_destroy(baked);
    pelage_model_destroy(model);
    pelage_builder_destroy(builder);
    return info.part_count != 1 || strcmp(pelage_version(), PELAGE_VERSION) != 0;
}
